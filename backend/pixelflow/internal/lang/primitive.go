package lang

import (
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
)

// queueCall queues a call from a primitive that subdivides. A nil callee is the built-in triangle.
func (l *Lowering) queueCall(at syntax.Pos, callee *Function, args []value) {
	if l.entry.kinds()&subdividers == 0 {
		at.Failf("only a primitive without %s can call this; one with it can call only its like", DepthName)
	}
	c := pendingCall{Call: Call{Callee: callee, Points: 1}, data: l.firstData()}
	if callee == nil {
		l.triangleArguments(at, &c, args)
	} else {
		l.primitiveArguments(at, &c, args)
	}

	// One interpolation_data serves every point.
	if c.data.base == syntax.Data && len(c.data.dims) == 0 {
		c.data.dims = []int{c.Points}
		c.data.components = slices.Repeat(c.data.components, c.Points)
	}
	c.add(l.convert(at, c.data, syntax.Data, []int{c.Points}))
	if l.host.Emit != nil && l.mode == generating {
		l.host.Emit(c.Call, l.mask())
	}
}

// A pendingCall is a Call whose arguments are being gathered.
type pendingCall struct {
	Call
	data value // goes at the end of the record
}

// add appends a value of floats to the record.
func (c *pendingCall) add(v value) { c.Record = append(c.Record, Values(v.duals())...) }

func (l *Lowering) triangleArguments(at syntax.Pos, c *pendingCall, args []value) {
	if len(args) < 1 || len(args) > 2 {
		at.Failf("%s takes three points and, optionally, their interpolation_data", TriangleName)
	}
	c.Points = 3
	c.add(l.convert(at, args[0], syntax.Float, []int{c.Points, 3}))
	if len(args) == 2 {
		c.data = args[1]
	}
}

// primitiveArguments matches args, in order, to the callee's settable parameters and its interp_data.
func (l *Lowering) primitiveArguments(at syntax.Pos, c *pendingCall, args []value) {
	f := c.Callee
	settable := f.Settable
	for _, d := range f.Params {
		if f.supplied(d) && d.Base != syntax.Data {
			continue
		}
		var x value // void, if the argument is left out
		switch {
		case len(args) > 0:
			x = args[0]
			args = args[1:]
		case d.Base == syntax.Data:
			continue
		case d.Value == nil:
			at.Failf("%s needs a value for %s", f.Name, d.Name)
		}

		bothArrays := len(d.Dims) > 0 && len(x.dims) > 0
		if bothArrays && (d.Dims[0] == nil || d.Base == syntax.Data) {
			c.setPoints(at, x.dims[0])
		}
		if d.Base == syntax.Data {
			c.data = x
			continue
		}

		p := settable[0]
		settable = settable[1:]
		switch {
		case d.Base == syntax.Texture:
			c.Textures[p.Offset] = int8(l.convert(at, x, syntax.Texture, nil).texture)
		case x.base == syntax.Void && d.Value != nil:
			for _, k := range p.Default {
				c.Record = append(c.Record, l.F(k))
			}
		default:
			c.add(l.convert(at, x, syntax.Float, l.dims(d, x.dims)))
		}
	}
	if len(args) > 0 {
		at.Failf("%s takes %d arguments fewer", f.Name, len(args))
	}
}

// setPoints notes that an argument has a value for each of n sequence points.
func (c *pendingCall) setPoints(at syntax.Pos, n int) {
	disagrees := c.Points > 1 && c.Points != n
	if disagrees || n > MaxPoints {
		at.Failf("the arguments of %s must have the same number of points, up to %d", c.Callee.Name, MaxPoints)
	}
	c.Points = n
}
