package envmap

import (
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A texel of a rough level is the mean of the whole panorama, weighted by a GGX lobe. As in
// Karis, "Real Shading in Unreal Engine 4", the reflection is taken to be seen head on, so
// that its lobe is round.
//
// Probes scattered over the lobe would hit or miss a small, bright source, and smear it.
// Instead every pixel counts exactly once. The texels are filtered a tile at a time, by a
// list of a few hundred lights that the [lightTree] gives for that tile.

const (
	tileBits = 3
	tileSide = 1 << tileBits
	tileArea = tileSide * tileSide // a multiple of every tier's lanes
)

// A tile is the argument of the kernel.
type tile struct {
	texels     [3][tileArea]int32
	lights     *light
	lightBytes int32
	x, y, side int32   // its corner, and the side of its level
	alpha2     float32 // roughness to the fourth power
	perPeak    float32
}

// writeFilter writes the kernel that fills a tile's texels.
//
// Light at an angle with the cosine c from the texel's direction has the weight c D. GGX's
// D is proportional to 1 / d², where d = (n·h)² (α² - 1) + 1. The half vector lies at half
// the angle, so (n·h)² = (1 + c) / 2, and 2d = c (α² - 1) + (α² + 1).
func writeFilter(b *vir.Builder) {
	t, at := vmath.Struct[tile](b.Arg())
	alpha2 := at(&t.alpha2).SplatF()
	slope, intercept := alpha2.Sub(b.F(1)), alpha2.Add(b.F(1))
	lights := at(&t.lights).LoadP()
	b.For(b.S(0), b.S(tileArea), b.Lanes(), func(texel vir.S) {
		i := b.Iota().Add(texel.Splat())
		x := i.And(b.I(tileSide - 1)).Add(at(&t.x).SplatI())
		y := i.Shr(tileBits).Add(at(&t.y).SplatI())
		direction := directions(x, y, at(&t.side).SplatI())
		sum := vmath.NewVar3(vmath.All(b.F(0)))
		total := b.VarF(b.F(0))
		b.For(b.S(0), at(&t.lightBytes).LoadS(), int(unsafe.Sizeof(light{})), func(offset vir.S) {
			l, field := vmath.Struct[light](lights.Add(offset).Const())
			cosine := direction.Dot(vmath.Splat(field(&l.direction))).Max(b.F(0))
			d := cosine.MulAdd(slope, intercept)
			weight := cosine.Div(d.Mul(d))
			sum.Set(vmath.Splat(field(&l.power)).ScaleAdd(weight, sum.Get()))
			total.Set(field(&l.solidAngle).SplatF().MulAdd(weight, total.Get()))
		})
		for k, light := range sum.Get() {
			vmath.Word(at(&t.texels[k]), texel).StoreI(encode(light.Div(total.Get()), at(&t.perPeak).SplatF()))
		}
	})
}

// filterRows fills one row of tiles of a rough level, from texel row y0.
func (m *Map) filterRows(tree lightTree, kernel *vir.Kernel, level, y0 int) {
	s := m.square(level)
	alpha := float32(level*level) / (roughest * roughest)
	// The lobe is at half its height where d has grown by √2, which is 1.3 α radians out.
	// The widest lobes are limited by their edge at the horizon instead.
	lobeWidth := min(1.3*alpha, 0.3)

	t := &tile{y: int32(y0), side: int32(s.side), alpha2: alpha * alpha, perPeak: 1 / m.peak}
	lights := make([]light, 0, 1024)
	var scratch vir.Scratch
	for x0 := 0; x0 < s.side; x0 += tileSide {
		lights = tree.cut(lights[:0], tileCone(x0, y0, s.side), lobeWidth)
		t.x = int32(x0)
		t.lights = &lights[0]
		t.lightBytes = int32(len(lights) * int(unsafe.Sizeof(light{})))
		kernel.Run(unsafe.Pointer(t), &scratch)
		for y := range tileSide {
			from := y * tileSide
			s.setRun(x0, y0+y, t.texels[0][from:][:tileSide], t.texels[1][from:], t.texels[2][from:])
		}
	}
}

// tileCone returns the cone round the corners of a tile.
func tileCone(x0, y0, side int) cone {
	c := cone{middle: direction(x0/tileSide, y0/tileSide, side/tileSide)}
	for corner := range 4 {
		d := direction(x0+corner%2*(tileSide-1), y0+corner/2*(tileSide-1), side)
		c.radius = max(c.radius, d.plus(c.middle, -1).length())
	}
	return c
}
