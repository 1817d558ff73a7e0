package texture

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

// A plainLevel is an image in float64, against which the package is checked.
type plainLevel struct {
	size   image.Point
	texels [][4]float64
}

func plainLevels(img *image.NRGBA, color bool) []plainLevel {
	top := plainLevel{img.Rect.Size(), make([][4]float64, len(img.Pix)/4)}
	for i, b := range img.Pix {
		v := float64(b) / 255
		if color && i%4 < 3 {
			v = srgb.Decode(v)
		}
		top.texels[i/4][i%4] = v
	}
	all := []plainLevel{top}
	for top.size != image.Pt(1, 1) {
		top = top.halve()
		all = append(all, top)
	}
	return all
}

// halve gives each texel the mean of the area that it covers.
func (l plainLevel) halve() plainLevel {
	size := image.Pt(max(l.size.X/2, 1), max(l.size.Y/2, 1))
	out := plainLevel{size, make([][4]float64, size.X*size.Y)}
	overlap := func(i, of, j, from int) float64 {
		scale := float64(from) / float64(of)
		return max(min(float64(i+1)*scale, float64(j+1))-max(float64(i)*scale, float64(j)), 0) / scale
	}
	for i := range out.texels {
		x, y := i%size.X, i/size.X
		for v := 2 * y; v < min(2*y+3, l.size.Y); v++ {
			for u := 2 * x; u < min(2*x+3, l.size.X); u++ {
				for k, c := range l.texels[v*l.size.X+u] {
					out.texels[i][k] += c * overlap(x, size.X, u, l.size.X) * overlap(y, size.Y, v, l.size.Y)
				}
			}
		}
	}
	return out
}

func plainWrap(i, n int, w pr.Wrap) int {
	switch w {
	case pr.Repeat:
		return (i%n + n) % n
	case pr.Mirror:
		i = (i%(2*n) + 2*n) % (2 * n)
		return min(i, 2*n-1-i)
	}
	return min(max(i, 0), n-1)
}

func (l plainLevel) filter(u, v float64, s pr.Sampler, f pr.Filter) (out [4]float64) {
	x, y := u*float64(l.size.X)-0.5, v*float64(l.size.Y)-0.5
	if f == pr.Nearest {
		x, y = math.Floor(x+0.5), math.Floor(y+0.5)
	}
	for corner := range 4 {
		cx, cy := math.Floor(x)+float64(corner%2), math.Floor(y)+float64(corner/2)
		texel := l.texels[plainWrap(int(cy), l.size.Y, s.WrapV)*l.size.X+plainWrap(int(cx), l.size.X, s.WrapU)]
		for k := range out {
			out[k] += texel[k] * (1 - math.Abs(x-cx)) * (1 - math.Abs(y-cy))
		}
	}
	return out
}

func plainSample(levels []plainLevel, s pr.Sampler, u, v, lod float64) (out [4]float64) {
	filter := s.Min
	if lod <= 0 {
		filter = s.Mag
	}
	lod = min(max(lod, 0), float64(len(levels)-1))
	if s.NoMipmaps {
		lod = 0
	} else if s.Mip == pr.Nearest {
		lod = math.Round(lod)
	}
	fine := levels[int(lod)].filter(u, v, s, filter)
	coarse := levels[int(math.Ceil(lod))].filter(u, v, s, filter)
	for k := range out {
		out[k] = fine[k] + (coarse[k]-fine[k])*(lod-math.Floor(lod))
	}
	return out
}

// A rig samples a slot at some points.
type rig struct {
	slot Slot
	// in is u, v, and their changes across and down.
	in      [6][vir.MaxLanes]float32
	out     [4][vir.MaxLanes]float32
	lanes   int
	kernel  *vir.Kernel
	scratch vir.Scratch
}

func newRig(tier vir.Tier, m Mode) *rig {
	b := vir.NewBuilder(tier, vir.Options{})
	r, at := vmath.Struct[rig](b.Arg())
	pair := func(i int) [2]vir.F { return [2]vir.F{at(&r.in[i]).LoadF(), at(&r.in[i+1]).LoadF()} }
	for k, v := range SampleSlot(at(&r.slot), m, Coords{pair(0), pair(2), pair(4)}) {
		at(&r.out[k]).StoreF(v)
	}
	return &rig{lanes: b.Lanes(), kernel: vmath.MustCompile(b)}
}

func (r *rig) run(p *Pyramid) []Miss {
	r.slot.Bind(p)
	r.kernel.Run(unsafe.Pointer(r), &r.scratch)
	return r.slot.Unbind(nil)
}

