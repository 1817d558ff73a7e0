package neon

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

// Where the operands that are not registers start in an instruction.
const (
	imm16At     = 5  // the value of a movz, movn or movk
	halfwordAt  = 21 // and which quarter of the register it is for
	imm19At     = 5  // a distance in instructions
	imm12At     = 10 // an addend, or a scaled offset
	imm9At      = 12 // an offset that is signed and not scaled
	conditionAt = 12
	wordLaneAt  = 19 // in a umov
	immsAt      = 10 // the top bit that a ubfm or sbfm takes
	immrAt      = 16 // and how far it rotates right
	shiftAt     = 16 // for lanes of w bits: w+n to shift left by n, and 2w-n to shift right
)

// immediate sets a general register to k, sixteen bits at a time.
func (e *emitter) immediate(d uint8, k int64) {
	background := uint16(k >> 63)
	if k < 0 {
		e.op(movn|uint32(^uint16(k))<<imm16At, d, 0, 0)
	} else {
		e.op(movz|uint32(uint16(k))<<imm16At, d, 0, 0)
	}
	for i := uint32(1); i < 4; i++ {
		if part := uint16(k >> (16 * i)); part != background {
			e.op(movk|i<<halfwordAt|uint32(part)<<imm16At, d, 0, 0)
		}
	}
}

// addSmall writes d = n + k, for a k of twelve bits and a sign.
func (e *emitter) addSmall(flags uint32, d, n uint8, k int64) {
	if k > 0 {
		e.op(addImm|flags|uint32(k)<<imm12At, d, n, 0)
	} else {
		e.op(subImm|flags|uint32(-k)<<imm12At, d, n, 0)
	}
}

func (e *emitter) compare(a uint8, b value) {
	if b.Kind == regalloc.Floating {
		e.addSmall(setFlags, zero, a, -b.Inst.Imm)
	} else {
		e.op(subsX, zero, a, b.Reg)
	}
}

// scalar writes an instruction whose result is in a general register.
func (e *emitter) scalar(in *ir.Inst, d, a uint8, b value) {
	switch n := uint32(in.Imm); in.Op {
	case ir.Bits: // lane i keeps only bit i of its mask, and the lanes are summed
		e.literal(vtemp, e.pool.Add([]byte{0: 1, 4: 2, 8: 4, 12: 8, 15: 0}))
		e.op(and, vtemp, vtemp, a)
		e.op(addv, vtemp, vtemp, 0)
		e.op(umov, d, vtemp, 0)
	case ir.Lanes:
		e.op(umov|n<<wordLaneAt, d, a, 0)
	case ir.First:
		e.op(smov, d, a, 0)
	case ir.TrailingZeros:
		e.op(rbit, d, a, 0)
		e.op(clz, d, d, 0)
	case ir.OnesCount:
		e.op(fmovX, vtemp, a, 0)
		e.op(cntBytes, vtemp, vtemp, 0)
		e.op(addvBytes, vtemp, vtemp, 0)
		e.op(umov, d, vtemp, 0)
	case ir.Compare:
		e.compare(a, b)
		e.op(csinc|conditionCodes[ir.Cond(in.Aux).Not()]<<conditionAt, d, zero, zero)
	case ir.MinS:
		e.compare(a, b)
		e.op(csel|conditionCodes[ir.Lt]<<conditionAt, d, a, b.Reg)
	case ir.MaxS:
		e.compare(a, b)
		e.op(csel|conditionCodes[ir.Gt]<<conditionAt, d, a, b.Reg)
	case ir.ShlS:
		e.op(ubfm|(64-n)<<immrAt|(63-n)<<immsAt, d, a, 0)
	case ir.ShrS:
		e.op(ubfm|n<<immrAt|63<<immsAt, d, a, 0)
	case ir.SarS:
		e.op(sbfm|n<<immrAt|63<<immsAt, d, a, 0)
	default:
		if b.Kind == regalloc.Floating {
			e.addSmall(0, d, a, b.Inst.Imm)
		} else {
			e.op(plain[in.Op], d, a, b.Reg)
		}
	}
}

func (e *emitter) move(d, n uint8) {
	if d != n {
		e.op(orr, d, n, n)
	}
}

// vector writes an instruction whose result is a vector.
func (e *emitter) vector(in *ir.Inst, d, a, b, c uint8) {
	switch n := uint32(in.Imm); in.Op {
	case ir.Shl:
		e.op(shl|(32+n)<<shiftAt, d, a, 0)
	case ir.Shr:
		e.op(ushr|(64-n)<<shiftAt, d, a, 0)
	case ir.Sar:
		e.op(sshr|(64-n)<<shiftAt, d, a, 0)
	case ir.Shl16:
		e.op(shl|(16+n)<<shiftAt, d, a, 0)
	case ir.Shr16:
		e.op(ushr|(32-n)<<shiftAt, d, a, 0)
	case ir.MulAdd:
		e.accumulate(fmla, d, a, b, c)
	case ir.NegMulAdd:
		e.accumulate(fmls, d, a, b, c)
	case ir.RcpEst: // the bare estimates have only eight bits
		e.op(frecpe, vtemp, a, 0)
		e.op(frecps, d, a, vtemp)
		e.op(fmul, d, d, vtemp)
	case ir.RsqrtEst:
		e.op(frsqrte, vtemp, a, 0)
		e.op(fmul, table, vtemp, vtemp)
		e.op(frsqrts, d, a, table)
		e.op(fmul, d, d, vtemp)
	case ir.Select:
		e.blend(d, a, b, c)
	case ir.PackOrder:
		e.poolAddress(e.pool.Add(packOrders[:]))
		e.op(loadQ.opcode|registerOffset|1<<12, d, addrTemp, a) // the index is scaled
	default:
		if opcode := reversed[in.Op]; opcode != 0 {
			e.op(opcode, d, b, a)
		} else {
			e.op(plain[in.Op], d, a, b)
		}
	}
}

// accumulate writes d = c ± a*b with an instruction that overwrites c.
func (e *emitter) accumulate(opcode uint32, d, a, b, c uint8) {
	sum := d
	if d != c && (d == a || d == b) {
		sum = vtemp
	}
	e.move(sum, c)
	e.op(opcode, sum, a, b)
	e.move(d, sum)
}

func (e *emitter) blend(d, mask, yes, no uint8) {
	switch d {
	case no:
		e.op(bit, d, yes, mask)
	case yes:
		e.op(bif, d, no, mask)
	default:
		e.move(d, mask)
		e.op(bsl, d, yes, no)
	}
}

// packOrders lists, for each mask, the bytes of the lanes that are set.
var packOrders = func() (orders [16 * 16]byte) {
	for mask := range 16 {
		order := orders[16*mask:][:0]
		for i := range byte(16) {
			if mask>>(i/4)&1 != 0 {
				order = append(order, i)
			}
		}
	}
	return orders
}()
