package x86

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// Instructions on general registers. All but the stores write the reg operand.
var (
	add      = opcode{0, 0, 0x03, true}
	or       = opcode{0, 0, 0x0b, true}
	and      = opcode{0, 0, 0x23, true}
	sub      = opcode{0, 0, 0x2b, true}
	xor      = opcode{0, 0, 0x33, true}
	cmp      = opcode{0, 0, 0x3b, true}
	test     = opcode{0, 0, 0x85, true}
	mov      = opcode{0, 0, 0x8b, true}
	mov32    = opcode{0, 0, 0x8b, false}
	store    = opcode{0, 0, 0x89, true}
	store32  = opcode{0, 0, 0x89, false}
	movImm   = opcode{0, 0, 0xc7, true}
	movsxd   = opcode{0, 0, 0x63, true}
	movzxb   = opcode{0, s0F, 0xb6, false}
	lea      = opcode{0, 0, 0x8d, true}
	imul     = opcode{0, s0F, 0xaf, true}
	imulImm  = opcode{0, 0, 0x69, true}
	aluImm   = opcode{0, 0, 0x81, true} // the reg field is bits 3 to 5 of add, or, and so on
	aluImm8  = opcode{0, 0, 0x83, true}
	shiftImm = opcode{0, 0, 0xc1, true}
	cmovl    = opcode{0, s0F, 0x4c, true}
	cmovg    = opcode{0, s0F, 0x4f, true}
	prefetch = opcode{0, s0F, 0x18, false}
	tzcnt    = opcode{pF3, s0F, 0xbc, true}
	popcnt   = opcode{pF3, s0F, 0xb8, true}
)

// conditionCodes go in the low bits of jcc and setcc.
var conditionCodes = [...]uint8{ir.Eq: 4, ir.Ne: 5, ir.Lt: 12, ir.Ge: 13, ir.Le: 14, ir.Gt: 15}

// Vector instructions. Where AVX-512 renames one, the AVX2 name stands for both.
var (
	vmovups       = opcode{0, s0F, 0x10, false}
	vmovupsStore  = opcode{0, s0F, 0x11, false}
	vmovaps       = opcode{0, s0F, 0x28, false}
	vmovd         = opcode{p66, s0F, 0x6e, false}
	vmovdStore    = opcode{p66, s0F, 0x7e, false}
	vmovq         = opcode{pF3, s0F, 0x7e, true}
	vmovhps       = opcode{0, s0F, 0x16, false}
	vpinsrd       = opcode{p66, s0F3A, 0x22, false}
	vinsertf128   = opcode{p66, s0F3A, 0x18, false}
	vinsertf32x8  = opcode{p66, s0F3A, 0x1a, false}
	vextractf128  = opcode{p66, s0F3A, 0x19, false}
	vbroadcastss  = opcode{p66, s0F38, 0x18, false}
	vpbroadcastd  = opcode{p66, s0F38, 0x7c, false} // from a general register
	vpmovzxbd     = opcode{p66, s0F38, 0x31, false}
	vmovmskps     = opcode{0, s0F, 0x50, false}
	vcmpps        = opcode{0, s0F, 0xc2, false}
	vpcmpd        = opcode{p66, s0F3A, 0x1f, false}
	vpcmpeqd      = opcode{p66, s0F, 0x76, false}
	vpcmpgtd      = opcode{p66, s0F, 0x66, false}
	vblendvps     = opcode{p66, s0F3A, 0x4a, false}
	vblendmps     = opcode{p66, s0F38, 0x65, false}
	vpcompressd   = opcode{p66, s0F38, 0x8b, false}
	vpermps       = opcode{p66, s0F38, 0x16, false}
	vperm2f128    = opcode{p66, s0F3A, 0x06, false}
	vshufps       = opcode{0, s0F, 0xc6, false}
	vpternlogd    = opcode{p66, s0F3A, 0x25, false}
	vpxor         = opcode{p66, s0F, 0xef, false}
	vrcpps        = opcode{0, s0F, 0x53, false}
	vrsqrtps      = opcode{0, s0F, 0x52, false}
	kmovw         = opcode{0, s0F, 0x90, false}
	kmovwStore    = opcode{0, s0F, 0x91, false}
	kmovwToScalar = opcode{0, s0F, 0x93, false}
	knotw         = opcode{0, s0F, 0x44, false}
	kxnorw        = opcode{0, s0F, 0x46, false}
	kxorw         = opcode{0, s0F, 0x47, false}
)

