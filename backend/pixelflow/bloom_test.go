package pixelflow

import (
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

func TestBloomSpreadsItsShareOfTheExcessEvenly(t *testing.T) {
	const side, share, radiance = 256, 0.25, 41
	for _, tier := range tiers() {
		s := flatStage(t, side, side)
		s.outputs, s.View.Bloom = pr.OutputRadiance, share
		s.add(rectangle(126, 126, 130, 130, 1), unlit(radiance, 0.5, 0, 1)) // where four regions meet
		f := s.draw(Config{SIMD: tier})
		at := func(x, y int) float64 { return float64(f.Radiance[y*side+x][0]) }

		var red, green, outside float64
		for i, r := range f.Radiance {
			red += float64(r[0])
			green += float64(r[1])
			if x, y := i%side, i/side; x < 126 || x >= 130 || y < 126 || y >= 130 {
				outside += float64(r[0])
			}
		}
		spread := 16 * share * (radiance - 1)
		if math.Abs(red-16*radiance) > 0.1 || green != 8 || outside < 0.85*spread || outside > spread {
			t.Errorf("%s: the picture has %v of red, %v of it outside the lamp, and %v of green", tier, red, outside, green)
		}
		for d := 3; d < 25; d++ {
			here := at(128+d, 128)
			if !(here < at(127+d, 128)) || math.Abs(here-at(127-d, 127)) > 1e-5 || math.Abs(here-at(128, 128+d)) > 1e-5 {
				t.Fatalf("%s: the glare is uneven %d pixels out", tier, d)
			}
			expect(t, f, 128+d, 128, here/(1+here), 0, 0)
		}
	}
}

func TestBloomLeavesADimPictureAlone(t *testing.T) {
	s := clutter(t, 0)
	s.View.Exposure = -8
	s.View.Background = mgl32.Vec4{0.3, 0.2, 1, 0.5}
	want := s.draw(Config{Samples: 4})
	s.View.Bloom = 1
	if !sameFrame(want, s.draw(Config{Samples: 4})) {
		t.Error("the pictures differ")
	}
}

func TestAnImageFunctionSeesTheBloom(t *testing.T) {
	s := flatStage(t, 64, 64)
	s.View.Bloom = 0.5
	s.View.Background = mgl32.Vec4{}
	s.add(rectangle(30, 30, 34, 34, 1), unlit(20, 0, 0, 1))
	want := s.draw(Config{}).NRGBAAt(38, 32)
	s.View.Image.Shader = shader(t, `image i() { px_rc_co = px_rc_co.bgr; }`)
	got := s.draw(Config{}).NRGBAAt(38, 32)
	if want.R != 255 || want.A < 10 || want.A > 200 || got.B != 255 || got.A != want.A {
		t.Errorf("over nothing the glare is %v, and with its colours swapped %v", want, got)
	}
}
