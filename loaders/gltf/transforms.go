package gltf

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/rig"
)

func (n *node) pose() rig.Pose {
	if n.Matrix != nil && *n.Matrix != mgl64.Ident4() {
		pose, _ := decompose(*n.Matrix)
		return pose
	}
	r := n.Rotation // if it is absent, zero normalises to the identity
	return rig.Pose{Translation: n.Translation, Rotation: mgl64.Quat{V: mgl64.Vec3{r[0], r[1], r[2]}, W: r[3]}, Scale: or(n.Scale, [3]float64{1, 1, 1})}
}

func (n *node) matrix() mgl64.Mat4 {
	if n.Matrix != nil && *n.Matrix != mgl64.Ident4() {
		m := mgl64.Mat4(*n.Matrix)
		m.SetRow(3, mgl64.Vec4{0, 0, 0, 1})
		return m
	}
	return n.pose().Matrix()
}

// decompose returns the pose that is nearest m, and whether it is m.
func decompose(m mgl64.Mat4) (p rig.Pose, exact bool) {
	var axes [3]mgl64.Vec3
	for k := range axes {
		column := m.Col(k).Vec3()
		p.Scale[k] = column.Len()
		if k == 0 && m.Mat3().Det() < 0 {
			p.Scale[k] = -p.Scale[k]
		}
		if p.Scale[k] != 0 {
			axes[k] = column.Mul(1 / p.Scale[k])
		}
	}
	turn := completeBasis(axes).Mat4()
	p.Translation = m.Col(3).Vec3()
	p.Rotation = mgl64.Mat4ToQuat(turn).Normalize()
	return p, turn.ApproxFuncEqual(p.Rotation.Mat4(), func(a, b float64) bool { return math.Abs(a-b) < 1e-6 })
}

// completeBasis returns the matrix of some unit axes, with those that a scale of zero
// has wiped out chosen to make it right-handed.
func completeBasis(axes [3]mgl64.Vec3) mgl64.Mat3 {
	var none mgl64.Vec3
	if axes == [3]mgl64.Vec3{} {
		return mgl64.Ident3()
	}
	for k := range axes {
		next, last := axes[(k+1)%3], axes[(k+2)%3]
		switch {
		case axes[k] != none:
		case next != none && last != none:
			axes[k] = next.Cross(last)
		default:
			axes[k] = perpendicular(next.Add(last)) // one of the two is zero
		}
	}
	return mgl64.Mat3FromCols(axes[0], axes[1], axes[2])
}

// perpendicular returns a unit vector at right angles to the unit vector v.
func perpendicular(v mgl64.Vec3) mgl64.Vec3 {
	if math.Abs(v[0]) < 0.5 {
		return v.Cross(mgl64.Vec3{1, 0, 0}).Normalize()
	}
	return v.Cross(mgl64.Vec3{0, 1, 0}).Normalize()
}

// normalMatrix returns a positive multiple of m's inverse transpose. It is made of
// cofactors, which exist also where m flattens things and has no inverse.
func normalMatrix(m mgl64.Mat3) mgl64.Mat3 {
	x, y, z := m.Cols()
	cofactors := mgl64.Mat3FromCols(y.Cross(z), z.Cross(x), x.Cross(y))
	if m.Det() < 0 {
		return cofactors.Mul(-1)
	}
	return cofactors
}
