//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// AXIS narrows the spans from Y0 to Y1 to the slabs along axis k.
#define AXIS(k) \
	MOVL         (Ray_near+4*k)(AX), CX \
	MOVL         (Ray_far+4*k)(AX), DX  \
	VBROADCASTSD (Ray_from+8*k)(AX), Y2 \
	VBROADCASTSD (Ray_inv+8*k)(AX), Y3  \
	VCVTPS2PD    (BX)(CX*1), Y4         \
	VCVTPS2PD    (BX)(DX*1), Y5         \
	VSUBPD       Y2, Y4, Y4             \
	VSUBPD       Y2, Y5, Y5             \
	VMULPD       Y3, Y4, Y4             \
	VMULPD       Y3, Y5, Y5             \
	VMAXPD       Y4, Y0, Y0             \
	VMINPD       Y5, Y1, Y1

DATA early<>(SB)/8, $0x3fefffff80000000 // 1 - 2^-22
GLOBL early<>(SB), RODATA|NOPTR, $8

// func meet(r *Ray, b *Box4, limit float64, enter *[4]float32) (met uint32)
TEXT ·meet(SB), NOSPLIT, $0-36
	CMPB ·useAVX(SB), $0
	JEQ  generic
	MOVQ r+0(FP), AX
	MOVQ b+8(FP), BX
	MOVQ enter+24(FP), DI

	VXORPD       Y0, Y0, Y0
	VBROADCASTSD limit+16(FP), Y1
	AXIS(0)
	AXIS(1)
	AXIS(2)
	VBROADCASTSD early<>(SB), Y2
	VMULPD       Y2, Y0, Y0
	VCMPPD       $2, Y1, Y0, Y1 // less or equal
	VMOVMSKPD    Y1, AX
	VCVTPD2PSY   Y0, X0
	VMOVUPS      X0, (DI)
	VZEROUPPER
	MOVL         AX, met+32(FP)
	RET

generic:
	JMP ·meetGeneric(SB)
