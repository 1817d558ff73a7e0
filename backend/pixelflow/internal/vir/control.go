package vir

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// This file turns variables and structured control flow into static single assignment form.
// Setting a variable emits nothing. Where paths meet and a variable may differ between them,
// it becomes a phi, and the instruction that ends each path gets a move into that phi.

// A Var is a variable: it carries a value out of a body, or round a loop. It
// lasts to the end of the body in which it was made.
type Var[T F | I | M | S] struct{ v *variable }

// VarF is a variable that holds an F.
type VarF = Var[F]

// VarI is a variable that holds an I.
type VarI = Var[I]

// VarM is a variable that holds an M.
type VarM = Var[M]

// VarS is a variable that holds an S.
type VarS = Var[S]

// A variable exists only while building, as the name of its latest value.
type variable struct {
	value
	typ  ir.Type
	body int32
}

// VarF returns a new variable that holds init.
func (b *Builder) VarF(init F) VarF { return VarF{b.variable(ir.Vector, init.value)} }

// VarI returns a new variable that holds init.
func (b *Builder) VarI(init I) VarI { return VarI{b.variable(ir.Vector, init.value)} }

// VarM returns a new variable that holds init.
func (b *Builder) VarM(init M) VarM { return VarM{b.variable(ir.Mask, init.value)} }

// VarS returns a new variable that holds init.
func (b *Builder) VarS(init S) VarS { return VarS{b.variable(ir.Scalar, init.value)} }

func (b *Builder) variable(t ir.Type, init value) *variable {
	v := &variable{value{b, b.use(init)}, t, b.body}
	b.vars = append(b.vars, v)
	return v
}

// Get returns the value that the variable has now.
func (v Var[T]) Get() T {
	v.v.check()
	return T(struct{ value }{v.v.value})
}

// Set gives the variable a new value in every lane.
func (v Var[T]) Set(x T) {
	v.v.check()
	v.v.id = v.v.b.use(struct{ value }(x).value)
}

func (v *variable) check() {
	if v.b.closed[v.body] {
		v.b.fail("a variable is used after the body that made it")
	}
}

// An exit is a control instruction, with what the variables hold there.
type exit struct {
	at     ir.Value
	values []ir.Value
}

type loop struct {
	vars   int // how many were in scope at its start
	breaks []exit
}

// exit emits a control instruction that passes on the first n variables.
func (b *Builder) exit(in ir.Inst, n int) exit {
	in.Imm = int64(len(b.p.Edges))
	b.p.Edges = append(b.p.Edges, nil)
	return exit{b.emit(in).id, b.values(n)}
}

// values returns what the first n variables hold now.
func (b *Builder) values(n int) []ir.Value {
	values := make([]ir.Value, n)
	for i := range values {
		values[i] = b.vars[i].id
	}
	return values
}

func (b *Builder) restore(values []ir.Value) {
	for i, id := range values {
		b.vars[i].id = id
	}
}

// connect gives phi the value that variable i has at e.
func (b *Builder) connect(e exit, i int, phi ir.Value) {
	edge := &b.p.Edges[b.p.Insts[e.at].Imm]
	*edge = append(*edge, ir.Move{Phi: phi, Src: e.values[i]})
}

// phi makes v hold a new phi, and returns that.
func (b *Builder) phi(v *variable) ir.Value {
	v.value = b.emit(ir.Inst{Op: ir.Phi, Type: v.typ})
	return v.id
}

// join sets each variable to its value at whichever of the exits was taken.
func (b *Builder) join(exits ...exit) {
	for i, v := range b.vars {
		v.id = exits[0].values[i]
		// No phi is needed if every path gives one value, which is still usable here.
		same := !b.closed[b.bodyOf[v.id]]
		for _, e := range exits[1:] {
			same = same && e.values[i] == v.id
		}
		if same {
			continue
		}
		phi := b.phi(v)
		for _, e := range exits {
			b.connect(e, i, phi)
		}
	}
}

// nest calls f to write a body of its own.
func (b *Builder) nest(f func()) {
	outer := b.body
	outerVars := len(b.vars)
	b.body = int32(len(b.closed))
	b.closed = append(b.closed, false)
	if f != nil {
		f()
	}
	b.closed[b.body] = true
	b.body = outer
	b.vars = b.vars[:outerVars]
}

