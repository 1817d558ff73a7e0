package pixelflow

import (
	"bytes"
	"encoding/binary"
	"image"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// A noiseSource is an image of blotches, with holes, that counts how often it is decoded.
type noiseSource struct {
	size   image.Point
	opened atomic.Int32
	gate   chan struct{} // if set, decoding waits for it to close
}

// largeImage is too large to be built before it is seen.
var largeImage = image.Pt(1100, 1000)

func (s *noiseSource) Info() pr.ImageInfo { return pr.ImageInfo{Size: s.size} }

func (s *noiseSource) Open(int) pr.RowReader {
	s.opened.Add(1)
	if s.gate != nil {
		<-s.gate
	}
	return func(pix []uint8, top, _ int) {
		for i := range len(pix) / 4 {
			x, y := i%s.size.X, top+i/s.size.X
			red, green, alpha := uint32(uint8(x*y)), uint32(x/5), uint32(255*min((x/90+y/70)%3, 1))
			binary.LittleEndian.PutUint32(pix[4*i:], red|green<<8|255<<16|alpha<<24)
		}
	}
}

func (s *noiseSource) look(t *testing.T, alpha pr.AlphaMode) pr.Appearance {
	texture, err := pr.NewLazyTexture(s, pr.Sampler{})
	if err != nil {
		t.Fatal(err)
	}
	look := unlit(1, 1, 1, 1)
	look.Material.ColorMap.Texture = texture
	look.Alpha = alpha
	return look
}

func TestOnlyTexturesThatAreSeenAreDecoded(t *testing.T) {
	seen, hidden := &noiseSource{size: largeImage}, &noiseSource{size: largeImage}
	s := flatStage(t, 80, 80)
	s.add(rectangle(0, 0, 80, 80, 1), seen.look(t, pr.AlphaOpaque))
	s.add(rectangle(0, 0, 80, 80, 2), hidden.look(t, pr.AlphaOpaque))
	for range 2 { // renderers
		if blue := s.draw(Config{}).NRGBAAt(70, 70).B; blue != 255 {
			t.Errorf("blue is %d, which is not the texture's", blue)
		}
		if s.stats.Shaded != 80*80 {
			t.Errorf("%d pixels were counted as shaded", s.stats.Shaded)
		}
	}
	if seen.opened.Load() != 1 || hidden.opened.Load() != 0 {
		t.Errorf("the one in front was decoded %d times, and the hidden one %d", seen.opened.Load(), hidden.opened.Load())
	}
}

func TestWarmAndColdTexturesGiveTheSameBytes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	// Cut-outs hide one another, and a blended sheet lies over them.
	sheets := func() *stage {
		s := flatStage(t, 90, 70)
		for i, alpha := range []pr.AlphaMode{pr.AlphaBlend, pr.AlphaMask, pr.AlphaMask} {
			sheet := rectangle(-1-float32(i)/8, -1, 1, 1, float32(i)/50)
			s.add(sheet, (&noiseSource{size: largeImage}).look(t, alpha))
		}
		return s
	}
	warm, r := sheets(), mustNew(t, Config{Samples: 4, Threads: 3})
	distances := []float64{9, 0.12, 2}
	if testing.Short() {
		distances = distances[:1]
	}
	for _, distance := range distances {
		eye := mgl64.Vec3{random.Float64() - 0.5, -distance, random.Float64() - 0.5}
		cold := sheets()
		cold.View.Camera = pr.LookAt(eye, eye.Add(mgl64.Vec3{0.1, 1, 0}), pr.Perspective(60, 9.0/7, 0.01, 100))
		warm.View.Camera = cold.View.Camera
		if !bytes.Equal(warm.drawWith(r).Pix, cold.draw(Config{Samples: 4, Renderers: 2}).Pix) {
			t.Errorf("the pictures differ from %v", eye)
		}
	}
}

func TestStreamedTexturesNeverHoldUpAView(t *testing.T) {
	r := mustNew(t, Config{StreamTextures: true})
	s := flatStage(t, 40, 20)
	s.add(rectangle(0, 0, 20, 20, 1), (&noiseSource{size: largeImage}).look(t, pr.AlphaOpaque))
	if blue := s.drawWith(r).NRGBAAt(10, 10).B; blue != 255 {
		t.Errorf("the first view did not wait: blue is %d", blue)
	}

	slow := &noiseSource{size: image.Pt(64, 64), gate: make(chan struct{})}
	s.add(rectangle(20, 0, 40, 20, 1), slow.look(t, pr.AlphaOpaque))
	if got := s.drawWith(r).NRGBAAt(30, 10); got.B != 128 || r.Stats().CoarseTextures != 1 {
		t.Errorf("while it is decoded, it shows as %v, and %d are coarse", got, r.Stats().CoarseTextures)
	}
	close(slow.gate)
	for r.Stats().TexturesStreamed == 0 {
		runtime.Gosched()
	}
	if !bytes.Equal(s.drawWith(r).Pix, s.draw(Config{}).Pix) {
		t.Error("once all is loaded, the picture is not the exact one")
	}
}

func TestAnOverlayIsLaidOnceWhileItsTextureIsBuilt(t *testing.T) {
	r := mustNew(t, Config{})
	hud := flatStage(t, 60, 60)
	hud.View.Overlay = pr.OverlayAll
	hud.add(rectangle(0, 0, 60, 30, 1), (&noiseSource{size: largeImage}).look(t, pr.AlphaBlend))
	hud.add(rectangle(0, 30, 60, 60, 1), (&noiseSource{size: largeImage}).look(t, pr.AlphaMask))
	draw := func() *pr.Frame {
		world := flatStage(t, 60, 60)
		world.outputs = pr.OutputDepth
		world.add(rectangle(0, 0, 60, 60, 3), plain(1, 0, 0, 1))
		f := world.drawWith(r)
		if _, err := hud.Draw(r, f); err != nil {
			t.Fatal(err)
		}
		return f
	}
	if cold, warm := draw(), draw(); !sameFrame(cold, warm) {
		t.Error("the first picture differs from the second")
	}
}
