package lang

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A carrier takes variables into and out of a loop or branch of the IR. A value that is computed
// in the body of either cannot be used outside it, so each component travels in a [vir.Var].
type carrier struct{ loads, saves []func() }

// load sets the variables from the IR's. Call it at the start of each trip, and after the loop or branch.
func (c *carrier) load() {
	for _, f := range c.loads {
		f()
	}
}

// save sets the IR's variables. Call it at the end of the body.
func (c *carrier) save() {
	for _, f := range c.saves {
		f()
	}
}

// carryField has c move one field of a component to and from a variable of the IR.
func carryField[T vir.F | vir.I | vir.M](c *carrier, held vir.Var[T], field func() *T) {
	c.loads = append(c.loads, func() { *field() = held.Get() })
	c.saves = append(c.saves, func() { held.Set(*field()) })
}

// makeCarriable gives v a slice of components of its own, for a carrier to overwrite.
// It also spells out zero derivatives, since they may not be zero after the body has run.
func (l *Lowering) makeCarriable(v *variable) {
	v.components = slices.Clone(v.components)
	if !l.derivatives || v.base < syntax.Float {
		return
	}
	for i := range v.components {
		v.components[i].Dual = v.components[i].Full()
	}
}

// carry returns a carrier for variables, which starts with their present values.
func (l *Lowering) carry(variables []*variable) *carrier {
	c := &carrier{}
	for _, v := range variables {
		prepare := func() { l.makeCarriable(v) }
		prepare()
		c.loads = append(c.loads, prepare)
		c.saves = append(c.saves, prepare)
		for i, p := range v.components {
			switch v.base {
			case syntax.Bool:
				carryField(c, l.VarM(p.m), func() *vir.M { return &v.components[i].m })
			case syntax.Int:
				carryField(c, l.VarI(p.i), func() *vir.I { return &v.components[i].i })
			default:
				carryField(c, l.VarF(p.V), func() *vir.F { return &v.components[i].V })
				if l.derivatives {
					carryField(c, l.VarF(p.DX), func() *vir.F { return &v.components[i].DX })
					carryField(c, l.VarF(p.DY), func() *vir.F { return &v.components[i].DY })
				}
			}
		}
	}
	return c
}