// test returns an If or Break that is taken when c is not zero. If c is a comparison,
// the instruction makes the comparison itself.
func (b *Builder) test(op ir.Op, c S) ir.Inst {
	id := b.use(c.value)
	in := b.p.Insts[id]
	if in.Op != ir.Compare {
		in = ir.Inst{Aux: uint8(ir.Ne), Args: [ir.MaxArgs]ir.Value{id, b.S(0).id}}
	}
	in.Op = op
	in.Type = ir.Void
	return in
}

// If runs then when c is not zero.
func (b *Builder) If(c S, then func()) { b.IfElse(c, then, nil) }

// IfElse runs then when c is not zero, and otherwise when it is. If c is
// constant, only one of the two is called.
func (b *Builder) IfElse(c S, then, otherwise func()) {
	if k, ok := c.constant(); ok {
		if k == 0 {
			then = otherwise
		}
		if then != nil {
			then()
		}
		return
	}
	n := len(b.vars)
	before := b.values(n)
	start := b.emit(b.test(ir.If, c)).id
	b.nest(then)
	if otherwise == nil && b.mergeBreak(start) {
		b.restore(before)
		return
	}
	thenExit := b.exit(ir.Inst{Op: ir.Else}, n)
	b.restore(before)
	b.nest(otherwise)
	otherwiseExit := b.exit(ir.Inst{Op: ir.EndIf}, n)
	b.join(thenExit, otherwiseExit)
}

// mergeBreak turns the If at start into a conditional Break, if its body is only a Break.
// It reports whether it did.
func (b *Builder) mergeBreak(start ir.Value) bool {
	insts := b.p.Insts[start:]
	if len(insts) != 2 || insts[1].Op != ir.Break || ir.Cond(insts[1].Aux) != ir.Always {
		return false
	}
	insts[1].Args = insts[0].Args
	insts[1].Aux = insts[0].Aux
	insts[0] = ir.Inst{}
	return true
}

// While runs body for as long as the result of cond is not zero. The body may
// use the values that cond makes.
func (b *Builder) While(cond func() S, body func()) {
	l := &loop{vars: len(b.vars)}
	b.loops = append(b.loops, l)
	entry := b.exit(ir.Inst{Op: ir.Loop}, l.vars)
	b.nest(func() {
		// It is not yet known which variables the body sets, so every one gets a phi.
		for i, v := range b.vars {
			b.connect(entry, i, b.phi(v))
		}
		phis := b.values(l.vars)
		b.breakUnless(l, cond())
		body()
		back := b.exit(ir.Inst{Op: ir.EndLoop}, l.vars)
		for i, phi := range phis {
			b.connect(back, i, phi)
		}
	})
	b.loops = b.loops[:len(b.loops)-1]
	if len(l.breaks) == 0 {
		b.fail("a loop never ends")
		return
	}
	b.join(l.breaks...)
}

// breakUnless leaves l, the innermost loop, when c is zero.
func (b *Builder) breakUnless(l *loop, c S) {
	if k, known := c.constant(); known {
		if k == 0 {
			b.Break()
		}
		return
	}
	leave := b.test(ir.Break, c)
	leave.Aux = uint8(ir.Cond(leave.Aux).Not())
	l.breaks = append(l.breaks, b.exit(leave, l.vars))
}

// Break leaves the innermost loop.
func (b *Builder) Break() {
	if len(b.loops) == 0 {
		b.fail("break outside a loop")
		return
	}
	l := b.loops[len(b.loops)-1]
	l.breaks = append(l.breaks, b.exit(ir.Inst{Op: ir.Break, Aux: uint8(ir.Always)}, l.vars))
}

// For runs body for i = from, from+step and so on, stopping short of to. The
// step may be negative.
func (b *Builder) For(from, to S, step int, body func(i S)) {
	if step == 0 {
		b.fail("a loop has step 0")
	}
	cond := ir.Lt
	if step < 0 {
		cond = ir.Gt
	}
	slot := len(b.vars)
	i := b.VarS(from)
	b.While(func() S { return i.Get().compare(cond, to) }, func() {
		body(i.Get())
		i.Set(i.Get().Add(b.S(step)))
	})
	b.vars = b.vars[:slot] // the counter goes out of scope
}
