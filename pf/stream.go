package pf

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pr"
)

// A Stream is a leaf whose vertices change in number as well as in place, such as a
// lidar's points or a vehicle's trail. Once it has grown, setting them makes no garbage.
//
// It keeps them in a row of live GeoSets. Vertices beyond the last are not finite, and
// so are neither drawn, bounded nor met by segments.
type Stream struct{ stream }

// Vertices are the contents of a [Stream]. Each array but Coords may be empty, and
// otherwise has a value for each coordinate. They are as in [pr.Geometry].
type Vertices struct {
	// Coords are the positions, and Normals need not have unit length.
	Coords, Normals []mgl32.Vec3
	// Colors multiply the material's colour.
	Colors []mgl32.Vec4
	// UV is the first set of texture coordinates.
	UV []mgl32.Vec2
}

// NewStream returns an empty Stream of points, lines, triangles or quads, or of one
// line strip or triangle strip.
func NewStream(prim pr.PrimType, state *pr.GeoState) (*Stream, error) {
	if _, ok := streamShapes[prim]; !ok {
		return nil, fmt.Errorf("a stream cannot be of primitive type %d; it takes points, lines, triangles, quads and strips", prim)
	}
	s := &Stream{stream{prim: prim, state: state}}
	s.init(s)
	return s, nil
}

// Set replaces the vertices with a copy of v. Frames already published keep theirs. A
// coordinate that is not finite leaves out the primitives that use it, which puts a gap
// in a strip. If Set fails, s stays as it was.
func (s *Stream) Set(v Vertices) error {
	n := len(v.Coords)
	if each := streamShapes[s.prim].each; n%each != 0 {
		return fmt.Errorf("%s: %d vertices do not divide into primitives of %d", label(s), n, each)
	}
	for _, length := range [...]int{len(v.Normals), len(v.Colors), len(v.UV)} {
		if length != 0 && length != n {
			return fmt.Errorf("%s: %d coordinates are given, but %d normals, %d colours and %d texture coordinates",
				label(s), n, len(v.Normals), len(v.Colors), len(v.UV))
		}
	}
	s.set(v)
	return nil
}

// Len returns the number of vertices.
func (s *Stream) Len() int { return s.count }

func (*Stream) kind() kind { return streamKind }

func (s *Stream) copy() *Stream {
	c := &Stream{stream{prim: s.prim, state: s.state}}
	c.init(c)
	c.set(s.vertices())
	return c
}

// A streamShape says how a type of primitive uses vertices.
type streamShape struct {
	each    int // the number of vertices is a multiple of this
	overlap int // the vertices that a chunk shares with the next
}

var streamShapes = map[pr.PrimType]streamShape{
	pr.Points:         {each: 1},
	pr.Lines:          {each: 2},
	pr.Triangles:      {each: 3},
	pr.Quads:          {each: 4},
	pr.LineStrips:     {each: 1, overlap: 1},
	pr.TriangleStrips: {each: 1, overlap: 2},
}

const (
	// Chunks double in size from the first, so that a short stream is cheap and a long
	// one has few. Each size divides by 12: into any primitive, and into an even number
	// of a strip's triangles, which keeps their fronts.
	firstChunk     = 192
	chunkDoublings = 5
	// spareLife is the number of updates for which chunks that are not needed are kept.
	spareLife = 256
)

// stream is what Stream and Sketch have in common.
type stream struct {
	geode
	prim   pr.PrimType
	state  *pr.GeoState
	arrays streamArrays
	chunks []chunk // parallel to sets
	count  int
}

// streamArrays says which of the optional arrays a stream's chunks have.
type streamArrays struct{ normals, colors, uv bool }

// A chunk is one GeoSet of a stream.
type chunk struct {
	live pr.LiveArrays
	idle int // the updates since it last held vertices
}

// chunkStep returns the number of vertices from the start of chunk i to that of the next.
func chunkStep(i int) int { return firstChunk << min(i, chunkDoublings) }

