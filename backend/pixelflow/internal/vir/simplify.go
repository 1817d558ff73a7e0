package vir

import (
	"math"
	"math/bits"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/interp"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// The layout of a float32.
const (
	fractionBits = 23
	exponentBias = 127
	signBit      = math.MinInt32
	oneBits      = exponentBias << fractionBits // of the float 1
)

// pure returns the result of an instruction that touches no memory, by the
// cheapest means known.
func (b *Builder) pure(in ir.Inst) value {
	if b.err != nil {
		return b.constant(in.Type, 0)
	}
	// Put the arguments in a standard order, so that x+y and y+x are shared.
	swappable := in.Op.Commutes() || in.Op == ir.Compare
	if swappable && b.rank(in.Args[0]) > b.rank(in.Args[1]) {
		in.Args[0], in.Args[1] = in.Args[1], in.Args[0]
		if in.Op == ir.Compare {
			in.Aux = uint8(ir.Cond(in.Aux).Swapped())
		}
	}
	if k, ok := b.fold(&in); ok {
		return b.constant(in.Type, k)
	}
	if x, ok := b.simplify(&in); ok {
		return x
	}
	return b.share(in)
}

// rank orders the arguments of a commuting operation, constants last.
func (b *Builder) rank(id ir.Value) ir.Value {
	if b.p.Insts[id].IsConst() {
		return math.MaxInt32
	}
	return id
}

// fold works out an instruction whose arguments are all constant.
func (b *Builder) fold(in *ir.Inst) (int64, bool) {
	var k [3]int64
	for i, id := range in.Args[:len(k)] {
		arg, known := b.constantOf(id)
		if !known && id != ir.None {
			return 0, false
		}
		k[i] = arg
	}
	switch in.Op {
	case ir.First, ir.Splat:
		return int64(int32(k[0])), true
	case ir.Bits:
		return k[0] & b.allLanes(), true
	}
	return interp.Fold(in, k[0], k[1], k[2])
}

// allLanes returns a number with a bit set for each lane.
func (b *Builder) allLanes() int64 { return int64(^uint64(0) >> (64 - b.Lanes())) }

// simplify applies the identities of arithmetic. Like the functions below it, it reports
// whether one applied; if none did, the value means nothing.
func (b *Builder) simplify(in *ir.Inst) (value, bool) {
	x, y, z := value{b, in.Args[0]}, value{b, in.Args[1]}, value{b, in.Args[2]}
	switch in.Op {
	case ir.Select:
		return simplifySelect(x, y, z)
	case ir.NotM:
		inner := x.inst()
		return value{b, inner.Args[0]}, inner.Op == ir.NotM
	case ir.MulAdd, ir.MulSub, ir.NegMulAdd:
		return simplifyFused(in.Op, x, y, z)
	case ir.AndM:
		if not := y.inst(); not.Op == ir.NotM {
			return x.op(ir.AndNotM, value{b, not.Args[0]}), true
		}
		if not := x.inst(); not.Op == ir.NotM {
			return y.op(ir.AndNotM, value{b, not.Args[0]}), true
		}
	}
	if k, ok := y.constant(); ok {
		return simplifyWithConstant(in.Op, x, k)
	}
	if x == y {
		switch in.Op {
		case ir.And, ir.Or, ir.AndM, ir.OrM, ir.AndS, ir.OrS, ir.MinF, ir.MaxF, ir.MinI, ir.MaxI, ir.MinU, ir.MinS, ir.MaxS:
			return x, true
		case ir.SubI, ir.Xor, ir.AndNot, ir.XorM, ir.AndNotM, ir.SubS, ir.XorS, ir.LtI, ir.NeI:
			return b.constant(in.Type, 0), true
		}
	}
	return value{}, false
}

func simplifySelect(m, x, y value) (value, bool) {
	k, known := m.constant()
	switch {
	case x == y, known && k != 0:
		return x, true
	case known:
		return y, true
	}
	if not := m.inst(); not.Op == ir.NotM {
		return value{m.b, not.Args[0]}.op(ir.Select, y, x), true
	}
	return value{}, false
}

// simplifyFused splits a fused operation if half of it then goes away.
func simplifyFused(op ir.Op, x, y, z value) (value, bool) {
	_, constantX := x.constant()
	factor, constantY := y.constant()
	term, constantZ := z.constant()
	productGoes := (constantX && constantY) || factor == oneBits
	sumGoes := constantZ && term == 0 && op != ir.NegMulAdd // 0 - xy would still take a subtraction
	if productGoes || sumGoes {
		return unfused(op, x, y, z), true
	}
	return value{}, false
}

func unfused(op ir.Op, x, y, z value) value {
	product := x.op(ir.MulF, y)
	switch op {
	case ir.MulAdd:
		return product.op(ir.AddF, z)
	case ir.MulSub:
		return product.op(ir.SubF, z)
	}
	return z.op(ir.SubF, product)
}

// simplifyWithConstant simplifies x op k.
func simplifyWithConstant(op ir.Op, x value, k int64) (value, bool) {
	b := x.b
	switch op {
	case ir.AddF, ir.SubF, ir.AddI, ir.SubI, ir.Add16, ir.Sub16, ir.Xor, ir.AndNot, ir.XorM, ir.AndNotM, ir.AddS, ir.XorS:
		return x, k == 0
	case ir.SubS:
		return x.op(ir.AddS, b.constant(ir.Scalar, -k)), true
	case ir.MulF:
		return x, k == oneBits
	case ir.DivF:
		if hasExactReciprocal(k) {
			return x.op(ir.MulF, b.F(1/math.Float32frombits(uint32(k))).value), true
		}
	case ir.And, ir.AndM, ir.AndS:
		if k == 0 {
			return b.constant(op.Result(), 0), true
		}
		return x, k == -1
	case ir.Or, ir.OrM, ir.OrS:
		if k == -1 {
			return b.constant(op.Result(), -1), true
		}
		return x, k == 0
	case ir.MulI:
		return multiplyByShift(x, k, ir.Shl, 32)
	case ir.MulS:
		return multiplyByShift(x, k, ir.ShlS, 64)
	case ir.ShlV:
		return x.shift(ir.Shl, int(min(uint32(k), 32)), 32), true
	case ir.ShrV:
		return x.shift(ir.Shr, int(min(uint32(k), 32)), 32), true
	}
	return value{}, false
}

// hasExactReciprocal reports whether k is the bits of a power of two, of either sign,
// that is a normal float and has a normal reciprocal.
func hasExactReciprocal(k int64) bool {
	fraction := k & (1<<fractionBits - 1)
	exponent := k>>fractionBits&0xff - exponentBias
	return fraction == 0 && exponent > -exponentBias && exponent < exponentBias
}

// multiplyByShift simplifies x * k, if k is 0 or a power of two.
func multiplyByShift(x value, k int64, shl ir.Op, width int) (value, bool) {
	if k < 0 || k&(k-1) != 0 {
		return value{}, false
	}
	return x.shift(shl, bits.TrailingZeros64(uint64(k)), width), true
}
