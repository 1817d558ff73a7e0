package interp

import (
	"math/bits"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

// A form says how a value is worked out. One that is the same in every lane is
// kept only in the first block of its register, unless some use needs the whole.
type form struct {
	uniform, whole bool
	version        uint8 // of its loop
	swap           bool  // its first two arguments
}

func (c *compiler) chooseForms() {
	c.forms = make([]form, len(c.p.Insts))
	for i := range c.p.Insts {
		in := &c.p.Insts[i]
		f := &c.forms[i]
		f.uniform = in.Op == ir.ConstV || in.Op == ir.Splat || in.Op == ir.LoadSplat
		var readOnce uint8
		if loops, _ := loopsOf(in); loops != nil {
			readOnce = c.chooseLoop(in, f, loops)
		}
		for j, arg := range in.Args {
			if readOnce>>j&1 == 0 {
				c.forms[arg].whole = true
			}
		}
		for _, m := range c.p.Edge(ir.Value(i)) {
			c.forms[m.Src].whole = true
		}
	}
}

// chooseLoop returns a bit for each argument of which only a block is read.
func (c *compiler) chooseLoop(in *ir.Inst, f *form, loops *versions) uint8 {
	var uniform, present uint8
	for j, arg := range in.Args {
		uniform |= uint8(bit(c.forms[arg].uniform)) << j
		present |= uint8(bit(arg != ir.None)) << j
	}
	f.uniform = uniform == present && in.Type == ir.Vector
	if f.uniform {
		return uniform
	}
	var exchange uint8
	f.swap = in.Op.Commutes() && uniform&(uniformA|uniformB) == uniformA
	if f.swap {
		exchange = uniformA | uniformB
	}
	for version := range uint8(len(loops)) {
		if loops[version] != nil && version&^(uniform^exchange) == 0 && bits.OnesCount8(version) > bits.OnesCount8(f.version) {
			f.version = version
		}
	}
	if f.version&uniformB != 0 {
		return f.version ^ exchange
	}
	return f.version
}