func (s *stream) set(v Vertices) {
	s.count = len(v.Coords)
	if arrays := (streamArrays{len(v.Normals) > 0, len(v.Colors) > 0, len(v.UV) > 0}); arrays != s.arrays && s.count > 0 {
		s.arrays = arrays
		s.keepChunks(0)
	}
	used := 0
	for first := 0; first < s.count; first += chunkStep(used - 1) {
		if used == len(s.chunks) {
			s.addChunk()
		}
		s.chunks[used].fill(v, first)
		used++
	}
	for i := len(s.chunks) - 1; i >= used; i-- {
		c := &s.chunks[i]
		if c.idle == 0 {
			fillFlux(c.live.Coords, nil, 0, noVertex)
		}
		c.idle++
		if c.idle > spareLife {
			s.keepChunks(i)
		}
	}
	s.touch()
}

// keepChunks drops all but the first n.
func (s *stream) keepChunks(n int) {
	s.chunks = slices.Delete(s.chunks, n, len(s.chunks))
	s.replace(s.sets[:n])
}

func (s *stream) addChunk() {
	size := chunkStep(len(s.chunks)) + streamShapes[s.prim].overlap
	live := pr.LiveArrays{
		Coords:  newFluxIf[mgl32.Vec3](true, size),
		Normals: newFluxIf[mgl32.Vec3](s.arrays.normals, size),
		Colors:  newFluxIf[mgl32.Vec4](s.arrays.colors, size),
	}
	live.UV[0] = newFluxIf[mgl32.Vec2](s.arrays.uv, size)
	s.chunks = append(s.chunks, chunk{live: live})
	s.add(ownGeoSet(pr.Geometry{Prim: s.prim, Live: live}, s.state))
}

// ownGeoSet returns a GeoSet of geometry that this package has made, and knows to be valid.
func ownGeoSet(g pr.Geometry, state *pr.GeoState) *pr.GeoSet {
	set, err := pr.NewGeoSet(g, state)
	if err != nil {
		panic("pf: " + err.Error())
	}
	return set
}

func newFluxIf[E any](wanted bool, size int) *pr.Flux[E] {
	if !wanted {
		return nil
	}
	return pr.NewFlux(make([]E, size))
}

// noVertex is the coordinate of a vertex that is not in use.
var noVertex = mgl32.Vec3{float32(math.NaN()), float32(math.NaN()), float32(math.NaN())}

// fill gives c the vertices from first on, as many as fit.
func (c *chunk) fill(v Vertices, first int) {
	c.idle = 0
	fillFlux(c.live.Coords, v.Coords, first, noVertex)
	fillFlux(c.live.Normals, v.Normals, first, mgl32.Vec3{})
	fillFlux(c.live.Colors, v.Colors, first, mgl32.Vec4{})
	fillFlux(c.live.UV[0], v.UV, first, mgl32.Vec2{})
}

// fillFlux gives f, if there is one, values[first:] and then padding.
func fillFlux[E any](f *pr.Flux[E], values []E, first int, padding E) {
	if f == nil {
		return
	}
	f.Update(func(to []E) {
		for i := copy(to, values[first:]); i < len(to); i++ {
			to[i] = padding
		}
	})
}

// vertices returns a copy of what s was last set to.
func (s *stream) vertices() (v Vertices) {
	for i, c := range s.chunks {
		n := min(chunkStep(i), s.count-len(v.Coords))
		v.Coords = appendFlux(v.Coords, c.live.Coords, n)
		v.Normals = appendFlux(v.Normals, c.live.Normals, n)
		v.Colors = appendFlux(v.Colors, c.live.Colors, n)
		v.UV = appendFlux(v.UV, c.live.UV[0], n)
	}
	return v
}

func appendFlux[E any](list []E, f *pr.Flux[E], n int) []E {
	if f == nil {
		return list
	}
	return append(list, f.At(pr.Stamp{})[:n]...)
}

func (s *stream) fill(r *record, depth int) {
	s.geode.fill(r, depth)
	s.noteChunksInUse(r)
}

func (s *stream) noteChunksInUse(r *record) {
	used := len(s.chunks)
	for used > 0 && s.chunks[used-1].idle > 0 {
		used--
	}
	r.rarities().chunks = used
}

// visitStream culls those of a stream's GeoSets that hold vertices.
func (c *culler) visitStream(r *record, s *space, sides planeSet) {
	for i, set := range r.detail.sets[:r.detail.rare.chunks] {
		if crossed, matters := c.classifySet(r, i, s, sides); matters {
			c.emit(set, s.matrix, c.object.id, crossed == outside)
		}
	}
}
