package pr

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/bvh"
	"github.com/reprise3d/reprise/internal/precision"
)

// A Primitive is a kind of procedural geometry, for [Geometry.Primitive]. To be drawn
// it must be a [Subdivider], an [Intersector], or compiled for the renderer. Its
// methods are called on many goroutines at once, and work in the GeoSet's coordinates.
type Primitive interface {
	// Bounds sets boxes[i] to a box around primitive i, or says why p does not suit.
	Bounds(p *Prims, boxes []Box) error
}

// A Subdivider is a Primitive that is drawn as triangles, made afresh for each view.
// Unless it is also an Intersector, segments meet the triangles of one fixed view.
type Subdivider interface {
	Primitive
	// Subdivide appends primitive i's triangles to the Coords and Indices of out, and
	// to whichever of its other arrays it fills for every vertex. PixelsPerUnit says
	// how large a unit at some point appears. The result must depend on nothing else, since
	// a renderer may keep it from frame to frame.
	Subdivide(p *Prims, i int, pixelsPerUnit func(mgl32.Vec3) float32, out *Geometry)
}

// An Intersector is a Primitive that segments can meet. If there is no other way to
// draw it, the renderer sends a segment through each sample.
type Intersector interface {
	Primitive
	// Intersect returns the first place where seg meets primitive i, and how far along
	// seg that is, from 0 to 1. It need not set the surface's Prim.
	Intersect(p *Prims, i int, seg Segment) (along float64, at Surface, ok bool)
}

// Prims are the primitives of a procedural GeoSet, with any live arrays as they are in
// one frame. Nothing in them may be changed.
type Prims struct {
	Geometry
	shape *shape
}

// Prims returns the primitives of g, which must be procedural, at s.
func (g *GeoSet) Prims(s Stamp) Prims { return Prims{g.shape.geometry.at(s), g.shape} }

// Len returns the number of primitives.
func (p *Prims) Len() int { return p.shape.elements.Len() }

// Points returns the numbers of the vertices that are primitive i's sequence points.
func (p *Prims) Points(i int) []uint32 {
	e := &p.shape.elements
	if e.starts == nil {
		return e.Indices[i : i+1]
	}
	return e.points[e.starts[i]:e.starts[i+1]]
}

// Cache returns the GeoSet's cache, for what a Primitive derives from its fixed arrays.
func (p *Prims) Cache() *Cache { return &p.shape.cache }

// procedural splits the vertices into primitives. Each is one element: its first point.
func (e *Elements) procedural(order []uint32, lengths []int) {
	if lengths == nil {
		e.Indices = order
		return
	}
	e.Indices = nil
	e.points = order
	e.starts = []uint32{0}
	for i, n := range lengths {
		start := e.starts[i]
		e.Indices = append(e.Indices, order[start])
		e.starts = append(e.starts, start+uint32(n))
	}
}

func (g *Geometry) validateProcedural() error {
	switch {
	case (g.Prim == Procedural) != (g.Primitive != nil):
		return errors.New("a Primitive is needed exactly if the primitive type is Procedural")
	case g.Prim == Procedural && isNil(g.Primitive):
		return errors.New("the Primitive is a nil pointer")
	case g.Prim != Procedural && (g.Params != nil || slices.ContainsFunc(g.Attribs, func(a Attrib) bool { return a.Binding != PerVertex })):
		return errors.New("only procedural primitives have parameters, or attributes that are not per vertex")
	case g.Prim == Procedural && (slices.Contains(g.Lengths, 0) || len(g.MorphTo) > 0):
		return errors.New("a procedural primitive needs at least one point, and cannot morph")
	case slices.ContainsFunc(g.Params, func(p Param) bool { return len(p.Fluxes()) > 0 }):
		return errors.New("a primitive's parameters cannot be live, only its arrays")
	}
	return nil
}

// A proceduralCache is the working memory for a procedural shape's bounds, and what
// its last intersection needed.
type proceduralCache struct {
	mu     sync.Mutex
	prims  Prims
	boxes  []Box
	target *target
}

// proceduralBound returns the box around all of s's primitives.
func (s *shape) proceduralBound(at Stamp) (Box, error) {
	c := Cached[proceduralCache](&s.cache)
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bound(s, at)
}

