package shadow

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

var (
	regionSize = image.Pt(raster.Size, raster.Size)
	testLights = map[string]pr.Light{
		"sun":   {Direction: mgl64.Vec3{0.3, 0.5, -1}, Intensity: 1, Shadows: true},
		"point": {Kind: pr.PointLight, Position: mgl64.Vec3{0.5, 0.2, 2}, Intensity: 1, Shadows: true},
		"spot":  {Kind: pr.SpotLight, Position: mgl64.Vec3{0.5, 0.2, 3}, Direction: mgl64.Vec3{0.1, 0, -1}, OuterCone: 89, Intensity: 1, Shadows: true},
	}
)

// A floor is the plane z = 0 as a camera sees it, under a disc of radius 1 at a height of 1.
// Its depths, and those of the pages, come from rays and not from the rasteriser.
type floor struct {
	projection raster.Projection
	corner     [2]float32
	light      *Light
	depths     raster.Plane
	position   [3][raster.Area]float32
	lit        [raster.Area]float32

	camera pr.Camera
	view   View
	page   [PageArea]float32
}

// cast returns how far along a camera's line of sight the ray through a pixel meets a height, and where.
func cast(c pr.Camera, pixel int, height float64) (distance float64, at mgl64.Vec3) {
	x, y := (float64(pixel%raster.Size)+0.5)/raster.Size, (float64(pixel/raster.Size)+0.5)/raster.Size
	from := c.Point(x, y, 1)
	step := c.Point(x, y, 2).Sub(from)
	t := (height - from[2]) / step[2]
	return 1 + t, from.Add(step.Mul(t))
}

func depthAt(c pr.Camera, distance float64) float32 {
	if c.Frustum.Ortho {
		return float32(max(c.Frustum.Far-distance, 0))
	}
	return float32(max(1/distance, 0))
}

func newFloor(light pr.Light, frustum pr.Frustum, tier vir.Tier) *floor {
	f := &floor{camera: pr.LookAt(mgl64.Vec3{1, -3, 4}, mgl64.Vec3{}, frustum)}
	f.projection.Set(f.camera, f.camera.Eye, regionSize, nil)
	for pixel := range raster.Area {
		distance, at := cast(f.camera, pixel, 0)
		f.depths.Z[pixel] = depthAt(f.camera, distance)
		for k, v := range at.Sub(f.camera.Eye) {
			f.position[k][pixel] = float32(v)
		}
	}
	f.view.Plan([]pr.Light{light}, f.camera, regionSize, 0.5, 1)
	f.light = f.view.Lights[0]

	r := new(Requester)
	r.Begin(NewKernels(tier, 1, false), &f.view, 0, &f.projection, image.Rectangle{Max: regionSize})
	r.Samples(unsafe.Slice(&f.depths, 1))
	f.view.SetPages(f.view.TakeRequests())
	return f
}

func (f *floor) DrawPage(p *Page) (*[PageArea]float32, *Filter, bool) {
	c := p.Camera()
	for texel := range f.page {
		distance, at := cast(c, texel, 1)
		if at.Vec2().Len() > 1 || !c.Frustum.Ortho && distance < 0 {
			distance, _ = cast(c, texel, 0)
		}
		f.page[texel] = depthAt(c, distance)
	}
	return &f.page, nil, true
}

// drawPages lists the disc as the only caster, and returns the number of pages that had to be drawn.
func (f *floor) drawPages(cache *Cache, disc Signature) int {
	f.view.AddCaster(0, 7, &Caster{Center: mgl64.Vec3{0, 0, 1}, Extent: mgl64.Vec3{1, 1, 0}, Signature: disc})
	undrawn := f.view.Hold(cache)
	for _, p := range undrawn {
		p.Draw(f)
	}
	return len(undrawn)
}

func (f *floor) lookUp(tier vir.Tier) {
	b := vir.NewBuilder(tier, vir.Options{})
	args, at := vmath.Struct[floor](b.Arg())
	b.For(b.S(0), b.S(raster.Area), b.Lanes(), func(i vir.S) {
		load := func(array any) vir.F { return vmath.Word(at(array), i).LoadF() }
		up := vmath.Vec3{b.F(0), b.F(0), b.F(1)}
		r := Receiver{
			Sample:   SampleAt(at(&args.projection), at(&args.corner), b.Iota().Add(i.Splat()), load(&args.depths.Z)),
			Position: vmath.Vec3{load(&args.position[0]), load(&args.position[1]), load(&args.position[2])},
			Normal:   up, Face: up,
		}
		lookUp := Local
		if f.light.directional {
			lookUp = Directional
		}
		vmath.Word(at(&args.lit), i).StoreF(lookUp(at(&args.light).LoadP(), r)[0])
	})
	vmath.MustCompile(b).Run(unsafe.Pointer(f), new(vir.Scratch))
}

