package pixelflow

import (
	"image/color"
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// neutralGrey is the Khronos PBR Neutral tone map, for greys of 0.08 and more.
func neutralGrey(x float64) float64 {
	const knee = 0.76
	x -= 0.04
	if x < knee {
		return x
	}
	return 1 - (1-knee)*(1-knee)/(x+1-2*knee)
}

func expectRadiance(t *testing.T, f *pr.Frame, x int, want mgl32.Vec4) {
	t.Helper()
	if got := f.Radiance[x]; !(got.Sub(want).Len() < 1e-4) {
		t.Errorf("pixel %d has radiance %v, want %v", x, got, want)
	}
}

func TestRadianceIsUnclampedThroughBlending(t *testing.T) {
	for _, tier := range tiers() {
		for _, samples := range []int{1, 4} {
			s := flatStage(t, 3, 1)
			s.outputs = pr.OutputRadiance
			s.add(rectangle(0, 0, 1, 1, 2), unlit(8, 2, 1, 1))
			s.add(rectangle(0, 0, 1, 1, 1), unlit(0, 0, 0, 0.75))
			s.add(rectangle(1, 0, 2, 1, 1), unlit(3, 3, 3, 0.25))
			f := s.draw(Config{Samples: samples, SIMD: tier})
			expect(t, f, 0, 0, 1, 0.5, 0.25)
			expect(t, f, 1, 0, 0.75, 0.75, 0.75)
			expectRadiance(t, f, 0, mgl32.Vec4{2, 0.5, 0.25, 1})
			expectRadiance(t, f, 2, mgl32.Vec4{0, 0, 0, 1})

			s.View.Exposure, s.View.ToneMap = 1, pr.NeutralToneMap
			f = s.draw(Config{Samples: samples, SIMD: tier})
			grey := neutralGrey(1.5)
			expect(t, f, 1, 0, grey, grey, grey)
			expectRadiance(t, f, 0, mgl32.Vec4{4, 1, 0.5, 1})
		}
	}
}

func TestAnEdgeAgainstABrightSurfaceStaysSmooth(t *testing.T) {
	s := flatStage(t, 1, 1)
	s.outputs = pr.OutputRadiance
	s.add(rectangle(0, 0, 0.25, 1, 1), unlit(1000, 1000, 1000, 1)) // one sample of four
	f := s.draw(Config{Samples: 4})
	expect(t, f, 0, 0, 0.25, 0.25, 0.25)
	expectRadiance(t, f, 0, mgl32.Vec4{250, 250, 250, 1})
}

func TestTheBackgroundEscapesTheToneMap(t *testing.T) {
	for _, samples := range []int{1, 4} {
		s := flatStage(t, 4, 1)
		s.View.Background, s.View.ToneMap = mgl32.Vec4{1, 1, 1, 1}, pr.NeutralToneMap
		s.add(rectangle(1, 0, 2, 1, 1), unlit(1, 1, 1, 0.001)) // a faint layer must leave no edge
		s.add(rectangle(2, 0, 3, 1, 1), unlit(1, 1, 1, 0.999))
		f := s.draw(Config{Samples: samples})
		grey := neutralGrey(1)
		expect(t, f, 0, 0, 1, 1, 1)
		expect(t, f, 1, 0, 1, 1, 1)
		expect(t, f, 2, 0, grey, grey, grey)

		// Over nothing, it is the layer's own colour that is mapped.
		s.View.Background = mgl32.Vec4{}
		s.add(rectangle(3, 0, 4, 1, 1), unlit(1, 1, 1, 0.4))
		f = s.draw(Config{Samples: samples})
		expect(t, f, 3, 0, grey, grey, grey)
		if f.NRGBAAt(3, 0).A != 102 || f.NRGBAAt(0, 0) != (color.NRGBA{}) {
			t.Errorf("got %v", f.Pix)
		}
	}
}

func TestAskingForRadianceChangesNoPixel(t *testing.T) {
	for _, samples := range []int{1, 4} {
		s := clutter(t, 2)
		s.View.ToneMap, s.View.Background = pr.NeutralToneMap, mgl32.Vec4{0.2, 0.3, 0.9, 1}
		want := s.draw(Config{Samples: samples})
		s.outputs |= pr.OutputRadiance
		if !sameFrame(want, s.draw(Config{Samples: samples})) {
			t.Errorf("with %d samples the pictures differ", samples)
		}
	}
}

func TestImageFunctionsReadDepthRadianceAndTheMargin(t *testing.T) {
	for _, tier := range tiers() {
		s := flatStage(t, 70, 1)
		s.outputs = pr.OutputDepth
		s.add(rectangle(66, 0, 67, 1, 30), unlit(6, 0, 0, 1))
		s.add(rectangle(71, 0, 72, 1, 50), unlit(2, 0, 0, 1)) // beyond the viewport
		s.View.Image.Shader = shader(t, `image i() {
			vec2 right = (px_pixel + vec2(3, 0)) / px_size;
			px_rc_co = vec3(frame_radiance(right).r / 10, min(frame_depth(right), 100) / 100, frame(right).r);
		}`)
		f := s.draw(Config{SIMD: tier})
		expect(t, f, 63, 0, 0.6, 0.3, 1)
		expect(t, f, 68, 0, 0, 1, 0)

		s.View.Margin = 5
		f = s.draw(Config{SIMD: tier})
		expect(t, f, 63, 0, 0.6, 0.3, 1)
		expect(t, f, 68, 0, 0.2, 0.5, 1)
		if math.Abs(float64(f.Depth[66]-30)) > 1e-3 || !math.IsInf(float64(f.Depth[65]), 1) {
			t.Errorf("the depths are %v", f.Depth[60:])
		}
	}
}

func TestAnImageFunctionThatDoesNothingKeepsEveryByte(t *testing.T) {
	s := flatStage(t, 256, 1)
	look := unlit(1, 1, 1, 1)
	look.Material.ColorMap.Texture = makeTexture(t, 256, 1, pr.Sampler{}, func(x, _ int) color.NRGBA {
		return color.NRGBA{uint8(x), uint8(255 - x), 7, 255}
	})
	s.add(rectangle(0, 0, 256, 1, 1), look)
	want := s.draw(Config{})
	s.View.Image.Shader = shader(t, `image i() { px_rc_co = frame(px_shader_texcoord).rgb; }`)
	if !sameFrame(want, s.draw(Config{})) {
		t.Error("the pictures differ")
	}
}

// panicky is a primitive with a bug.
type panicky struct{}

func (panicky) Bounds(_ *pr.Prims, boxes []pr.Box) error {
	boxes[0] = pr.Box{Max: mgl64.Vec3{1, 1, 1}}
	return nil
}

func (panicky) Subdivide(*pr.Prims, int, func(mgl32.Vec3) float32, *pr.Geometry) {
	panic("no triangles today")
}
