//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

DATA multipliers<>+0(SB)/4, $1.414213562  // twoC4
DATA multipliers<>+4(SB)/4, $1.847759065  // twoC2
DATA multipliers<>+8(SB)/4, $1.082392200  // twoC2MinusC6
DATA multipliers<>+12(SB)/4, $2.613125930 // twoC2PlusC6
GLOBL multipliers<>(SB), RODATA|NOPTR, $16

// TRANSFORM turns the frequencies in Y0 to Y7 into samples, in the steps of evenPart and oddPart.
#define TRANSFORM \
	VBROADCASTSS multipliers<>+0(SB), Y15 \
	VADDPS Y4, Y0, Y8    /* f0 + f4 */ \
	VSUBPS Y4, Y0, Y9    /* f0 - f4 */ \
	VADDPS Y6, Y2, Y10   /* outer */ \
	VSUBPS Y6, Y2, Y11 \
	VMULPS Y15, Y11, Y11 \
	VSUBPS Y10, Y11, Y11 /* inner */ \
	VADDPS Y10, Y8, Y0   /* e0 */ \
	VSUBPS Y10, Y8, Y4   /* e3 */ \
	VADDPS Y11, Y9, Y6   /* e1 */ \
	VSUBPS Y11, Y9, Y2   /* e2 */ \
	VADDPS Y3, Y5, Y8    /* f5 + f3 */ \
	VSUBPS Y3, Y5, Y9    /* f5 - f3 */ \
	VADDPS Y7, Y1, Y10   /* f1 + f7 */ \
	VSUBPS Y7, Y1, Y11   /* f1 - f7 */ \
	VADDPS Y8, Y10, Y12  /* s0 */ \
	VSUBPS Y8, Y10, Y10 \
	VMULPS Y15, Y10, Y10 \
	VBROADCASTSS multipliers<>+4(SB), Y15 \
	VADDPS Y11, Y9, Y8 \
	VMULPS Y15, Y8, Y8   /* rotated */ \
	VBROADCASTSS multipliers<>+12(SB), Y15 \
	VMULPS Y15, Y9, Y9 \
	VSUBPS Y9, Y8, Y9 \
	VSUBPS Y12, Y9, Y9   /* s1 */ \
	VSUBPS Y9, Y10, Y10  /* s2 */ \
	VBROADCASTSS multipliers<>+8(SB), Y15 \
	VMULPS Y15, Y11, Y11 \
	VSUBPS Y11, Y8, Y11 \
	VSUBPS Y10, Y11, Y11 /* s3 */ \
	VSUBPS Y12, Y0, Y7 \
	VADDPS Y12, Y0, Y0 \
	VADDPS Y9, Y6, Y1 \
	VSUBPS Y9, Y6, Y6 \
	VSUBPS Y10, Y2, Y5 \
	VADDPS Y10, Y2, Y2 \
	VADDPS Y11, Y4, Y3 \
	VSUBPS Y11, Y4, Y4

// TRANSPOSE4 transposes each half of four registers, into four others.
#define TRANSPOSE4(a, b, c, d, w, x, y, z) \
	VUNPCKLPS b, a, w \
	VUNPCKHPS b, a, b \
	VUNPCKLPS d, c, a \
	VUNPCKHPS d, c, d \
	VUNPCKHPD a, w, x \
	VUNPCKLPD a, w, w \
	VUNPCKLPD d, b, y \
	VUNPCKHPD d, b, z

// HALVES sets first to the low halves of a and b, and second to their high halves.
#define HALVES(a, b, first, second) \
	VPERM2F128 $0x20, b, a, first \
	VPERM2F128 $0x31, b, a, second

// STOREROWS rounds two rows of samples down, clamps them to bytes, and stores them at DI, which it moves on.
#define STOREROWS(a, b) \
	VCVTTPS2DQ a, Y8 \
	VCVTTPS2DQ b, Y9 \
	VPACKSSDW Y9, Y8, Y8 \
	VPERMQ $0xd8, Y8, Y8 \
	VEXTRACTI128 $1, Y8, X9 \
	VPACKUSWB X9, X8, X8 \
	VMOVQ X8, (DI) \
	VPEXTRQ $1, X8, (DI)(DX*1) \
	LEAQ (DI)(DX*2), DI

// TAKE loads a column of the spectrum at SI, and leaves zeros from Y8 in its place.
#define TAKE(offset, to) \
	VMOVUPS offset(SI), to \
	VMOVUPS Y8, offset(SI)

