package envmap

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

func serial(n int, task func(int)) {
	for i := range n {
		task(i)
	}
}

func concurrent(n int, task func(int)) {
	var all sync.WaitGroup
	for i := range n {
		all.Go(func() { task(i) })
	}
	all.Wait()
}

// pixelDirection is the layout that pr.Panorama documents.
func pixelDirection(i, width, height int) mgl32.Vec3 {
	down := math.Pi * (float64(i/width) + 0.5) / float64(height)
	round := 2 * math.Pi * ((float64(i%width)+0.5)/float64(width) - 0.5)
	return mgl32.Vec3{float32(math.Sin(down) * math.Sin(round)), float32(math.Sin(down) * math.Cos(round)), float32(math.Cos(down))}
}

// gradient is light that is linear in the direction.
func gradient(d mgl32.Vec3) mgl32.Vec3 { return d.Add(mgl32.Vec3{1.5, 1.5, 1.5}).Mul(0.4) }

// panorama returns the gradient, with one pixel raised to the brightness of a sun.
func panorama(t testing.TB, width, height int, sun float32) (*pr.Panorama, mgl32.Vec3) {
	t.Helper()
	pix := make([]mgl32.Vec3, width*height)
	for i := range pix {
		pix[i] = gradient(pixelDirection(i, width, height))
	}
	at := height/3*width + width*5/7
	pix[at] = pix[at].Add(mgl32.Vec3{sun, sun / 2, sun / 4})
	p, err := pr.NewPanorama(width, height, pix)
	if err != nil {
		t.Fatal(err)
	}
	return p, pixelDirection(at, width, height)
}

// reader returns a function that runs Reflection on m.
func reader(m *Map) func(d mgl32.Vec3, roughness float32) mgl32.Vec3 {
	type query struct {
		out       [3][vir.MaxLanes]float32
		m         *Map
		d         mgl32.Vec3
		roughness float32
	}
	b := vir.NewBuilder(vir.Best(), vir.Options{})
	q, at := vmath.Struct[query](b.Arg())
	for i, c := range Reflection(at(&q.m).LoadP(), vmath.Splat(at(&q.d)), at(&q.roughness).SplatF()) {
		at(&q.out[i]).StoreF(c)
	}
	kernel := vmath.MustCompile(b)
	return func(d mgl32.Vec3, roughness float32) mgl32.Vec3 {
		q := &query{m: m, d: d, roughness: roughness}
		kernel.Run(unsafe.Pointer(q), new(vir.Scratch))
		return mgl32.Vec3{q.out[0][0], q.out[1][0], q.out[2][0]}
	}
}

// convolver returns a function that sums every pixel of p under a round GGX lobe.
func convolver(p *pr.Panorama) func(d mgl32.Vec3, roughness float64) mgl32.Vec3 {
	width, height, pix := p.Pix()
	directions := make([]mgl32.Vec3, len(pix))
	for i := range directions {
		directions[i] = pixelDirection(i, width, height)
	}
	return func(d mgl32.Vec3, roughness float64) mgl32.Vec3 {
		var sum [3]float64
		total, a2 := 0.0, math.Pow(roughness, 4)
		for i, l := range directions {
			if c := float64(l.Dot(d)); c > 0 {
				denominator := (1+c)/2*(a2-1) + 1
				weight := c / (denominator * denominator) * math.Sqrt(float64(1-l[2]*l[2]))
				total += weight
				for k := range sum {
					sum[k] += weight * float64(pix[i][k])
				}
			}
		}
		return mgl32.Vec3{float32(sum[0] / total), float32(sum[1] / total), float32(sum[2] / total)}
	}
}

func randomDirection(rng *rand.Rand) mgl32.Vec3 {
	return mgl32.Vec3{float32(rng.NormFloat64()), float32(rng.NormFloat64()), float32(rng.NormFloat64())}.Normalize()
}

