//go:build !noasm

#include "textflag.h"

// func near(address, n uintptr)
TEXT ·near(SB), NOSPLIT, $0-16
	MOVQ address+0(FP), AX
	MOVQ n+8(FP), BX
	ADDQ AX, BX
	ANDQ $-64, AX

next:
	PREFETCHT0 (AX)
	ADDQ       $64, AX
	CMPQ       AX, BX
	JCS        next
	RET

// func far(address, n uintptr)
TEXT ·far(SB), NOSPLIT, $0-16
	MOVQ address+0(FP), AX
	MOVQ n+8(FP), BX
	ADDQ AX, BX
	ANDQ $-64, AX

next:
	PREFETCHT1 (AX)
	ADDQ       $64, AX
	CMPQ       AX, BX
	JCS        next
	RET

// func each(addresses *uintptr, n uintptr)
TEXT ·each(SB), NOSPLIT, $0-16
	MOVQ addresses+0(FP), AX
	MOVQ n+8(FP), BX

next:
	MOVQ       (AX), CX
	PREFETCHT1 (CX)
	ADDQ       $8, AX
	DECQ       BX
	JNE        next
	RET
