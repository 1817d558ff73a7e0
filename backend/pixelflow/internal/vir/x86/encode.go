package x86

import "encoding/binary"

// An operand is the register or memory that a ModRM byte names.
type operand struct {
	form        form
	reg         uint8 // the register, or the base of an address
	index       uint8 // added to the base, unless it is rsp
	scale       uint8 // of the index, as a shift
	disp        int32
	size        uint8 // bytes accessed, if not the whole vector
	isBroadcast bool
}

type form uint8

const (
	direct form = iota
	indirect
	pooled // disp is from the start of the code
)

func register(r uint8) operand { return operand{reg: r, index: rsp} }

func memory(base uint8, disp int32) operand {
	return operand{form: indirect, reg: base, index: rsp, disp: disp}
}

func (o operand) sized(bytes int) operand {
	o.size = uint8(bytes)
	return o
}

func (o operand) plus(index uint8) operand {
	o.index = index
	return o
}

// An opcode is the fixed part of an instruction.
type opcode struct {
	prefix, space, code uint8
	wide                bool // the W bit
}

// Mandatory prefixes and opcode spaces, numbered as VEX numbers them.
const (
	p66, pF3, pF2     = 1, 2, 3
	s0F, s0F38, s0F3A = 1, 2, 3
)

// Vector lengths in bytes.
const (
	xmm, ymm, zmm = 16, 32, 64
)

// A writeMask is the k register and the zeroing bit, as EVEX holds them.
type writeMask uint8

const zeroing writeMask = 0x80

type encoder struct{ code []byte }

func (e *encoder) bytes(b ...byte) { e.code = append(e.code, b...) }

func (e *encoder) int32(x int32) { e.code = binary.LittleEndian.AppendUint32(e.code, uint32(x)) }

func fitsInt8(x int32) bool { return x == int32(int8(x)) }

func bitIf(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}

// The values of a ModRM byte's mod field, and those of its rm field that name no register.
const (
	modNoDisp   = 0x00
	modDisp8    = 0x40
	modDisp32   = 0x80
	modRegister = 0xc0

	rmHasSIB   = 4 // so rsp and r12 can be a base only through a SIB byte
	rmRelative = 5 // with modNoDisp; so rbp and r13 always need a displacement
)

// The first bytes of prefixes.
const (
	rexPrefix  = 0x40
	evexPrefix = 0x62
	vex3Prefix = 0xc4
	vex2Prefix = 0xc5
)

// modRM writes the operands and the immediate. A one-byte displacement counts in units.
// From the top bit down, the bytes are
//
//	ModRM  mod:2 reg:3 rm:3
//	SIB    scale:2 index:3 base:3
func (e *encoder) modRM(reg uint8, rm operand, unit int32, imm []byte) {
	reg = reg & 7 << 3
	switch rm.form {
	case direct:
		e.bytes(modRegister | reg | rm.reg&7)
	case pooled:
		e.bytes(reg | rmRelative)
		e.int32(rm.disp - int32(len(e.code)+4+len(imm)))
	case indirect:
		mod := uint8(modDisp32)
		if rm.disp == 0 && rm.reg&7 != rbp {
			mod = modNoDisp
		} else if rm.disp%unit == 0 && fitsInt8(rm.disp/unit) {
			mod = modDisp8
		}
		if rm.index != rsp || rm.reg&7 == rsp {
			e.bytes(mod|reg|rmHasSIB, rm.scale<<6|rm.index&7<<3|rm.reg&7)
		} else {
			e.bytes(mod | reg | rm.reg&7)
		}
		switch mod {
		case modDisp8:
			e.bytes(byte(rm.disp / unit))
		case modDisp32:
			e.int32(rm.disp)
		}
	}
	e.bytes(imm...)
}

// extension returns the R, X and B bits, which hold bit 3 of the register numbers.
func extension(reg uint8, rm operand) uint8 { return reg>>3&1<<2 | rm.index>>3&1<<1 | rm.reg>>3&1 }

// legacy writes an instruction on general registers.
func (e *encoder) legacy(op opcode, reg uint8, rm operand, imm ...byte) {
	if op.prefix == pF3 {
		e.bytes(0xf3)
	}
	if rex := bitIf(op.wide)<<3 | extension(reg, rm); rex != 0 {
		e.bytes(rexPrefix | rex)
	}
	if op.space == s0F {
		e.bytes(0x0f)
	}
	e.bytes(op.code)
	e.modRM(reg, rm, 1, imm)
}

// vex writes an instruction whose operands are reg, second and rm. After the first byte,
// its prefix is one of these, in which R, X, B and second are inverted, and L is the length:
//
//	R second:4 L prefix:2
//	R X B space:5,  W second:4 L prefix:2
func (e *encoder) vex(op opcode, length int, reg, second uint8, rm operand, imm ...byte) {
	rxb := extension(reg, rm)
	tail := ^second&15<<3 | bitIf(length == ymm)<<2 | op.prefix
	if rxb&3 == 0 && op.space == s0F && !op.wide {
		e.bytes(vex2Prefix, ^rxb>>2<<7|tail, op.code)
	} else {
		e.bytes(vex3Prefix, ^rxb<<5|op.space, bitIf(op.wide)<<7|tail, op.code)
	}
	e.modRM(reg, rm, 1, imm)
}

// evex is like vex, with 32 registers, 64 bytes, masks and broadcasts. Its prefix goes on
//
//	R X B R' 0 space:3,  W second:4 1 prefix:2,  zeroing length:2 broadcast V' mask:3
//
// R' and V' are bit 4 of reg and of second, inverted. X holds bit 4 of an rm that is a register.
func (e *encoder) evex(op opcode, length int, mask writeMask, reg, second uint8, rm operand, imm ...byte) {
	rxb := extension(reg, rm)
	if rm.form == direct {
		rxb |= rm.reg >> 4 << 1
	}
	e.bytes(evexPrefix,
		^rxb<<5|^reg&16|op.space,
		bitIf(op.wide)<<7|^second&15<<3|4|op.prefix,
		uint8(mask)|uint8(length/ymm)<<5|bitIf(rm.isBroadcast)<<4|^second&16>>1,
		op.code)
	unit := int32(length)
	if rm.size != 0 {
		unit = int32(rm.size)
	}
	e.modRM(reg, rm, unit, imm)
}

// vector writes an instruction that has both forms, in the shorter that will do.
func (e *encoder) vector(op opcode, length int, reg, second uint8, rm operand, imm ...byte) {
	if length == zmm || (reg|second|rm.reg) >= 16 {
		e.evex(op, length, 0, reg, second, rm, imm...)
	} else {
		op.wide = false // only vmovq has it, and only EVEX needs it
		e.vex(op, length, reg, second, rm, imm...)
	}
}
