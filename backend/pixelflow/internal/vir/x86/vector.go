package x86

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

func constant(offset int) operand { return operand{form: pooled, index: rsp, disp: int32(offset)} }

func (o operand) broadcast() operand {
	o.isBroadcast = true
	return o.sized(4)
}

// source returns a vector as an operand. A constant is a broadcast if that is allowed.
func (e *emitter) source(v value, mayBroadcast bool) operand {
	switch in := v.Inst; {
	case v.Kind != regalloc.Floating:
		return e.operand(v)
	case in.Op == ir.LoadSplat:
		return memory(rdi, int32(in.Imm)).broadcast()
	case in.Op == ir.Iota:
		return constant(e.pool.Words(e.length/4, uint32(in.Imm), 1))
	case mayBroadcast:
		return constant(e.pool.Words(1, uint32(in.Imm), 0)).broadcast()
	}
	return constant(e.pool.Words(e.length/4, uint32(v.Inst.Imm), 0))
}

// fetch copies an operand to a register.
func (e *emitter) fetch(d uint8, from operand) {
	switch {
	case from.form == direct:
		e.vector(vmovaps, e.length, d, 0, from)
	case from.isBroadcast:
		from.isBroadcast = false
		e.vector(vbroadcastss, e.length, d, 0, from)
	default:
		e.vector(vmovups, e.length, d, 0, from)
	}
}

func (e *emitter) arithmetic(in *ir.Inst, d uint8, args *arguments) {
	t := &e.arithmetics[in.Op]
	var x [3]operand
	for i := range x {
		if args[i].Kind != regalloc.Absent {
			x[i] = e.source(args[i], e.length == zmm && !t.noBroadcast)
		}
	}
	a, b := x[0], x[1]
	swap := t.shape == reversed || a.form != direct
	if swap && t.shape != unary && t.shape != shifted {
		a, b = b, a
	}
	switch t.shape {
	case unary:
		e.vector(t.opcode, e.length, d, 0, a, t.imm...)
	case binaryOp, reversed:
		e.vector(t.opcode, e.length, d, a.reg, b, t.imm...)
	case compared:
		if e.length == zmm {
			e.evex(t.opcode, zmm, writeMask(x[2].reg), d, a.reg, b, t.imm[bitIf(swap)])
		} else {
			e.vex(t.opcode, ymm, d, a.reg, b, t.imm[bitIf(swap)])
		}
	case shifted:
		e.vector(t.opcode, e.length, t.imm[0], d, a, byte(in.Imm))
	case fused:
		e.fused(t.opcode, d, a, b, x[2])
	}
}

// fused writes d = a*b ± c in whichever form overwrites the right operand.
// At most one of b and c is in memory.
func (e *emitter) fused(op opcode, d uint8, a, b, c operand) {
	const form213, form231 = 0x10, 0x20
	result := register(d)
	switch {
	case result == b:
		a, b = b, a
	case result == a || result == c:
	case b.form != direct:
		e.fetch(d, b)
		a, b = result, a
	default:
		e.fetch(d, c)
		c = result
	}
	switch {
	case result == c:
		op.code += form231
		e.vector(op, e.length, d, a.reg, b)
	case b.form == direct:
		op.code += form213
		e.vector(op, e.length, d, b.reg, c)
	default:
		e.vector(op, e.length, d, c.reg, b)
	}
}

// special writes the operations on vectors and masks that follow no pattern.
func (e *emitter) special(in *ir.Inst, d uint8, args *arguments) {
	a, b := args[0].Reg, args[1].Reg
	switch in.Op {
	case ir.AndM, ir.OrM, ir.XorM, ir.AndNotM:
		e.vex(maskLogic[in.Op], ymm, d, b, register(a))
	case ir.NotM:
		e.vex(knotw, xmm, d, 0, register(a))
	case ir.Select:
		e.blend(d, a, e.source(args[1], e.length == zmm), args[2])
	case ir.Splat:
		if e.length == zmm {
			e.vector(vpbroadcastd, zmm, d, 0, register(a))
		} else {
			e.vex(vmovd, xmm, d, 0, register(a))
			e.vex(vbroadcastss, ymm, d, 0, register(d))
		}
	case ir.Logic3:
		e.logic3(uint8(in.Imm), d, [3]operand{e.source(args[0], true), e.source(args[1], true), e.source(args[2], true)})
	case ir.PutQuad:
		e.vector(vinsertf128, reach(int(in.Imm)), d, a, register(b), byte(in.Imm))
	case ir.Pack:
		// Merging into a copy, not zeroing, avoids waiting for the old contents of d.
		e.fetch(vtemp, register(b))
		e.evex(vpcompressd, zmm, writeMask(a), b, 0, register(vtemp))
		e.fetch(d, register(vtemp))
	case ir.PackOrder:
		e.legacy(lea, rax, constant(e.pool.Add(packOrders[:])))
		e.vex(vpmovzxbd, ymm, d, 0, operand{form: indirect, reg: rax, index: a, scale: 3})
	default:
		panic("x86: cannot emit " + in.Op.String())
	}
}

// logic3 reorders the operands, and the truth table with them, so that the first
// is the one to overwrite and only the last is in memory.
func (e *emitter) logic3(table, d uint8, x [3]operand) {
	order := [3]int{0, 1, 2}
	first := slices.Index(x[:], register(d))
	if first < 0 {
		first = max(0, slices.IndexFunc(x[:], func(o operand) bool { return o.form != direct }))
		e.fetch(d, x[first])
	}
	order[0], order[first] = first, 0
	if x[order[1]].form != direct {
		order[1], order[2] = order[2], order[1]
	}
	var reordered uint8
	for row := range 8 {
		was := row>>2<<(2-order[0]) | row>>1&1<<(2-order[1]) | row&1<<(2-order[2])
		reordered |= table >> was & 1 << row
	}
	e.vector(vpternlogd, zmm, d, x[order[1]].reg, x[order[2]], reordered)
}

// blend writes d = mask ? yes : no. On AVX-512 a floating no is zero.
func (e *emitter) blend(d, mask uint8, yes operand, no value) {
	switch {
	case e.length == ymm:
		e.vex(vblendvps, ymm, d, no.Reg, yes, mask<<4)
	case no.Kind == regalloc.Register:
		e.evex(vblendmps, zmm, writeMask(mask), d, no.Reg, yes)
	case yes.isBroadcast:
		yes.isBroadcast = false
		e.evex(vbroadcastss, zmm, writeMask(mask)|zeroing, d, 0, yes)
	default:
		e.evex(vmovups, zmm, writeMask(mask)|zeroing, d, 0, yes)
	}
}

// packOrders lists, for each mask of eight lanes, the lanes that are set.
var packOrders = func() (table [256 * 8]byte) {
	for mask := range 256 {
		order := table[8*mask:][:0]
		for lane := range byte(8) {
			if mask>>lane&1 != 0 {
				order = append(order, lane)
			}
		}
	}
	return table
}()
