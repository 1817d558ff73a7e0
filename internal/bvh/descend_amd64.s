//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// This follows descend.go, which has the reasons. Registers that last:
//
//	AX  the line       SI  the stack       DX  the ref in hand
//	R8  the nodes      DI  its depth       BX  that ref's address
//	R9  the packs
//
// The frame holds where the line enters each of a node's children.

DATA constants<>+0(SB)/4, $0x3f7ffff0  // 1 - distanceError
DATA constants<>+4(SB)/4, $0x35800000  // distanceError
DATA constants<>+8(SB)/4, $0x7fffffff  // all but the sign
DATA constants<>+12(SB)/4, $0x40a00000 // 5
GLOBL constants<>(SB), RODATA|NOPTR, $16

// AIM loads what the slab test needs. The test of triangles overwrites it.
#define AIM \
	VBROADCASTSS (line_perUnit+0)(AX), Y4      \
	VBROADCASTSS (line_perUnit+4)(AX), Y5      \
	VBROADCASTSS (line_perUnit+8)(AX), Y6      \
	VBROADCASTSS (line_enterOffset+0)(AX), Y7  \
	VBROADCASTSS (line_enterOffset+4)(AX), Y8  \
	VBROADCASTSS (line_enterOffset+8)(AX), Y9  \
	VBROADCASTSS (line_leaveOffset+0)(AX), Y10 \
	VBROADCASTSS (line_leaveOffset+4)(AX), Y11 \
	VBROADCASTSS (line_leaveOffset+8)(AX), Y12 \
	VBROADCASTSS line_limit(AX), Y13           \
	VBROADCASTSS constants<>+0(SB), Y14

// REACH sets t to where the line reaches the planes in a row of the node.
#define REACH(row, perUnit, offset, t) \
	MOVL        (row)(AX), CX  \
	VMOVUPS     (BX)(CX*1), t  \
	VFMSUB213PS offset, perUnit, t

// CHILD takes the lowest bit out of R10, and sets key to that child as it would wait. It
// also starts to fetch the child, since most of the time goes in waiting for memory.
#define CHILD(key) \
	TZCNTL     R10, CX                     \
	BLSRL      R10, R10                    \
	MOVL       (SP)(CX*4), key             \
	MOVL       node_children(BX)(CX*4), CX \
	SHLQ       $32, key                    \
	ORQ        CX, key                     \
	SHRL       $const_refShift, CX         \
	IMUL3Q     $pack__size, CX, R12        \
	IMUL3Q     $node__size, CX, CX         \
	ADDQ       R9, R12                     \
	ADDQ       R8, CX                      \
	LEAQ       128(CX), R14                \
	LEAQ       256(R12), R15               \
	TESTL      $2, key                     \
	CMOVQNE    R12, CX                     \
	CMOVQNE    R15, R14                    \
	PREFETCHT0 (CX)                        \
	PREFETCHT0 64(CX)                      \
	PREFETCHT0 128(CX)                     \
	PREFETCHT0 192(CX)                     \
	PREFETCHT0 (R14)                       \
	PREFETCHT0 64(R14)

// SHEAR sets x, y and t for one corner of the pack's triangles.
#define SHEAR(corner, x, y, t) \
	VMOVUPS      (96*corner)(BX)(R12*1), t \
	VSUBPS       Y11, t, t                 \
	VMULPS       Y14, t, t                 \
	VMOVUPS      (96*corner)(BX)(R10*1), x \
	VSUBPS       Y9, x, x                  \
	VFNMADD231PS Y12, t, x                 \
	VMOVUPS      (96*corner)(BX)(R11*1), y \
	VSUBPS       Y10, y, y                 \
	VFNMADD231PS Y13, t, y

// CROSS sets out to a*b - c*d.
#define CROSS(a, b, c, d, out) \
	VMULPS      c, d, out \
	VFMSUB231PS a, b, out

// WIDEST raises Y2 to the magnitude of v, which it overwrites. Y8 has all but the sign.
#define WIDEST(v) \
	VANDPS Y8, v, v \
	VMAXPS v, Y2, Y2

// func descendAVX2(l *line, nodes []node, packs []pack, stack []waiting, depth int) (leaf ref, lanes uint32, left int)
TEXT ·descendAVX2(SB), NOSPLIT, $32-104
	MOVQ l+0(FP), AX
	MOVQ nodes_base+8(FP), R8
	MOVQ packs_base+32(FP), R9
	MOVQ stack_base+56(FP), SI
	MOVQ depth+80(FP), DI

aim:
	AIM

pop:
	TESTQ DI, DI
	JZ    nothing
	DECQ  DI
	MOVQ  (SI)(DI*8), DX
	MOVL  4(SI)(DI*8), CX
	CMPL  CX, line_limit(AX)
	JHI   pop