// func idctAVX2(s *spectrum, out *uint8, stride int)
TEXT ·idctAVX2(SB), NOSPLIT, $0-24
	MOVQ s+0(FP), SI
	MOVQ out+8(FP), DI
	MOVQ stride+16(FP), DX
	VXORPS Y8, Y8, Y8
	TAKE(0, Y0)
	TAKE(32, Y1)
	TAKE(64, Y2)
	TAKE(96, Y3)
	TAKE(128, Y4)
	TAKE(160, Y5)
	TAKE(192, Y6)
	TAKE(224, Y7)

	TRANSFORM
	TRANSPOSE4(Y0, Y1, Y2, Y3, Y8, Y9, Y10, Y11)
	TRANSPOSE4(Y4, Y5, Y6, Y7, Y12, Y13, Y14, Y15)
	HALVES(Y8, Y12, Y0, Y4)
	HALVES(Y9, Y13, Y1, Y5)
	HALVES(Y10, Y14, Y2, Y6)
	HALVES(Y11, Y15, Y3, Y7)
	TRANSFORM

	STOREROWS(Y0, Y1)
	STOREROWS(Y2, Y3)
	STOREROWS(Y4, Y5)
	STOREROWS(Y6, Y7)
	VZEROUPPER
	RET

// SPLAT fills a register, of which x is the low half, with a constant.
#define SPLAT(value, x, y) \
	MOVL $value, AX \
	VMOVD AX, x \
	VPBROADCASTD x, y

// CLAMP drops the fraction of each lane, and brings it between Y8 and Y9.
#define CLAMP(v) \
	VPSRAD $16, v, v \
	VPMAXSD Y8, v, v \
	VPMINSD Y9, v, v

// func convertAVX2(pix, luma, cb, cr *uint8, n, shift int)
TEXT ·convertAVX2(SB), NOSPLIT, $0-48
	MOVQ pix+0(FP), DI
	MOVQ luma+8(FP), SI
	MOVQ cb+16(FP), R8
	MOVQ cr+24(FP), R9
	MOVQ n+32(FP), CX
	MOVQ shift+40(FP), DX
	SPLAT(0xff000000, X7, Y7)
	VPXOR Y8, Y8, Y8
	SPLAT(255, X9, Y9)
	SPLAT(128, X10, Y10)
	SPLAT(0x8000, X11, Y11)
	SPLAT(const_redFromCr, X12, Y12)
	SPLAT(const_greenFromCb, X13, Y13)
	SPLAT(const_greenFromCr, X14, Y14)
	SPLAT(const_blueFromCb, X15, Y15)

eightPixels:
	TESTQ DX, DX
	JNZ   halfChroma
	VMOVQ (R8), X1
	VMOVQ (R9), X2
	ADDQ  $8, R8
	ADDQ  $8, R9
	JMP   haveChroma

halfChroma:
	VMOVD      (R8), X1
	VMOVD      (R9), X2
	VPUNPCKLBW X1, X1, X1
	VPUNPCKLBW X2, X2, X2
	ADDQ       $4, R8
	ADDQ       $4, R9

haveChroma:
	VPMOVZXBD (SI), Y0
	VPSLLD    $16, Y0, Y0
	VPADDD    Y11, Y0, Y0 // bright
	VPMOVZXBD X1, Y1
	VPSUBD    Y10, Y1, Y1 // blue
	VPMOVZXBD X2, Y2
	VPSUBD    Y10, Y2, Y2 // red

	VPMULLD Y12, Y2, Y3
	VPADDD  Y0, Y3, Y3
	CLAMP(Y3)
	VPMULLD Y13, Y1, Y4
	VPMULLD Y14, Y2, Y5
	VPSUBD  Y4, Y0, Y4
	VPSUBD  Y5, Y4, Y4
	CLAMP(Y4)
	VPMULLD Y15, Y1, Y5
	VPADDD  Y0, Y5, Y5
	CLAMP(Y5)

	VPSLLD  $8, Y4, Y4
	VPSLLD  $16, Y5, Y5
	VPOR    Y4, Y3, Y3
	VPOR    Y7, Y5, Y5
	VPOR    Y5, Y3, Y3
	VMOVDQU Y3, (DI)
	ADDQ    $32, DI
	ADDQ    $8, SI
	SUBQ    $8, CX
	JNZ     eightPixels
	VZEROUPPER
	RET
