package builder

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/internal/triangulate"
	"github.com/reprise3d/reprise/pr"
)

// A Vertex is one corner of a primitive. Only Position is required; any other
// field that is not finite counts as zero.
type Vertex struct {
	Position mgl64.Vec3
	// Normal is worked out, for a polygon, if it is zero.
	Normal mgl32.Vec3
	// Color is linear. Zero means white.
	Color mgl32.Vec4
	UV    [2]mgl32.Vec2
}

// A Smoothing says how the normals that a polygon lacks are found. A positive
// value is a smoothing group: polygons of one group join smoothly wherever they
// share a position, whatever their angle, and make creases with all others.
type Smoothing int32

const (
	// ByAngle joins polygons smoothly unless they meet at more than the crease angle.
	ByAngle Smoothing = 0
	// Flat gives each triangle its own normal. A GeoSet that is all flat gets no
	// array of normals, which draws the same and shares more vertices.
	Flat Smoothing = -1

	noSurface Smoothing = -2 // marks the vertices of lines and points
)

// A Builder collects primitives and turns them into GeoSets. Its fields apply to
// the primitives that are added while they are set. The zero Builder is ready.
type Builder struct {
	State     *pr.GeoState
	Smoothing Smoothing
	// Part names the Geode that [Builder.Node] puts primitives in.
	Part string
	// CreaseAngle is the sharpest bend that [ByAngle] smooths: 40 degrees. The
	// last value set applies to everything.
	CreaseAngle float64
	// TwoSided is for polygons whose corners may run either way round, and that are
	// drawn with [pr.CullNone]. So that both sides are lit correctly, a polygon that
	// has normals is turned to face as they do, and a smoothing group does not join
	// polygons that face opposite ways. The last value set applies to smoothing.
	TwoSided bool

	vertices pool
	batches  []*batch
	byKey    map[batchKey]*batch
	last     *batch
	dropped  int

	// Scratch space for one polygon.
	outline   []mgl64.Vec3
	ring, cut []uint32
}

// A batch is the primitives that will form one GeoSet.
type batch struct {
	batchKey
	indices []uint32
	normals bool // whether any primitive needs an array of them
}

type batchKey struct {
	state *pr.GeoState
	part  string
	prim  pr.PrimType
	lit   bool // for lines and points: whether they have normals
}

// Polygon adds a polygon, which may be concave. Its front is the side from which
// its corners run anticlockwise.
func (b *Builder) Polygon(corners ...Vertex) {
	if !b.accept(corners, 3) {
		return
	}
	to := b.batch(pr.Triangles, false)
	smoothing := max(b.Smoothing, Flat)
	b.ring = b.ring[:0]
	for i := range corners {
		b.ring = append(b.ring, b.vertices.weld(&corners[i], smoothing))
		to.normals = to.normals || smoothing != Flat || hasNormal(corners[i])
	}
	first := len(to.indices)
	b.addTriangles(to, corners)
	if b.TwoSided && hasNormal(corners[0]) && opposesNormals(corners) {
		slices.Reverse(to.indices[first:])
	}
}

// opposesNormals reports whether a polygon's front is the side that its normals point
// away from.
func opposesNormals(corners []Vertex) bool {
	var area, normal mgl64.Vec3
	origin := corners[0].Position
	for i := range corners {
		normal = normal.Add(precision.Widen(corners[i].Normal))
		if i >= 2 {
			area = area.Add(corners[i-1].Position.Sub(origin).Cross(corners[i].Position.Sub(origin)))
		}
	}
	return area.Dot(normal) < 0
}

// addTriangles adds those of a polygon whose welded corners are in b.ring.
func (b *Builder) addTriangles(to *batch, corners []Vertex) {
	if len(corners) == 3 {
		to.indices = append(reserve(to.indices, 3), b.ring...)
		return
	}
	b.outline = b.outline[:0]
	for i := range corners {
		b.outline = append(b.outline, corners[i].Position)
	}
	b.cut = triangulate.Polygon(b.cut[:0], b.outline)
	to.indices = reserve(to.indices, len(b.cut))
	for _, i := range b.cut {
		to.indices = append(to.indices, b.ring[i])
	}
}

// Line adds a line through two or more points. It is lit if they all have normals.
func (b *Builder) Line(points ...Vertex) {
	if !b.accept(points, 2) {
		return
	}
	to := b.batch(pr.Lines, !slices.ContainsFunc(points, func(v Vertex) bool { return !hasNormal(v) }))
	from := b.vertices.weld(&points[0], noSurface)
	for i := 1; i < len(points); i++ {
		next := b.vertices.weld(&points[i], noSurface)
		to.indices = append(reserve(to.indices, 2), from, next)
		from = next
	}
}

// Point adds a point. It is lit if it has a normal.
func (b *Builder) Point(v Vertex) {
	if b.accept([]Vertex{v}, 1) {
		to := b.batch(pr.Points, hasNormal(v))
		to.indices = append(reserve(to.indices, 1), b.vertices.add(tidy(&v), noSurface))
	}
}

