package demo

import (
	"math"
	"sync"

	"github.com/reprise3d/reprise/pr"
)

// trees returns cards for billboards: broad-leaved trees first, and then conifers.
var trees = sync.OnceValue(func() []*pr.GeoSet {
	tree := func(width, height float32, tint rgb, shape *pr.Texture) *pr.GeoSet {
		return card(width, height, pr.Appearance{
			Material: &pr.Material{Color: tint.Vec4(1), Roughness: 1, ColorMap: pr.Map{Texture: shape}},
			Shader:   must(shaders().Shader("matte")), Alpha: pr.AlphaMask, AlphaCutoff: 0.4, ReceiveShadows: pr.Off,
		})
	}
	oak, fir := picture(128, 128, clamped, broadleaf), picture(64, 128, clamped, conifer)
	return []*pr.GeoSet{
		tree(11, 11, rgb{1, 0.95, 0.5}, oak), tree(14, 14, rgb{0.6, 0.8, 0.6}, oak), tree(10, 15, rgb{0.8, 1, 0.6}, oak),
		tree(8, 16, rgb{1, 1, 0.9}, fir), tree(10, 21, rgb{0.7, 0.8, 0.8}, fir),
	}
})

var bark = rgb{0.09, 0.06, 0.035}

// broadleaf is a crown of clumps, each lighter toward its top.
func broadleaf(u, v float64) (rgb, float64) {
	leaves, c, alpha := rough(26*u, 26*v, 2), rgb{0.08, 0.15, 0.04}, 0.0
	if v > 0.6 && math.Abs(u-0.5) < 0.022+0.03*ramp(v, 0.85, 1) {
		c, alpha = bark, 1
	}
	for i := range 26 {
		sin, cos := math.Sincos(2.4 * float64(i))
		reach := math.Sqrt(1 - float64(i)/26)
		du, dv := u-0.5-0.33*reach*cos, v-0.44-0.28*reach*sin
		if math.Hypot(du, dv) < 0.06+0.13*leaves {
			c, alpha = rgb{0.14, 0.25, 0.06}.Mul(float32(max(0.25, (0.35+1.1*leaves-3*dv)*(1.3-0.7*v)))), 1
		}
	}
	return c, alpha
}

// conifer is tiers of branches, each shaded by the one above.
func conifer(u, v float64) (rgb, float64) {
	needles, off := rough(18*u, 30*v, 2), math.Abs(u-0.5)
	tier := math.Mod(9*v-1.5*off+0.5*needles+1, 1)
	c := rgb{0.05, 0.125, 0.05}.Mul(float32(0.3 + 0.7*tier + 0.6*needles))
	switch {
	case v < 0.9 && off < 0.5*v*(0.55+0.3*tier+0.4*needles):
		return c, 1
	case v > 0.8 && off < 0.035:
		return bark, 1
	}
	return c, 0
}