func TestAMirrorShowsThePanorama(t *testing.T) {
	for _, size := range [][2]int{{256, 128}, {100, 70}, {700, 300}} {
		p, _ := panorama(t, size[0], size[1], 0)
		var m Map
		m.Build(p, vir.Best(), serial)
		read, rng := reader(&m), rand.New(rand.NewPCG(1, 2))
		seams := []mgl32.Vec3{{0, 0, 1}, {0, 0, -1}, {1, 0, 0}, {0, -1, 0}, {0.6, 0, -0.8}, {0, -0.6, -0.8}}
		for i := range 200 {
			d := randomDirection(rng)
			if i < len(seams) {
				d = seams[i]
			}
			if got := read(d.Mul(3), 0); got.Sub(gradient(d)).Len() > 0.012 {
				t.Fatalf("%v: toward %v the light is %v, want %v", size, d, got, gradient(d))
			}
		}
	}
}

// The sun is one pixel, with more power than the rest of the sky. Its highlight must have
// the height, place and tail that the lobe gives it, at a level and between two.
func TestASmallSourceKeepsItsLobe(t *testing.T) {
	p, sun := panorama(t, 300, 150, 40000)
	var m Map
	m.Build(p, vir.Best(), serial)
	read, convolve, rng := reader(&m), convolver(p), rand.New(rand.NewPCG(3, 4))
	slacks := map[float64]float32{0.25: 0.15, 0.375: 0.06, 0.44: 0.15, 0.5: 0.05, 0.75: 0.03, 1: 0.03}
	for _, roughness := range slices.Sorted(maps.Keys(slacks)) { // in order, since they share the generator
		slack := slacks[roughness]
		for i := range 24 {
			d := sun.Add(randomDirection(rng).Mul(float32(float64(i) / 4 * roughness * roughness))).Normalize()
			got, want := read(d, float32(roughness)), convolve(d, roughness)
			allowed := slack * want.Len()
			// A wide lobe ends in a kink where the sun sets. Interpolating across a texel there
			// is out by up to half a texel's worth of its slope, which is about its height.
			const texel = 3.5 / 32 // radians
			if mgl32.Abs(d.Dot(sun)) < texel {
				allowed += texel / 2 * convolve(sun, roughness).Len()
			}
			if got.Sub(want).Len() > allowed {
				t.Errorf("at roughness %v, %.2f from the sun, the light is %v, want %v", roughness, d.Sub(sun).Len(), got, want)
			}
		}
	}
}

func TestResizingKeepsTheLight(t *testing.T) {
	mean := func(p picture) (sum float64) {
		for _, c := range p.pix {
			sum += float64(c[0])
		}
		return sum / float64(len(p.pix))
	}
	for _, size := range [][2]int{{301, 149}, {16, 8}} {
		var old picture
		p, _ := panorama(t, size[0], size[1], 1e5)
		old.width, old.height, old.pix = p.Pix()
		if got := mean(old.resized(128, 64, serial)); math.Abs(got/mean(old)-1) > 0.01 {
			t.Errorf("%v: the mean is %v, was %v", size, got, mean(old))
		}
	}
}

func TestEveryTierAndScheduleBuildsTheSameMap(t *testing.T) {
	p, _ := panorama(t, 64, 32, 500)
	var interpreted, native Map
	interpreted.Build(p, vir.None, serial)
	native.Build(p, vir.Best(), concurrent)
	if !slices.Equal(interpreted.pairs, native.pairs) {
		t.Error("the texels differ")
	}
}

func TestExtremesStayFinite(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	for _, light := range []float32{0, 1e-30, math.MaxFloat32} {
		p, err := pr.NewPanorama(1, 1, []mgl32.Vec3{{light, light, light}})
		if err != nil {
			t.Fatal(err)
		}
		var m Map
		m.Build(p, vir.Best(), serial)
		read := reader(&m)
		for _, d := range []mgl32.Vec3{{}, {nan, 1, 0}, {inf, inf, -inf}, {0, 1, 0}} {
			for _, roughness := range []float32{nan, -1, 0.5, 9} {
				got, want := read(d, roughness)[0], min(light, maxPeak)
				if !(abs(got-want) <= want/100+1e-25) {
					t.Errorf("light %v, direction %v, roughness %v: got %v", light, d, roughness, got)
				}
			}
		}
	}
}

func BenchmarkBuild(b *testing.B) {
	for _, width := range []int{128, 512, 1024, 4096} {
		b.Run(fmt.Sprint(width), func(b *testing.B) {
			p, _ := panorama(b, width, width/2, 1000)
			for b.Loop() {
				new(Map).Build(p, vir.Best(), serial)
			}
		})
	}
}
