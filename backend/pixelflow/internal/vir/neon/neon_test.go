package neon

import (
	"encoding/binary"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

// encode disassembles an instruction whose result is in register 2 and whose
// first n arguments are in those that follow.
func encode(t *testing.T, in ir.Inst, n int) string {
	var args arguments
	for i := range n {
		args[i] = value{Kind: regalloc.Register, Reg: uint8(3 + i)}
	}
	var e emitter
	e.Do(&in, value{Kind: regalloc.Register, Class: regalloc.ClassOf(in.Type), Reg: 2}, &args)
	var lines []string
	for _, word := range e.code {
		decoded, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, word))
		if err != nil {
			t.Fatalf("%v: %#x: %v", in.Op, word, err)
		}
		lines = append(lines, arm64asm.GNUSyntax(decoded))
	}
	return strings.Join(lines, "; ")
}

func TestMnemonics(t *testing.T) {
	for _, group := range []struct {
		arguments int
		operands  string
		names     map[ir.Op]string
	}{
		{2, "v2.4s, v3.4s, v4.4s", map[ir.Op]string{
			ir.AddF: "fadd", ir.SubF: "fsub", ir.MulF: "fmul", ir.DivF: "fdiv", ir.EqF: "fcmeq",
			ir.AddI: "add", ir.SubI: "sub", ir.MulI: "mul", ir.MinI: "smin", ir.MaxI: "smax", ir.MinU: "umin",
			ir.ShlV: "ushl", ir.EqI: "cmeq", ir.ZipLo32: "zip1", ir.ZipHi32: "zip2", ir.EvenLanes: "uzp1", ir.OddLanes: "uzp2",
		}},
		{2, "v2.4s, v4.4s, v3.4s", map[ir.Op]string{ir.LtF: "fcmgt", ir.LeF: "fcmge", ir.LtI: "cmgt", ir.LeI: "cmge"}},
		{2, "v2.16b, v3.16b, v4.16b", map[ir.Op]string{ir.And: "and", ir.Or: "orr", ir.Xor: "eor", ir.AndNot: "bic"}},
		{2, "v2.8h, v3.8h, v4.8h", map[ir.Op]string{ir.Add16: "add", ir.Sub16: "sub", ir.MulQ15: "sqrdmulh"}},
		{2, "v2.2d, v3.2d, v4.2d", map[ir.Op]string{ir.ZipLo64: "zip1", ir.ZipHi64: "zip2"}},
		{1, "v2.4s, v3.4s", map[ir.Op]string{
			ir.Sqrt: "fsqrt", ir.Floor: "frintm", ir.Round: "frintn", ir.Trunc: "fcvtzs", ir.RoundInt: "fcvtns", ir.Float: "scvtf", ir.AbsI: "abs",
		}},
		{2, "x2, x3, x4", map[ir.Op]string{ir.AddS: "add", ir.SubS: "sub", ir.MulS: "mul", ir.AndS: "and", ir.OrS: "orr", ir.XorS: "eor"}},
	} {
		for op, name := range group.names {
			if got, want := encode(t, ir.NewInst(op, 0), group.arguments), name+" "+group.operands; got != want {
				t.Errorf("%v: got %q, want %q", op, got, want)
			}
		}
	}
}

func TestSequences(t *testing.T) {
	for _, c := range []struct {
		op        ir.Op
		imm       int64
		arguments int
		want      string
	}{
		{ir.Shl, 5, 1, "shl v2.4s, v3.4s, #5"},
		{ir.Sar, 31, 1, "sshr v2.4s, v3.4s, #31"},
		{ir.Shr16, 3, 1, "ushr v2.8h, v3.8h, #3"},
		{ir.NegMulAdd, 0, 3, "mov v2.16b, v5.16b; fmls v2.4s, v3.4s, v4.4s"},
		{ir.Select, 0, 3, "mov v2.16b, v3.16b; bsl v2.16b, v4.16b, v5.16b"},
		{ir.RcpEst, 0, 1, "frecpe v31.4s, v3.4s; frecps v2.4s, v3.4s, v31.4s; fmul v2.4s, v2.4s, v31.4s"},
		{ir.ShlS, 7, 1, "lsl x2, x3, #7"},
		{ir.SarS, 7, 1, "asr x2, x3, #7"},
		{ir.MaxS, 0, 2, "cmp x3, x4; csel x2, x3, x4, gt"},
		{ir.Compare, 0, 2, "cmp x3, x4; cset x2, eq"},
		{ir.TrailingZeros, 0, 1, "rbit x2, x3; clz x2, x2"},
		{ir.Load, 0, 2, "ldr q2, [x3,x4]"},
		{ir.Load, 32, 2, "add x16, x3, x4; ldr q2, [x16,#32]"},
		{ir.Load, -4, 1, "ldur q2, [x3,#-4]"},
		{ir.LoadS, 0x12344, 1, "mov x17, #0x2344; movk x17, #0x1, lsl #16; ldrsw x2, [x3,x17]"},
		{ir.LoadSplat, 8, 1, "add x16, x3, #0x8; ld1r {v2.4s}, [x16]"},
		{ir.Prefetch, 64, 1, "prfm pldl1keep, [x3,#64]"},
	} {
		if got := encode(t, ir.NewInst(c.op, c.imm), c.arguments); got != c.want {
			t.Errorf("%v: got %q, want %q", c.op, got, c.want)
		}
	}
}
