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
	r.matrix = t.matrix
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

func (*SCS) kind() kind { return scsKind }

func (s *SCS) emptyCopy() *SCS { return NewSCS(s.Matrix()) }

// A DCS (dynamic coordinate system) scales its children, then rotates them,
// then translates them. While its matrix is not finite, they are hidden.
type DCS struct {
	transform
	rotation mgl64.Mat3
	scale    mgl64.Vec3
	// lastGood is set while the matrix is one from SetMatrix that is not finite. It is
	// the matrix before, which rotation and scale still belong to.
	lastGood *affine
}

// NewDCS returns a DCS that starts as the identity.
func NewDCS(children ...Node) *DCS {
	d := &DCS{rotation: mgl64.Ident3(), scale: mgl64.Vec3{1, 1, 1}}
	d.matrix = identity
	d.init(d, children)
	return d
}

func (*DCS) kind() kind { return dcsKind }

func (d *DCS) emptyCopy() *DCS {
	c := NewDCS()
	c.matrix, c.rotation, c.scale, c.lastGood = d.matrix, d.rotation, d.scale, d.lastGood
	return c
}

// SetTrans replaces the translation.
func (d *DCS) SetTrans(x, y, z float64) {
	d.mend()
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
// negative scale along X. If m is not finite, they start from the transform before it.
func (d *DCS) SetMatrix(m mgl64.Mat4) {
	d.touch()
	a := affineOf(&m)
	if !a.finite() {
		if d.lastGood == nil {
			d.lastGood = new(d.matrix)
		}
		d.matrix = a
		return
	}
	d.matrix = a
	d.lastGood = nil
	d.rotation = mgl64.Ident3()
	for i := range 3 {
		axis := mgl64.Vec3(a[3*i:])
		d.scale[i] = axis.Len()
		if i == 0 {
			d.scale[0] = math.Copysign(d.scale[0], m.Mat3().Det())
		}
		if d.scale[i] != 0 {
			d.rotation.SetCol(i, axis.Mul(1/d.scale[i]))
		}
	}
}

// mend undoes a SetMatrix that was not finite.
func (d *DCS) mend() {
	if d.lastGood != nil {
		d.matrix = *d.lastGood
		d.lastGood = nil
	}
}

// compose rebuilds the matrix's axes from the rotation and the scale.
func (d *DCS) compose() {
	d.mend()
	for i, v := range &d.rotation {
		d.matrix[i] = v * d.scale[i/3]
	}
	d.touch()
}
