package mesh

import (
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Bounds are the boxes and cones of a vector of clusters, as a kernel is being written. The fields
// are those of [Cluster].
type Bounds struct {
	Center, Extent, Axis vmath.Vec3
	Radius, Spread       vir.F
}

// GatherBounds writes code that loads those of some clusters, from the array at p.
func GatherBounds(p vir.P, number vir.I) Bounds {
	var c Cluster
	offset := number.Mul(number.Builder().I(int32(unsafe.Sizeof(c))))
	words := p.Gather(offset, int(unsafe.Offsetof(c.FirstElement))/wordBytes)
	from := func(offset uintptr) []vir.I { return words[offset/wordBytes:] }
	return Bounds{
		Center: vmath.Floats(from(unsafe.Offsetof(c.Center))),
		Extent: vmath.Floats(from(unsafe.Offsetof(c.Extent))),
		Axis:   vmath.Floats(from(unsafe.Offsetof(c.Axis))),
		Radius: from(unsafe.Offsetof(c.Radius))[0].AsFloat(),
		Spread: from(unsafe.Offsetof(c.Spread))[0].AsFloat(),
	}
}

// FacesAway is the vector twin of [Cluster.FacesAway].
func (c *Bounds) FacesAway(eye vmath.Vec3, w vir.F) vir.M {
	b := w.Builder()
	sight := c.Center.Scale(w).Sub(eye)
	along := sight.Dot(c.Axis).Sub(c.Radius.Mul(w).Mul(c.Spread.Add(b.F(1))))
	return along.Gt(b.F(0)).And(along.Mul(along).Gt(c.Spread.Mul(c.Spread).Mul(sight.Dot(sight))))
}
