package envmap

import (
	"math"
	"math/bits"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// A square is light from every direction, laid out as by place.
type square struct {
	side int
	pix  []mgl32.Vec3
}

// smallestSquare is the side of the square that wide lobes are summed over.
const smallestSquare = 32

// unfold returns p as a square of about its own detail, and that halved down to
// smallestSquare.
func unfold(p *pr.Panorama) []square {
	width, height, pix := p.Pix()
	side := min(max(1<<bits.Len(uint(width-1))/2, 4*smallestSquare), 1024)
	// A texel of a large panorama, which may be the sun, must not fall between
	// those of the square.
	for width > 2*side && height > 1 {
		pix, width, height = halve(pix, width, height, func(int, int) float32 { return 1 }), width/2, height/2
	}
	top := square{side, make([]mgl32.Vec3, side*side)}
	for i := range top.pix {
		d := direction(i%side, i/side, side)
		u := 0.5 + math.Atan2(float64(d[0]), float64(d[1]))/(2*math.Pi)
		v := math.Acos(float64(mgl32.Clamp(d[2], -1, 1))) / math.Pi
		top.pix[i] = bilinear(pix, width, height, float32(u), float32(v), true)
	}
	squares := []square{top}
	for s := top; s.side > smallestSquare; squares = append(squares, s) {
		s = square{s.side / 2, halve(s.pix, s.side, s.side, s.solidAngle)}
	}
	return squares
}

// solidAngle returns a number proportional to that of a texel.
func (s square) solidAngle(x, y int) float32 {
	r := onOctahedron(x, y, s.side).Len()
	return 1 / (r * r * r)
}

func halve(pix []mgl32.Vec3, width, height int, weight func(x, y int) float32) []mgl32.Vec3 {
	out := make([]mgl32.Vec3, width/2*(height/2))
	for i := range out {
		var sum mean
		for k := range 4 {
			x, y := i%(width/2)*2+k%2, i/(width/2)*2+k/2
			sum.add(&pix[y*width+x], weight(x, y))
		}
		out[i] = sum.value()
	}
	return out
}

func bilinear(pix []mgl32.Vec3, width, height int, u, v float32, wrap bool) mgl32.Vec3 {
	x, y := u*float32(width)+0.5, v*float32(height)+0.5
	x1, y1 := int(x), int(y)
	fx, fy := x-float32(x1), y-float32(y1)
	x0, y0 := max(x1-1, 0), max(y1-1, 0)
	if wrap {
		x0, x1 = (x1+width-1)%width, x1%width
	}
	x1, y1 = min(x1, width-1), min(y1, height-1)
	var sum mean
	sum.add(&pix[y0*width+x0], (1-fx)*(1-fy))
	sum.add(&pix[y0*width+x1], fx*(1-fy))
	sum.add(&pix[y1*width+x0], (1-fx)*fy)
	sum.add(&pix[y1*width+x1], fx*fy)
	return mgl32.Vec3{sum.r, sum.g, sum.b}
}

// A mean is a weighted sum of colours.
type mean struct{ r, g, b, weight float32 }

func (m *mean) add(c *mgl32.Vec3, w float32) {
	m.r, m.g, m.b, m.weight = m.r+c[0]*w, m.g+c[1]*w, m.b+c[2]*w, m.weight+w
}

func (m *mean) value() mgl32.Vec3 { return mgl32.Vec3{m.r, m.g, m.b}.Mul(1 / m.weight) }

// filter returns the function that gives a level's light in a direction. As in
// Karis, "Real Shading in Unreal Engine 4", a reflection is taken to be seen head
// on, so that its lobe is round.
func (m *Map) filter(level int) func(mgl32.Vec3) mgl32.Vec3 {
	roughness := float32(min(level, roughest)) / roughest
	a2 := roughness * roughness * roughness * roughness
	switch level {
	case 0:
		return m.source[0].at
	case 1:
		return m.sampleLobe(a2, 16)
	case 2:
		return m.sampleLobe(a2, 96)
	}
	return m.sumLobe(a2) // at a roughness of 1, that is the cosine lobe of a matte surface
}

func (s square) at(d mgl32.Vec3) mgl32.Vec3 {
	u, v := place(d)
	return bilinear(s.pix, s.side, s.side, u, v, false)
}

// ggx returns the density of microfacets whose normal has a cosine with the
// surface's of sqrt(c2).
func ggx(c2, a2 float32) float32 {
	d := c2*(a2-1) + 1
	return a2 / (math.Pi * d * d)
}

// sumLobe visits every texel of the smallest square, which suits a wide lobe.
func (m *Map) sumLobe(a2 float32) func(mgl32.Vec3) mgl32.Vec3 {
	s := m.source[len(m.source)-1]
	texels := make([]mgl32.Vec4, len(s.pix))
	for i := range texels {
		texels[i] = direction(i%s.side, i/s.side, s.side).Vec4(s.solidAngle(i%s.side, i/s.side))
	}
	return func(n mgl32.Vec3) mgl32.Vec3 {
		var sum mean
		for i := range texels {
			t := &texels[i]
			if c := t[0]*n[0] + t[1]*n[1] + t[2]*n[2]; c > 0 {
				sum.add(&s.pix[i], c*t[3]*ggx((1+c)/2, a2))
			}
		}
		return sum.value()
	}
}

// sampleLobe spreads n probes over a narrow lobe. Each reads the square whose
// texels are as wide as the gaps between probes there.
func (m *Map) sampleLobe(a2 float32, n int) func(mgl32.Vec3) mgl32.Vec3 {
	type probe struct {
		at   mgl32.Vec3
		from square
	}
	var probes []probe
	for i := range n {
		u := (float32(i) + 0.5) / float32(n)
		c2 := (1 - u) / (1 + (a2-1)*u)
		z, share := 2*c2-1, 4/(float32(n)*ggx(c2, a2))
		sin, cos := math.Sincos(float64(i) * math.Pi * (3 - math.Sqrt(5)))
		from := m.source
		for len(from) > 1 && 4*math.Pi/float32(from[0].side*from[0].side) < share {
			from = from[1:]
		}
		if r := sqrt(1 - z*z); z > 0 {
			probes = append(probes, probe{mgl32.Vec3{r * float32(cos), r * float32(sin), z}, from[0]})
		}
	}
	return func(n mgl32.Vec3) mgl32.Vec3 {
		x := mgl32.Vec3{-n[1], n[0], 0}.Normalize() // no texel's centre is straight up or down
		y := n.Cross(x)
		var sum mean
		for i := range probes {
			p := &probes[i]
			c := p.from.at(x.Mul(p.at[0]).Add(y.Mul(p.at[1])).Add(n.Mul(p.at[2])))
			sum.add(&c, p.at[2])
		}
		return sum.value()
	}
}
