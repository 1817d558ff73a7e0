package viewer

import (
	"math"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// diagnostics are the views that show how a picture comes about.
type diagnostics struct {
	bounds    boundsView
	frozen    *pr.Camera
	levels    bool
	tinted    map[pf.Node]pf.Callbacks // with the callbacks that they had
	renderers bool
}

type boundsView int

const (
	noBounds boundsView = iota
	boxBounds
	sphereBounds
)

const (
	mostBounds     = 1500
	smallestBounds = 0.01 // a radius, as a share of its distance
)

var (
	leafInk     = mgl32.Vec4{0.15, 0.85, 0.3, 1}
	groupInk    = mgl32.Vec4{0.2, 0.45, 1, 1}
	frustumInk  = mgl32.Vec4{1, 0.9, 0.15, 1}
	selectedInk = mgl32.Vec4{1, 0.42, 0.05, 1}

	lineState = pr.NewGeoState(pr.Appearance{Shading: pr.ShadeUnlit, Fog: pr.Off, CastShadows: pr.Off})
	// From the finest level to the coarsest: green, yellow, orange, red, violet, blue.
	levelStates = tints(mgl32.Vec3{0.1, 0.65, 0.15}, mgl32.Vec3{0.8, 0.7, 0.05}, mgl32.Vec3{0.9, 0.27, 0.03},
		mgl32.Vec3{0.7, 0.04, 0.06}, mgl32.Vec3{0.35, 0.08, 0.7}, mgl32.Vec3{0.05, 0.25, 0.8})
)

// tints returns states that replace a surface's colour, and leave its cut-outs.
func tints(colors ...mgl32.Vec3) func() []*pr.GeoState {
	return sync.OnceValue(func() (states []*pr.GeoState) {
		program, err := pfman.Compile(pfman.Source{Name: "tint", Text: `surface tint(Color color) {
			px_rc_co = standard(color * (0.6 + luminance(px_material_color)), 0, 1, px_material_normal, px_rc_eye, px_ambient);
		}`})
		if err != nil {
			panic(err)
		}
		for _, c := range colors {
			states = append(states, pr.NewGeoState(pr.Appearance{Shader: program.Shaders()[0], Params: []pr.Param{{Name: "color", Value: c[:]}}}))
		}
		return states
	})
}

// diagnose adds the diagnostic views, and the selection's box, to c's next frame.
func (v *viewer) diagnose(c *pf.Channel) {
	d := &v.diagnostics
	camera := c.FinalCamera()
	d.tintLevels(v.world.Scene)
	s := sketch{origin: camera.Eye}
	c.CullCamera = d.frozen
	if d.frozen != nil {
		// The frustum may reach outside the depths that fit the scene.
		f := &c.Camera.Frustum
		f.Far = camera.Frustum.Far + camera.Eye.Sub(d.frozen.Eye).Len() + 2*d.frozen.Frustum.Far
		f.Near = min(camera.Frustum.Near, f.Far*1e-5)
		camera = *d.frozen
		s.frustum(camera)
	}
	if d.bounds != noBounds {
		s.bounds(v.world.Scene, d.bounds, camera)
	}
	if v.selection.path != nil {
		if box, m := v.selectedBox(); !box.Empty() {
			s.box(box, m, selectedInk)
		}
	}
	c.Cull.Post = s.callback()
}

func (v *viewer) freeze(on bool) {
	v.diagnostics.frozen = nil
	if on {
		v.diagnostics.frozen = new(v.channels[len(v.channels)/2].FinalCamera())
	}
}

// tintLevels colours each level of detail by its number, or stops doing so. It
// starts afresh each frame, as paging brings new ones.
func (d *diagnostics) tintLevels(scene *pf.Scene) {
	for node, callbacks := range d.tinted {
		node.SetCallbacks(pf.Cull, callbacks)
	}
	d.tinted = nil
	if !d.levels {
		return
	}
	d.tinted = map[pf.Node]pf.Callbacks{}
	for visit := range pf.Walk(scene) {
		if !isLOD(visit.Node) {
			continue
		}
		for level, child := range visit.Node.(pf.Parent).Children() {
			// An outer tint would hide those of the levels within.
			if _, done := d.tinted[child]; !done && !holdsLOD(child) {
				d.tint(child, levelStates()[min(level, len(levelStates())-1)])
			}
		}
	}
}

func (d *diagnostics) tint(node pf.Node, state *pr.GeoState) {
	own := node.Callbacks(pf.Cull)
	d.tinted[node] = own
	node.SetCallbacks(pf.Cull, pf.Callbacks{Post: own.Post, Pre: func(t *pf.Traversal) pf.Result {
		t.State.Override(state)
		if own.Pre != nil {
			return own.Pre(t)
		}
		return pf.Continue
	}})
}

func isLOD(n pf.Node) bool {
	_, ok := n.(interface {
		pf.Parent
		Ranges() []float64
	})
	return ok
}

func holdsLOD(n pf.Node) bool {
	for visit := range pf.Walk(n) {
		if isLOD(visit.Node) {
			return true
		}
	}
	return false
}

// A sketch is lines in the world. They are kept relative to an origin near the
// eye, so that float32 is enough.
type sketch struct {
	origin mgl64.Vec3
	coords []mgl32.Vec3
	colors []mgl32.Vec4
}

func (s *sketch) line(a, b mgl64.Vec3, ink mgl32.Vec4) {
	for _, p := range [...]mgl64.Vec3{a.Sub(s.origin), b.Sub(s.origin)} {
		s.coords = append(s.coords, precision.Narrow(p))
		s.colors = append(s.colors, ink)
	}
}

// edges joins corners that are numbered as by [world.Corners].
func (s *sketch) edges(corners [8]mgl64.Vec3, ink mgl32.Vec4) {
	for i, p := range corners {
		for _, axis := range [...]int{1, 2, 4} {
			if i&axis == 0 {
				s.line(p, corners[i|axis], ink)
			}
		}
	}
}

func (s *sketch) box(b pr.Box, m mgl64.Mat4, ink mgl32.Vec4) {
	// A little larger, so that a box-shaped object does not swallow the lines.
	gap := mgl64.Vec3{1, 1, 1}.Mul(b.Size().Len() / 400)
	corners := world.Corners(pr.Box{Min: b.Min.Sub(gap), Max: b.Max.Add(gap)})
	for i, p := range corners {
		corners[i] = m.Mul4x1(p.Vec4(1)).Vec3()
	}
	s.edges(corners, ink)
}

// sphere draws a circle about each axis.
func (s *sketch) sphere(b pr.Sphere, ink mgl32.Vec4) {
	const sides = 40
	for axis := range 3 {
		point := func(i int) mgl64.Vec3 {
			var p mgl64.Vec3
			p[axis], p[(axis+1)%3] = math.Sincos(2 * math.Pi * float64(i) / sides)
			return b.Center.Add(p.Mul(b.Radius))
		}
		for i := range sides {
			s.line(point(i), point(i+1), ink)
		}
	}
}

func (s *sketch) frustum(c pr.Camera) {
	corners := world.Corners(pr.Box{Min: mgl64.Vec3{0, 0, c.Frustum.Near / 100}, Max: mgl64.Vec3{1, 1, c.Frustum.Far}})
	for i, p := range corners {
		corners[i] = c.Point(p.Elem())
	}
	s.edges(corners, frustumInk)
}

// bounds draws the bounding volumes that c sees, but for those too small to make out.
func (s *sketch) bounds(scene *pf.Scene, view boundsView, c pr.Camera) {
	planes := c.Planes()
	drawn := 0
	above := []mgl64.Mat4{mgl64.Ident4()} // the transform of each depth
	for visit := range pf.Walk(scene) {
		above = append(above[:len(visit.Path)], visit.Matrix)
		b := visit.Node.Bound().Transform(above[len(visit.Path)-1])
		outside := slices.ContainsFunc(planes[:4], func(p pr.Plane) bool { return p.Dist(b.Center) < -b.Radius })
		if !visit.Drawn || outside || b.Radius < smallestBounds*b.Center.Sub(c.Eye).Len() {
			visit.Prune()
			continue
		}
		drawn += s.nodeBounds(visit, b, view)
		if drawn >= mostBounds {
			return
		}
	}
}

// nodeBounds draws one node's sphere b, or its GeoSets' boxes, and returns how many.
func (s *sketch) nodeBounds(visit *pf.Visit, b pr.Sphere, view boundsView) int {
	leaf, isLeaf := visit.Node.(interface{ GeoSets() []*pr.GeoSet })
	parent, isParent := visit.Node.(pf.Parent)
	switch {
	case isLeaf && view == boxBounds:
		for set, m := range pf.GeoSets(visit.Node) {
			s.box(set.Bound(pr.Stamp{}), visit.Matrix.Mul4(m), leafInk)
		}
		return len(leaf.GeoSets())
	case isLeaf:
		s.sphere(b, leafInk)
	case isParent && view == sphereBounds && parent.NumChildren() > 1:
		s.sphere(b, groupInk)
	default:
		return 0
	}
	return 1
}

// callback returns a CULL callback that draws the lines, or nil if there are none.
func (s *sketch) callback() func(*pf.Traversal) pf.Result {
	if s.coords == nil {
		return nil
	}
	set, err := pr.NewGeoSet(pr.Geometry{Prim: pr.Lines, Coords: s.coords, Colors: s.colors, ColorBinding: pr.PerVertex}, lineState)
	if err != nil {
		return nil // a bound that is not finite has no picture
	}
	m := mgl64.Translate3D(s.origin.Elem())
	return func(t *pf.Traversal) pf.Result {
		t.Add(set, m)
		return pf.Continue
	}
}
