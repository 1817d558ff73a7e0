//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// AIM loads what concerns axis k: the offsets of its rows, its start and its rate.
#define AIM(k, near, far, from, inv) \
	MOVL         (Ray_near+4*k)(AX), near \
	MOVL         (Ray_far+4*k)(AX), far   \
	VBROADCASTSD (Ray_from+8*k)(AX), from \
	VBROADCASTSD (Ray_inv+8*k)(AX), inv

// REACH sets t to where the ray reaches the planes in a row.
#define REACH(row, from, inv, t) \
	VCVTPS2PD (BX)(row*1), t \
	VSUBPD    from, t, t     \
	VMULPD    inv, t, t

DATA early<>(SB)/8, $0x3fefffff80000000 // 1 - 2^-22
GLOBL early<>(SB), RODATA|NOPTR, $8

// func meet(r *Ray, boxes []Box4, limit float64, enter *Entries) (met uint32)
TEXT ·meet(SB), NOSPLIT, $0-52
	CMPB ·useAVX(SB), $0
	JEQ  generic
	MOVQ r+0(FP), AX
	MOVQ boxes_base+8(FP), BX
	MOVQ boxes_len+16(FP), SI
	MOVQ enter+40(FP), DI
	AIM(0, R8, R9, Y6, Y7)
	AIM(1, R10, R11, Y8, Y9)
	AIM(2, R12, R13, Y10, Y11)
	VBROADCASTSD limit+32(FP), Y12
	VBROADCASTSD early<>(SB), Y13
	VXORPD       Y14, Y14, Y14
	XORL         CX, CX
	XORL         DX, DX

four:
	REACH(R8, Y6, Y7, Y0)
	REACH(R10, Y8, Y9, Y1)
	REACH(R12, Y10, Y11, Y2)
	REACH(R9, Y6, Y7, Y3)
	REACH(R11, Y8, Y9, Y4)
	REACH(R13, Y10, Y11, Y5)
	VMAXPD     Y1, Y0, Y0
	VMAXPD     Y2, Y14, Y2
	VMAXPD     Y2, Y0, Y0
	VMINPD     Y4, Y3, Y3
	VMINPD     Y5, Y12, Y5
	VMINPD     Y5, Y3, Y3
	VMULPD     Y13, Y0, Y0
	VCMPPD     $2, Y3, Y0, Y1 // less or equal
	VMOVMSKPD  Y1, AX
	VCVTPD2PSY Y0, X0
	VMOVUPS    X0, (DI)(CX*4)
	SHLL       CX, AX
	ORL        AX, DX
	ADDQ       $96, BX
	ADDQ       $4, CX
	DECQ       SI
	JG         four

	VZEROUPPER
	MOVL DX, met+48(FP)
	RET

generic:
	JMP ·meetGeneric(SB)
