package pf_test

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

type vec = mgl64.Vec3

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(1, math.Abs(b)) }
func nearVec(a, b vec) bool  { return near(a[0], b[0]) && near(a[1], b[1]) && near(a[2], b[2]) }

func apply(m mgl64.Mat4, p vec) vec { return m.Mul4x1(p.Vec4(1)).Vec3() }

func wide(p mgl32.Vec3) vec { return vec{float64(p[0]), float64(p[1]), float64(p[2])} }

func paint(r, g, b float32) *pr.GeoState {
	return pr.NewGeoState(pr.Appearance{Material: &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{r, g, b, 1}}})
}

var wallCorners = []mgl32.Vec3{{-1, 0, -1}, {1, 0, -1}, {1, 0, 1}, {-1, 0, 1}}

// wall returns a square two units wide that faces -Y.
func wall(state *pr.GeoState) *pr.GeoSet {
	return must(pr.NewGeoSet(pr.Geometry{Prim: pr.Quads, Coords: wallCorners, UV: [2][]mgl32.Vec2{{{0, 1}, {1, 1}, {1, 0}, {0, 0}}}}, state))
}

// cuboid returns a box that stands on the origin, with each side in n by n quads.
func cuboid(width, depth, height float32, n int, state *pr.GeoState) *pr.GeoSet {
	g := pr.Geometry{Prim: pr.Quads}
	for side := range 6 {
		axis, up := side/2, side%2
		for cell := range n * n {
			for _, c := range [][2]int{{0, 0}, {up, 1 - up}, {1, 1}, {1 - up, up}} {
				var p mgl32.Vec3
				p[axis], p[(axis+1)%3], p[(axis+2)%3] = float32(up), float32(cell%n+c[0])/float32(n), float32(cell/n+c[1])/float32(n)
				g.Coords = append(g.Coords, mgl32.Vec3{(p[0] - 0.5) * width, (p[1] - 0.5) * depth, p[2] * height})
			}
		}
	}
	return must(pr.NewGeoSet(g, state))
}

func leaf() *pf.Geode { return pf.NewGeode(wall(nil)) }

func at(x, y, z float64, children ...pf.Node) *pf.SCS {
	return pf.NewSCS(mgl64.Translate3D(x, y, z), children...)
}

func named[N pf.Node](name string, n N) N {
	n.SetName(name)
	return n
}

// channel returns a square view along +Y, 90° wide.
func channel(children ...pf.Node) *pf.Channel {
	c := pf.NewChannel(pf.NewScene(children...))
	c.Size, c.FOV = image.Pt(64, 64), 90
	return c
}

// A recorder is a Renderer that keeps what it is given.
type recorder struct {
	view   pr.View
	items  []pr.Item
	begun  bool
	frames int
}

func (r *recorder) Begin(_ *pr.Frame, v *pr.View) error {
	r.view, r.items, r.begun = *v, r.items[:0], true
	return nil
}

func (r *recorder) Submit(items []pr.Item) { r.items = append(r.items, items...) }

func (r *recorder) End() (pr.DrawStats, error) {
	r.begun = false
	r.frames++
	return pr.DrawStats{Items: len(r.items)}, nil
}

// A shot is what one frame submits, with its items in scene order.
type shot struct {
	recorder
	stats pf.CullStats
}

func finish(p *pf.Pass) *shot {
	s := &shot{stats: p.Cull(false)}
	must(p.Draw(s, nil))
	slices.SortFunc(s.items, func(a, b pr.Item) int { return int(a.Order) - int(b.Order) })
	return s
}

func shoot(t testing.TB, c *pf.Channel) *shot {
	t.Helper()
	p := new(pf.Pass)
	if err := p.Capture(c); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Release)
	return finish(p)
}

func matrixOf(it pr.Item) mgl64.Mat4 {
	if it.Matrix == nil {
		return mgl64.Ident4()
	}
	return *it.Matrix
}

// A world makes random graphs, and changes them.
type world struct {
	*rand.Rand
	sets    []*pr.GeoSet
	nodes   []pf.Node
	parents []pf.Parent
	// static leaves out the nodes that depend on the view.
	static bool
}

func newWorld(seed uint64) *world {
	w := &world{Rand: rand.New(rand.NewPCG(seed, 1))}
	for i := range 8 {
		g := pr.Geometry{Prim: pr.PrimType(i % 4)}
		for range 12 {
			p := w.point(1.5)
			g.Coords = append(g.Coords, mgl32.Vec3{float32(p[0]), float32(p[1]), float32(p[2])})
		}
		if i == 1 || i == 2 {
			g.Lengths = []int{5, 4, 3}
		}
		m := pr.Material{Color: mgl32.Vec4{w.Float32(), w.Float32(), w.Float32(), 1}, Roughness: 1}
		w.sets = append(w.sets, must(pr.NewGeoSet(g, pr.NewGeoState(pr.Appearance{Material: &m}))))
	}
	return w
}

