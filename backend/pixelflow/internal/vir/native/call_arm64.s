#include "textflag.h"

// The code returns straight to the caller, and leaves R18 and R28 to R30 alone.
TEXT ·call(SB), NOSPLIT|NOFRAME, $0-24
	MOVD entry+0(FP), R2
	MOVD arg+8(FP), R0
	MOVD frame+16(FP), R1
	JMP  (R2)
