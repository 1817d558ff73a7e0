package rig

import (
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// A Bone is a joint that a skin follows.
type Bone struct {
	Joint int
	// InverseBind takes the unbent vertices to the joint's coordinates.
	InverseBind mgl64.Mat4
}

// An Influence is one bone's share in moving a vertex.
type Influence struct {
	Bone   uint32
	Weight float32
}

// A Skin bends the vertices of one GeoSet. One from [NewSkin] leaves them in the
// Rig's coordinates, so its GeoSet belongs directly under the Rig. One from an
// [Anchor] has no such limit.
type Skin struct {
	bones      []Bone
	influences []Influence // those that matter, vertex after vertex
	counts     []uint8     // of each vertex's

	unbent  pr.Geometry
	live    pr.LiveArrays
	palette []affine
	version uint64 // one more than that of the unbent arrays, when last bent

	anchor *Anchor // or nil
	// origin is taken from each vertex before it is bent, and is part of the palette
	// instead, so that large coordinates do not meet in single precision.
	origin mgl32.Vec3
}

// affine is the top three rows of a matrix.
type affine [3][4]float32

// NewSkin makes the coordinates, normals and tangents of g live, and returns the
// skin that bends them. They may be live already, as a morph's are. There must be
// the same number of influences, up to 255, for each vertex in turn; their weights
// need not add up to 1.
func NewSkin(g *pr.Geometry, bones []Bone, influences []Influence) (*Skin, error) {
	s := &Skin{bones: bones, unbent: *g, palette: make([]affine, len(bones))}
	coords, normals, tangents := s.inputs()
	each := len(influences) / max(len(coords), 1)
	if len(bones) == 0 || each < 1 || each > 255 || each*len(coords) != len(influences) ||
		len(normals) != 0 && len(normals) != len(coords) || len(tangents) != 0 && len(tangents) != len(coords) {
		return nil, fmt.Errorf("a skin of %d bones, %d influences and %d normals does not suit %d vertices", len(bones), len(influences), len(normals), len(coords))
	}
	for v := range coords {
		if err := s.addVertex(influences[v*each:][:each]); err != nil {
			return nil, fmt.Errorf("vertex %d: %w", v, err)
		}
	}
	g.Coords = nil
	g.Live.Coords = pr.NewFlux(coords)
	if len(normals) > 0 {
		g.Normals = nil
		g.Live.Normals = pr.NewFlux(normals)
	}
	if len(tangents) > 0 {
		g.Tangents = nil
		g.Live.Tangents = pr.NewFlux(tangents)
	}
	s.live = g.Live
	return s, nil
}

func (s *Skin) addVertex(influences []Influence) error {
	first := len(s.influences)
	sum := float32(0)
	for _, in := range influences {
		if !(in.Weight > 0) || in.Weight*0 != 0 {
			continue
		}
		if int(in.Bone) >= len(s.bones) {
			return fmt.Errorf("it follows joint %d, but the skin has only %d", in.Bone, len(s.bones))
		}
		s.influences = append(s.influences, in)
		sum += in.Weight
	}
	if sum == 0 {
		s.influences = append(s.influences, Influence{min(influences[0].Bone, uint32(len(s.bones)-1)), 1})
		sum = 1
	}
	for i := first; i < len(s.influences); i++ {
		s.influences[i].Weight /= sum
	}
	s.counts = append(s.counts, uint8(len(s.influences)-first))
	return nil
}

func current[E any](fixed []E, live *pr.Flux[E]) []E {
	if live != nil {
		return live.At(pr.Stamp{})
	}
	return fixed
}

func (s *Skin) inputs() (coords, normals []mgl32.Vec3, tangents []mgl32.Vec4) {
	g := &s.unbent
	return current(g.Coords, g.Live.Coords), current(g.Normals, g.Live.Normals), current(g.Tangents, g.Live.Tangents)
}

// update bends the vertices, if they or any bone have moved.
func (s *Skin) update(world []mgl64.Mat4) {
	live := &s.unbent.Live
	version := 1 + versionOf(live.Coords) + versionOf(live.Normals) + versionOf(live.Tangents)
	moved := version != s.version
	fromRig := mgl64.Ident4()
	if s.anchor != nil {
		fromRig = s.anchor.follow(world)
	}
	origin := mgl64.Vec4{float64(s.origin[0]), float64(s.origin[1]), float64(s.origin[2]), 1}
	for i := range s.bones {
		m := fromRig.Mul4(world[s.bones[i].Joint]).Mul4(s.bones[i].InverseBind)
		m.SetCol(3, m.Mul4x1(origin))
		var a affine
		for k := range 12 {
			a[k/4][k%4] = float32(m.At(k/4, k%4))
		}
		moved = moved || a != s.palette[i]
		s.palette[i] = a
	}
	s.version = version
	if !moved {
		return
	}
	s.live.Coords.Update(func(coords []mgl32.Vec3) {
		updateIf(s.live.Normals, func(normals []mgl32.Vec3) {
			updateIf(s.live.Tangents, func(tangents []mgl32.Vec4) { s.bend(coords, normals, tangents) })
		})
	})
}

func versionOf[E any](f *pr.Flux[E]) uint64 {
	if f == nil {
		return 0
	}
	return f.Version(pr.Stamp{})
}

func updateIf[E any](f *pr.Flux[E], change func([]E)) {
	if f == nil {
		change(nil)
	} else {
		f.Update(change)
	}
}

// bend blends the bones' matrices for each vertex, and transforms it by the result.
func (s *Skin) bend(coords, normals []mgl32.Vec3, tangents []mgl32.Vec4) {
	fromCoords, fromNormals, fromTangents := s.inputs()
	rest := s.influences
	for v, n := range s.counts {
		// The matrix is held as three rows, so that the compiler can keep it in registers.
		var x, y, z row
		for _, in := range rest[:n] {
			bone := &s.palette[in.Bone]
			x = x.plus(&bone[0], in.Weight)
			y = y.plus(&bone[1], in.Weight)
			z = z.plus(&bone[2], in.Weight)
		}
		rest = rest[n:]

		from := &fromCoords[v]
		p := row{x: from[0] - s.origin[0], y: from[1] - s.origin[1], z: from[2] - s.origin[2]}
		coords[v][0], coords[v][1], coords[v][2] = x.dot(p)+x.w, y.dot(p)+y.w, z.dot(p)+z.w
		if normals == nil && tangents == nil {
			continue
		}

		// A normal takes the inverse transpose. That is the matrix of cofactors, whose rows
		// are cross products of the other two, over the determinant. Only the determinant's
		// sign matters, since the result is given unit length.
		cofactorX := y.cross(z)
		sign := float32(1)
		if x.dot(cofactorX) < 0 {
			sign = -1
		}
		if normals != nil {
			from := &fromNormals[v]
			d := row{x: from[0], y: from[1], z: from[2]}
			d = row{x: cofactorX.dot(d), y: z.cross(x).dot(d), z: x.cross(y).dot(d)}
			scale := sign / float32(math.Sqrt(float64(d.dot(d)+leastSquare)))
			normals[v][0], normals[v][1], normals[v][2] = d.x*scale, d.y*scale, d.z*scale
		}
		if tangents != nil {
			from, to := &fromTangents[v], &tangents[v]
			d := row{x: from[0], y: from[1], z: from[2]}
			to[0], to[1], to[2], to[3] = x.dot(d), y.dot(d), z.dot(d), from[3]*sign
		}
	}
}

// leastSquare keeps a normal that has collapsed from dividing by zero.
const leastSquare = 1e-37

// A row is one of an affine matrix. As a vector, it has no w.
type row struct{ x, y, z, w float32 }

func (r row) plus(other *[4]float32, weight float32) row {
	return row{r.x + other[0]*weight, r.y + other[1]*weight, r.z + other[2]*weight, r.w + other[3]*weight}
}

func (r row) dot(v row) float32 { return r.x*v.x + r.y*v.y + r.z*v.z }

func (r row) cross(v row) row {
	return row{x: r.y*v.z - r.z*v.y, y: r.z*v.x - r.x*v.z, z: r.x*v.y - r.y*v.x}
}