// Add adds all the primitives of g, transformed by m, or returns an error if g
// is not valid. Of g's arrays it keeps those that a [Vertex] has.
func (b *Builder) Add(g pr.Geometry, m mgl64.Mat4) error {
	set, err := pr.NewGeoSet(g, nil)
	if err != nil {
		return err
	}
	if g.Primitive != nil {
		return errors.New("procedural primitives cannot be added to a Builder")
	}
	g = separate(set.GeometryAt(pr.Stamp{}), set.Elements())
	x, y, z := m.Col(0).Vec3(), m.Col(1).Vec3(), m.Col(2).Vec3()
	// The cofactors turn normals as the inverse transpose does, but always exist.
	turn := mgl64.Mat3FromCols(y.Cross(z), z.Cross(x), x.Cross(y))
	mirrored := x.Cross(y).Dot(z) < 0
	if mirrored {
		turn = turn.Mul(-1)
	}
	corners := make([]Vertex, g.Prim.Corners())
	for element := range slices.Chunk(g.Indices, len(corners)) {
		for k, i := range element {
			corners[k] = Vertex{
				Position: m.Mul4x1(precision.Widen(g.Coords[i]).Vec4(1)).Vec3(),
				Normal:   precision.Narrow(unit(turn.Mul3x1(precision.Widen(bound(g.Normals, g.NormalBinding, i))))),
				Color:    bound(g.Colors, g.ColorBinding, i),
				UV:       [2]mgl32.Vec2{column[mgl32.Vec2](g.UV[0]).at(i), column[mgl32.Vec2](g.UV[1]).at(i)},
			}
		}
		switch {
		case g.Prim == pr.Points:
			b.Point(corners[0])
		case g.Prim == pr.Lines:
			b.Line(corners...)
		case mirrored:
			b.Polygon(corners[0], corners[2], corners[1])
		default:
			b.Polygon(corners...)
		}
	}
	return nil
}

// Dropped returns the number of primitives that were left out because they had
// too few corners, or a position that no float32 can hold.
func (b *Builder) Dropped() int { return b.dropped }

func (b *Builder) accept(corners []Vertex, least int) bool {
	ok := len(corners) >= least
	for i := range corners {
		ok = ok && usable(&corners[i].Position)
	}
	if !ok {
		b.dropped++
	}
	return ok
}

// usable reports whether a float32 can hold a position, with room to recentre it.
func usable(p *mgl64.Vec3) bool {
	const limit = math.MaxFloat32 / 4
	return math.Abs(p[0]) < limit && math.Abs(p[1]) < limit && math.Abs(p[2]) < limit
}

func hasNormal(v Vertex) bool { return v.Normal != (mgl32.Vec3{}) && finite(v.Normal[:]) }

func (b *Builder) batch(prim pr.PrimType, lit bool) *batch {
	key := batchKey{b.State, b.Part, prim, lit}
	if b.last != nil && b.last.batchKey == key {
		return b.last
	}
	b.last = b.byKey[key]
	if b.last == nil {
		if b.byKey == nil {
			b.byKey = map[batchKey]*batch{}
		}
		b.last = &batch{batchKey: key, normals: lit}
		b.byKey[key] = b.last
		b.batches = append(b.batches, b.last)
	}
	return b.last
}

// GeoSets returns an indexed GeoSet for each part, state and kind of primitive,
// in the order of their first use, and empties b.
func (b *Builder) GeoSets() []*pr.GeoSet {
	vertices, batches := b.finish()
	var sets []*pr.GeoSet
	for _, batch := range batches {
		sets = append(sets, vertices.geoSet(batch, mgl64.Vec3{}))
	}
	return sets
}

// finish supplies the missing normals, and hands over all that b has collected.
func (b *Builder) finish() (*pool, []*batch) {
	vertices, batches := b.vertices, b.batches
	b.vertices = pool{}
	b.batches = nil
	b.byKey = nil
	b.last = nil
	vertices.table = table{}

	var surfaces []*batch
	var lists [][]uint32
	for _, batch := range batches {
		if batch.prim == pr.Triangles && batch.normals {
			surfaces = append(surfaces, batch)
			lists = append(lists, batch.indices)
		}
	}
	// All the surfaces are smoothed as one, so that no seam shows between states.
	var all []uint32
	if len(lists) == 1 {
		all = lists[0]
	} else {
		all = slices.Concat(lists...)
	}
	vertices.twoSided = b.TwoSided
	vertices.smooth(all, cmp.Or(b.CreaseAngle, 40))
	for _, batch := range surfaces {
		n := len(batch.indices)
		batch.indices = all[:n:n]
		all = all[n:]
	}
	return &vertices, batches
}

// reserve makes room for n more elements. It doubles where append would add a
// quarter, so that a large mesh is copied twice in all, not five times.
func reserve[E any](s []E, n int) []E {
	if len(s)+n <= cap(s) {
		return s
	}
	return slices.Grow(s, max(n, len(s)))
}
