package immediate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/reprise3d/reprise/pr"
)

// A Context is one stream of commands, with its current values. One goroutine at a time
// may use it. Mistakes are reported by [Recorder.Finish].
//
// A value that is set between Begin and End is bound at each sequence point, and
// interpolated. One that is set outside holds for whole primitives. Either stays current
// until it is set again, and setting it to no numbers removes it.
type Context struct {
	recorder *Recorder
	number   int
	err      error

	commands []command
	issued   atomic.Int64 // their number, for other goroutines

	// The current values. Those that are not bound at each point, or to each primitive,
	// are in the state or the parameters.
	values  []value
	look    pr.Appearance
	state   *pr.GeoState // made from look, or nil if that has changed
	params  []pr.Param
	vertex  [3]float32
	inside  bool // between Begin and End
	current batch
	open    batch // the GeoSet that is growing, which is the last command
}

// A value is the current one of a vertex array.
type value struct {
	name     string
	numbers  []float32
	perPoint bool
}

// maxAttrib is the most numbers that a [pr.Attrib] has for each vertex.
const maxAttrib = 16

func (c *Context) fail(format string, args ...any) {
	c.err = cmp.Or(c.err, fmt.Errorf(format, args...))
}

// outside reports whether c is outside Begin and End, as a command must be.
func (c *Context) outside(command string) bool {
	if c.inside {
		c.fail("%s is between Begin and End", command)
	}
	return !c.inside
}

// SetState sets how later primitives are drawn, undoing Material and MaterialInterp but
// for values that are bound at sequence points.
func (c *Context) SetState(s *pr.GeoState) {
	if c.outside("SetState") {
		c.look, c.state = s.Appearance(), s
	}
}

// Begin starts primitives of a built-in type.
func (c *Context) Begin(t pr.PrimType) { c.begin(t, nil) }

// BeginProcedural starts one procedural primitive.
func (c *Context) BeginProcedural(p pr.Primitive) { c.begin(pr.Procedural, p) }

func (c *Context) begin(t pr.PrimType, p pr.Primitive) {
	if c.outside("Begin") {
		c.inside = true
		c.current.reset(t, p)
	}
}

// RastParam sets a parameter of procedural primitives.
func (c *Context) RastParam(name string, numbers ...float32) {
	switch {
	case name == "vertex" && len(numbers) != 3:
		c.fail("vertex takes 3 numbers, not %d", len(numbers))
	case name == "vertex":
		c.vertex = [3]float32(numbers)
	case len(numbers) > maxAttrib:
		c.setParam(pr.Param{Name: name, Value: slices.Clone(numbers)})
	default:
		if slices.ContainsFunc(c.params, named(name)) {
			c.setParam(pr.Param{Name: name})
		}
		c.set(name, numbers)
	}
}

// RastTexture sets a parameter of procedural primitives that takes a texture, or with nil
// removes it.
func (c *Context) RastTexture(name string, t *pr.Texture) {
	c.setParam(pr.Param{Name: name, Texture: t})
}

func (c *Context) setParam(p pr.Param) {
	if c.outside("the setting of " + p.Name) {
		c.closeBatch()
		c.set(p.Name, nil)
		c.params = replaced(c.params, p)
	}
}

// Material sets a value for shading: "normal", "color", "texcoord", "texcoord1", or a
// parameter of the state's shader.
func (c *Context) Material(name string, numbers ...float32) {
	size, standard := arraySizes[name]
	switch {
	case standard && len(numbers) != size && len(numbers) > 0:
		c.fail("%s takes %d numbers, not %d", name, size, len(numbers))
	case standard || c.inside:
		c.set(name, numbers)
	default:
		c.set(name, nil)
		c.look.Params, c.state = replaced(c.look.Params, pr.Param{Name: name, Value: slices.Clone(numbers)}), nil
	}
}

// MaterialInterp chooses the interpolator of a value for shading, or with nil the usual one.
func (c *Context) MaterialInterp(name string, interpolator pr.Shader, params ...pr.Param) {
	if !c.outside("MaterialInterp") {
		return
	}
	list := slices.DeleteFunc(c.look.Interpolators, func(i pr.Interpolator) bool { return i.Of == name })
	if interpolator != nil {
		list = append(list, pr.Interpolator{Of: name, Effect: pr.Effect{Shader: interpolator, Params: params}})
	}
	c.look.Interpolators = list
	c.SetState(pr.NewGeoState(c.look))
}

