package syntax

import (
	"strconv"
	"strings"
)

// precedence holds C's binary operators. Those with a greater number bind more tightly.
var precedence = map[string]int{
	"||": 1,
	"&&": 2,
	"|":  3,
	"^":  4,
	"&":  5,
	"==": 6, "!=": 6,
	"<": 7, "<=": 7, ">": 7, ">=": 7,
	"<<": 8, ">>": 8,
	"+": 9, "-": 9,
	"*": 10, "/": 10, "%": 10,
}

// expression parses a whole expression. Conditionals and assignments group to the right.
func (p *parser) expression() *Expr {
	defer p.nest()()
	left := p.binary(precedence["||"])
	op := p.token
	switch {
	case p.accept("?"):
		yes := p.expression()
		p.expect(":")
		no := p.expression()
		return &Expr{Pos: op.Pos, Op: Conditional, Args: []*Expr{left, yes, no}}
	case op.kind == symbol && strings.HasSuffix(op.text, "="): // binary has taken any comparison
		p.take()
		right := p.expression()
		return &Expr{Pos: op.Pos, Op: Assign, Text: strings.TrimSuffix(op.text, "="), Args: []*Expr{left, right}}
	}
	return left
}

// binary parses the operators whose precedence is at least the one given, by precedence climbing.
func (p *parser) binary(least int) *Expr {
	defer p.nest()()
	left := p.unary()
	for precedence[p.text] >= least {
		p.nest() // each operator of a chain makes the tree a level deeper
		op := p.take()
		right := p.binary(precedence[op.text] + 1)
		left = &Expr{Pos: op.Pos, Op: Binary, Text: op.text, Args: []*Expr{left, right}}
	}
	return left
}

// increment returns ++ or -- as the assignment target += 1 or target -= 1.
func increment(op token, form ExprOp, target *Expr) *Expr {
	one := &Expr{Pos: op.Pos, Op: IntLit, Number: 1}
	return &Expr{Pos: op.Pos, Op: form, Text: op.text[:1], Args: []*Expr{target, one}}
}

// unary parses an operand with its prefix operators and casts. The cast (int)x becomes the call int(x).
func (p *parser) unary() *Expr {
	defer p.nest()()
	op := p.token
	switch {
	case p.accept("++") || p.accept("--"):
		return increment(op, Assign, p.unary())
	case p.accept("-") || p.accept("+") || p.accept("!") || p.accept("~"):
		return &Expr{Pos: op.Pos, Op: Unary, Text: op.text, Args: []*Expr{p.unary()}}
	case p.startsCast():
		p.expect("(")
		to := p.take()
		p.expect(")")
		return &Expr{Pos: to.Pos, Op: Call, Text: to.text, Args: []*Expr{p.unary()}}
	}
	return p.postfix()
}

func (p *parser) startsCast() bool {
	_, _, isType := Constructor(p.peek(1))
	return p.text == "(" && isType && p.peek(2) == ")"
}

// postfix parses an operand with its indices, swizzles and postfix operators.
// Its caller, unary, leaves the levels of nesting that it enters.
func (p *parser) postfix() *Expr {
	e := p.primary()
	for {
		op := p.token
		switch {
		case p.accept("["):
			e = &Expr{Pos: op.Pos, Op: Index, Args: []*Expr{e, p.expression()}}
			p.expect("]")
		case p.accept("."):
			e = &Expr{Pos: op.Pos, Op: Swizzle, Text: p.name().text, Args: []*Expr{e}}
		case p.accept("++") || p.accept("--"):
			e = increment(op, PostAssign, e)
		default:
			return e
		}
		p.nest()
	}
}

// primary parses a number, a name, a call, a list or an expression in parentheses.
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

// list parses expressions that are separated by commas, through the closing bracket.
func (p *parser) list(closer string) (all []*Expr) {
	for !p.accept(closer) {
		all = append(all, p.expression())
		if !p.accept(",") && p.text != closer {
			p.expected(`"," or ` + strconv.Quote(closer))
		}
	}
	return all
}

// number parses a literal into e. Hexadecimal gives an int's bits, so 0xffffffff is -1.
// A whole decimal number that is too large for an int is a float.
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
	if n, err := strconv.ParseInt(text, 10, 32); err == nil {
		e.Op = IntLit
		e.Number = float64(n)
		return
	}
	x, err := strconv.ParseFloat(strings.TrimSuffix(text, "f"), 32)
	if err != nil {
		e.Failf("%s is too large for a float", text)
	}
	e.Op = FloatLit
	e.Number = x
}
