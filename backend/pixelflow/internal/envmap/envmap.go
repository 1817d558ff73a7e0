// Package envmap filters a panorama ahead of time for each degree of roughness,
// and writes the code that looks light up in the result.
//
// Directions are laid out on a square by folding an octahedron flat, which takes
// no trigonometry. Texels hold the fourth root of the light, so that fifteen bits
// span the range from shadow to sun.
package envmap

import (
	"math"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// Levels 0 to roughest are reflections, at even steps of roughness from 0 to 1.
// The last is what a matte surface gathers.
const (
	roughest = 6
	matte    = roughest + 1
	// Levels is the number of levels.
	Levels = matte + 1
)

// A Map is a filtered panorama. The zero Map is ready for Build.
type Map struct {
	pyramid texture.Stack
	peak    float32 // what a texel of 1 stands for

	begun  sync.Once
	levels [Levels]sync.Once
	source []square // the panorama, halved again and again
	sides  [Levels]int
}

// Build fills one level from p, unless that is done already. The Map is ready
// when all are; they may be built at the same time.
func (m *Map) Build(p *pr.Panorama, level int) {
	m.begun.Do(func() {
		m.source = unfold(p)
		for _, c := range m.source[0].pix {
			m.peak = max(m.peak, c[0], c[1], c[2], 1e-20)
		}
		top := m.source[0].side
		m.sides = [Levels]int{top, min(top/2, 256), 64, 32, 24, 16, 16, 16}
		m.pyramid.Allot(m.sides[:])
	})
	m.levels[level].Do(func() {
		side, light := m.sides[level], m.filter(level)
		for y := -1; y <= side; y++ {
			for x := -1; x <= side; x++ {
				c := light(direction(x, y, side))
				for k, v := range c {
					c[k] = sqrt(sqrt(v / m.peak))
				}
				m.pyramid.SetTexel(level, x, y, c)
			}
		}
	})
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

// Reflection writes code that returns the light that the [Map] at p sends from
// around direction d to a surface of the given roughness, from 0 to 1.
func Reflection(p vir.P, d vmath.Vec3, roughness vir.F) vmath.Vec3 {
	return lookUp(p, d, roughness.Mul(roughness.Builder().F(roughest)))
}

// Diffuse writes code that returns the brightness of a white matte surface with
// normal n, under the [Map] at p.
func Diffuse(p vir.P, n vmath.Vec3) vmath.Vec3 { return lookUp(p, n, n[0].Builder().F(matte)) }

// lookUp is the vector twin of place, followed by a fetch.
func lookUp(p vir.P, d vmath.Vec3, level vir.F) vmath.Vec3 {
	b := level.Builder()
	m, at := vmath.Struct[Map](p.Const())
	d = d.Scale(b.F(0.5).Div(d[0].Abs().Add(d[1].Abs()).Add(d[2].Abs())))
	fold := d[2].Neg().Max(b.F(0))
	var uv [2]vir.F
	for k := range uv {
		uv[k] = d[k].Add(d[k].Lt(b.F(0)).Select(fold.Neg(), fold)).Add(b.F(0.5))
	}
	root := texture.SampleLevel(at(&m.pyramid), uv, level)
	return root.Mul(root).Mul(root.Mul(root)).Scale(at(&m.peak).SplatF())
}

// place returns where on the unit square a direction lies.
func place(d mgl32.Vec3) (u, v float32) {
	d = d.Mul(0.5 / (mgl32.Abs(d[0]) + mgl32.Abs(d[1]) + mgl32.Abs(d[2])))
	fold := max(-d[2], 0)
	return 0.5 + d[0] + copySign(fold, d[0]), 0.5 + d[1] + copySign(fold, d[1])
}

// onOctahedron returns the point at the centre of a texel of a square. Beyond an
// edge, the square continues as its own mirror image turned about.
func onOctahedron(x, y, side int) mgl32.Vec3 {
	if x < 0 || x >= side {
		x, y = min(max(x, 0), side-1), side-1-y
	}
	if y < 0 || y >= side {
		x, y = side-1-x, min(max(y, 0), side-1)
	}
	u, v := float32(2*x+1)/float32(side)-1, float32(2*y+1)/float32(side)-1
	z := 1 - mgl32.Abs(u) - mgl32.Abs(v)
	fold := max(-z, 0)
	return mgl32.Vec3{u - copySign(fold, u), v - copySign(fold, v), z}
}

func direction(x, y, side int) mgl32.Vec3 { return onOctahedron(x, y, side).Normalize() }

func copySign(x, sign float32) float32 {
	if sign < 0 {
		return -x
	}
	return x
}
