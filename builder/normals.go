package builder

// Normals are weighted by the angle of each face at the vertex, which makes them
// independent of how faces are triangulated: Thürmer and Wüthrich, "Computing
// Vertex Normals from Polygonal Facets", 1998.

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// Smooth returns set as indexed triangles with new normals. Faces that share a
// position are joined smoothly, across texture seams too, unless they meet at
// more than creaseAngle degrees. Tangents are dropped, as they no longer fit.
// It is an error if set has live arrays or no surfaces.
func Smooth(set *pr.GeoSet, creaseAngle float64) (*pr.GeoSet, error) {
	g, err := editableTriangles(set)
	if err != nil {
		return nil, err
	}
	p := pool{positions: make([]mgl64.Vec3, len(g.Coords))}
	from := make([]uint32, len(g.Coords))
	for i, c := range g.Coords {
		p.positions[i] = precision.Widen(c)
		from[i] = uint32(i)
	}
	from = append(from, p.smooth(g.Indices, creaseAngle)...)
	g.Normals = nil
	g.NormalBinding = pr.PerVertex
	g.Tangents = nil
	used := p.renamer.compact(g.Indices, len(from))
	g = withVertices(g, gather(from, used, 1))
	g.Normals = p.normals.pick(used)
	return rebuilt(g, set.State()), nil
}

// smooth gives a normal to each corner of the triangles that has none. A vertex
// on a crease is copied, and indices changed to match; it returns the originals
// of the copies.
func (p *pool) smooth(indices []uint32, creaseAngle float64) (copied []uint32) {
	if !slices.ContainsFunc(indices, p.lacksNormal) {
		return nil
	}
	s := smoother{pool: p, indices: indices, faces: make([]mgl32.Vec3, len(indices)/3)}
	for i := range s.faces {
		_, u, v := s.edges(uint32(3 * i))
		s.faces[i] = precision.Narrow(unit(u.Cross(v)))
	}
	crease := math.Cos(mgl64.DegToRad(min(max(creaseAngle, 0), 180)))
	groupCrease := -1.0
	if p.twoSided {
		// A sharper bend is more likely a neighbour that is wound the other way.
		const sharpestBend = 135
		groupCrease = math.Cos(mgl64.DegToRad(sharpestBend))
	}
	corners, ends := p.cornersByPoint(indices)
	p.normals = append(p.normals, make([]mgl32.Vec3, len(p.positions)-len(p.normals))...)
	start := uint32(0)
	for _, end := range ends {
		around := corners[start:end]
		start = end
		if len(around) == 0 {
			continue
		}
		switch p.smoothing.at(indices[around[0]]) {
		case ByAngle:
			s.point(around, crease)
		case Flat:
			s.point(around, 1)
		default:
			s.point(around, groupCrease)
		}
	}
	return s.copied
}

func (p *pool) lacksNormal(i uint32) bool { return p.normals.at(i) == mgl32.Vec3{} }

// cornersByPoint sorts the corners that lack normals by point: a position and a
// way of smoothing. The corners of point i end at ends[i].
func (p *pool) cornersByPoint(indices []uint32) (corners, ends []uint32) {
	var points table
	points.resize(3 * len(p.positions) / 2)
	pointOf := make([]uint32, len(p.positions))
	for i := range uint32(len(p.positions)) {
		at := &p.positions[i]
		s := p.smoothing.at(i)
		pointOf[i] = points.find(hashPoint(at, s), i, func(k uint32) bool { return p.positions[k] == *at && p.smoothing.at(k) == s })
	}
	ends = make([]uint32, len(p.positions))
	for _, i := range indices {
		if p.lacksNormal(i) {
			ends[pointOf[i]]++
		}
	}
	total := uint32(0)
	for i, n := range ends {
		ends[i] = total
		total += n
	}
	corners = make([]uint32, total)
	for corner, i := range indices {
		if p.lacksNormal(i) {
			corners[ends[pointOf[i]]] = uint32(corner)
			ends[pointOf[i]]++
		}
	}
	return corners, ends
}

type smoother struct {
	*pool
	indices []uint32
	faces   []mgl32.Vec3 // unit normals, or zero where there is no area
	copied  []uint32

	// Scratch space for one point.
	facets []facet
	made   []variant
}

