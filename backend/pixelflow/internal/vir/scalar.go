package vir

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// S is one int64, the same for all lanes. Its arithmetic wraps round.
type S struct{ value }

// S returns the scalar k.
func (b *Builder) S(k int) S { return S{b.constant(ir.Scalar, int64(k))} }

// Const returns the value, if it is known while building.
func (x S) Const() (int, bool) {
	k, ok := x.constant()
	return int(k), ok
}

// Add returns x + y.
func (x S) Add(y S) S { return S{x.op(ir.AddS, y.value)} }

// Sub returns x - y.
func (x S) Sub(y S) S { return S{x.op(ir.SubS, y.value)} }

// Mul returns x * y.
func (x S) Mul(y S) S { return S{x.op(ir.MulS, y.value)} }

// And returns x & y.
func (x S) And(y S) S { return S{x.op(ir.AndS, y.value)} }

// Or returns x | y.
func (x S) Or(y S) S { return S{x.op(ir.OrS, y.value)} }

// Xor returns x ^ y.
func (x S) Xor(y S) S { return S{x.op(ir.XorS, y.value)} }

// Min returns the lesser of x and y.
func (x S) Min(y S) S { return S{x.op(ir.MinS, y.value)} }

// Max returns the greater of x and y.
func (x S) Max(y S) S { return S{x.op(ir.MaxS, y.value)} }

// Shl returns x << n.
func (x S) Shl(n int) S { return S{x.shift(ir.ShlS, n, 64)} }

// Shr returns x >> n, shifting in zeros.
func (x S) Shr(n int) S { return S{x.shift(ir.ShrS, n, 64)} }

// Sar returns x >> n, shifting in the sign.
func (x S) Sar(n int) S { return S{x.shift(ir.SarS, n, 64)} }

// TrailingZeros returns the index of the lowest set bit, or 64 if there is none.
func (x S) TrailingZeros() S { return S{x.op(ir.TrailingZeros)} }

// Lt returns 1 if x < y, and otherwise 0.
func (x S) Lt(y S) S { return x.compare(ir.Lt, y) }

// Le returns 1 if x <= y, and otherwise 0.
func (x S) Le(y S) S { return x.compare(ir.Le, y) }

// Gt returns 1 if x > y, and otherwise 0.
func (x S) Gt(y S) S { return x.compare(ir.Gt, y) }

// Ge returns 1 if x >= y, and otherwise 0.
func (x S) Ge(y S) S { return x.compare(ir.Ge, y) }

// Eq returns 1 if x == y, and otherwise 0.
func (x S) Eq(y S) S { return x.compare(ir.Eq, y) }

// Ne returns 1 if x != y, and otherwise 0.
func (x S) Ne(y S) S { return x.compare(ir.Ne, y) }

func (x S) compare(cond ir.Cond, y S) S {
	in := ir.NewInst(ir.Compare, 0, x.b.use(x.value), x.b.use(y.value))
	in.Aux = uint8(cond)
	return S{x.b.pure(in)}
}

// Splat returns the low 32 bits of x in every lane.
func (x S) Splat() I { return I{x.op(ir.Splat)} }
