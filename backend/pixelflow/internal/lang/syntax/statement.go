package syntax

var jumps = map[string]StmtOp{
	"break":               Break,
	"continue":            Continue,
	"return":              Return,
	"interpolator_return": InterpolatorReturn,
}

func (p *parser) statement() *Stmt {
	defer p.nest()()
	s := &Stmt{Pos: p.Pos}
	op, isJump := jumps[p.text]
	switch {
	case p.accept(";"): // an empty Block
	case p.accept("{"):
		for !p.accept("}") {
			if p.kind == end {
				s.Failf("this brace is never closed")
			}
			s.Body = append(s.Body, p.statement())
		}
	case p.accept("if"):
		s.Op = If
		s.Expr = p.parenthesised()
		s.Body = []*Stmt{p.statement()}
		if p.accept("else") {
			s.Body = append(s.Body, p.statement())
		}
	case p.accept("while"):
		s.Op = Loop
		s.Expr = p.parenthesised()
		s.Body = []*Stmt{p.statement()}
	case p.accept("for"):
		p.forLoop(s)
	case p.accept("illuminance"):
		if p.accept("(") {
			p.expect(")")
		}
		s.Op = Illuminance
		s.Body = []*Stmt{p.statement()}
	case p.accept("interpolation"):
		p.interpolation(s)
	case isJump:
		p.take()
		s.Op = op
		takesValue := op == Return || op == InterpolatorReturn
		if takesValue && p.text != ";" {
			s.Expr = p.expression()
		}
		p.expect(";")
	default:
		return p.simpleStatement()
	}
	return s
}

// simpleStatement parses a declaration, an expression or nothing, through its semicolon.
func (p *parser) simpleStatement() *Stmt {
	s := &Stmt{Pos: p.Pos}
	if p.startsType() {
		s.Op = Declare
		s.Decls = p.declarators(p.qualifiedType("a type"))
	} else if !p.accept(";") {
		s.Op = Evaluate
		s.Expr = p.expression()
		p.expect(";")
	}
	return s
}

func (p *parser) parenthesised() *Expr {
	p.expect("(")
	e := p.expression()
	p.expect(")")
	return e
}

func (p *parser) forLoop(s *Stmt) {
	p.expect("(")
	s.Op = Loop
	s.Init = p.simpleStatement()
	if p.text != ";" {
		s.Expr = p.expression()
	}
	p.expect(";")
	s.Post = p.list(")")
	s.Body = []*Stmt{p.statement()}
}

// interpolation parses the cases, whose labels may leave out the word case.
func (p *parser) interpolation(s *Stmt) {
	s.Op = Interpolation
	p.expect("{")
	isLabel := func() bool { return p.text == "case" || (p.kind == word && p.peek(1) == ":") }
	for !p.accept("}") {
		c := &Stmt{Pos: p.Pos, Op: Case}
		if !isLabel() {
			p.expected(`a case or "}"`)
		}
		for isLabel() {
			label := ""
			if !p.accept("default") {
				p.accept("case")
				label = p.name().text
			}
			p.expect(":")
			c.Labels = append(c.Labels, label)
		}
		for !isLabel() && p.text != "}" {
			c.Body = append(c.Body, p.statement())
		}
		s.Body = append(s.Body, c)
	}
}
