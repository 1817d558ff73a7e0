package pf

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

// transform is what SCS and DCS have in common.
type transform struct {
	group
	matrix affine
}

type transforming interface{ asTransform() *transform }

func (t *transform) asTransform() *transform { return t }

// Matrix returns the transform from the children's coordinates to the parent's.
func (t *transform) Matrix() mgl64.Mat4 { return t.matrix.mat4() }

func (t *transform) fill(r *record, depth int) {
	r.kind, r.matrix = transformKind, t.matrix
	t.fillAll(r, depth)
}

// An SCS (static coordinate system) places its children by a matrix that
// never changes, and that [Flatten] may therefore apply to their vertices.
type SCS struct{ transform }

// NewSCS returns an SCS with the affine transform m, whose bottom row is ignored.
func NewSCS(m mgl64.Mat4, children ...Node) *SCS {
	s := new(SCS)
	s.matrix = affineOf(&m)
	s.init(s, children)
	return s
}

// A DCS (dynamic coordinate system) scales its children, then rotates them,
// then translates them. While its matrix is not finite, they are hidden.
type DCS struct {
	transform
	rotation mgl64.Mat3
	scale    mgl64.Vec3
}

// NewDCS returns a DCS that starts as the identity.
func NewDCS(children ...Node) *DCS {
	d := &DCS{rotation: mgl64.Ident3(), scale: mgl64.Vec3{1, 1, 1}}
	d.matrix = identity
	d.init(d, children)
	return d
}

// SetTrans replaces the translation.
func (d *DCS) SetTrans(x, y, z float64) {
	d.matrix[9], d.matrix[10], d.matrix[11] = x, y, z
	d.touch()
}

// SetRot replaces the rotation with that of [HPR].
func (d *DCS) SetRot(heading, pitch, roll float64) {
	d.rotation = HPR(heading, pitch, roll)
	d.compose()
}

// SetQuat replaces the rotation with q, which need not have unit length.
func (d *DCS) SetQuat(q mgl64.Quat) {
	d.rotation = q.Normalize().Mat4().Mat3()
	d.compose()
}

// SetScale replaces the scale along each axis.
func (d *DCS) SetScale(x, y, z float64) {
	d.scale = mgl64.Vec3{x, y, z}
	d.compose()
}

// SetMatrix replaces the whole transform with m, whose bottom row is ignored.
// Later setters take the lengths of its axes as the scale, and a mirror as a
// negative scale along X.
func (d *DCS) SetMatrix(m mgl64.Mat4) {
	d.matrix, d.rotation = affineOf(&m), mgl64.Ident3()
	for i := range 3 {
		axis := mgl64.Vec3(d.matrix[3*i:])
		if d.scale[i] = axis.Len(); i == 0 {
			d.scale[0] = math.Copysign(d.scale[0], m.Mat3().Det())
		}
		if d.scale[i] != 0 {
			d.rotation.SetCol(i, axis.Mul(1/d.scale[i]))
		}
	}
	d.touch()
}

func (d *DCS) compose() {
	for i, v := range &d.rotation {
		d.matrix[i] = v * d.scale[i/3]
	}
	d.touch()
}
