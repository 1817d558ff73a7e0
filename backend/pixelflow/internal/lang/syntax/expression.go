package syntax

import (
	"math"
	"strconv"
	"strings"
)

var precedence = map[string]int{
	"||": 1, "&&": 2, "|": 3, "^": 4, "&": 5, "==": 6, "!=": 6, "<": 7, "<=": 7, ">": 7, ">=": 7,
	"<<": 8, ">>": 8, "+": 9, "-": 9, "*": 10, "/": 10, "%": 10,
}

func (p *parser) expression() *Expr {
	defer p.nest()()
	e, op := p.binary(1), p.token
	switch {
	case p.accept("?"):
		yes := p.expression()
		p.expect(":")
		return &Expr{Pos: op.Pos, Op: Conditional, Args: []*Expr{e, yes, p.expression()}}
	case op.kind == symbol && strings.HasSuffix(op.text, "="): // binary has taken any comparison
		p.take()
		return &Expr{Pos: op.Pos, Op: Assign, Text: strings.TrimSuffix(op.text, "="), Args: []*Expr{e, p.expression()}}
	}
	return e
}

// binary parses the operators whose precedence is at least the one given.
func (p *parser) binary(least int) *Expr {
	defer p.nest()()
	e := p.unary()
	for precedence[p.text] >= least {
		p.nest() // a long chain makes a deep tree
		op := p.take()
		e = &Expr{Pos: op.Pos, Op: Binary, Text: op.text, Args: []*Expr{e, p.binary(precedence[op.text] + 1)}}
	}
	return e
}

func step(op token, form ExprOp, target *Expr) *Expr {
	return &Expr{Pos: op.Pos, Op: form, Text: op.text[:1], Args: []*Expr{target, {Pos: op.Pos, Op: IntLit, Number: 1}}}
}

func (p *parser) unary() *Expr {
	defer p.nest()()
	_, _, isCast := Constructor(p.peek(1))
	switch op := p.token; {
	case p.accept("++") || p.accept("--"):
		return step(op, Assign, p.unary())
	case p.accept("-") || p.accept("+") || p.accept("!") || p.accept("~"):
		return &Expr{Pos: op.Pos, Op: Unary, Text: op.text, Args: []*Expr{p.unary()}}
	case isCast && p.peek(2) == ")" && p.accept("("):
		to := p.take()
		p.take()
		return &Expr{Pos: to.Pos, Op: Call, Text: to.text, Args: []*Expr{p.unary()}}
	}
	for e := p.primary(); ; p.nest() {
		switch op := p.token; {
		case p.accept("["):
			e = &Expr{Pos: op.Pos, Op: Index, Args: []*Expr{e, p.expression()}}
			p.expect("]")
		case p.accept("."):
			e = &Expr{Pos: op.Pos, Op: Swizzle, Text: p.name().text, Args: []*Expr{e}}
		case p.accept("++") || p.accept("--"):
			e = step(op, PostAssign, e)
		default:
			return e
		}
	}
}

func (p *parser) primary() *Expr {
	e := &Expr{Pos: p.Pos, Text: p.text}
	switch {
	case p.kind == number:
		p.number(e)
	case p.text == "(":
		return p.parenthesised()
	case p.accept("{"):
		e.Op = List
		e.Args = p.list("}")
	case p.kind == word:
		p.name()
		if p.accept("(") {
			e.Op = Call
			e.Args = p.list(")")
		} else {
			e.Op = Name
		}
	default:
		p.expected("a value")
	}
	return e
}

func (p *parser) list(closer string) (all []*Expr) {
	for !p.accept(closer) {
		all = append(all, p.expression())
		if !p.accept(",") && p.text != closer {
			p.expected(`"," or ` + strconv.Quote(closer))
		}
	}
	return all
}

func (p *parser) number(e *Expr) {
	text := strings.ToLower(p.take().text)
	if digits, ok := strings.CutPrefix(text, "0x"); ok {
		n, err := strconv.ParseUint(digits, 16, 32)
		if err != nil {
			e.Failf("%s does not fit in 32 bits", text)
		}
		e.Op = IntLit
		e.Number = float64(int32(n))
		return
	}
	var err error
	if e.Number, err = strconv.ParseFloat(strings.TrimSuffix(text, "f"), 32); err != nil {
		e.Failf("%s is too large for a float", text)
	}
	e.Op = FloatLit
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && n <= math.MaxInt32 {
		e.Op = IntLit
		e.Number = float64(n)
	}
}