func TestTheShadowOfADiscIsWhereRaysPutIt(t *testing.T) {
	for name, light := range testLights {
		for _, frustum := range []pr.Frustum{pr.Perspective(60, 1, 0.1, 100), pr.Orthographic(6, 1, 0, 100)} {
			for _, tier := range []vir.Tier{vir.None, vir.NEON, vir.AVX2, vir.AVX512} {
				if !tier.Supported() {
					continue
				}
				f := newFloor(light, frustum, tier)
				f.drawPages(new(Cache), 1)
				f.lookUp(tier)
				dark := 0
				for pixel, got := range f.lit {
					_, p := cast(f.camera, pixel, 0)
					toLight := light.Direction.Mul(-1)
					if light.Kind != pr.DirectionalLight {
						toLight = light.Position.Sub(p)
					}
					outside := p.Add(toLight.Mul(1/toLight[2])).Vec2().Len() - 1
					want := float32(1)
					if outside < 0 {
						want = 0
						dark++
					}
					const blur = 0.15
					if math.Abs(outside) > blur && mgl32.Abs(got-want) > 1e-6 {
						t.Fatalf("%s, %v, orthographic %v: pixel %d, %.2f outside, is %v lit", name, tier, frustum.Ortho, pixel, outside, got)
					}
				}
				if dark < 200 || len(f.view.Pages) < 6 {
					t.Fatalf("%s: %d pixels are dark, in %d pages", name, dark, len(f.view.Pages))
				}
			}
		}
	}
}

func TestTexelsAreBetweenHalfOfTheirLimitAndAllOfIt(t *testing.T) {
	f := newFloor(testLights["sun"], pr.Orthographic(6, 1, 0, 100), vir.Best())
	limit := 0.5 * 6 / raster.Size
	for i := range f.view.Pages {
		frustum := f.view.Pages[i].Camera().Frustum
		if texel := (frustum.Right - frustum.Left) / pageSide; texel > limit || texel <= limit/2 {
			t.Errorf("a texel is %v, for a limit of %v", texel, limit)
		}
	}
}

func TestCastersAreListedInEveryPageThatTheyTouch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	vector := func(scale float64) mgl64.Vec3 {
		return mgl64.Vec3{random.Float64() - 0.5, random.Float64() - 0.5, random.Float64() - 0.5}.Mul(scale)
	}
	for name, light := range testLights {
		f := newFloor(light, pr.Perspective(60, 1, 0.1, 100), vir.Best())
		var points []mgl64.Vec3
		for i := range 200 {
			c := Caster{Center: vector(8), Extent: vector(float64(i % 3)).Add(mgl64.Vec3{1, 1, 1}.Mul(float64(i%3) / 2))}
			f.view.AddCaster(0, int32(i), &c)
			corner := c.Center
			for k, sign := range vector(1) {
				corner[k] += math.Copysign(c.Extent[k], sign)
			}
			points = append(points, corner)
		}
		listed := 0
		for i := range f.view.Pages {
			c, casters := f.view.Pages[i].Camera(), slices.Collect(f.view.Casters(&f.view.Pages[i]))
			listed += len(casters)
			planes := c.Planes()
			for number, p := range points {
				inside := !slices.ContainsFunc(planes[:], func(plane pr.Plane) bool { return plane.Dist(p) < 0 })
				if inside && !slices.Contains(casters, int32(number)) {
					t.Fatalf("%s: page %d lacks caster %d", name, i, number)
				}
			}
		}
		if 3*listed > len(points)*len(f.view.Pages) {
			t.Errorf("%s: %d pages list %d casters of %d each", name, len(f.view.Pages), listed/len(f.view.Pages), len(points))
		}
	}
}

func TestCacheKeepsHeldPagesAndForgetsTheOldest(t *testing.T) {
	var cache Cache
	view := func(disc Signature) (*floor, int) {
		f := newFloor(testLights["sun"], pr.Perspective(60, 1, 0.1, 100), vir.Best())
		return f, f.drawPages(&cache, disc)
	}
	drawn := func(disc Signature) int {
		f, n := view(disc)
		f.view.Release(&cache)
		return n
	}
	held, pages := view(0)
	first := cache.atlas
	if again := drawn(0); pages == 0 || again != 0 {
		t.Fatalf("%d pages were drawn, and %d of them again", pages, again)
	}
	last := Signature(2 * first.capacity() / pages)
	for disc := range last {
		drawn(1 + disc)
	}
	if cache.atlas != first || drawn(0) != 0 || drawn(last) != 0 || drawn(1) != pages {
		t.Error("the cache grew, or did not forget just the oldest pages that no view held")
	}

	// Views that all hold their pages make it grow, and it keeps what it had.
	held.view.Release(&cache)
	for disc := Signature(1000); cache.atlas == first; disc++ {
		view(disc)
	}
	if again := drawn(1000); again != 0 {
		t.Errorf("%d pages were lost as it grew", again)
	}
}