// aim sets a lane to a point, with a square footprint that calls for a level of detail.
func (r *rig) aim(lane int, u, v, lod float64, size image.Point) {
	side := math.Exp2(lod)
	for i, x := range []float64{u, v, side / float64(size.X), 0, 0, side / float64(size.Y)} {
		r.in[i][lane] = float32(x)
	}
}

func tiers() (all []vir.Tier) {
	for _, tier := range []vir.Tier{vir.None, vir.NEON, vir.AVX2, vir.AVX512} {
		if tier.Supported() {
			all = append(all, tier)
		}
	}
	return all
}

func noise(random *rand.Rand, size image.Point) *image.NRGBA {
	img := image.NewNRGBA(image.Rectangle{Max: size})
	for i := range img.Pix {
		img.Pix[i] = uint8(random.Uint32())
	}
	return img
}

func inParallel(n int, task func(int)) {
	var done sync.WaitGroup
	for i := range n {
		done.Go(func() { task(i) })
	}
	done.Wait()
}

func TestSamplesMatchPlainFormulas(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	sizes := []image.Point{{1, 1}, {2, 1}, {1, 7}, {3, 3}, {8, 8}, {21, 14}, {5, 255}, {64, 128}, {131, 197}, {300, 2}}
	for trial := range 4 * len(sizes) {
		size := sizes[trial%len(sizes)]
		filter := func() pr.Filter { return pr.Filter(random.IntN(4) / 3) }
		mode := Mode{Color: trial/len(sizes)%2 == 0, Sampler: pr.Sampler{
			WrapU: pr.Wrap(random.IntN(3)), WrapV: pr.Wrap(random.IntN(3)),
			Mag: filter(), Min: filter(), Mip: filter(), NoMipmaps: random.IntN(8) == 0,
		}}
		img := noise(random, size)
		plain := plainLevels(img, mode.Color)
		var p Pyramid
		p.Rebuild(img.Pix, img.Stride, size, LayoutFor(mode.Sampler, mode.Color), inParallel)

		for _, tier := range tiers() {
			r := newRig(tier, mode)
			for range 256 / r.lanes {
				lods := make([]float64, r.lanes)
				for lane := range lods {
					lods[lane] = float64(random.IntN(len(plain)+2)-1) + []float64{0.25, 0.75}[random.IntN(2)]
					r.aim(lane, 5*random.Float64()-2, 5*random.Float64()-2, lods[lane], size)
				}
				r.run(&p)
				for lane, lod := range lods {
					want := plainSample(plain, mode.Sampler, float64(r.in[0][lane]), float64(r.in[1][lane]), lod)
					for k := range want {
						// The level of detail is good to 0.011, and a texel to half a step.
						if got := float64(r.out[k][lane]); math.Abs(got-want[k]) > 0.011 {
							t.Fatalf("%v, %v, %+v, level %v, channel %d: got %v, want %v", tier, size, mode, lod, k, got, want[k])
						}
					}
				}
			}
		}
	}
}

func TestFlatImagesKeepTheirBytesAtEveryLevel(t *testing.T) {
	size := image.Pt(7, 6)
	for _, color := range []bool{true, false} {
		r := newRig(vir.Best(), Mode{Color: color})
		for lane := range r.lanes {
			r.aim(lane, 0.3, 0.6, 0.8*float64(lane), size)
		}
		img := image.NewNRGBA(image.Rectangle{Max: size})
		var p Pyramid
		for b := range 256 {
			for i := range img.Pix {
				img.Pix[i] = uint8(b)
			}
			p.Rebuild(img.Pix, img.Stride, size, LayoutFor(pr.Sampler{}, color), Serial)
			r.run(&p)
			for k := range r.out {
				for _, v := range r.out[k][:r.lanes] {
					got := float64(v)
					if color && k < 3 {
						got = srgb.Encode(got)
					}
					if math.Abs(255*got-float64(b)) > 0.25 || k == 3 && b == 255 && v != 1 {
						t.Fatalf("colour %v, channel %d: %d became %v", color, k, b, 255*got)
					}
				}
			}
		}
	}
}

