package ir

// A Type is the kind of value that an instruction yields.
type Type uint8

// The types. Floats and integers share Vector, so that a bit cast is free.
const (
	Void Type = iota
	Vector
	Mask
	Scalar
	Pointer
)

// An Op is an operation. Below, a, b and c are an instruction's arguments.
type Op uint8

// The operations that a builder writes.
const (
	Nop Op = iota
	Arg
	Phi    // takes its value from the Edge that control arrived by
	ConstV // Imm in every lane
	ConstM // Imm is 0 or -1
	ConstS
	Iota // Imm plus the number of the lane

	AddF
	SubF
	MulF
	DivF
	MinF
	MaxF
	Sqrt
	Floor
	Round
	RcpEst
	RsqrtEst
	MulAdd
	MulSub
	NegMulAdd
	Trunc
	RoundInt
	Float

	AddI
	SubI
	MulI
	And
	Or
	Xor
	AndNot // a &^ b
	MinI
	MaxI
	MinU
	AbsI
	Shl // by Imm, like the next four
	Shr
	Sar
	Shl16
	Shr16
	ShlV
	ShrV
	Add16
	Sub16
	MulQ15

	LtF // a lowered comparison may have a mask c, and is false outside it
	LeF
	EqF
	NeF
	LtI
	LeI
	EqI
	NeI
	AndM
	OrM
	XorM
	AndNotM
	NotM
	Select // a ? b : c
	Bits
	First
	Splat

	AddS
	SubS
	MulS
	AndS
	OrS
	XorS
	MinS
	MaxS
	ShlS // by Imm, like the next two
	ShrS
	SarS
	TrailingZeros
	OnesCount
	Compare // Cond(Aux) of a and b

	// Memory operations address a + b + Imm, where b may be absent.

	LoadP
	LoadS
	Load
	LoadSplat
	Permute    // by c
	Lookup     // by c
	Window     // by c, whose lanes are all near the first of their machine vector
	Gather     // one word at offsets c; Aux words may be read from there on
	LoadColumn // word Aux of consecutive four-word records
	Prefetch
	StoreS
	Store
	StoreMasked // c where the fourth argument is set
	Compress    // likewise
	Scatter     // at offsets c, the Aux words that follow
	StoreRecords

	// Control is structured: If Else EndIf, and Loop Break EndLoop. Imm
	// indexes Program.Edges. If and Break test Cond(Aux) of a and b.

	If
	Else
	EndIf
	Loop
	Break
	EndLoop

	// Package lower writes the rest. A quad is four adjacent lanes.

	AddP
	Logic3     // bit 4a+2b+c of Imm, for each bit of the arguments
	Low32      // of the scalar a, zero-extended
	Lanes      // lane Imm of a as a scalar; on x86, with the next lane above it
	PutQuad    // a with quad Imm replaced by the first of b
	LoadPiece  // c, which may be absent, with Aux words loaded into it from lane Imm>>32 on
	StorePiece // Aux words of c, from lane Imm>>32 on
	ZipLo32    // within each quad: a0 b0 a1 b1
	ZipHi32    // a2 b2 a3 b3
	ZipLo64    // a0 a1 b0 b1
	ZipHi64    // a2 a3 b2 b3
	EvenLanes  // a0 a2 b0 b2
	OddLanes   // a1 a3 b1 b3
	EvenQuads  // the even quads of a, then those of b
	OddQuads
	PackOrder // the Shuffle that packs the lanes whose bits are set in a
	Shuffle   // b, rearranged by a
	Pack      // the lanes of b that a selects, at the front

	NumOps
)

type traits uint8

const (
	commutes traits = 1 << iota
	reads
	writes
	control
)

