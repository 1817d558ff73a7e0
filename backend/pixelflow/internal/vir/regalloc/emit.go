package regalloc

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// An Operand is where a value is: in a register, in scratch memory, or, if it
// floats, nowhere yet.
type Operand struct {
	Kind   Kind
	Class  Class
	Reg    uint8
	Offset int32    // in scratch memory
	Inst   *ir.Inst // that makes the floating value
}

// A Kind says which of an Operand's fields count.
type Kind uint8

// The kinds.
const (
	Absent Kind = iota
	Register
	Slot
	Floating
)

// A Label is a place in the code.
type Label int

// An Emitter writes machine code.
type Emitter interface {
	// Do writes an instruction. The result may share a register with any argument.
	Do(in *ir.Inst, result Operand, args *[ir.MaxArgs]Operand)
	// Copy copies a value. One of the two operands is a register.
	Copy(to, from Operand)
	// Branch jumps to the label if cond holds of a and b.
	Branch(cond ir.Cond, a, b Operand, to Label)
	// Mark puts a label here.
	Mark(Label)
	// Return leaves the kernel.
	Return()
}

// layOutFrame gives the spilled values slots. The first is for Plan.sequence.
func (p *Plan) layOutFrame() {
	p.offset = make([]int32, len(p.p.Insts))
	p.FrameSize = p.machine.VectorSize
	for _, vectors := range [...]bool{false, true} {
		size := 8
		if vectors {
			size = p.machine.VectorSize
		}
		wants := func(v ir.Value) bool { return p.spilled[v] && (p.class(v) == Vector) == vectors }
		slots, n := p.live.Slots(wants)
		start := (p.FrameSize + size - 1) / size * size
		for v, slot := range slots {
			if wants(ir.Value(v)) {
				p.offset[v] = int32(start + int(slot)*size)
			}
		}
		p.FrameSize = start + n*size
	}
}

func (p *Plan) operand(v ir.Value, r int8) Operand {
	switch in := &p.p.Insts[v]; {
	case v == ir.None:
		return Operand{}
	case r != home:
		return Operand{Kind: Register, Class: p.class(v), Reg: uint8(r)}
	case in.Floats():
		return Operand{Kind: Floating, Class: p.class(v), Inst: in}
	}
	return Operand{Kind: Slot, Class: p.class(v), Offset: p.offset[v]}
}

// sequence returns the copies of the edge at v, in an order that is safe.
func (p *Plan) sequence(v ir.Value) (out []ir.Copy[Operand]) {
	for class := range numClasses {
		temp := Operand{Kind: Register, Class: class, Reg: uint8(p.machine.Temp[class])}
		spare := temp
		var copies []ir.Copy[Operand]
		for _, c := range p.edges[p.p.Insts[v].Imm] {
			to, from := p.operand(c.To.value, c.To.reg), p.operand(c.From.value, c.From.reg)
			if to.Class != class || to == from {
				continue
			}
			if to.Kind != Register {
				spare = Operand{Kind: Slot, Class: class}
			}
			copies = append(copies, ir.Copy[Operand]{To: to, From: from})
		}
		for _, c := range ir.Sequence(copies, spare) {
			if c.To.Kind != Register && c.From.Kind != Register {
				out = append(out, ir.Copy[Operand]{To: temp, From: c.From})
				c.From = temp
			}
			out = append(out, c)
		}
	}
	return out
}

// A writer walks a plan. Each control instruction has two labels.
type writer struct {
	*Plan
	Emitter
	args  [ir.MaxArgs]Operand
	loops []ir.Value
	exits []ir.Value // the breaks whose copies go after the end of the code
}

func after(v ir.Value) Label { return Label(2 * v) }
func aside(v ir.Value) Label { return Label(2*v + 1) }

// Emit writes the planned program.
func (p *Plan) Emit(e Emitter) {
	w := writer{Plan: p, Emitter: e}
	for v := ir.Argument + 1; int(v) < len(p.p.Insts); v++ {
		in := &p.p.Insts[v]
		switch {
		case in.Floats():
			continue
		case in.Op.IsControl():
			w.control(v)
			w.Mark(after(v))
		case in.Op != ir.Phi:
			w.Do(in, p.operand(v, p.regs[v].result), w.arguments(v))
		}
		if r := p.regs[v].result; p.spilled[v] && r != home {
			w.Copy(p.operand(v, home), p.operand(v, r))
		}
	}
	w.Return()
	for _, v := range w.exits {
		w.Mark(aside(v))
		w.copies(w.sequence(v))
		w.jump(after(p.live.Partner[v]))
	}
}

// arguments fetches the arguments of v.
func (w *writer) arguments(v ir.Value) *[ir.MaxArgs]Operand {
	regs := &w.regs[v]
	for i, a := range &w.p.Insts[v].Args {
		w.args[i] = w.operand(a, regs.args[i])
		if regs.reloads>>i&1 != 0 {
			w.Copy(w.args[i], w.operand(a, home))
		}
	}
	return &w.args
}

func (w *writer) copies(copies []ir.Copy[Operand]) {
	for _, c := range copies {
		w.Copy(c.To, c.From)
	}
}

func (w *writer) jump(to Label) { w.Branch(ir.Always, Operand{}, Operand{}, to) }

func (w *writer) test(v ir.Value, cond ir.Cond, to Label) {
	args := w.arguments(v)
	w.Branch(cond, args[0], args[1], to)
}

func (w *writer) control(v ir.Value) {
	in := &w.p.Insts[v]
	partner := w.live.Partner[v]
	switch in.Op {
	case ir.If:
		w.test(v, ir.Cond(in.Aux).Not(), after(partner))
	case ir.Break:
		to := w.breakTarget(v)
		if to == aside(v) {
			w.exits = append(w.exits, v)
		}
		w.test(v, ir.Cond(in.Aux), to)
	case ir.Else:
		w.copies(w.sequence(v))
		if partner > v+1 || len(w.sequence(partner)) > 0 {
			w.jump(after(partner))
		}
	case ir.Loop:
		w.loops = append(w.loops, v)
		fallthrough
	case ir.EndIf:
		w.copies(w.sequence(v))
	case ir.EndLoop:
		w.copies(w.sequence(v))
		w.repeat(v)
	}
}

func (w *writer) breakTarget(v ir.Value) Label {
	if len(w.sequence(v)) > 0 {
		return aside(v)
	}
	return after(w.live.Partner[v])
}

// repeat ends a loop. If the loop starts with its test, a copy of the test here
// saves a jump each time round.
func (w *writer) repeat(end ir.Value) {
	start := w.loops[len(w.loops)-1]
	w.loops = w.loops[:len(w.loops)-1]
	v := start + 1
	for w.p.Insts[v].Op == ir.Phi && (!w.spilled[v] || w.regs[v].result == home) {
		v++
	}
	in := &w.p.Insts[v]
	if in.Op != ir.Break || ir.Cond(in.Aux) == ir.Always {
		w.jump(after(start))
		return
	}
	w.test(v, ir.Cond(in.Aux).Not(), after(v))
	if to := w.breakTarget(v); to != after(end) {
		w.jump(to)
	}
}