func (w *world) point(reach float64) vec {
	return vec{2*w.Float64() - 1, 2*w.Float64() - 1, 2*w.Float64() - 1}.Mul(reach)
}

// matrix returns a transform that may mirror and scale unevenly.
func (w *world) matrix() mgl64.Mat4 {
	s := w.point(0.4).Add(vec{1, 1, 1})
	if w.IntN(4) == 0 {
		s[1] = -s[1]
	}
	return mgl64.Translate3D(w.point(8).Elem()).Mul4(pf.HPR(w.point(180).Elem()).Mat4()).Mul4(mgl64.Scale3D(s.Elem()))
}

func pick[E any](w *world, from []E) E { return from[w.IntN(len(from))] }

func (w *world) children(depth int) []pf.Node {
	n := 1 + w.IntN(4)
	if depth == 2 && w.IntN(4) == 0 {
		n = 20 + w.IntN(70)
	}
	kids := make([]pf.Node, n)
	for i := range kids {
		kids[i] = w.node(depth - 1)
	}
	return kids
}

func (w *world) node(depth int) pf.Node {
	if len(w.nodes) > 0 && w.IntN(8) == 0 {
		if n := pick(w, w.nodes); weight(n) < 20 {
			return n
		}
	}
	n := w.leaf()
	if depth > 0 {
		p := w.parent(w.children(depth))
		n, w.parents = p, append(w.parents, p)
	}
	w.nodes = append(w.nodes, n)
	return n
}

func weight(n pf.Node) (nodes int) {
	for range pf.Walk(n) {
		nodes++
	}
	return nodes
}

func (w *world) leaf() pf.Node {
	if !w.static && w.IntN(8) == 0 {
		b := pf.NewBillboard(pf.BillboardMode(w.IntN(3)), wall(nil))
		b.AddGeoSet(wall(nil), w.point(4))
		return b
	}
	g := pf.NewGeode(pick(w, w.sets))
	for w.IntN(3) == 0 {
		g.AddGeoSet(pick(w, w.sets))
	}
	return g
}

func (w *world) parent(kids []pf.Node) pf.Parent {
	switch w.IntN(12) {
	case 0, 1:
		return pf.NewGroup(kids...)
	case 2:
		return pf.NewPartition(kids...)
	case 3:
		s := pf.NewSwitch(kids...)
		s.Select(w.IntN(4) - 2)
		return s
	case 4:
		l := pf.NewLOD(kids...)
		if !w.static {
			check(l.SetRanges(0, 200, 400, 900))
			l.SetBlend(pf.BlendFade, 50)
		}
		return l
	case 5, 6:
		d := pf.NewDCS(kids...)
		d.SetMatrix(w.matrix())
		return d
	}
	return pf.NewSCS(w.matrix(), kids...)
}

func (w *world) scene() *pf.Scene {
	s := pf.NewScene(w.node(3), w.node(3), w.node(2))
	w.parents = append(w.parents, s)
	return s
}

// change makes one change to a node, in the scene or out of it.
func (w *world) change() {
	p := pick(w, w.parents)
	switch n := p.NumChildren(); w.IntN(7) {
	case 0, 1:
		for range 1 + w.IntN(8) {
			_ = p.InsertChild(w.IntN(p.NumChildren()+1), w.node(w.IntN(2))) // a cycle is refused
		}
	case 2:
		for i := w.IntN(12); i >= 0 && p.NumChildren() > 0; i-- {
			p.RemoveChild(p.Child(w.IntN(p.NumChildren())))
		}
	case 3:
		if n > 0 {
			_ = p.ReplaceChild(p.Child(w.IntN(n)), w.node(1))
		}
	case 4:
		pick(w, w.nodes).SetMask(pf.Cull, uint32(w.IntN(3)))
		p.Bound()
	}
	switch p := p.(type) {
	case *pf.DCS:
		p.SetMatrix(w.matrix())
	case *pf.Switch:
		p.Select(w.IntN(5) - 2)
	}
}

func (w *world) channel(s *pf.Scene) *pf.Channel {
	c := pf.NewChannel(s)
	c.Size, c.FOV, c.Ambient = image.Pt(80, 60), 20+60*w.Float64(), mgl32.Vec3{0.3, 0.3, 0.3}
	c.Lights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2, Direction: w.point(1).Normalize()}}
	if c.LookAt(w.point(20), w.point(6)); w.IntN(4) == 0 {
		c.OrthoHeight = 15
	}
	return c
}