visit:
	MOVL DX, BX
	SHRL $const_refShift, BX
	TESTL $2, DX // which is set for a pack or a box
	JNZ  atLeaf

	LEAQ (const_width+1)(DI), CX
	CMPQ CX, stack_len+64(FP)
	JGT  full
	IMULQ $node__size, BX
	ADDQ R8, BX

	REACH(line_enterRow+0, Y4, Y7, Y0)
	REACH(line_enterRow+4, Y5, Y8, Y1)
	REACH(line_enterRow+8, Y6, Y9, Y2)
	VXORPS    Y3, Y3, Y3
	VPMAXSD   Y1, Y0, Y0 // as integers, which is quicker, and right for what is not negative
	VPMAXSD   Y3, Y2, Y2
	VPMAXSD   Y2, Y0, Y0
	VMULPS    Y14, Y0, Y0
	REACH(line_leaveRow+0, Y4, Y10, Y1)
	REACH(line_leaveRow+4, Y5, Y11, Y2)
	REACH(line_leaveRow+8, Y6, Y12, Y3)
	VMINPS    Y2, Y1, Y1
	VMINPS    Y13, Y3, Y3
	VMINPS    Y3, Y1, Y1
	VCMPPS    $2, Y1, Y0, Y1 // enter ≤ leave
	VMOVMSKPS Y1, R10
	TESTL     R10, R10
	JZ        pop
	BLSRL     R10, CX
	JNZ       several
	TZCNTL    R10, CX
	MOVL      node_children(BX)(CX*4), DX
	JMP       visit

several:
	// DX is the nearest so far. The others are sorted into the stack, above R13.
	VMOVUPS Y0, (SP)
	MOVQ    DI, R13
	CHILD(DX)

another:
	CHILD(R11)
	MOVQ    DX, CX
	CMPQ    R11, DX
	CMOVQCS R11, DX
	CMOVQCS CX, R11
	MOVQ    DI, R12

shift:
	CMPQ R12, R13
	JEQ  place
	MOVQ -8(SI)(R12*8), CX
	CMPQ CX, R11
	JCC  place
	MOVQ CX, (SI)(R12*8)
	DECQ R12
	JMP  shift

place:
	MOVQ  R11, (SI)(R12*8)
	INCQ  DI
	TESTL R10, R10
	JNZ   another
	JMP   visit

atLeaf:
	MOVL  $1, R10
	TESTL $1, DX // which is set for a box
	JNZ   found

	IMULQ $pack__size, BX
	ADDQ  R9, BX
	PREFETCHT0   pack_elements(BX)
	PREFETCHT0   pack_owners(BX)
	MOVL         (line_row+0)(AX), R10
	MOVL         (line_row+4)(AX), R11
	MOVL         (line_row+8)(AX), R12
	VBROADCASTSS (line_origin+0)(AX), Y9
	VBROADCASTSS (line_origin+4)(AX), Y10
	VBROADCASTSS (line_origin+8)(AX), Y11
	VBROADCASTSS (line_step+0)(AX), Y12
	VBROADCASTSS (line_step+4)(AX), Y13
	VBROADCASTSS (line_step+8)(AX), Y14
	SHEAR(0, Y0, Y1, Y2)
	SHEAR(1, Y3, Y4, Y5)
	SHEAR(2, Y6, Y7, Y8)

	VMINPS Y5, Y2, Y9
	VMINPS Y8, Y9, Y9   // first
	VMAXPS Y5, Y2, Y10
	VMAXPS Y8, Y10, Y10 // last
	CROSS(Y6, Y4, Y7, Y3, Y11)
	CROSS(Y0, Y7, Y1, Y6, Y12)
	CROSS(Y3, Y1, Y4, Y0, Y13)

	VBROADCASTSS constants<>+8(SB), Y8
	VANDPS       Y8, Y0, Y2
	WIDEST(Y1)
	WIDEST(Y3)
	WIDEST(Y4)
	WIDEST(Y6)
	WIDEST(Y7)                          // m
	VXORPS       Y7, Y7, Y7
	VSUBPS       Y9, Y7, Y0
	VMAXPS       Y10, Y0, Y0
	VADDPS       Y2, Y0, Y0
	VBROADCASTSS constants<>+4(SB), Y1
	VBROADCASTSS line_padding(AX), Y3
	VFMADD213PS  Y3, Y1, Y0             // delta
	VBROADCASTSS constants<>+12(SB), Y1
	VMULPS       Y0, Y1, Y1
	VADDPS       Y0, Y2, Y2
	VMULPS       Y2, Y1, Y1             // tolerance

	VMINPS Y12, Y11, Y2
	VMINPS Y13, Y2, Y2
	VMAXPS Y12, Y11, Y3
	VMAXPS Y13, Y3, Y3
	VSUBPS Y2, Y7, Y2
	VCMPPS $1, Y2, Y1, Y2 // tolerance < -least
	VCMPPS $1, Y3, Y1, Y3 // tolerance < greatest
	VANDPS Y3, Y2, Y2     // beside

	VBROADCASTSS line_limit(AX), Y3
	VADDPS       Y0, Y3, Y3
	VCMPPS       $1, Y9, Y3, Y3   // limit + delta < first
	VSUBPS       Y0, Y7, Y0
	VCMPPS       $1, Y0, Y10, Y0  // last < -delta
	VORPS        Y3, Y2, Y2
	VORPS        pack_elements(BX), Y0, Y0 // whose sign is set where there is no triangle
	VORPS        Y0, Y2, Y2
	VMOVMSKPS    Y2, R10
	XORL         $0xff, R10
	JZ           aim

found:
	MOVL DX, leaf+88(FP)
	MOVL R10, lanes+92(FP)
	MOVQ DI, left+96(FP)
	VZEROUPPER
	RET

full:
	MOVL DX, DX // it waits as if it were entered at once
	MOVQ DX, (SI)(DI*8)
	INCQ DI

nothing:
	XORL DX, DX
	XORL R10, R10
	JMP  found
