package pixelflow

import (
	"image/color"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/blend"
	"github.com/reprise3d/reprise/pr"
)

func TestCrossingSheetsBlendInEveryOrder(t *testing.T) {
	// From the left they lie red, green, blue; from the right, the reverse. They
	// cross in the middle of pixel 10.
	sheet := func(left float32) pr.Geometry {
		g := rectangle(0, 0, 21, 4, left)
		g.Coords[2][1], g.Coords[3][1] = 20-left, 20-left
		return g
	}
	sheets := []pr.Geometry{sheet(5), sheet(10), sheet(15)}
	looks := []pr.Appearance{unlit(1, 0, 0, 0.5), unlit(0, 1, 0, 0.5), unlit(0, 0, 1, 0.5)}
	for _, order := range [][]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		for _, samples := range []int{1, 4, 8} {
			s := flatStage(t, 21, 4)
			for _, i := range order {
				s.add(sheets[i], looks[i])
			}
			f := s.draw(Config{Samples: samples})
			expect(t, f, 3, 2, 0.5, 0.25, 0.125)
			expect(t, f, 17, 2, 0.125, 0.25, 0.5)
			if samples > 1 {
				expect(t, f, 10, 2, 0.3125, 0.25, 0.3125)
			}
		}
	}
}

func TestLayersBeyondTheLimitStillCount(t *testing.T) {
	const n, alpha = 3 * blend.MaxLayers, 0.02
	var first *pr.Frame
	for seed := range uint64(3) {
		s := flatStage(t, 4, 4)
		for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(n) {
			look := unlit(1, 0, 0, alpha)
			if i >= blend.MaxLayers {
				look = unlit(0, 1, 0, alpha)
			}
			s.add(rectangle(0, 0, 4, 4, float32(1+i)), look)
		}
		f, passed := s.draw(Config{Samples: 4}), math.Pow(1-alpha, blend.MaxLayers)
		expect(t, f, 1, 2, 1-passed, passed-math.Pow(1-alpha, n), 0)
		if first == nil {
			first = f
		} else if differing(first, f, 0) > 0 {
			t.Errorf("order %d gives other bytes", seed)
		}
	}
}

func TestTransparentBackgroundHasStraightAlpha(t *testing.T) {
	s := flatStage(t, 2, 1)
	s.View.Background = mgl32.Vec4{}
	s.add(rectangle(0, 0, 1, 1, 1), unlit(1, 0, 0, 0.2))
	f := s.draw(Config{})
	if got := [2]color.NRGBA{f.NRGBAAt(0, 0), f.NRGBAAt(1, 0)}; got != [2]color.NRGBA{{255, 0, 0, 51}, {}} {
		t.Errorf("got %v", got)
	}
}

func TestCutOutsShowWhatIsBehind(t *testing.T) {
	s, look := flatStage(t, 100, 4), unlit(1, 1, 1, 1)
	look.Alpha, look.AlphaCutoff = pr.AlphaMask, 0.25
	look.Material.ColorMap.Texture = makeTexture(t, 2, 1, pr.Sampler{WrapU: pr.Clamp}, func(x, _ int) color.NRGBA {
		return color.NRGBA{255, 0, 0, uint8(255 * x)}
	})
	s.add(rectangle(0, 0, 100, 4, 1), look)
	s.add(rectangle(0, 0, 100, 4, 2), unlit(0, 1, 0, 1))
	s.outputs = pr.OutputIDs
	f := s.draw(Config{Samples: 4})
	expect(t, f, 36, 1, 0, 1, 0)
	expect(t, f, 38, 1, 1, 0, 0)
	if f.IDs[36] != 2 || f.IDs[38] != 1 {
		t.Errorf("the IDs are %d and %d, want 2 and 1", f.IDs[36], f.IDs[38])
	}
}

func TestScreenDoorCoversItsShare(t *testing.T) {
	s, look := flatStage(t, 32, 32), unlit(1, 1, 1, 0.25)
	look.Alpha = pr.AlphaScreenDoor
	s.add(rectangle(0, 0, 32, 32, 1), look)
	if got := lit(s.draw(Config{})); got != 256 {
		t.Errorf("%d of 1024 pixels are covered, want 256", got)
	}
	expect(t, s.draw(Config{Samples: 4}), 7, 9, 0.25, 0.25, 0.25)
}

func TestFadesAreComplementary(t *testing.T) {
	s := flatStage(t, 16, 16)
	s.Add(pr.Item{GeoSet: s.geoSet(rectangle(0, 0, 16, 16, 1), unlit(1, 0, 0, 1)), Fade: pr.Fade{Below: 56}})
	s.Add(pr.Item{GeoSet: s.geoSet(rectangle(0, 0, 16, 16, 2), unlit(0, 1, 0, 1)), Fade: pr.Fade{Above: 200}})
	f := s.draw(Config{})
	for i := 0; i < len(f.Pix); i += 4 {
		if f.Pix[i]+f.Pix[i+1] != 255 {
			t.Fatalf("pixel %d is %v", i/4, f.Pix[i:i+4])
		}
	}
	if got := lit(f); got != 200 {
		t.Errorf("the first item has %d pixels, want 200", got)
	}
}

func TestClearGlassPassesWhatItDoesNotReflect(t *testing.T) {
	s := flatStage(t, 1, 1)
	s.add(rectangle(0, 0, 1, 1, 2), unlit(0.5, 0, 0, 1))
	s.add(rectangle(0, 0, 1, 1, 1), pr.Appearance{Material: &pr.Material{Color: mgl32.Vec4{1, 1, 1, 1}, Transmission: 1}})
	expect(t, s.draw(Config{}), 0, 0, 0.48, 0, 0)
}