func named(name string) func(pr.Param) bool { return func(p pr.Param) bool { return p.Name == name } }

// replaced returns params with p in place of any of its name. One with no value is left out.
func replaced(params []pr.Param, p pr.Param) []pr.Param {
	if params = slices.DeleteFunc(params, named(p.Name)); len(p.Value) == 0 && p.Texture == nil {
		return params
	}
	return append(params, p)
}

func (c *Context) set(name string, numbers []float32) {
	i := slices.IndexFunc(c.values, func(v value) bool { return v.name == name })
	switch {
	case i >= 0 && len(numbers) != len(c.values[i].numbers) && c.inside && len(c.current.coords) > 0:
		c.fail("%s changes size within a primitive", name)
	case i >= 0 && len(numbers) == 0:
		c.values = slices.Delete(c.values, i, i+1)
	case i >= 0:
		c.values[i] = value{name, append(c.values[i].numbers[:0], numbers...), c.inside}
	case len(numbers) > 0:
		c.values = append(c.values, value{name, slices.Clone(numbers), c.inside})
	}
}

// Vertex sets the parameter "vertex" and makes a sequence point.
func (c *Context) Vertex(x, y, z float32) {
	c.vertex = [3]float32{x, y, z}
	c.SequencePoint()
}

// SequencePoint binds the current values to one more point of the primitive. A value
// that is first set after some points also holds for those.
func (c *Context) SequencePoint() {
	if !c.inside {
		c.fail("a sequence point is outside Begin and End")
		return
	}
	c.current.addPoint(c.vertex, c.values)
}

// End ends what Begin started. Primitives that follow one another, and have their type,
// state and kinds of value in common, become one GeoSet.
func (c *Context) End() {
	if !c.inside {
		c.fail("End has no Begin")
		return
	}
	if c.inside = false; len(c.current.coords) == 0 {
		return
	}
	if c.state == nil {
		c.SetState(pr.NewGeoState(c.look))
	}
	if err := c.current.end(c.state, c.values); err != nil {
		c.err = cmp.Or(c.err, err)
		return
	}
	if !c.open.suits(&c.current) {
		c.issue(command{})
	}
	c.open.add(&c.current)
}

func (c *Context) closeBatch() {
	if len(c.open.coords) == 0 {
		return
	}
	set, err := c.open.geoSet(c.params)
	c.commands[len(c.commands)-1].set, c.err = set, cmp.Or(c.err, err)
	c.open.reset(0, nil)
}

func (c *Context) issue(next command) {
	c.closeBatch()
	c.commands = append(c.commands, next)
	c.issued.Store(int64(len(c.commands)))
}

func (c *Context) order(name string, next command) {
	if next == (command{}) {
		c.fail("%s is given nil", name)
	} else if c.outside(name) {
		c.issue(next)
	}
}

// Barrier puts what c records from now on after what all the streams that meet at b
// recorded before it.
func (c *Context) Barrier(b *Barrier) { c.order("Barrier", command{barrier: b}) }

// P holds c's stream until s is positive, and then lowers s by one.
func (c *Context) P(s *Semaphore) { c.order("P", command{p: s}) }

// V raises s by one, after all that c has recorded so far.
func (c *Context) V(s *Semaphore) { c.order("V", command{v: s}) }

// WaitContext puts what c records from now on after all that other has recorded so far.
// Other may be in use on another goroutine.
func (c *Context) WaitContext(other *Context) {
	if other == nil || other.recorder != c.recorder {
		c.fail("WaitContext needs a context of the same recorder")
		return
	}
	c.order("WaitContext", command{other: other, count: int(other.issued.Load())})
}

// finish returns the stream, and starts the next.
func (c *Context) finish() ([]command, error) {
	if c.closeBatch(); c.inside {
		c.err = cmp.Or(c.err, errors.New("the last Begin has no End"))
	}
	commands, err := c.commands, c.err
	c.commands, c.err, c.inside = nil, nil, false
	c.issued.Store(0)
	return commands, err
}
