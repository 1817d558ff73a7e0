package raster

import (
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
)

type sinkFunc func(*Fragments)

func (s sinkFunc) Fragments(f *Fragments) { s(f) }

func uniform(alpha float32) *Alphas { return (*Alphas)(slices.Repeat([]float32{alpha}, MaxFragments)) }

// screen returns a triangle that covers the whole region.
func screen(z float32) []mgl32.Vec3 { return []mgl32.Vec3{{0, 0, z}, {500, 0, z}, {0, 500, z}} }

func TestAnOpacityCoversTheSamplesOfLowerRank(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		for _, alpha := range []float32{0, 0.3, 1} {
			c.clear()
			c.Divert(sinkFunc(func(*Fragments) { c.Cover(uniform(alpha)) }))
			c.triangles(screen(1)...)
			for s := range c.samples {
				if want := 256*alpha > float32(Rank(s.pixel, s.number, len(c.buf)))+0.5; want != (s.id == 1) {
					t.Fatalf("an opacity of %v leaves ID %d at (%v, %v)", alpha, s.id, s.x, s.y)
				}
			}
		}
	})
}

func TestLayersHideWhatTheyAlmostBlackOut(t *testing.T) {
	onEveryTier(t, func(t *testing.T, c *canvas) {
		// Layer i is at depth 90 - i. Six that each pass 0.24 pass less than 2⁻¹², and five do not.
		const tooMany = -1
		for _, trial := range []struct {
			alpha          float32
			layers, needed int
			backward       bool
		}{{1, 9, 1, false}, {1, 9, 1, true}, {0.76, 9, 6, false}, {0.5, 9, 9, false}, {0, 9, 0, false}, {0.01, 80, tooMany, false}} {
			c.clear()
			c.BeginOcclusion()
			alphas := uniform(trial.alpha)
			c.Divert(sinkFunc(func(*Fragments) {
				c.Occlude(alphas)
				c.Defer(alphas)
			}))
			for i := range trial.layers {
				if trial.backward {
					i = trial.layers - 1 - i
				}
				c.draw.FirstID = uint32(1 + i)
				c.triangles(screen(float32(90 - i))...)
			}
			pixels := map[uint32]int{}
			c.Divert(sinkFunc(func(f *Fragments) {
				for _, e := range f.Entries[:f.N] {
					pixels[f.IDs[e.Slot()]]++
				}
			}))
			complete := c.SendDeferred()
			if complete != (trial.needed != tooMany) || len(pixels) != max(trial.needed, 0) {
				t.Fatalf("%+v: the layers sent are %v, and that is all: %v", trial, pixels, complete)
			}
			for layer := range uint32(len(pixels)) {
				if pixels[1+layer] != c.region.Dx()*c.region.Dy() {
					t.Errorf("%+v: layer %d has %d pixels", trial, layer, pixels[1+layer])
				}
			}
		}
	})
}
