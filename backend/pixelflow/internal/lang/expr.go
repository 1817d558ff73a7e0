package lang

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// componentsPerStep is how many numbers of a value count as one step toward maxSteps.
const componentsPerStep = 4

// expr lowers an expression, and charges for its size.
func (l *Lowering) expr(e *syntax.Expr) value {
	v := l.evaluate(e)
	l.charge(e.Pos, 1+len(v.components)/componentsPerStep)
	return v
}

// charge adds steps to the function, and fails if it has grown too large.
func (l *Lowering) charge(at syntax.Pos, steps int) {
	l.steps += steps
	if l.steps > l.maxSteps || l.Len()-l.startLength > maxLength {
		at.Failf("the program is too large, once its calls are inlined")
	}
}

func (l *Lowering) evaluate(e *syntax.Expr) value {
	switch e.Op {
	case syntax.IntLit:
		return l.integer(int(e.Number))
	case syntax.FloatLit:
		return l.float(float32(e.Number))
	case syntax.Name:
		return l.variable(e).value
	case syntax.Index, syntax.Swizzle:
		p := l.lvalue(e)
		l.charge(e.Pos, p.cost())
		return l.load(p)
	case syntax.Unary:
		return l.unary(e)
	case syntax.Binary:
		if e.Text == "&&" || e.Text == "||" {
			return l.logical(e)
		}
		return l.binary(e.Pos, e.Text, l.expr(e.Args[0]), l.expr(e.Args[1]))
	case syntax.Conditional:
		return l.conditional(e)
	case syntax.List:
		return l.list(e)
	case syntax.Call:
		return l.call(e)
	}
	return l.assign(e)
}

// assign lowers =, an operator with =, or ++ or --.
func (l *Lowering) assign(e *syntax.Expr) value {
	x := l.expr(e.Args[1])
	p := l.lvalue(e.Args[0])
	l.charge(e.Pos, p.cost())
	old := l.load(p)
	if e.Text != "" {
		x = l.binary(e.Pos, e.Text, old, x)
	}
	x = l.store(e.Pos, p, x)
	if e.Op == syntax.PostAssign {
		return old
	}
	return x
}

// condition lowers an expression as one bool.
func (l *Lowering) condition(e *syntax.Expr) value {
	return l.convert(e.Pos, l.expr(e), syntax.Bool, nil)
}

func (l *Lowering) unary(e *syntax.Expr) value {
	if e.Text == "!" {
		c := l.condition(e.Args[0])
		return boolean(c.lanes().Not(), c.varying)
	}
	x := l.expr(e.Args[0])
	x, _ = l.unify(e.Pos, x, x, syntax.Int)
	switch {
	case e.Text == "+":
		return x
	case e.Text == "~":
		return l.binary(e.Pos, "^", x, l.integer(-1))
	case x.base == syntax.Int:
		return l.binary(e.Pos, "-", l.integer(0), x)
	}
	return x.mapped(func(p component) component { return component{Dual: p.neg()} })
}

// evaluateWhere calls evaluate with only those lanes live in which the condition c equals want.
func (l *Lowering) evaluateWhere(c value, want bool, evaluate func() value) value {
	before := l.live.value
	m := c.lanes()
	if !want {
		m = m.Not()
	}
	l.setLive(l.mask().And(m), c.varying)
	v := evaluate()
	l.live.value = before
	return v
}

// logical lowers && or ||. The right side has its effects only in the lanes that need it.
func (l *Lowering) logical(e *syntax.Expr) value {
	a := l.condition(e.Args[0])
	b := l.evaluateWhere(a, e.Text == "&&", func() value { return l.condition(e.Args[1]) })
	if e.Text == "&&" {
		return boolean(a.lanes().And(b.lanes()), a.varying || b.varying)
	}
	return boolean(a.lanes().Or(b.lanes()), a.varying || b.varying)
}

// conditional lowers c ? yes : no. Each side has its effects only in the lanes that choose it.
func (l *Lowering) conditional(e *syntax.Expr) value {
	c := l.condition(e.Args[0])
	yes := l.evaluateWhere(c, true, func() value { return l.expr(e.Args[1]) })
	no := l.evaluateWhere(c, false, func() value { return l.expr(e.Args[2]) })
	yes, no = l.unify(e.Pos, yes, no, syntax.Bool)
	yes.varying = yes.varying || c.varying
	return pairwise(yes, no, func(a, b component) component { return chooseComponent(yes.base, c.lanes(), a, b) })
}

// list lowers {a, b, ...}, whose items are converted to the widest of their types.
func (l *Lowering) list(e *syntax.Expr) value {
	if len(e.Args) == 0 {
		e.Failf("a list cannot be empty")
	}
	var items []value
	var widest value
	for i, arg := range e.Args {
		items = append(items, l.expr(arg))
		if i == 0 {
			widest = items[0]
		}
		widest, _ = l.unify(arg.Pos, widest, items[i], syntax.Bool)
	}
	out := value{base: widest.base, dims: slices.Concat([]int{len(items)}, widest.dims)}
	if product(out.dims) > maxArray {
		e.Failf("an array may have up to %d elements", maxArray)
	}
	for _, item := range items {
		out.components = append(out.components, l.convert(e.Pos, item, widest.base, widest.dims).components...)
		out.varying = out.varying || item.varying
	}
	return out
}
