package lang

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A carrier takes variables into and out of a loop or branch of the IR.
type carrier struct{ loads, saves []func() }

func (c *carrier) load() {
	for _, f := range c.loads {
		f()
	}
}

func (c *carrier) save() {
	for _, f := range c.saves {
		f()
	}
}

// carryField has c move one field of a part to and from a variable of the IR.
func carryField[T vir.F | vir.I | vir.M](c *carrier, held vir.Var[T], field func() *T) {
	c.loads = append(c.loads, func() { *field() = held.Get() })
	c.saves = append(c.saves, func() { held.Set(*field()) })
}

// carry puts the variables in the IR's own. Call load at the start of each body and
// after it, and save at its end.
func (l *Lowering) carry(variables []*variable) *carrier {
	c := &carrier{}
	for _, v := range variables {
		own := func() {
			v.parts = slices.Clone(v.parts)
			for i := 0; l.derivatives && v.base >= syntax.Float && i < len(v.parts); i++ {
				v.parts[i].Dual = v.parts[i].Full()
			}
		}
		own()
		c.loads = append(c.loads, own)
		c.saves = append(c.saves, own)
		for i, p := range v.parts {
			switch v.base {
			case syntax.Bool:
				carryField(c, l.VarM(p.m), func() *vir.M { return &v.parts[i].m })
			case syntax.Int:
				carryField(c, l.VarI(p.i), func() *vir.I { return &v.parts[i].i })
			default:
				carryField(c, l.VarF(p.V), func() *vir.F { return &v.parts[i].V })
				if l.derivatives {
					carryField(c, l.VarF(p.DX), func() *vir.F { return &v.parts[i].DX })
					carryField(c, l.VarF(p.DY), func() *vir.F { return &v.parts[i].DY })
				}
			}
		}
	}
	return c
}
