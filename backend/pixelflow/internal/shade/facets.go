package shade

// Most meshes of machines and buildings are shaded flat. Where their triangles are as small as
// pixels, shading spends most of its time waiting for vertices to arrive from memory.
//
// Under distant lights, an untextured flat triangle needs only its normal. So a flat mesh keeps
// each triangle's normal in four bytes, called a facet. A shading program that needs nothing else
// reads the facet, and fetches no vertex at all.

import (
	"math"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/prefetch"
	"github.com/reprise3d/reprise/internal/spatial"
	"github.com/reprise3d/reprise/pr"
)

// A facet is a triangle's normal, to within 0.004°.
//
// The normal is scaled to lie on the octahedron |x| + |y| + |z| = facetOne, so x and y fix the size
// of z. To record that z is negative, x and y are mirrored outward, across the edges of the diamond
// |x| + |y| = facetOne. This is the octahedral encoding of Meyer and others (2010).
type facet struct{ x, y int16 }

const facetOne = math.MaxInt16

// leastFacets is the fewest triangles that are worth the list. The vertices of a smaller mesh share a
// few cache lines anyway, and a scene may have 100,000 such meshes.
const leastFacets = 32

// FindFacets makes the list of facets, if the mesh is shaded flat and is large enough. Call it only
// for arrays that never change, and after any Simplified triangles have been added.
func (a *Arrays) FindFacets(parallel spatial.Parallel) {
	if a.corners != 3 || a.Elements.Len() < leastFacets {
		return
	}
	isFlat := len(a.Normals) == 0 || a.normalsAddNothing()
	if !isFlat {
		return
	}
	const perTask = 1 << 15
	facets := make([]facet, a.Len())
	fill := func(task int) {
		for i := task * perTask; i < min((task+1)*perTask, len(facets)); i++ {
			v := a.cornersOf(uint32(i))
			facets[i] = facetOf(&a.Coords[v[0]], &a.Coords[v[1]], &a.Coords[v[2]])
		}
	}
	if len(facets) <= perTask {
		fill(0)
	} else {
		parallel((len(facets)+perTask-1)/perTask, fill)
	}
	a.facets = facets
}

// normalsAddNothing reports whether each vertex's normal only repeats its triangle's, as many
// exporters write them. It is false for a mesh with colours or texture coordinates, whose vertices
// are fetched anyway.
func (a *Arrays) normalsAddNothing() bool {
	if a.NormalBinding != pr.PerVertex || len(a.Colors) > 0 || len(a.UV[0]) > 0 {
		return false
	}
	// The distance between two unit vectors is about the angle between them, in radians.
	const tolerance = 1e-4
	for element := range uint32(a.Elements.Len()) {
		v := a.cornersOf(element)
		p, given := a.Coords[v[0]], a.Normals[v[0]]
		own := a.Coords[v[1]].Sub(p).Cross(a.Coords[v[2]].Sub(p))
		if own == (mgl32.Vec3{}) {
			continue // it has no area, and is never drawn
		}
		cornersAgree := a.Normals[v[1]] == given && a.Normals[v[2]] == given
		matchesPlane := own.Normalize().Sub(given.Normalize()).Len() < tolerance
		if !cornersAgree || !matchesPlane {
			return false
		}
	}
	return true
}

// gatherFacets is [Shader.gather] for records that hold only a facet.
func (s *Shader) gatherFacets(l *recordLayout, ids []uint32) {
	objects := s.scene.Objects
	stride, at := l.stride(), l.offset(facetArray)
	var store [chunk]*facet
	facets := store[:len(ids)]
	for i, id := range ids {
		number := objects.Find(id)
		o := &objects.List[number]
		s.records[i*stride] = objectWord(number)
		facets[i] = &o.Arrays.facets[id-o.FirstID]
	}
	prefetch.Pointers(facets)
	for i, f := range facets {
		*(*facet)(unsafe.Pointer(&s.records[i*stride+at])) = *f
	}
}

// facetOf returns the facet of a triangle. It works in float64, where no product can overflow.
func facetOf(p, q, r *mgl32.Vec3) facet {
	edge := func(to *mgl32.Vec3) (x, y, z float64) {
		return float64(to[0]) - float64(p[0]), float64(to[1]) - float64(p[1]), float64(to[2]) - float64(p[2])
	}
	ux, uy, uz := edge(q)
	vx, vy, vz := edge(r)
	x, y, z := uy*vz-uz*vy, uz*vx-ux*vz, ux*vy-uy*vx
	length := math.Abs(x) + math.Abs(y) + math.Abs(z)
	if !(length > 0) || math.IsInf(length, 0) {
		return facet{} // it has no direction, so any will do
	}
	fold := max(-z, 0)
	encode := func(v float64) int16 {
		return int16(math.RoundToEven((v + math.Copysign(fold, v)) / length * facetOne))
	}
	return facet{encode(x), encode(y)}
}

// decodeFacet writes code that returns the direction of the facet in each lane. Its length is
// between 1/√3 and 1.
func decodeFacet(word vir.I) vmath.Vec3 {
	b := word.Builder()
	x, y := word.Shl(16).Sar(16).Float(), word.Sar(16).Float()
	z := b.F(facetOne).Sub(x.Abs()).Sub(y.Abs())
	fold := z.Neg().Max(b.F(0))
	unfold := func(v vir.F) vir.F { return sign(v).NegMulAdd(fold, v) }
	return vmath.Vec3{unfold(x), unfold(y), z}.Scale(b.F(1.0 / facetOne))
}
