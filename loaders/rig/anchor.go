package rig

import (
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// An Anchor lets skinned GeoSets behave as rigid ones do. They can be anywhere in a
// Rig's graph, such as in one level of an LOD; they keep their precision however far from
// the origin their joints are; and they keep their fronts when a joint mirrors them.
//
// Its node cancels the transforms above it, since only bones move a skin, and stands
// where the skins are, so that their single-precision vertices stay small.
type Anchor struct {
	node   *pf.DCS
	joints []Joint
	parent int

	// The anchor follows one point of its first skin, as one bone moves it.
	lead     Bone
	point    mgl64.Vec3
	hasLead  bool
	mirrored map[int]bool // by joint, when the skins were made
}

// NewAnchor returns an anchor whose node belongs directly under joint parent, or under the
// Rig if that is -1. The joints are those that the Rig will have.
func NewAnchor(joints []Joint, parent int) *Anchor {
	return &Anchor{node: pf.NewDCS(), joints: joints, parent: parent, mirrored: map[int]bool{}}
}

// Node returns the node that is to hold the GeoSets of a's skins. The Rig moves it.
func (a *Anchor) Node() *pf.DCS { return a.node }

// NewSkin is like the function [NewSkin], for a GeoSet that goes under a's node. If some
// bones mirror at present and others do not, it rewrites g's triangles to suit.
func (a *Anchor) NewSkin(g *pr.Geometry, bones []Bone, influences []Influence) (*Skin, error) {
	s, err := NewSkin(g, bones, influences)
	if err != nil {
		return nil, err
	}
	s.anchor = a
	coords, _, _ := s.inputs()
	s.origin = coords[0]
	if !a.hasLead {
		a.lead = bones[heaviest(s.influences[:s.counts[0]])]
		a.point = mgl64.Vec3{float64(s.origin[0]), float64(s.origin[1]), float64(s.origin[2])}
		a.hasLead = true
	}
	return s, a.rewind(g, s)
}

// heaviest returns the bone with the most say in a vertex.
func heaviest(influences []Influence) uint32 {
	best := influences[0]
	for _, in := range influences {
		if in.Weight > best.Weight {
			best = in
		}
	}
	return best.Bone
}

// rewind reverses the triangles that are mirrored when the leading bone is not, or the
// other way round, as the left half of a model may be a reflection of its right.
func (a *Anchor) rewind(g *pr.Geometry, s *Skin) error {
	differs := func(b Bone) bool { return a.mirrors(b) != a.mirrors(a.lead) }
	if g.Prim.Corners() != 3 || !slices.ContainsFunc(s.bones, differs) {
		return nil
	}
	set, err := pr.NewGeoSet(*g, nil)
	if err != nil {
		return err
	}
	reversed := make([]bool, len(s.counts))
	rest := s.influences
	for v, n := range s.counts {
		reversed[v] = differs(s.bones[heaviest(rest[:n])])
		rest = rest[n:]
	}
	g.Prim = pr.Triangles
	g.Lengths = nil
	g.Indices = slices.Clone(set.Elements().Indices)
	for triangle := range slices.Chunk(g.Indices, 3) {
		if reversed[triangle[0]] {
			slices.Reverse(triangle)
		}
	}
	return nil
}

// mirrors reports whether a bone turns its vertices inside out.
func (a *Anchor) mirrors(b Bone) bool { return a.jointMirrors(b.Joint) != isMirror(b.InverseBind) }

func (a *Anchor) jointMirrors(joint int) bool {
	if joint < 0 {
		return false
	}
	mirrors, known := a.mirrored[joint]
	if !known {
		j := a.joints[joint]
		mirrors = a.jointMirrors(j.Parent) != isMirror(j.Node.Matrix())
		a.mirrored[joint] = mirrors
	}
	return mirrors
}

func isMirror(m mgl64.Mat4) bool { return m.Mat3().Det() < 0 }

// follow moves a's node for a pose, and returns the transform from the Rig to that node.
// The world matrices are those from each joint to the Rig.
func (a *Anchor) follow(world []mgl64.Mat4) (fromRig mgl64.Mat4) {
	bone := world[a.lead.Joint].Mul4(a.lead.InverseBind)
	at := bone.Mul4x1(a.point.Vec4(1))
	// A renderer knows from an object's matrix that its triangles' winding is reversed.
	flip := mgl64.Ident4()
	if isMirror(bone) {
		flip = mgl64.Scale3D(-1, 1, 1)
	}
	place := mgl64.Translate3D(at[0], at[1], at[2]).Mul4(flip)
	if a.parent >= 0 {
		place = inverse(world[a.parent]).Mul4(place)
	}
	if place != a.node.Matrix() {
		a.node.SetMatrix(place)
	}
	return flip.Mul4(mgl64.Translate3D(-at[0], -at[1], -at[2]))
}

// inverse returns that of an affine transform, however small its scale. If there is none,
// it returns one that shrinks everything to a point.
func inverse(m mgl64.Mat4) mgl64.Mat4 {
	x, y, z := m.Mat3().Cols()
	det := x.Dot(y.Cross(z))
	if det == 0 {
		return mgl64.Scale3D(0, 0, 0)
	}
	linear := mgl64.Mat3FromRows(y.Cross(z), z.Cross(x), x.Cross(y)).Mul(1 / det).Mat4()
	return linear.Mul4(mgl64.Translate3D(-m[12], -m[13], -m[14]))
}
