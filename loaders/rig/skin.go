package rig

import (
	"fmt"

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

// A Skin bends the vertices of one GeoSet. They come out in the Rig's coordinates,
// so the GeoSet belongs directly under the Rig.
type Skin struct {
	bones      []Bone
	influences []Influence // those that matter, vertex after vertex
	counts     []uint8     // of each vertex's

	unbent  pr.Geometry
	live    pr.LiveArrays
	palette []affine
	version uint64 // one more than that of the unbent arrays, when last bent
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
	g.Coords, g.Live.Coords = nil, pr.NewFlux(coords)
	if len(normals) > 0 {
		g.Normals, g.Live.Normals = nil, pr.NewFlux(normals)
	}
	if len(tangents) > 0 {
		g.Tangents, g.Live.Tangents = nil, pr.NewFlux(tangents)
	}
	s.live = g.Live
	return s, nil
}

func (s *Skin) addVertex(influences []Influence) error {
	first, sum := len(s.influences), float32(0)
	for _, in := range influences {
		if !(in.Weight > 0) || in.Weight*0 != 0 {
			continue
		}
		if int(in.Bone) >= len(s.bones) {
			return fmt.Errorf("it follows joint %d, but the skin has only %d", in.Bone, len(s.bones))
		}
		s.influences, sum = append(s.influences, in), sum+in.Weight
	}
	if sum == 0 {
		s.influences, sum = append(s.influences, Influence{min(influences[0].Bone, uint32(len(s.bones)-1)), 1}), 1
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
	version := uint64(1)
	if live := s.unbent.Live.Coords; live != nil {
		version += live.Version(pr.Stamp{})
	}
	moved := version != s.version
	for i := range s.bones {
		m := world[s.bones[i].Joint].Mul4(s.bones[i].InverseBind)
		var a affine
		for k := range 12 {
			a[k/4][k%4] = float32(m.At(k/4, k%4))
		}
		moved, s.palette[i] = moved || a != s.palette[i], a
	}
	if s.version = version; !moved {
		return
	}
	s.live.Coords.Update(func(coords []mgl32.Vec3) {
		updateIf(s.live.Normals, func(normals []mgl32.Vec3) {
			updateIf(s.live.Tangents, func(tangents []mgl32.Vec4) { s.bend(coords, normals, tangents) })
		})
	})
}

func updateIf[E any](f *pr.Flux[E], change func([]E)) {
	if f == nil {
		change(nil)
	} else {
		f.Update(change)
	}
}

// bend blends the bones' matrices for each vertex. Normals take the same matrix as
// positions, which is exact unless a bone is scaled unevenly.
func (s *Skin) bend(coords, normals []mgl32.Vec3, tangents []mgl32.Vec4) {
	fromCoords, fromNormals, fromTangents := s.inputs()
	rest := s.influences
	for v, n := range s.counts {
		own := rest[:n]
		rest = rest[n:]
		for row := range 3 {
			var x, y, z, w float32
			for _, in := range own {
				r := &s.palette[in.Bone][row]
				x, y, z, w = x+r[0]*in.Weight, y+r[1]*in.Weight, z+r[2]*in.Weight, w+r[3]*in.Weight
			}
			p := &fromCoords[v]
			coords[v][row] = x*p[0] + y*p[1] + z*p[2] + w
			if normals != nil {
				d := &fromNormals[v]
				normals[v][row] = x*d[0] + y*d[1] + z*d[2]
			}
			if tangents != nil {
				d := &fromTangents[v]
				tangents[v][row] = x*d[0] + y*d[1] + z*d[2]
			}
		}
	}
}
