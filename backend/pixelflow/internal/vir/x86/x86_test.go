package x86

import (
	"strings"
	"testing"

	"golang.org/x/arch/x86/x86asm"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/regalloc"
)

func disassemble(t *testing.T, code []byte) string {
	var lines []string
	for len(code) > 0 {
		in, err := x86asm.Decode(code, 64)
		if err != nil {
			t.Fatalf("% x: %v", code, err)
		}
		lines, code = append(lines, x86asm.IntelSyntax(in, 0, nil)), code[in.Len:]
	}
	return strings.Join(lines, "; ")
}

func v(r uint8) value { return value{Kind: regalloc.Register, Class: regalloc.Vector, Reg: r} }
func k(r uint8) value { return value{Kind: regalloc.Register, Class: regalloc.Mask, Reg: r} }
func g(r uint8) value { return value{Kind: regalloc.Register, Class: regalloc.General, Reg: r} }

func slot(offset int32) value { return value{Kind: regalloc.Slot, Offset: offset} }

func floating(op ir.Op, imm int64) value {
	return value{Kind: regalloc.Floating, Inst: &ir.Inst{Op: op, Imm: imm}}
}

type encoding struct {
	in       ir.Inst
	operands []value // the result, then the arguments
	want     string
}

func is(op ir.Op, imm int64, want string, operands ...value) encoding {
	return encoding{ir.NewInst(op, imm), operands, want}
}

func piece(op ir.Op, words uint8, lane int64, want string, operands ...value) encoding {
	e := is(op, lane<<32|96, want, operands...)
	e.in.Aux = words
	return e
}

func check(t *testing.T, e *emitter, cases []encoding) {
	for _, c := range cases {
		var args arguments
		copy(args[:], c.operands[1:])
		e.code = nil
		e.Do(&c.in, c.operands[0], &args)
		if got := disassemble(t, e.code); got != c.want {
			t.Errorf("%v: got %q, want %q", c.in.Op, got, c.want)
		}
	}
}

func TestMnemonics(t *testing.T) {
	twoArguments := map[ir.Op]string{
		ir.AddF: "vaddps", ir.SubF: "vsubps", ir.MulF: "vmulps", ir.DivF: "vdivps", ir.MinF: "vminps", ir.MaxF: "vmaxps",
		ir.AddI: "vpaddd", ir.SubI: "vpsubd", ir.MulI: "vpmulld", ir.MinI: "vpminsd", ir.MaxI: "vpmaxsd", ir.MinU: "vpminud",
		ir.ShlV: "vpsllvd", ir.ShrV: "vpsrlvd", ir.Add16: "vpaddw", ir.Sub16: "vpsubw", ir.MulQ15: "vpmulhrsw",
		ir.ZipLo32: "vpunpckldq", ir.ZipHi32: "vpunpckhdq", ir.Shuffle: "vpermps",
	}
	oneArgument := map[ir.Op]string{
		ir.Sqrt: "vsqrtps", ir.Trunc: "vcvttps2dq", ir.RoundInt: "vcvtps2dq", ir.Float: "vcvtdq2ps", ir.AbsI: "vpabsd",
	}
	var wide, narrow []encoding
	for op, name := range twoArguments {
		wide = append(wide, is(op, 0, name+" zmm17, zmm26, zmm31", v(17), v(26), v(31)))
		narrow = append(narrow, is(op, 0, name+" ymm9, ymm2, ymm15", v(9), v(2), v(15)))
	}
	for op, name := range oneArgument {
		wide = append(wide, is(op, 0, name+" zmm8, zmm16", v(8), v(16)))
		narrow = append(narrow, is(op, 0, name+" ymm1, ymm7", v(1), v(7)))
	}
	check(t, &emitter{length: zmm, arithmetics: &arithmetics}, wide)
	check(t, &emitter{length: ymm, arithmetics: &narrowArithmetics}, narrow)
}