func (c *proceduralCache) bound(s *shape, at Stamp) (Box, error) {
	c.prims = Prims{s.geometry.at(at), s}
	c.boxes = slices.Grow(c.boxes[:0], c.prims.Len())[:c.prims.Len()]
	all := EmptyBox()
	if err := s.geometry.Primitive.Bounds(&c.prims, c.boxes); err != nil {
		return all, err
	}
	for i, b := range c.boxes {
		if size := b.Size().Len(); b.Empty() || math.IsNaN(size) || size > math.MaxFloat32 {
			c.boxes[i] = EmptyBox()
		}
		all = all.Union(c.boxes[i])
	}
	return all, nil
}

// A target is one version of a procedural shape, ready for segments. It has a tree if
// the primitive is an Intersector, and otherwise triangles or nothing.
type target struct {
	version   uint64
	prims     Prims
	tree      bvh.Tree
	triangles *GeoSet
	ends      []int // of each primitive's triangles
}

// intersectionDetail is how many pixels across a primitive is taken to be, when it is
// subdivided for intersections.
const intersectionDetail = 256

func (s *shape) targetAt(at Stamp) *target {
	version := uint64(0)
	for _, f := range s.fluxes {
		version += f.Version(at)
	}
	c := Cached[proceduralCache](&s.cache)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.target != nil && c.target.version == version {
		return c.target
	}
	t := &target{version: version, prims: Prims{s.geometry.at(at), s}}
	if _, err := c.bound(s, at); err != nil {
		return t
	}
	c.target = t
	if len(s.fluxes) > 0 {
		t.prims.Geometry = t.prims.clone() // live buffers are recycled
	}
	switch primitive := s.geometry.Primitive.(type) {
	case Intersector:
		t.tree.Build(len(c.boxes), func(i int) bvh.Item {
			return bvh.BoxItem((*[3]float64)(&c.boxes[i].Min), (*[3]float64)(&c.boxes[i].Max), bvh.Tag{Element: uint32(i)})
		})
	case Subdivider:
		var g Geometry
		for i, box := range c.boxes {
			pixelsPerUnit := func(mgl32.Vec3) float32 { return float32(intersectionDetail / box.Size().Len()) }
			primitive.Subdivide(&t.prims, i, pixelsPerUnit, &g)
			t.ends = append(t.ends, len(g.Indices)/3)
		}
		t.triangles, _ = NewGeoSet(g, nil) // what is not valid cannot be hit
	}
	return t
}

func (s *shape) intersectProcedural(seg Segment, at Stamp, limit float64, found func(Hit) float64) {
	t := s.targetAt(at)
	report := func(along float64, surface Surface) float64 {
		n := surface.Normal
		return found(Hit{
			Along: along, Back: n.Dot(seg.To.Sub(seg.From)) > 0, element: uint32(surface.Prim),
			u: surface.UV[0], v: surface.UV[1], normal: mgl32.Vec3{float32(n[0]), float32(n[1]), float32(n[2])},
		})
	}
	if t.triangles != nil {
		t.triangles.intersectTriangles(seg, Stamp{}, limit, func(h Hit) float64 {
			surface := t.triangles.SurfaceAt(h, Stamp{})
			surface.Prim, _ = slices.BinarySearch(t.ends, surface.Prim+1)
			return report(h.Along, surface)
		})
	}
	intersector, isIntersector := s.geometry.Primitive.(Intersector)
	if !isIntersector || !new(shearedRay).aim(&seg) {
		return
	}
	var w bvh.Walk
	w.Begin(&t.tree, (*[3]float64)(&seg.From), (*[3]float64)(&seg.To))
	for w.Next(limit) {
		i := int(w.Tag().Element)
		along, surface, ok := intersector.Intersect(&t.prims, i, seg)
		if ok && along >= 0 && along <= limit {
			surface.Prim = i
			limit = report(along, surface)
		}
	}
}

func (h *Hit) proceduralSurface() Surface {
	n := mgl64.Vec3{}
	if h.normal.Len() > 0 {
		n = precision.Widen(h.normal).Normalize()
	}
	return Surface{Normal: n, UV: mgl32.Vec2{h.u, h.v}, Prim: int(h.element)}
}