// A facet is a run of corners at one point whose faces are parallel.
type facet struct {
	normal  mgl64.Vec3
	weight  float64
	corners []uint32
}

// A variant is a copy of an original vertex.
type variant struct{ original, copy uint32 }

const (
	// slack absorbs rounding in the cosines of angles.
	slack = 1e-6
	// reach limits how many neighbours are looked at, each way, so that the tip of
	// a fine cone does not take quadratic time.
	reach = 64
)

// edges returns a corner's vertex and the two edges that leave it.
func (s *smoother) edges(corner uint32) (vertex uint32, u, v mgl64.Vec3) {
	t := s.indices[corner-corner%3:]
	vertex = t[corner%3]
	a := &s.positions[vertex]
	b := &s.positions[t[(corner+1)%3]]
	c := &s.positions[t[(corner+2)%3]]
	return vertex, mgl64.Vec3{b[0] - a[0], b[1] - a[1], b[2] - a[2]}, mgl64.Vec3{c[0] - a[0], c[1] - a[1], c[2] - a[2]}
}

// point sets the normals of the corners at one point. Faces are joined if the
// cosine of their angle is at least crease.
func (s *smoother) point(corners []uint32, crease float64) {
	s.findFacets(corners)
	s.made = s.made[:0]
	mean := blend(s.facets, mgl64.Vec3{}, -1)
	// Faces within half the angle of the mean are within all of it of each other.
	// The cosine of half an angle θ is √((1 + cos θ) / 2).
	half := math.Sqrt((1 + crease) / 2)
	sharp := crease > -1 && slices.ContainsFunc(s.facets, func(f facet) bool { return f.weight > 0 && f.normal.Dot(mean) < half })
	for i, f := range s.facets {
		normal := mean
		if sharp && f.weight > 0 {
			normal = blend(s.facets[max(i-reach, 0):min(i+reach, len(s.facets))], f.normal, crease)
		}
		for _, fallback := range [...]mgl64.Vec3{f.normal, {0, 0, 1}} {
			if normal == (mgl64.Vec3{}) {
				normal = fallback
			}
		}
		for _, corner := range f.corners {
			s.assign(corner, precision.Narrow(normal))
		}
	}
}

func (s *smoother) findFacets(corners []uint32) {
	s.facets = s.facets[:0]
	for k, corner := range corners {
		normal := precision.Widen(s.faces[corner/3])
		weight := 0.0
		if normal != (mgl64.Vec3{}) {
			_, u, v := s.edges(corner)
			weight = angle(u, v)
		}
		if n := len(s.facets) - 1; n >= 0 && s.facets[n].normal.Sub(normal).LenSqr() < slack*slack {
			f := &s.facets[n]
			f.weight += weight
			f.corners = f.corners[:len(f.corners)+1]
		} else {
			s.facets = append(s.facets, facet{normal, weight, corners[k : k+1]})
		}
	}
}

// angle returns the angle between two vectors, in radians.
func angle(u, v mgl64.Vec3) float64 { return math.Atan2(u.Cross(v).Len(), u.Dot(v)) }

// blend returns the mean normal of the facets that make no crease with normal.
func blend(facets []facet, normal mgl64.Vec3, crease float64) mgl64.Vec3 {
	var sum mgl64.Vec3
	for i := range facets {
		if f := &facets[i]; f.normal.Dot(normal) >= crease-slack {
			sum = sum.Add(f.normal.Mul(f.weight))
		}
	}
	return unit(sum)
}

// assign gives a corner a normal, copying its vertex if that has another.
func (s *smoother) assign(corner uint32, normal mgl32.Vec3) {
	i := s.indices[corner]
	if s.lacksNormal(i) || s.normals[i] == normal {
		s.normals[i] = normal
		return
	}
	for _, m := range s.made[max(len(s.made)-reach, 0):] {
		if m.original == i && s.normals[m.copy] == normal {
			s.indices[corner] = m.copy
			return
		}
	}
	v := s.vertex(i)
	v.Normal = normal
	s.indices[corner] = s.add(&v, s.smoothing.at(i))
	s.made = append(s.made, variant{i, s.indices[corner]})
	s.copied = append(s.copied, i)
}
