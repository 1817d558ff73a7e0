package neon

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// Instructions on general registers, with their operand fields clear.
const (
	addX     = 0x8b000000
	orrX     = 0xaa000000
	subsX    = 0xeb000000
	addImm   = 0x91000000
	subImm   = 0xd1000000
	setFlags = 1 << 29 // turns addImm into adds, and subImm into subs
	csel     = 0x9a800000
	csinc    = 0x9a800400
	ubfm     = 0xd3400000
	sbfm     = 0x93400000
	rbit     = 0xdac00000
	clz      = 0xdac01000
	movn     = 0x92800000
	movz     = 0xd2800000
	movk     = 0xf2800000
	adr      = 0x10000000
	branch   = 0x14000000
	branchIf = 0x54000000
	ret      = 0xd65f03c0
)

var conditionCodes = [...]uint32{ir.Eq: 0, ir.Ne: 1, ir.Ge: 10, ir.Lt: 11, ir.Gt: 12, ir.Le: 13}

// Vector instructions, on four words unless the name says otherwise.
const (
	orr       = 0x4ea01c00
	and       = 0x4e201c00
	bsl       = 0x6e601c00
	bit       = 0x6ea01c00
	bif       = 0x6ee01c00
	fmul      = 0x6e20dc00
	fmla      = 0x4e20cc00
	fmls      = 0x4ea0cc00
	frecpe    = 0x4ea1d800
	frecps    = 0x4e20fc00
	frsqrte   = 0x6ea1d800
	frsqrts   = 0x4ea0fc00
	shl       = 0x4f005400
	ushr      = 0x6f000400
	sshr      = 0x4f000400
	addv      = 0x4eb1b800
	addvBytes = 0x0e31b800
	cntBytes  = 0x0e205800
	dup       = 0x4e040c00 // from a general register
	fmovX     = 0x9e670000 // likewise
	umov      = 0x0e043c00 // the lane goes in bits 19 and 20
	smov      = 0x4e042c00
	moviZero  = 0x6f00e400
	tbl       = 0x4e000000
	tbl4      = 0x4e006000

	ldrLiteral = 0x9c000000
	ld1r       = 0x4d40c800
	ld1Table   = 0x4c402000 // four vectors
	ld1Lane    = 0x0d408000
	ld1High    = 0x4d408400 // the upper two words
	st1Lane    = 0x0d008000
)

// plain holds the operations that are one instruction on the result and the arguments, in order.
var plain = [ir.NumOps]uint32{
	ir.AddS: addX, ir.AddP: addX, ir.SubS: 0xcb000000, ir.MulS: 0x9b007c00,
	ir.AndS: 0x8a000000, ir.OrS: orrX, ir.XorS: 0xca000000,

	ir.AddF: 0x4e20d400, ir.SubF: 0x4ea0d400, ir.MulF: fmul, ir.DivF: 0x6e20fc00,
	ir.Sqrt: 0x6ea1f800, ir.Floor: 0x4e219800, ir.Round: 0x4e218800,
	ir.Trunc: 0x4ea1b800, ir.RoundInt: 0x4e21a800, ir.Float: 0x4e21d800,

	ir.AddI: 0x4ea08400, ir.SubI: 0x6ea08400, ir.MulI: 0x4ea09c00, ir.AbsI: 0x4ea0b800,
	ir.And: and, ir.Or: orr, ir.Xor: 0x6e201c00, ir.AndNot: 0x4e601c00, ir.NotM: 0x6e205800,
	ir.MinI: 0x4ea06c00, ir.MaxI: 0x4ea06400, ir.MinU: 0x6ea06c00, ir.ShlV: 0x6ea04400,
	ir.Add16: 0x4e608400, ir.Sub16: 0x6e608400, ir.MulQ15: 0x6e60b400,
	ir.EqF: 0x4e20e400, ir.EqI: 0x6ea08c00, ir.Splat: dup,

	ir.ZipLo32: 0x4e803800, ir.ZipHi32: 0x4e807800, ir.ZipLo64: 0x4ec03800, ir.ZipHi64: 0x4ec07800,
	ir.EvenLanes: 0x4e801800, ir.OddLanes: 0x4e805800,
}

// reversed holds those whose instruction takes the arguments the other way round.
var reversed = [ir.NumOps]uint32{
	ir.LtF: 0x6ea0e400, ir.LeF: 0x6e20e400, ir.LtI: 0x4ea03400, ir.LeI: 0x4ea03c00, ir.Shuffle: tbl,
}

// A transfer is a load or store: the opcode of its unscaled form, and its size.
type transfer struct {
	opcode uint32
	size   int32
}

var (
	loadQ    = transfer{0x3cc00000, 16}
	storeQ   = transfer{0x3c800000, 16}
	loadD    = transfer{0xfc400000, 8}
	loadS    = transfer{0xbc400000, 4}
	loadX    = transfer{0xf8400000, 8}
	storeX   = transfer{0xf8000000, 8}
	loadSW   = transfer{0xb8800000, 4}
	prefetch = transfer{0xf8800000, 8}
	storeW   = transfer{0xb8000000, 4}
)

// The bits that turn a transfer into its other forms.
const (
	scaledOffset   = 0x01000000
	registerOffset = 0x00206800
)
