package interp

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

//go:generate go run gen.go

// A vector is one register, whatever the number of lanes in use.
type vector [64]uint32

// The loops work through a register by blocks of eight lanes.
type (
	floats [8]float32
	ints   [8]int32
	words  [8]uint32
	pairs  [4]uint64
)

const (
	vectorSize = int(unsafe.Sizeof(vector{}))
	blockSize  = int(unsafe.Sizeof(words{}))
)

// A loop does one operation over size bytes of its arguments. A comparison
// writes its lanes to d as the bits of a uint64.
type loop func(d, a, b, c unsafe.Pointer, size int, shift uint32)

// The versions of a loop are indexed by the arguments that they take to be the
// same in every lane. Most are nil.
type versions [8]loop

const (
	uniformA = 1 << iota
	uniformB
	uniformC
)

// halfShift marks the count of a shift of 16-bit halves.
const halfShift = 32

// loopsOf returns the loops that do in, if any, and their shift.
func loopsOf(in *ir.Inst) (v *versions, shift uint32) {
	switch op := in.Op; {
	case op == ir.Shl16:
		return &intLoops[ir.Shl], uint32(in.Imm) | halfShift
	case op == ir.Shr16:
		return &intLoops[ir.Shr], uint32(in.Imm) | halfShift
	case floatLoops[op][0] != nil:
		return &floatLoops[op], 0
	case intLoops[op][0] != nil:
		return &intLoops[op], uint32(in.Imm)
	case compareLoops[op][0] != nil:
		return &compareLoops[op], 0
	}
	return nil, 0
}

// Fold returns the result of in, given that every lane of its arguments holds
// a, b and c. It reports false if in is not arithmetic.
func Fold(in *ir.Inst, a, b, c int64) (int64, bool) {
	if in.Op >= ir.AddS && in.Op <= ir.Compare || in.Op >= ir.AndM && in.Op <= ir.NotM {
		return scalar(in.Op, a, b, in.Imm, ir.Cond(in.Aux)), true
	}
	loops, shift := loopsOf(in)
	if loops == nil {
		return 0, false
	}
	blocks := new([4]pairs)
	at := func(i int) unsafe.Pointer { return unsafe.Pointer(&blocks[i]) }
	for i, x := range [...]int64{a, b, c} {
		*(*int32)(at(1 + i)) = int32(x)
	}
	loops[0](at(0), at(1), at(2), at(3), blockSize, shift)
	if in.Type == ir.Mask {
		return -int64(blocks[0][0] & 1), true
	}
	return int64(*(*int32)(at(0))), true
}

// scalar does an operation on scalars, or on masks held as bits.
func scalar(op ir.Op, a, b, imm int64, cond ir.Cond) int64 {
	switch op {
	case ir.AddS:
		return a + b
	case ir.SubS:
		return a - b
	case ir.MulS:
		return a * b
	case ir.AndS, ir.AndM:
		return a & b
	case ir.OrS, ir.OrM:
		return a | b
	case ir.XorS, ir.XorM:
		return a ^ b
	case ir.AndNotM:
		return a &^ b
	case ir.NotM:
		return ^a
	case ir.MinS:
		return min(a, b)
	case ir.MaxS:
		return max(a, b)
	case ir.ShlS:
		return a << (imm & 63)
	case ir.ShrS:
		return int64(uint64(a) >> (imm & 63))
	case ir.SarS:
		return a >> (imm & 63)
	case ir.TrailingZeros:
		return int64(bits.TrailingZeros64(uint64(a)))
	case ir.OnesCount:
		return int64(bits.OnesCount64(uint64(a)))
	}
	return int64(bit(cond.Holds(a, b)))
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// ifLess returns the bits of x if a < b, and else of y. The compiler chooses
// between integers without a branch, but not between floats.
func ifLess(a, b, x, y *float32) uint32 {
	r, s := *(*uint32)(unsafe.Pointer(y)), *(*uint32)(unsafe.Pointer(x))
	if *a < *b {
		r = s
	}
	return r
}

func sqrt(x float32) float32  { return float32(math.Sqrt(float64(x))) }
func floor(x float32) float32 { return float32(math.Floor(float64(x))) }
func round(x float32) float32 { return float32(math.RoundToEven(float64(x))) }

// fitsInt reports whether x is a number between -2³¹ and 2³¹. Once their signs are
// shifted out, floats compare as integers do, with NaN above all others.
func fitsInt(x *float32) bool {
	const twoTo31 = 0x4f000000 // as a float32
	return *(*uint32)(unsafe.Pointer(x))<<1 < twoTo31<<1
}

func trunc(x *float32) int32 {
	if !fitsInt(x) {
		return math.MinInt32
	}
	return int32(*x)
}

// roundInt adds so much that the addition does the rounding, and leaves the
// result in the low bits: from 2⁵² to 2⁵³ a float64 has steps of one, and 1.5 × 2⁵²
// is in the middle of that range.
func roundInt(x *float32) int32 {
	if !fitsInt(x) {
		return math.MinInt32
	}
	return int32(math.Float64bits(float64(*x) + 0x1.8p52))
}

// survivors returns the bits of a pair of lanes that a left shift keeps.
func survivors(shift uint32) uint64 {
	if shift >= halfShift {
		return 0xffff >> (shift - halfShift) * 0x0001_0001_0001_0001
	}
	return 0xffff_ffff >> shift * 0x1_0000_0001
}

const signs16 = 0x8000_8000_8000_8000

// add16 and sub16 work on four 16-bit lanes at once. The top bit of each is kept out of the
// arithmetic, so that nothing carries or borrows between lanes, and is put right by an xor.
func add16(a, b uint64) uint64 { return (a&^signs16 + b&^signs16) ^ (a^b)&signs16 }
func sub16(a, b uint64) uint64 { return ((a | signs16) - b&^signs16) ^ (a^^b)&signs16 }

// mulQ15 multiplies two pairs of signed fractions of 15 bits, rounding: (a b + 2¹⁴) >> 15.
// The upper result belongs 16 bits up, so it is shifted left by one instead.
func mulQ15(a, b int32) int32 {
	lo := (int32(int16(a))*int32(int16(b)) + 0x4000) >> 15
	hi := ((a>>16)*(b>>16) + 0x4000) << 1
	return lo&0xffff | hi&^0xffff
}

func fill(d unsafe.Pointer, x uint32, size int) {
	pair := uint64(x)<<32 | uint64(x)
	for i := 0; i < size; i += blockSize {
		d := (*pairs)(unsafe.Add(d, i))
		d[0], d[1], d[2], d[3] = pair, pair, pair, pair
	}
}

// laneMasks spreads each bit of a byte over a lane.
var laneMasks = func() (table [256]pairs) {
	for m := range table {
		for lane := range 8 {
			(*words)(unsafe.Pointer(&table[m]))[lane] = -uint32(m >> lane & 1)
		}
	}
	return table
}()

// blend sets d to a where m is set and to b elsewhere.
func blend(d, a, b unsafe.Pointer, m uint64, size int) {
	for i := 0; i < size; i, m = i+blockSize, m>>8 {
		d := (*pairs)(unsafe.Add(d, i))
		a := (*pairs)(unsafe.Add(a, i))
		b := (*pairs)(unsafe.Add(b, i))
		k := &laneMasks[uint8(m)]
		d[0], d[1] = b[0]^(a[0]^b[0])&k[0], b[1]^(a[1]^b[1])&k[1]
		d[2], d[3] = b[2]^(a[2]^b[2])&k[2], b[3]^(a[3]^b[3])&k[3]
	}
}