func TestWildCoordinatesStayInTheImage(t *testing.T) {
	size := image.Pt(9, 21)
	img := image.NewNRGBA(image.Rectangle{Max: size})
	for i := range img.Pix {
		img.Pix[i] = 51
	}
	inf := float32(math.Inf(1))
	wild := []float32{0, 1, -1e-30, 1e30, -1e30, inf, -inf, inf - inf}
	random := rand.New(rand.NewPCG(2, 2))
	for _, tier := range tiers() {
		for wrap := range pr.Mirror + 1 {
			mode := Mode{Sampler: pr.Sampler{WrapU: wrap, WrapV: wrap, Mag: pr.Nearest}, Anisotropy: 4 * uint8(wrap)}
			var p Pyramid
			p.Rebuild(img.Pix, img.Stride, size, LayoutFor(mode.Sampler, false), Serial)
			r := newRig(tier, mode)
			for range 50 {
				for i := range len(r.in) * r.lanes {
					r.in[i%6][i/6] = wild[random.IntN(len(wild))]
				}
				r.run(&p)
				for i := range len(r.out) * r.lanes {
					if got := r.out[i%4][i/4]; !(math.Abs(float64(got)-0.2) < 1e-5) {
						t.Fatalf("%v, wrap %d: got %v, want 0.2", tier, wrap, got)
					}
				}
			}
		}
	}
}

func TestAnisotropyKeepsStripesAlongTheFootprint(t *testing.T) {
	size := image.Pt(16, 16)
	img := image.NewNRGBA(image.Rectangle{Max: size})
	for i := range img.Pix {
		img.Pix[i] = uint8(255 * (i / 4 % 2)) // odd columns are white
	}
	var p Pyramid
	p.Rebuild(img.Pix, img.Stride, size, LayoutFor(pr.Sampler{}, false), Serial)
	for anisotropy, want := range map[uint8]float64{1: 0.5, 8: 1} {
		r := newRig(vir.Best(), Mode{Anisotropy: anisotropy})
		r.aim(0, 1.5/16, 0.5, 0, size)
		r.in[5][0] *= 8
		r.run(&p)
		if got := float64(r.out[0][0]); math.Abs(got-want) > 0.01 {
			t.Errorf("anisotropy %d: got %v, want %v", anisotropy, got, want)
		}
	}
}

// A testSource has some levels in memory, and counts how often it is opened.
type testSource struct {
	info   pr.ImageInfo
	levels []*image.NRGBA
	opened atomic.Int32
	gate   chan struct{} // if set, Open waits for it to close
}

func newSource(levels ...*image.NRGBA) *testSource {
	return &testSource{info: pr.ImageInfo{Size: levels[0].Rect.Size(), Levels: len(levels)}, levels: levels}
}

func (s *testSource) Info() pr.ImageInfo { return s.info }

func (s *testSource) Open(level int) pr.RowReader {
	s.opened.Add(1)
	if s.gate != nil {
		<-s.gate
	}
	img := s.levels[level]
	return func(pix []uint8, top, bottom int) { copy(pix, img.Pix[top*img.Stride:bottom*img.Stride]) }
}

func (s *testSource) mipmap(t *testing.T, color bool) *Mipmap {
	texture, err := pr.NewLazyTexture(s, pr.Sampler{})
	if err != nil {
		t.Fatal(err)
	}
	return Shared(texture, LayoutFor(pr.Sampler{}, color))
}

func TestMissesLeadToTheSameSamplesAsAWholeMipmap(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	size := image.Pt(203, 150)
	img := noise(random, size)
	whole, growing := newSource(img).mipmap(t, true), newSource(img).mipmap(t, true)
	whole.Load(0, Serial)

	r := newRig(vir.Best(), Mode{Color: true})
	for _, level := range []int{7, 5, 2, 1, 0} {
		for lane := range r.lanes {
			r.aim(lane, random.Float64(), random.Float64(), float64(level+lane%3)+0.5, size)
		}
		misses := r.run(&growing.Pyramid)
		if len(misses) != 1 || misses[0] != (Miss{growing, level}) {
			t.Fatalf("level %d: the misses are %v", level, misses)
		}
		growing.Load(level, inParallel)
		if growing.Has(level-1) && level > 0 {
			t.Errorf("level %d was built with level %d", level-1, level)
		}
		misses = r.run(&growing.Pyramid)
		got := r.out
		r.run(&whole.Pyramid)
		if len(misses) > 0 || got != r.out {
			t.Fatalf("level %d: %d misses, or samples that differ", level, len(misses))
		}
	}
}

func flat(size image.Point, b uint8) *image.NRGBA {
	img := image.NewNRGBA(image.Rectangle{Max: size})
	for i := range img.Pix {
		img.Pix[i] = b
	}
	return img
}

