package vir

import (
	"fmt"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/lower"
)

// Options say how a kernel is compiled.
type Options struct {
	// Exact forbids fused and approximate operations, so that every tier
	// gives the same bits, apart from the sign and payload of a NaN.
	Exact bool
	// Interpret runs the kernel in the interpreter, with the tier's lanes.
	Interpret bool
	// Wide gives a native tier four times its lanes, and does each operation on
	// four registers in turn. That suits a loop whose body is one chain of
	// operations, too long for the processor to overlap with the next time round.
	Wide bool
}

// A Builder records a program. It is for one goroutine.
type Builder struct {
	tier    Tier
	options Options
	p       *ir.Program
	err     error

	known map[ir.Inst]ir.Value // for common subexpression elimination

	// A body is the whole kernel (number 0), a side of a branch or the inside of a loop.
	// A value may be used only while the body that made it is still open.
	body   int32   // the one being written
	bodyOf []int32 // the body that made each value
	closed []bool  // whether each body has ended

	vars  []*variable // those in scope
	loops []*loop     // those that are open, the innermost last
}

// NewBuilder returns a builder of an empty program.
func NewBuilder(tier Tier, options Options) *Builder {
	p := ir.NewProgram(tier.Lanes())
	if options.Wide && tier != None {
		p.Lanes *= lower.MaxParts
	}
	return &Builder{
		tier:    tier,
		options: options,
		p:       p,
		known:   map[ir.Inst]ir.Value{},
		bodyOf:  make([]int32, len(p.Insts)),
		closed:  []bool{false},
	}
}

// Lanes returns the number of lanes in a vector.
func (b *Builder) Lanes() int { return b.p.Lanes }

// Len returns the number of instructions recorded so far, used or not.
func (b *Builder) Len() int { return len(b.p.Insts) }

// Arg returns the kernel's argument.
func (b *Builder) Arg() P { return P{base: value{b, ir.Argument}} }

// A value is the result of an instruction, whatever its type.
type value struct {
	b  *Builder
	id ir.Value
}

// Builder returns the builder that made the value, or nil for the zero value.
func (x value) Builder() *Builder { return x.b }

func (x value) inst() ir.Inst { return x.b.p.Insts[x.id] }

func (x value) constant() (int64, bool) {
	if x.b == nil {
		return 0, false
	}
	return x.b.constantOf(x.id)
}

// op applies an operation to x and the other arguments.
func (x value) op(op ir.Op, others ...value) value {
	in := ir.NewInst(op, 0, x.b.use(x))
	for i, y := range others {
		in.Args[1+i] = x.b.use(y)
	}
	return x.b.pure(in)
}

// shift shifts elements of the given width by n, which may exceed it.
func (x value) shift(op ir.Op, n, width int) value {
	switch {
	case n < 0:
		x.b.fail("shift by %d", n)
		return x
	case n == 0:
		return x
	case n >= width && op != ir.Sar && op != ir.SarS: // an arithmetic shift leaves the sign instead
		return x.b.constant(op.Result(), 0)
	}
	return x.b.pure(ir.NewInst(op, int64(min(n, width-1)), x.b.use(x)))
}

// fail notes a mistake, for Compile to return if it is the first.
func (b *Builder) fail(format string, args ...any) {
	if b.err == nil {
		b.err = fmt.Errorf("vir: "+format, args...)
	}
}

// use checks that x may be used here.
func (b *Builder) use(x value) ir.Value {
	switch {
	case x.b != b:
		b.fail("a value is unset or comes from another builder")
		return ir.None
	case b.closed[b.bodyOf[x.id]]:
		b.fail("the result of %v is used after the body that made it", x.inst().Op)
	}
	return x.id
}

// emit appends an instruction as it is.
func (b *Builder) emit(in ir.Inst) value {
	body := b.body
	if in.Floats() {
		body = 0 // it can be computed again anywhere, so it may be used anywhere
	}
	b.bodyOf = append(b.bodyOf, body)
	return value{b, b.p.Append(in)}
}

// share returns the result of an equal instruction that is sure to have run, or else appends this one.
func (b *Builder) share(in ir.Inst) value {
	if id, ok := b.known[in]; ok && !b.closed[b.bodyOf[id]] {
		return value{b, id}
	}
	x := b.emit(in)
	b.known[in] = x.id
	return x
}

// constant returns k as a value of type t. A vector's k is sign-extended from
// 32 bits, and a mask's is 0 or -1.
func (b *Builder) constant(t ir.Type, k int64) value {
	ops := [...]ir.Op{ir.Vector: ir.ConstV, ir.Mask: ir.ConstM, ir.Scalar: ir.ConstS}
	return b.share(ir.NewInst(ops[t], k))
}

func (b *Builder) constantOf(id ir.Value) (int64, bool) {
	if in := &b.p.Insts[id]; in.IsConst() {
		return in.Imm, true
	}
	return 0, false
}
