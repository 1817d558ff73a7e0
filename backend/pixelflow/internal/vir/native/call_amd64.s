#include "textflag.h"

// The code returns straight to the caller, which restores R14 and X15.
TEXT ·call(SB), NOSPLIT|NOFRAME, $0-24
	MOVQ entry+0(FP), AX
	MOVQ arg+8(FP), DI
	MOVQ frame+16(FP), SI
	JMP  AX