var ops = [NumOps]struct {
	name   string
	result Type
	traits traits
}{
	Nop:           {"nop", Void, 0},
	Arg:           {"arg", Pointer, 0},
	Phi:           {"phi", Void, 0},
	ConstV:        {"constv", Vector, 0},
	ConstM:        {"constm", Mask, 0},
	ConstS:        {"consts", Scalar, 0},
	Iota:          {"iota", Vector, 0},
	AddF:          {"addf", Vector, commutes},
	SubF:          {"subf", Vector, 0},
	MulF:          {"mulf", Vector, commutes},
	DivF:          {"divf", Vector, 0},
	MinF:          {"minf", Vector, 0},
	MaxF:          {"maxf", Vector, 0},
	Sqrt:          {"sqrt", Vector, 0},
	Floor:         {"floor", Vector, 0},
	Round:         {"round", Vector, 0},
	RcpEst:        {"rcpest", Vector, 0},
	RsqrtEst:      {"rsqrtest", Vector, 0},
	MulAdd:        {"muladd", Vector, commutes},
	MulSub:        {"mulsub", Vector, commutes},
	NegMulAdd:     {"negmuladd", Vector, commutes},
	Trunc:         {"trunc", Vector, 0},
	RoundInt:      {"roundint", Vector, 0},
	Float:         {"float", Vector, 0},
	AddI:          {"addi", Vector, commutes},
	SubI:          {"subi", Vector, 0},
	MulI:          {"muli", Vector, commutes},
	And:           {"and", Vector, commutes},
	Or:            {"or", Vector, commutes},
	Xor:           {"xor", Vector, commutes},
	AndNot:        {"andnot", Vector, 0},
	MinI:          {"mini", Vector, commutes},
	MaxI:          {"maxi", Vector, commutes},
	MinU:          {"minu", Vector, commutes},
	AbsI:          {"absi", Vector, 0},
	Shl:           {"shl", Vector, 0},
	Shr:           {"shr", Vector, 0},
	Sar:           {"sar", Vector, 0},
	Shl16:         {"shl16", Vector, 0},
	Shr16:         {"shr16", Vector, 0},
	ShlV:          {"shlv", Vector, 0},
	ShrV:          {"shrv", Vector, 0},
	Add16:         {"add16", Vector, commutes},
	Sub16:         {"sub16", Vector, 0},
	MulQ15:        {"mulq15", Vector, commutes},
	LtF:           {"ltf", Mask, 0},
	LeF:           {"lef", Mask, 0},
	EqF:           {"eqf", Mask, commutes},
	NeF:           {"nef", Mask, commutes},
	LtI:           {"lti", Mask, 0},
	LeI:           {"lei", Mask, 0},
	EqI:           {"eqi", Mask, commutes},
	NeI:           {"nei", Mask, commutes},
	AndM:          {"andm", Mask, commutes},
	OrM:           {"orm", Mask, commutes},
	XorM:          {"xorm", Mask, commutes},
	AndNotM:       {"andnotm", Mask, 0},
	NotM:          {"notm", Mask, 0},
	Select:        {"select", Vector, 0},
	Bits:          {"bits", Scalar, 0},
	First:         {"first", Scalar, 0},
	Splat:         {"splat", Vector, 0},
	AddS:          {"adds", Scalar, commutes},
	SubS:          {"subs", Scalar, 0},
	MulS:          {"muls", Scalar, commutes},
	AndS:          {"ands", Scalar, commutes},
	OrS:           {"ors", Scalar, commutes},
	XorS:          {"xors", Scalar, commutes},
	MinS:          {"mins", Scalar, commutes},
	MaxS:          {"maxs", Scalar, commutes},
	ShlS:          {"shls", Scalar, 0},
	ShrS:          {"shrs", Scalar, 0},
	SarS:          {"sars", Scalar, 0},
	TrailingZeros: {"trailingzeros", Scalar, 0},
	OnesCount:     {"onescount", Scalar, 0},
	Compare:       {"compare", Scalar, 0},
	LoadP:         {"loadp", Pointer, reads},
	LoadS:         {"loads", Scalar, reads},
	Load:          {"load", Vector, reads},
	LoadSplat:     {"loadsplat", Vector, reads},
	Permute:       {"permute", Vector, reads},
	Lookup:        {"lookup", Vector, reads},
	Window:        {"window", Vector, reads},
	Gather:        {"gather", Vector, reads},
	LoadColumn:    {"loadcolumn", Vector, reads},
	Prefetch:      {"prefetch", Void, writes},
	StoreS:        {"stores", Void, writes},
	Store:         {"store", Void, writes},
	StoreMasked:   {"storemasked", Void, writes},
	Compress:      {"compress", Void, writes},
	Scatter:       {"scatter", Void, writes},
	StoreRecords:  {"storerecords", Void, writes},
	If:            {"if", Void, control},
	Else:          {"else", Void, control},
	EndIf:         {"endif", Void, control},
	Loop:          {"loop", Void, control},
	Break:         {"break", Void, control},
	EndLoop:       {"endloop", Void, control},
	Logic3:        {"logic3", Vector, 0},
	AddP:          {"addp", Pointer, 0},
	Low32:         {"low32", Scalar, 0},
	Lanes:         {"lanes", Scalar, 0},
	PutQuad:       {"putquad", Vector, 0},
	LoadPiece:     {"loadpiece", Vector, reads},
	StorePiece:    {"storepiece", Void, writes},
	ZipLo32:       {"ziplo32", Vector, 0},
	ZipHi32:       {"ziphi32", Vector, 0},
	ZipLo64:       {"ziplo64", Vector, 0},
	ZipHi64:       {"ziphi64", Vector, 0},
	EvenLanes:     {"evenlanes", Vector, 0},
	OddLanes:      {"oddlanes", Vector, 0},
	EvenQuads:     {"evenquads", Vector, 0},
	OddQuads:      {"oddquads", Vector, 0},
	PackOrder:     {"packorder", Vector, 0},
	Shuffle:       {"shuffle", Vector, 0},
	Pack:          {"pack", Vector, 0},
}

func (op Op) String() string { return ops[op].name }

// Result returns the type that op yields. That of a Phi is in its instruction.
func (op Op) Result() Type { return ops[op].result }

// Commutes reports whether the first two arguments may change places.
func (op Op) Commutes() bool { return ops[op].traits&commutes != 0 }

// Reads reports whether op loads from memory.
func (op Op) Reads() bool { return ops[op].traits&reads != 0 }

// Writes reports whether op stores to memory, or to the cache.
func (op Op) Writes() bool { return ops[op].traits&writes != 0 }

// IsControl reports whether op begins, divides, leaves or ends a construct.
func (op Op) IsControl() bool { return ops[op].traits&control != 0 }

// A Cond compares two scalars as signed numbers.
type Cond uint8

// The conditions, each beside its opposite.
const (
	Eq Cond = iota
	Ne
	Lt
	Ge
	Le
	Gt
	Always
)

func (c Cond) String() string { return [...]string{"eq", "ne", "lt", "ge", "le", "gt", "always"}[c] }

// Not returns the opposite of c, which must not be Always.
func (c Cond) Not() Cond { return c ^ 1 }

// Swapped returns the condition that holds of (b, a) when c holds of (a, b).
func (c Cond) Swapped() Cond { return [...]Cond{Eq, Ne, Gt, Le, Ge, Lt, Always}[c] }

// Holds reports whether c is true of a and b.
func (c Cond) Holds(a, b int64) bool {
	switch c {
	case Eq:
		return a == b
	case Ne:
		return a != b
	case Lt:
		return a < b
	case Ge:
		return a >= b
	case Le:
		return a <= b
	case Gt:
		return a > b
	}
	return true
}
