package immediate

import (
	"image"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// mark records a point that says who made it.
func mark(c *Context, x, y int) {
	c.Begin(pr.Points)
	c.Vertex(float32(x), float32(y), 0)
	c.End()
}

func finish(t *testing.T, r *Recorder) (sets []*pr.GeoSet, points []mgl32.Vec3) {
	t.Helper()
	sets, err := r.Finish()
	if err != nil {
		t.Fatal(err)
	}
	for _, set := range sets {
		points = append(points, set.Geometry().Coords...)
	}
	return sets, points
}

// The paper's marching cubes: a cell comes after the one above it and the one to its left.
func TestSemaphoresOrderAWavefront(t *testing.T) {
	const n, workers = 8, 3
	var r Recorder
	var cells [n][n]*Semaphore
	for i := range n * n {
		cells[i/n][i%n] = NewSemaphore(0)
	}
	contexts := []*Context{r.NewContext(), r.NewContext(), r.NewContext()}
	var first []mgl32.Vec3
	for frame := range 10 {
		var work sync.WaitGroup
		for me, c := range contexts {
			work.Go(func() {
				for i := range n {
					for j := (me + i) % workers; j < n; j += workers {
						if i > 0 {
							c.P(cells[i-1][j])
						}
						if j > 0 {
							c.P(cells[i][j-1])
						}
						mark(c, i, j)
						c.V(cells[i][j])
						c.V(cells[i][j])
					}
				}
			})
		}
		work.Wait()
		_, points := finish(t, &r)
		if frame == 0 {
			first = points
		}
		if len(points) != n*n || !slices.Equal(points, first) {
			t.Fatalf("frame %d has %d points, or another order than the first", frame, len(points))
		}
	}
	for i, p := range first {
		if slices.Contains(first[i:], p.Sub(mgl32.Vec3{1, 0, 0})) || slices.Contains(first[i:], p.Sub(mgl32.Vec3{0, 1, 0})) {
			t.Errorf("cell %v comes before one that it waits for", p)
		}
	}
}

func TestBarriersAndWaitContext(t *testing.T) {
	var r Recorder
	a, b, both := r.NewContext(), r.NewContext(), NewBarrier(2)
	mark(b, 0, 0)
	a.WaitContext(b)
	for _, step := range []int{1, 3} { // all of a's stream is recorded before the rest of b's
		mark(a, step, 0)
		a.Barrier(both)
		a.Barrier(both)
	}
	for _, step := range []int{2, 4} {
		b.Barrier(both)
		mark(b, step, 0)
		b.Barrier(both)
	}
	if _, got := finish(t, &r); !slices.Equal(got, []mgl32.Vec3{{0}, {1}, {2}, {3}, {4}}) {
		t.Errorf("the order is %v", got)
	}
}

type dots struct{}

func (dots) Bounds(_ *pr.Prims, boxes []pr.Box) error {
	clear(boxes)
	return nil
}

type shader string

func (s shader) Name() string { return string(s) }

func TestValuesAreBoundWhereTheyAreSet(t *testing.T) {
	var r Recorder
	c := r.NewContext()
	c.SetState(pr.NewGeoState(pr.Appearance{Shader: shader("rust")}))
	c.Material("age", 30)
	c.MaterialInterp("wear", shader("linear"))
	for i := range 2 {
		c.RastParam("radius", float32(1+i))
		c.BeginProcedural(dots{})
		c.RastParam("thickness", 5)
		c.Vertex(1, 0, 0)
		c.RastParam("thickness", 6)
		c.Material("wear", 0.5)
		c.RastParam("vertex", 2, 0, 0)
		c.SequencePoint()
		c.End()
	}
	c.Material("age", 40)
	mark(c, 0, 0)

	sets, _ := finish(t, &r)
	if len(sets) != 2 {
		t.Fatalf("there are %d GeoSets, want 2", len(sets))
	}
	g, look := sets[0].Geometry(), sets[0].State().Appearance()
	want := []pr.Attrib{
		{Name: "radius", Size: 1, Values: []float32{1, 2}, Binding: pr.PerPrimitive},
		{Name: "thickness", Size: 1, Values: []float32{5, 6, 5, 6}},
		{Name: "wear", Size: 1, Values: []float32{0.5, 0.5, 0.5, 0.5}},
	}
	if !reflect.DeepEqual(g.Attribs, want) || !slices.Equal(g.Lengths, []int{2, 2}) || g.Coords[1][0] != 2 {
		t.Errorf("the geometry is %+v", g)
	}
	if look.Params[0].Value[0] != 30 || look.Interpolators[0].Of != "wear" || sets[1].State().Appearance().Params[0].Value[0] != 40 {
		t.Errorf("the states are %+v and %+v", look, sets[1].State().Appearance())
	}
}

func TestATextureHoldsUntilItIsRemoved(t *testing.T) {
	var r Recorder
	c := r.NewContext()
	heights, err := pr.NewTexture(image.NewGray(image.Rect(0, 0, 2, 2)), pr.Sampler{})
	if err != nil {
		t.Fatal(err)
	}
	for _, texture := range []*pr.Texture{heights, nil} {
		c.RastTexture("heights", texture)
		c.BeginProcedural(dots{})
		c.Vertex(0, 0, 0)
		c.End()
	}
	sets := must(r.Finish())
	if len(sets) != 2 || sets[0].Geometry().Params[0].Texture != heights || len(sets[1].Geometry().Params) != 0 {
		t.Errorf("the GeoSets are %+v", sets)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for want, record := range map[string]func(c *Context){
		"context 0: End has no Begin":       func(c *Context) { c.End() },
		"has no End":                        func(c *Context) { c.Begin(pr.Lines) },
		"outside Begin and End":             func(c *Context) { c.Vertex(0, 0, 0) },
		"Barrier is between":                func(c *Context) { c.Begin(pr.Lines); c.Barrier(NewBarrier(1)) },
		"1 vertices do not divide":          func(c *Context) { c.Begin(pr.Lines); c.Vertex(0, 0, 0); c.End() },
		"color takes 4 numbers":             func(c *Context) { c.Material("color", 1) },
		"a Primitive is needed":             func(c *Context) { c.BeginProcedural(nil); c.SequencePoint(); c.End() },
		"at a barrier that 1 of 2 reach":    func(c *Context) { c.Barrier(NewBarrier(2)) },
		"context 0 waits for a semaphore":   func(c *Context) { c.P(NewSemaphore(0)) },
		"V is given nil":                    func(c *Context) { c.V(nil) },
		"a context of the same recorder":    func(c *Context) { c.WaitContext(new(Recorder).NewContext()) },
		"k changes size within a primitive": func(c *Context) { c.Begin(pr.Points); c.Material("k", 1); c.Vertex(0, 0, 0); c.Material("k") },
	} {
		var r Recorder
		c := r.NewContext()
		record(c)
		if _, err := r.Finish(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if mark(c, 1, 1); len(must(r.Finish())) != 1 {
			t.Errorf("after %q, the next frame is wrong", want)
		}
	}
}

func must(sets []*pr.GeoSet, err error) []*pr.GeoSet {
	if err != nil {
		panic(err)
	}
	return sets
}
