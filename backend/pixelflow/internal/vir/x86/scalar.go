package x86

import (
	"encoding/binary"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

func scalarPlace(in *ir.Inst, i int, arg *ir.Inst) regalloc.Place {
	switch in.Op {
	case ir.AddS, ir.SubS, ir.MulS, ir.AndS, ir.OrS, ir.XorS, ir.Compare, ir.If, ir.Break:
		if i == 1 && arg.IsConst() && arg.Imm == int64(int32(arg.Imm)) {
			return regalloc.AtHome
		} else if i == 1 && !arg.Floats() {
			return regalloc.Anywhere
		}
	}
	return regalloc.InRegister
}

func imm32(x int64) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(x)) }

func (e *emitter) copyScalar(to, from value) {
	switch in := from.Inst; {
	case to.Kind == regalloc.Slot:
		e.legacy(store, from.Reg, e.operand(to))
	case from.Kind != regalloc.Floating:
		e.legacy(mov, to.Reg, e.operand(from))
	case in.Op == ir.LoadP:
		e.legacy(mov, to.Reg, memory(rdi, int32(in.Imm)))
	case in.Op == ir.LoadS:
		e.legacy(movsxd, to.Reg, memory(rdi, int32(in.Imm)))
	case in.Imm == int64(int32(in.Imm)):
		e.legacy(movImm, 0, register(to.Reg), imm32(in.Imm)...)
	default:
		e.bytes(0x48|to.Reg>>3, 0xb8|to.Reg&7)
		e.code = binary.LittleEndian.AppendUint64(e.code, uint64(in.Imm))
	}
}

// alu writes d op= x.
func (e *emitter) alu(op opcode, d uint8, x value) {
	switch {
	case x.Kind != regalloc.Floating:
		e.legacy(op, d, e.operand(x))
	case fitsInt8(int32(x.Inst.Imm)):
		e.legacy(aluImm8, op.code>>3, register(d), byte(x.Inst.Imm))
	default:
		e.legacy(aluImm, op.code>>3, register(d), imm32(x.Inst.Imm)...)
	}
}

func (e *emitter) compare(a, b value) {
	if b.Kind == regalloc.Floating && b.Inst.Imm == 0 {
		e.legacy(test, a.Reg, register(a.Reg))
	} else {
		e.alu(cmp, a.Reg, b)
	}
}

var (
	aluOpcodes      = [ir.NumOps]opcode{ir.AddS: add, ir.AddP: add, ir.SubS: sub, ir.MulS: imul, ir.AndS: and, ir.OrS: or, ir.XorS: xor}
	shiftExtensions = [ir.NumOps]uint8{ir.ShlS: 4, ir.ShrS: 5, ir.SarS: 7}
)

// scalar writes an instruction whose result is in a general register.
func (e *emitter) scalar(in *ir.Inst, d, a, b value) {
	if d == b && (in.Op.Commutes() || in.Op == ir.AddP) {
		a, b = b, a
	}
	switch in.Op {
	case ir.Bits:
		if e.length == zmm {
			e.vex(kmovwToScalar, xmm, d.Reg, 0, register(a.Reg))
		} else {
			e.vex(vmovmskps, ymm, d.Reg, 0, register(a.Reg))
		}
	case ir.First:
		e.vector(vmovdStore, xmm, a.Reg, 0, register(d.Reg))
		e.legacy(movsxd, d.Reg, register(d.Reg))
	case ir.Low32:
		e.legacy(mov32, d.Reg, register(a.Reg))
	case ir.Lanes:
		e.legacy(mov, d.Reg, memory(rsi, a.Offset+4*int32(in.Imm)))
	case ir.TrailingZeros:
		e.legacy(tzcnt, d.Reg, register(a.Reg))
	case ir.OnesCount:
		e.legacy(popcnt, d.Reg, register(a.Reg))
	case ir.Compare:
		e.compare(a, b)
		e.legacy(opcode{space: s0F, code: 0x90 | conditionCodes[in.Aux]}, 0, register(rax))
		e.legacy(movzxb, d.Reg, register(rax))
	case ir.ShlS, ir.ShrS, ir.SarS:
		e.Copy(d, a)
		e.legacy(shiftImm, shiftExtensions[in.Op], register(d.Reg), byte(in.Imm))
	case ir.MinS, ir.MaxS:
		e.Copy(d, a)
		e.compare(d, b)
		if in.Op == ir.MinS {
			e.legacy(cmovg, d.Reg, register(b.Reg))
		} else {
			e.legacy(cmovl, d.Reg, register(b.Reg))
		}
	default:
		e.twoOperand(aluOpcodes[in.Op], d, a, b)
	}
}

// twoOperand writes d = a op b with an instruction that overwrites its first operand.
func (e *emitter) twoOperand(op opcode, d, a, b value) {
	switch {
	case op == imul && b.Kind == regalloc.Floating:
		e.legacy(imulImm, d.Reg, register(a.Reg), imm32(b.Inst.Imm)...)
	case op == add && d != a && b.Kind == regalloc.Floating:
		e.legacy(lea, d.Reg, memory(a.Reg, int32(b.Inst.Imm)))
	case op == add && d != a && b.Kind == regalloc.Register:
		e.legacy(lea, d.Reg, memory(a.Reg, 0).plus(b.Reg))
	case d == b && d != a:
		e.legacy(mov, rax, register(a.Reg))
		e.alu(op, rax, b)
		e.legacy(mov, d.Reg, register(rax))
	default:
		e.Copy(d, a)
		e.alu(op, d.Reg, b)
	}
}