func TestStoredLevelsAreReadAndDroppedOnesAreNot(t *testing.T) {
	size := image.Pt(16, 16)
	source := newSource(flat(size, 10), flat(size.Div(2), 20), flat(size.Div(4), 30))
	source.info.Dropped = 1
	m := source.mipmap(t, false)
	m.Load(0, Serial)
	if opened := source.opened.Load(); opened != 2 || !m.Has(0) {
		t.Errorf("%d levels were opened, want 2", opened)
	}
	r := newRig(vir.Best(), Mode{})
	for lod, want := range []float64{20, 20, 30, 30, 30} {
		r.aim(0, 0.5, 0.5, float64(lod), size)
		misses := r.run(&m.Pyramid)
		if got := 255 * float64(r.out[0][0]); math.Abs(got-want) > 0.2 || len(misses) > 0 {
			t.Errorf("level %d: got %v and %d misses, want %v", lod, got, len(misses), want)
		}
	}
}

func TestMipmapsAreSharedAndCompact(t *testing.T) {
	source := newSource(flat(image.Pt(256, 256), 255))
	m := source.mipmap(t, false)
	if Shared(m.Source.WithSampler(pr.Sampler{Mag: pr.Nearest}), m.Layout) != m {
		t.Error("a second sampler has a second mipmap")
	}
	inParallel(8, func(int) { m.Load(0, inParallel) })
	if opened := source.opened.Load(); opened != 1 {
		t.Errorf("the image was decoded %d times", opened)
	}
	if bytes := len(m.texelPlane) + len(m.alphaPlane); bytes > 5*256*256 {
		t.Errorf("an opaque map takes %d bytes, over 5 a texel", bytes)
	}
}

func TestLoaderBuildsAheadOnlyWithinItsAllowance(t *testing.T) {
	var l Loader
	small := func() *Mipmap { return newSource(flat(image.Pt(32, 32), 0)).mipmap(t, true) }
	large := &testSource{info: pr.ImageInfo{Size: image.Pt(4096, 4096)}}
	if m := large.mipmap(t, true); l.WorthPreloading(m) || m.firstSmallLevel() != 2 {
		t.Errorf("a large image is preloaded, or its first small level is %d", m.firstSmallLevel())
	}
	asked := small()
	first, second := l.WorthPreloading(asked), l.WorthPreloading(asked)
	if !first || !second || l.spentAhead.Load() != int64(asked.bytesFrom(0)) {
		t.Errorf("two views that asked for one texture spent %d bytes", l.spentAhead.Load())
	}
	for _, ahead := range []bool{true, false} {
		m := small()
		l.Load(Miss{m, 3}, Serial)
		if !m.Has(3) || m.Has(2) != ahead || l.WorthPreloading(small()) != ahead {
			t.Errorf("with allowance left being %v, level 2 built is %v", ahead, m.Has(2))
		}
		l.spentAhead.Store(aheadAllowance)
	}
}

func TestBackgroundLoadingDoesNotWaitAndReportsPanics(t *testing.T) {
	good := newSource(flat(image.Pt(8, 200), 0))
	good.gate = make(chan struct{})
	bad := &testSource{info: pr.ImageInfo{Size: image.Pt(8, 8)}} // it has no levels to open
	m := good.mipmap(t, true)
	var l Loader
	err := l.LoadInBackground([]Miss{{m, 0}, {bad.mipmap(t, true), 0}}, 2)
	if m.Has(7) {
		t.Fatal("a level was built before its source was read")
	}
	close(good.gate)
	for err == nil || !m.Has(0) {
		if failure := l.LoadInBackground(nil, 2); failure != nil {
			err = failure
		}
	}
	if good.opened.Load() != 1 {
		t.Errorf("opened %d times", good.opened.Load())
	}
}

func TestRebuildingAllocatesNothing(t *testing.T) {
	img := noise(rand.New(rand.NewPCG(4, 4)), image.Pt(70, 131))
	var p Pyramid
	if n := testing.AllocsPerRun(3, func() { p.Rebuild(img.Pix, img.Stride, img.Rect.Size(), Layout{}, Serial) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkRebuild(b *testing.B) {
	img := noise(rand.New(rand.NewPCG(6, 6)), image.Pt(1024, 1024))
	for _, color := range []bool{true, false} {
		b.Run(fmt.Sprint("color=", color), func(b *testing.B) {
			var p Pyramid
			for b.Loop() {
				p.Rebuild(img.Pix, img.Stride, img.Rect.Size(), Layout{Color: color}, Serial)
			}
		})
	}
}