func TestAVX512(t *testing.T) {
	none := value{}
	check(t, &emitter{length: zmm, arithmetics: &arithmetics}, []encoding{
		is(ir.AddF, 0, "vaddps zmm1, zmm2, zmmword ptr [rsi+0x80]", v(1), slot(128), v(2)),
		is(ir.MulF, 0, "vmulps zmm1, zmm2, dword ptr [rdi+0xc]{1to16}", v(1), v(2), floating(ir.LoadSplat, 12)),
		is(ir.AndNot, 0, "vpandnd zmm1, zmm20, zmmword ptr [rsi+0x2000]", v(1), slot(8192), v(20)),
		is(ir.MulAdd, 0, "vfmadd231ps zmm3, zmm1, zmm2", v(3), v(1), v(2), v(3)),
		is(ir.MulSub, 0, "vfmsub132ps zmm1, zmm3, zmmword ptr [rsi+0x40]", v(1), v(1), slot(64), v(3)),
		is(ir.NegMulAdd, 0, "vfnmadd213ps zmm2, zmm1, zmmword ptr [rsi+0x40]", v(2), v(1), v(2), slot(64)),
		is(ir.Floor, 0, "vrndscaleps zmm1, zmm2, 0x9", v(1), v(2)),
		is(ir.RcpEst, 0, "vrcp14ps zmm1, zmm2", v(1), v(2)),
		is(ir.RsqrtEst, 0, "vrsqrt14ps zmm1, zmm2", v(1), v(2)),
		is(ir.Sar, 5, "vpsrad zmm21, zmm2, 0x5", v(21), v(2)),
		is(ir.LtI, 0, "vpcmpd k1 {k7}, zmm2, zmmword ptr [rsi+0x40], 0x6", k(1), slot(64), v(2), k(7)),
		is(ir.AndNotM, 0, "kandnw k1, k3, k2", k(1), k(2), k(3)),
		is(ir.Select, 0, "vblendmps zmm1 {k2}, zmm4, zmm3", v(1), k(2), v(3), v(4)),
		is(ir.Select, 0, "vmovups zmm1 {k2} {z}, zmm3", v(1), k(2), v(3), floating(ir.ConstV, 0)),
		is(ir.Logic3, 0xf0&0xcc|0xaa, "vpternlogd zmm3, zmm2, zmm1, 0xf8", v(3), v(1), v(2), v(3)),
		is(ir.Pack, 0, "vmovaps zmm0, zmm19; vpcompressd zmm0 {k2}, zmm19; vmovaps zmm1, zmm0", v(1), k(2), v(19)),
		is(ir.Splat, 0, "vpbroadcastd zmm18, r9d", v(18), g(9)),
		is(ir.Bits, 0, "kmovw r9d, k3", g(9), k(3)),
		is(ir.OddQuads, 0, "vshuff32x4 zmm1, zmm2, zmm3, 0xdd", v(1), v(2), v(3)),
		is(ir.Load, 0, "vmovups zmm1, zmmword ptr [r13]", v(1), g(13)),
		is(ir.Load, 4, "vmovups zmm1, zmmword ptr [r12+r12+0x4]", v(1), g(12), g(12)),
		is(ir.StoreMasked, -128, "vmovups zmmword ptr [rcx+r9-0x80] {k4}, zmm30", none, g(1), g(9), v(30), k(4)),
		piece(ir.LoadPiece, 1, 3, "vpinsrd xmm17, xmm18, dword ptr [rcx+rdx+0x60], 0x3", v(17), g(1), g(2), v(18)),
		piece(ir.LoadPiece, 2, 2, "vmovhps xmm17, xmm18, qword ptr [rcx+rdx+0x60]", v(17), g(1), g(2), v(18)),
		piece(ir.LoadPiece, 4, 12, "vinsertf32x4 zmm1, zmm2, xmmword ptr [rcx+rdx+0x60], 0x3", v(1), g(1), g(2), v(2)),
		piece(ir.LoadPiece, 8, 8, "vinsertf32x8 zmm1, zmm2, ymmword ptr [rcx+rdx+0x60], 0x1", v(1), g(1), g(2), v(2)),
		piece(ir.StorePiece, 4, 8, "vextractf32x4 xmmword ptr [rcx+rdx+0x60], zmm2, 0x2", none, g(1), g(2), v(2)),
	})
}

func TestAVX2(t *testing.T) {
	check(t, &emitter{length: ymm, arithmetics: &narrowArithmetics}, []encoding{
		is(ir.LtI, 0, "vpcmpgtd ymm1, ymm2, ymmword ptr [rsi+0x40]", v(1), slot(64), v(2)),
		is(ir.Select, 0, "vblendvps ymm1, ymm4, ymm3, ymm12", v(1), v(12), v(3), v(4)),
		is(ir.RsqrtEst, 0, "vrsqrtps ymm1, ymm2", v(1), v(2)),
		is(ir.Shr16, 3, "vpsrlw ymm11, ymm2, 0x3", v(11), v(2)),
		is(ir.EvenQuads, 0, "vperm2f128 ymm1, ymm2, ymm3, 0x20", v(1), v(2), v(3)),
		is(ir.Splat, 0, "vmovd xmm1, r9d; vbroadcastss ymm1, xmm1", v(1), g(9)),
		is(ir.Bits, 0, "vmovmskps ecx, ymm9", g(1), v(9)),
		piece(ir.LoadPiece, 2, 0, "vmovq xmm9, qword ptr [rcx+r10+0x60]", v(9), g(1), g(10)),
	})
}

func TestScalars(t *testing.T) {
	check(t, &emitter{length: ymm, arithmetics: &narrowArithmetics}, []encoding{
		is(ir.AddS, 0, "lea rcx, ptr [r13+r12]", g(1), g(13), g(12)),
		is(ir.AddS, 0, "add r9, 0x10", g(9), g(9), floating(ir.ConstS, 16)),
		is(ir.SubS, 0, "mov rax, rcx; sub rax, rdx; mov rdx, rax", g(2), g(1), g(2)),
		is(ir.MulS, 0, "imul rdx, rcx, 0x3e8", g(2), g(1), floating(ir.ConstS, 1000)),
		is(ir.MinS, 0, "cmp rdx, rcx; cmovnle rdx, rcx", g(2), g(1), g(2)),
		is(ir.SarS, 7, "mov r8, rcx; sar r8, 0x7", g(8), g(1)),
		is(ir.OnesCount, 0, "popcnt r8, rcx", g(8), g(1)),
		is(ir.Compare, 0, "test rcx, rcx; setz al; movzx r8d, al", g(8), g(1), floating(ir.ConstS, 0)),
		is(ir.LoadS, 300, "movsxd r8, dword ptr [rdi+0x12c]", g(8), g(rdi)),
		is(ir.Prefetch, 64, "prefetcht0 zmmword ptr [r8+0x40]", value{}, g(8)),
	})
}