// A shape says how the arguments of an operation become operands.
type shape uint8

const (
	special  shape = iota
	unary          // result, a
	binaryOp       // result, a, b
	reversed       // result, b, a
	shifted        // extension, result, a, count
	fused          // the opcode is that of the 132 form
	compared
)

// An arithmetic describes an operation that is one vector instruction.
type arithmetic struct {
	shape       shape
	opcode      opcode
	imm         []byte // or the extension of a shift, or a predicate and its mirror image
	noBroadcast bool
}

var arithmetics = [ir.NumOps]arithmetic{
	ir.AddF:      {shape: binaryOp, opcode: opcode{0, s0F, 0x58, false}},
	ir.MulF:      {shape: binaryOp, opcode: opcode{0, s0F, 0x59, false}},
	ir.SubF:      {shape: binaryOp, opcode: opcode{0, s0F, 0x5c, false}},
	ir.MinF:      {shape: binaryOp, opcode: opcode{0, s0F, 0x5d, false}},
	ir.DivF:      {shape: binaryOp, opcode: opcode{0, s0F, 0x5e, false}},
	ir.MaxF:      {shape: binaryOp, opcode: opcode{0, s0F, 0x5f, false}},
	ir.Sqrt:      {shape: unary, opcode: opcode{0, s0F, 0x51, false}},
	ir.Floor:     {shape: unary, opcode: opcode{p66, s0F3A, 0x08, false}, imm: []byte{9}},
	ir.Round:     {shape: unary, opcode: opcode{p66, s0F3A, 0x08, false}, imm: []byte{8}},
	ir.RcpEst:    {shape: unary, opcode: opcode{p66, s0F38, 0x4c, false}},
	ir.RsqrtEst:  {shape: unary, opcode: opcode{p66, s0F38, 0x4e, false}},
	ir.MulAdd:    {shape: fused, opcode: opcode{p66, s0F38, 0x98, false}},
	ir.MulSub:    {shape: fused, opcode: opcode{p66, s0F38, 0x9a, false}},
	ir.NegMulAdd: {shape: fused, opcode: opcode{p66, s0F38, 0x9c, false}},
	ir.Trunc:     {shape: unary, opcode: opcode{pF3, s0F, 0x5b, false}},
	ir.RoundInt:  {shape: unary, opcode: opcode{p66, s0F, 0x5b, false}},
	ir.Float:     {shape: unary, opcode: opcode{0, s0F, 0x5b, false}},

	ir.AddI:   {shape: binaryOp, opcode: opcode{p66, s0F, 0xfe, false}},
	ir.SubI:   {shape: binaryOp, opcode: opcode{p66, s0F, 0xfa, false}},
	ir.MulI:   {shape: binaryOp, opcode: opcode{p66, s0F38, 0x40, false}},
	ir.And:    {shape: binaryOp, opcode: opcode{p66, s0F, 0xdb, false}},
	ir.Or:     {shape: binaryOp, opcode: opcode{p66, s0F, 0xeb, false}},
	ir.Xor:    {shape: binaryOp, opcode: vpxor},
	ir.AndNot: {shape: reversed, opcode: opcode{p66, s0F, 0xdf, false}},
	ir.MinI:   {shape: binaryOp, opcode: opcode{p66, s0F38, 0x39, false}},
	ir.MaxI:   {shape: binaryOp, opcode: opcode{p66, s0F38, 0x3d, false}},
	ir.MinU:   {shape: binaryOp, opcode: opcode{p66, s0F38, 0x3b, false}},
	ir.AbsI:   {shape: unary, opcode: opcode{p66, s0F38, 0x1e, false}},
	ir.Shl:    {shape: shifted, opcode: opcode{p66, s0F, 0x72, false}, imm: []byte{6}},
	ir.Shr:    {shape: shifted, opcode: opcode{p66, s0F, 0x72, false}, imm: []byte{2}},
	ir.Sar:    {shape: shifted, opcode: opcode{p66, s0F, 0x72, false}, imm: []byte{4}},
	ir.Shl16:  {shape: shifted, opcode: opcode{p66, s0F, 0x71, false}, imm: []byte{6}, noBroadcast: true},
	ir.Shr16:  {shape: shifted, opcode: opcode{p66, s0F, 0x71, false}, imm: []byte{2}, noBroadcast: true},
	ir.ShlV:   {shape: binaryOp, opcode: opcode{p66, s0F38, 0x47, false}},
	ir.ShrV:   {shape: binaryOp, opcode: opcode{p66, s0F38, 0x45, false}},
	ir.Add16:  {shape: binaryOp, opcode: opcode{p66, s0F, 0xfd, false}, noBroadcast: true},
	ir.Sub16:  {shape: binaryOp, opcode: opcode{p66, s0F, 0xf9, false}, noBroadcast: true},
	ir.MulQ15: {shape: binaryOp, opcode: opcode{p66, s0F38, 0x0b, false}, noBroadcast: true},

	ir.LtF: {shape: compared, opcode: vcmpps, imm: []byte{0x11, 0x1e}},
	ir.LeF: {shape: compared, opcode: vcmpps, imm: []byte{0x12, 0x1d}},
	ir.EqF: {shape: compared, opcode: vcmpps, imm: []byte{0, 0}},
	ir.NeF: {shape: compared, opcode: vcmpps, imm: []byte{4, 4}},
	ir.LtI: {shape: compared, opcode: vpcmpd, imm: []byte{1, 6}},
	ir.LeI: {shape: compared, opcode: vpcmpd, imm: []byte{2, 5}},
	ir.EqI: {shape: compared, opcode: vpcmpd, imm: []byte{0, 0}},
	ir.NeI: {shape: compared, opcode: vpcmpd, imm: []byte{4, 4}},

	ir.ZipLo32:   {shape: binaryOp, opcode: opcode{p66, s0F, 0x62, false}},
	ir.ZipHi32:   {shape: binaryOp, opcode: opcode{p66, s0F, 0x6a, false}},
	ir.ZipLo64:   {shape: binaryOp, opcode: vshufps, imm: []byte{0x44}},
	ir.ZipHi64:   {shape: binaryOp, opcode: vshufps, imm: []byte{0xee}},
	ir.EvenLanes: {shape: binaryOp, opcode: vshufps, imm: []byte{0x88}},
	ir.OddLanes:  {shape: binaryOp, opcode: vshufps, imm: []byte{0xdd}},
	ir.EvenQuads: {shape: binaryOp, opcode: opcode{p66, s0F3A, 0x23, false}, imm: []byte{0x88}},
	ir.OddQuads:  {shape: binaryOp, opcode: opcode{p66, s0F3A, 0x23, false}, imm: []byte{0xdd}},
	ir.Shuffle:   {shape: binaryOp, opcode: vpermps},
}

// narrowArithmetics is the same table for AVX2, which lacks LeI and NeI.
var narrowArithmetics = func() [ir.NumOps]arithmetic {
	t := arithmetics
	t[ir.RcpEst].opcode, t[ir.RsqrtEst].opcode = vrcpps, vrsqrtps
	t[ir.LtI] = arithmetic{shape: reversed, opcode: vpcmpgtd}
	t[ir.EqI] = arithmetic{shape: binaryOp, opcode: vpcmpeqd}
	t[ir.EvenQuads] = arithmetic{shape: binaryOp, opcode: vperm2f128, imm: []byte{0x20}}
	t[ir.OddQuads] = arithmetic{shape: binaryOp, opcode: vperm2f128, imm: []byte{0x31}}
	return t
}()

var maskLogic = [ir.NumOps]opcode{
	ir.AndM:    {0, s0F, 0x41, false},
	ir.AndNotM: {0, s0F, 0x42, false},
	ir.OrM:     {0, s0F, 0x45, false},
	ir.XorM:    kxorw,
}
