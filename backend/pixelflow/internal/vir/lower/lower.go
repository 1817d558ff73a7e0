// Package lower rewrites a program so that each instruction is one machine
// instruction, or a short fixed sequence. Whatever it spells out here gets
// register allocation and dead code removal for free.
package lower

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// The instruction sets are told apart by their lanes.
const (
	neon   = 4
	avx2   = 8
	avx512 = 16
)

type lowerer struct {
	from, to *ir.Program
	shared   map[ir.Inst]ir.Value // within the current body

	renamed     []ir.Value
	uses        []int32
	loops       []ir.Value // those that are open
	lastControl ir.Value
}

func newLowerer(p *ir.Program, lanes int) lowerer {
	to := ir.NewProgram(lanes)
	to.Insts = slices.Grow(to.Insts, len(p.Insts)*p.Lanes/lanes)
	return lowerer{from: p, to: to, shared: map[ir.Inst]ir.Value{}}
}

// Lower returns the clean program p in the form that the emitter for vectors of
// the given lanes takes.
func Lower(p *ir.Program, lanes int) *ir.Program {
	p = split(p, lanes)
	l := newLowerer(p, lanes)
	l.renamed = make([]ir.Value, len(p.Insts))
	l.uses = countUses(p)
	l.renamed[ir.Argument] = ir.Argument
	for v := ir.Argument + 1; int(v) < len(p.Insts); v++ {
		switch in := l.inst(v); in.Op {
		case ir.Gather:
			v = l.gather(v) - 1
		case ir.LoadColumn:
			v = l.loadRecords(v) - 1
		case ir.Scatter:
			l.scatter(in)
		case ir.StoreRecords:
			l.storeRecords(in)
		case ir.Compress:
			l.compress(in)
		case ir.Lookup:
			l.renamed[v] = l.lookup(in)
		case ir.If, ir.Else, ir.EndIf, ir.Loop, ir.Break, ir.EndLoop:
			l.control(v, in)
		default:
			if lanes == avx512 {
				in = l.combine(v, in)
			}
			l.renamed[v] = l.simple(in)
		}
	}
	l.to.Edges = make([]ir.Edge, len(p.Edges))
	for i, edge := range p.Edges {
		for _, m := range edge {
			l.to.Edges[i] = append(l.to.Edges[i], ir.Move{Phi: l.renamed[m.Phi], Src: l.renamed[m.Src]})
		}
	}
	return l.to.Clean()
}

func (l *lowerer) control(v ir.Value, in ir.Inst) {
	l.to.Append(in)
	l.lastControl = v
	switch in.Op {
	case ir.Loop:
		l.loops = append(l.loops, v)
	case ir.EndLoop:
		l.loops = l.loops[:len(l.loops)-1]
		fallthrough
	case ir.Else, ir.EndIf:
		l.forget()
	}
}

// inst returns an instruction of the source with its arguments renamed.
func (l *lowerer) inst(v ir.Value) ir.Inst {
	in := l.from.Insts[v]
	for i, a := range in.Args {
		in.Args[i] = l.refresh(a)
	}
	return in
}

func (l *lowerer) op(op ir.Op, args ...ir.Value) ir.Value {
	return l.simple(ir.NewInst(op, 0, args...))
}

func (l *lowerer) constant(k int32) ir.Value { return l.share(ir.ConstV, int64(k)) }

func (l *lowerer) share(op ir.Op, imm int64, args ...ir.Value) ir.Value {
	in := ir.NewInst(op, imm, args...)
	v, ok := l.shared[in]
	if !ok {
		v = l.to.Append(in)
		l.shared[in] = v
	}
	return v
}

// forget drops the shared values that do not outlast a body.
func (l *lowerer) forget() {
	for in := range l.shared {
		if !in.Floats() {
			delete(l.shared, in)
		}
	}
}

func (l *lowerer) isZero(v ir.Value) bool {
	in := &l.to.Insts[v]
	return in.IsConst() && in.Imm == 0
}

// simple lowers an instruction that needs no shuffles. Without mask registers, a
// mask is a vector whose lanes are 0 or -1.
func (l *lowerer) simple(in ir.Inst) ir.Value {
	if l.to.Lanes == avx512 {
		return l.to.Append(in)
	}
	if in.Type == ir.Mask {
		in.Type = ir.Vector
	}
	switch a, b, c := in.Args[0], in.Args[1], in.Args[2]; in.Op {
	case ir.ConstM:
		in.Op = ir.ConstV
	case ir.AndM:
		in.Op = ir.And
	case ir.OrM:
		in.Op = ir.Or
	case ir.XorM:
		in.Op = ir.Xor
	case ir.AndNotM:
		in.Op = ir.AndNot
	case ir.NotM:
		if l.to.Lanes == avx2 {
			return l.op(ir.Xor, a, l.constant(-1))
		}
	case ir.StoreMasked:
		old := l.to.Append(ir.NewInst(ir.Load, in.Imm, a, b))
		in = ir.NewInst(ir.Store, in.Imm, a, b, l.op(ir.Select, in.Args[3], c, old))
	case ir.Select:
		if l.isZero(c) {
			return l.op(ir.And, a, b)
		} else if l.isZero(b) {
			return l.op(ir.AndNot, c, a)
		}
	}
	if l.to.Lanes == neon {
		if v := l.neonArithmetic(in); v != ir.None {
			return v
		}
	}
	return l.to.Append(in)
}

func (l *lowerer) compress(in ir.Inst) {
	x, mask := in.Args[2], in.Args[3]
	var order ir.Value
	if l.to.Lanes == avx512 {
		order = l.share(ir.Pack, 0, mask, l.share(ir.Iota, 0))
	} else {
		order = l.share(ir.PackOrder, 0, l.share(ir.Bits, 0, mask))
	}
	l.to.Append(ir.NewInst(ir.Store, in.Imm, in.Args[0], in.Args[1], l.op(ir.Shuffle, order, x)))
}

func (l *lowerer) lookup(in ir.Inst) ir.Value {
	if l.to.Lanes == neon {
		in.Args[2] = l.byteIndex(in.Args[2], 16)
		return l.to.Append(in)
	}
	in.Op = ir.Permute
	low := l.to.Append(in)
	if l.to.Lanes == avx512 {
		return low
	}
	// AVX2 selects by the sign bit alone.
	in.Imm += 4 * avx2
	return l.op(ir.Select, l.share(ir.Shl, 28, in.Args[2]), l.to.Append(in), low)
}
