package shade_test

import (
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

func rows(c, a, b, d vec) vec { return vec{a.Dot(c), b.Dot(c), d.Dot(c)} }

func plainAgX(c vec) vec {
	c = rows(c, vec{0.6274, 0.3293, 0.0433}, vec{0.0691, 0.9195, 0.0113}, vec{0.0164, 0.0880, 0.8956})
	c = rows(c, vec{0.85663, 0.09512, 0.04825}, vec{0.13732, 0.76124, 0.10144}, vec{0.11190, 0.07680, 0.81130})
	c = each(func(i int) float64 {
		x := min(max((math.Log2(c[i])+12.47393)/16.5, 0), 1)
		return 15.5*math.Pow(x, 6) - 40.14*math.Pow(x, 5) + 31.96*math.Pow(x, 4) - 6.868*x*x*x + 0.4298*x*x + 0.1191*x - 0.00232
	})
	c = rows(c, vec{1.12710, -0.11061, -0.01649}, vec{-0.14133, 1.15782, -0.01649}, vec{-0.14133, -0.11061, 1.25194})
	c = each(func(i int) float64 { return math.Pow(max(c[i], 0), 2.2) })
	return rows(c, vec{1.6605, -0.5876, -0.0728}, vec{-0.1246, 1.1329, -0.0083}, vec{-0.0182, -0.1006, 1.1187})
}

func plainACES(c vec) vec {
	c = rows(c.Mul(1/0.6), vec{0.59719, 0.35458, 0.04823}, vec{0.07600, 0.90834, 0.01566}, vec{0.02840, 0.13383, 0.83777})
	c = each(func(i int) float64 {
		return (c[i]*(c[i]+0.0245786) - 0.000090537) / (c[i]*(0.983729*c[i]+0.4329510) + 0.238081)
	})
	return rows(c, vec{1.60475, -0.53108, -0.07367}, vec{-0.10208, 1.10813, -0.00605}, vec{-0.00327, -0.07276, 1.07602})
}

func plainNeutral(c vec) vec {
	offset := 0.04
	if least := min(c[0], c[1], c[2]); least < 0.08 {
		offset = least - 6.25*least*least
	}
	c = c.Sub(vec{offset, offset, offset})
	peak := brightest(c)
	if peak < 0.76 {
		return c
	}
	newPeak := 1 - 0.24*0.24/(peak+0.24-0.76)
	return each(func(i int) float64 { return mix(newPeak, c[i]*newPeak/peak, 1/(0.15*(peak-newPeak)+1)) })
}

func TestToneMaps(t *testing.T) {
	colors := []mgl32.Vec3{{}, {0.004, 0.002, 0.001}, {0.18, 0.18, 0.18}, {0.1, 0.5, 0.9}, {1, 1, 1}, {12, 0.5, 0}, {0, 0, 40}, {1e5, 1e5, 1e5}}
	for kind, plain := range map[pr.ToneMap]func(vec) vec{pr.NeutralToneMap: plainNeutral, pr.AgXToneMap: plainAgX, pr.ACESToneMap: plainACES} {
		for _, c := range colors {
			s := newStage(t, angles[0][0])
			s.View.ToneMap = kind
			s.add(sheet(0), pr.Appearance{Material: &pr.Material{Model: pr.Unlit, Color: c.Vec4(1)}})
			got := s.frame(1, 1).Pix
			for i, light := range plain(widen(c)) {
				if want := 255 * srgb.Encode(min(max(light, 0), 1)); math.Abs(float64(got[i])-want) > 0.75 {
					t.Errorf("tone map %d takes %v to %v; channel %d should be %.1f", kind, c, got[:3], i, want)
				}
			}
		}
	}
}
