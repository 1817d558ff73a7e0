package vir

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"

// M is a mask: a truth value for each lane.
type M struct{ value }

// M returns k in every lane.
func (b *Builder) M(k bool) M {
	if k {
		return M{b.constant(ir.Mask, -1)}
	}
	return M{b.constant(ir.Mask, 0)}
}

// Const returns the value of every lane, if it is known while building.
func (x M) Const() (set, ok bool) {
	k, ok := x.constant()
	return k != 0, ok
}

// And returns the lanes set in both x and y.
func (x M) And(y M) M { return M{x.op(ir.AndM, y.value)} }

// Or returns the lanes set in x or y.
func (x M) Or(y M) M { return M{x.op(ir.OrM, y.value)} }

// Xor returns the lanes in which x and y differ.
func (x M) Xor(y M) M { return M{x.op(ir.XorM, y.value)} }

// AndNot returns the lanes set in x but not in y.
func (x M) AndNot(y M) M { return M{x.op(ir.AndNotM, y.value)} }

// Not returns the lanes not set in x.
func (x M) Not() M { return M{x.op(ir.NotM)} }

// Select returns yes in the lanes that are set, and no in the others.
func (x M) Select(yes, no F) F { return F{x.op(ir.Select, yes.value, no.value)} }

// SelectI returns yes in the lanes that are set, and no in the others.
func (x M) SelectI(yes, no I) I { return I{x.op(ir.Select, yes.value, no.value)} }

// Bits returns the number whose bit i is lane i.
func (x M) Bits() S { return S{x.op(ir.Bits)} }

// Count returns the number of lanes that are set.
func (x M) Count() S { return S{x.Bits().op(ir.OnesCount)} }

// Any returns 1 if any lane is set, and otherwise 0.
func (x M) Any() S { return x.Bits().Ne(x.b.S(0)) }

// All returns 1 if every lane is set, and otherwise 0.
func (x M) All() S { return x.Bits().Eq(S{x.b.constant(ir.Scalar, x.b.allLanes())}) }
