package pf_test

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestLensModelsOnPaper(t *testing.T) {
	p := pf.Pinhole{Fx: 100, Fy: 200, Cx: 10, Cy: 20, Width: 64, Height: 64}
	angle := math.Pi / 2 * (1 - 0.01*math.Pi*math.Pi/4 + 0.0001*math.Pow(math.Pi/2, 8))
	for name, c := range map[string]struct {
		lens  *pf.Lens
		point mgl64.Vec3
		want  mgl64.Vec2
	}{
		// The ideal point is (0.3, 0.4), so r² = 0.25.
		"radial":   {must(pf.NewLens(p, -0.4, 0.16, 0, 0, 0.64)), mgl64.Vec3{0.6, 0.8, 2}, mgl64.Vec2{10 + 30*0.92, 20 + 80*0.92}},
		"rational": {must(pf.NewLens(p, 0, 0, 0, 0, 0, 0.4, 1.6, 3.2)), mgl64.Vec3{0.3, 0.4, 1}, mgl64.Vec2{10 + 30/1.25, 20 + 80/1.25}},
		// x gains 2·p1·0.12 + p2·0.43, and y gains p1·0.57 + 2·p2·0.12.
		"tangential": {must(pf.NewLens(p, 0, 0, 0.01, 0.1)), mgl64.Vec3{0.3, 0.4, 1}, mgl64.Vec2{10 + 34.54, 20 + 85.94}},
		"fisheye":    {must(pf.NewFisheyeLens(p, -0.01, 0, 0, 0.0001)), mgl64.Vec3{3, -4, 0}, mgl64.Vec2{10 + 60*angle, 20 - 160*angle}},
		"behind":     {must(pf.NewFisheyeLens(p)), mgl64.Vec3{1, 0, -1}, mgl64.Vec2{10 + 75*math.Pi, 20}},
	} {
		if got, ok := c.lens.Project(c.point); !ok || got.Sub(c.want).Len() > 1e-9 {
			t.Errorf("%s: the point appears at %v, want %v", name, got, c.want)
		}
		if got, ok := c.lens.Ray(c.want); !ok || got.Sub(c.point.Normalize()).Len() > 1e-8 {
			t.Errorf("%s: the pixel looks along %v, want %v", name, got, c.point.Normalize())
		}
	}

	// r·(1 - r²/3) turns back at r = 1, where it is 2/3.
	folded := must(pf.NewLens(p, -1.0/3))
	_, projects := folded.Project(mgl64.Vec3{1.1, 0, 1})
	_, sees := folded.Ray(mgl64.Vec2{10 + 67, 20})
	if projects || sees {
		t.Errorf("beyond its fold, a lens projects: %v; and sees: %v", projects, sees)
	}
	if _, err := pf.NewFisheyeLens(p, 0, 0, 0, 0, 1); err == nil {
		t.Error("a fisheye took five coefficients")
	}
	if _, err := pf.NewLens(pf.Pinhole{Width: 4, Height: 4}); err == nil {
		t.Error("a lens took a focal length of zero")
	}
}

// room returns a channel at the middle of a cube of side 2, which looks along +Y. Wall i has
// ID i+1, class 10(i+1), the normal inward[i], and a red of i/5.
func room() (c *pf.Channel, inward []mgl64.Vec3) {
	inward = []mgl64.Vec3{{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}
	c = pf.NewChannel(pf.NewScene())
	for i, normal := range inward {
		paint := &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{float32(i) / 5, 0, 0, 1}}
		wall := pf.NewDCS(pf.NewGeode(must(pr.NewGeoSet(builder.Grid(2.1, 2.1, 1, 1), pr.NewGeoState(pr.Appearance{Material: paint})))))
		wall.SetQuat(mgl64.QuatBetweenVectors(mgl64.Vec3{0, 0, 1}, normal))
		wall.SetTrans(normal.Mul(-1).Elem())
		wall.SetID(uint32(i + 1))
		wall.SetClass(uint32(10 * (i + 1)))
		check(c.Scene.AddChild(wall))
	}
	c.Size = image.Pt(96, 80)
	return c, inward
}

func TestEveryOutputGoesThroughTheLens(t *testing.T) {
	pinhole := func(focal float64) pf.Pinhole {
		return pf.Pinhole{Fx: focal, Fy: focal * 1.1, Cx: 45, Cy: 41, Width: 96, Height: 80}
	}
	reds := []float64{0, 123.6, 169.6, 203.4, 231.1, 255}
	for name, lens := range map[string]*pf.Lens{
		"barrel":     must(pf.NewLens(pinhole(40), -0.1, 0.02, 0.005, -0.003)),
		"pincushion": must(pf.NewLens(pinhole(30), 0.1)),
		"fisheye":    must(pf.NewFisheyeLens(pinhole(16), -0.01)),
	} {
		c, inward := room()
		c.Lens = lens
		c.FlowTo = new(pf.Moment)
		c.Camera.Eye = mgl64.Vec3{0.1, 0, 0}
		check(c.FlowTo.Capture(c))
		c.Camera.Eye = mgl64.Vec3{}
		f := sense(c, pr.OutputDepth|pr.OutputIDs|pr.OutputClasses|pr.OutputNormals|pr.OutputFlow|pr.OutputRadiance)

		tested := 0
		for i, id := range f.IDs {
			pixel := mgl64.Vec2{float64(i % 96), float64(i / 96)}
			ray, ok := lens.Ray(pixel)
			if !ok {
				if id != 0 || f.Pix[4*i+3] != 0 || !math.IsInf(float64(f.Depth[i]), 1) {
					t.Fatalf("%s: pixel %v has no ray, but is not empty", name, pixel)
				}
				continue
			}
			sizes := []float64{math.Abs(ray[0]), math.Abs(ray[1]), math.Abs(ray[2])}
			slices.Sort(sizes)
			if sizes[1] > 0.8*sizes[2] {
				continue // near an edge of the room
			}
			tested++
			point := ray.Mul(1 / sizes[2])
			world := mgl64.Vec3{point[0], point[2], -point[1]}
			wall := slices.IndexFunc(inward, func(n mgl64.Vec3) bool { return n.Dot(world) < -0.99 })
			moved, _ := lens.Project(point.Sub(mgl64.Vec3{0.1, 0, 0}))
			flow := mgl64.Vec2{float64(f.Flow[i][0]), float64(f.Flow[i][1])}
			normal := mgl64.Vec3{float64(f.Normals[i][0]), float64(f.Normals[i][1]), float64(f.Normals[i][2])}
			x, y, _, _ := c.Project(world)
			for output, right := range map[string]bool{
				"ID":       id == uint32(wall+1) && f.Classes[i] == 10*id,
				"colour":   math.Abs(float64(f.Pix[4*i])-reds[wall]) < 1 && math.Abs(float64(f.Radiance[i][0])-float64(wall)/5) < 1e-3,
				"depth":    math.Abs(float64(f.Depth[i])-point[2]) < 2e-3,
				"normal":   normal.Sub(inward[wall]).Len() < 1e-2,
				"flow":     flow.Sub(moved.Sub(pixel)).Len() < 0.05,
				"position": math.Hypot(x-0.5-pixel[0], y-0.5-pixel[1]) < 1e-6,
			} {
				if !right {
					t.Fatalf("%s: pixel %v, which shows %v, has the wrong %s", name, pixel, world, output)
				}
			}
			if i%97 == 0 {
				if hit, ok := c.Pick(x, y, pf.Query{}); !ok || hit.Point.Sub(world).Len() > 1e-6 {
					t.Fatalf("%s: pixel %v picks %v, want %v", name, pixel, hit.Point, world)
				}
			}
		}
		if tested < 3000 {
			t.Errorf("%s: only %d pixels were tested", name, tested)
		}
	}
}

func TestALensWithNoDistortionIsAPinhole(t *testing.T) {
	c, _ := room()
	p := pf.Pinhole{Fx: 31, Fy: 29, Cx: 40.3, Cy: 44.6, Width: 96, Height: 80}
	c.SetPinhole(p)
	c.Camera.Axes = pf.HPR(20, 10, 5)
	want := sense(c, pr.OutputIDs)
	c.Lens = must(pf.NewLens(p))
	got := sense(c, pr.OutputIDs)
	if n := differing(got, want); n > 2 {
		t.Errorf("%d pixels differ", n)
	}
}

// distorted returns an overhead view through a lens whose pixels fall between those of its face.
func distorted(nodes ...pf.Node) *pf.Channel {
	c := overhead(nodes...)
	c.Lens = must(pf.NewLens(overheadPinhole, 0.1))
	return c
}

// unlit returns a node of g in one colour.
func unlit(g pr.Geometry, color mgl32.Vec4) *pf.Geode {
	state := pr.NewGeoState(pr.Appearance{Material: &pr.Material{Model: pr.Unlit, Color: color}})
	return pf.NewGeode(must(pr.NewGeoSet(g, state)))
}

func TestALensKeepsLabelsApartAtAnEdge(t *testing.T) {
	const floorID, plateID = 1, 2
	floor := identified(t, builder.Grid(10, 10, 1, 1), floorID)
	plate := identified(t, builder.Grid(2, 2, 1, 1), plateID)
	plate.SetTrans(0, 0, 1)
	f := sense(distorted(floor, plate), pr.OutputIDs|pr.OutputDepth|pr.OutputSurfaces)

	const corner, middle = 0, 32*64 + 32
	depths := map[uint32]float32{floorID: 4, plateID: 3}
	items := map[uint32]uint32{floorID: f.Surfaces[corner].Item, plateID: f.Surfaces[middle].Item}
	if items[floorID] == items[plateID] {
		t.Errorf("the floor and the plate are both item %d", items[floorID])
	}
	for i, id := range f.IDs {
		if mgl32.Abs(f.Depth[i]-depths[id]) > 1e-4 || f.Surfaces[i].Item != items[id] {
			t.Fatalf("pixel %d has ID %d, but depth %g and item %d", i, id, f.Depth[i], f.Surfaces[i].Item)
		}
	}
}

func TestALensInterpolatesColours(t *testing.T) {
	// The floor's red rises from 0 at x = -5 to 1 at x = 5.
	floor := builder.Grid(10, 10, 1, 1)
	for _, p := range floor.Coords {
		floor.Colors = append(floor.Colors, mgl32.Vec4{0.5 + p[0]/10, 0, 0, 1})
	}
	c := distorted(unlit(floor, mgl32.Vec4{1, 1, 1, 1}))
	for i, got := range sense(c, pr.OutputRadiance).Radiance {
		ray, _ := c.Lens.Ray(mgl64.Vec2{float64(i % 64), float64(i / 64)})
		x := 4 * ray[0] / ray[2]
		want := 0.5 + x/10
		// The nearest pixel alone could be wrong by 0.005.
		if math.Abs(float64(got[0])-want) > 0.001 {
			t.Fatalf("pixel %d has a red of %g, want %g", i, got[0], want)
		}
	}
}

func TestALensDoesNotDarkenAnOutline(t *testing.T) {
	c := distorted(unlit(builder.Grid(2, 2, 1, 1), mgl32.Vec4{1, 0, 0, 1}))
	partlyCovered := 0
	for pixel := range slices.Chunk(sense(c, 0).Pix, 4) {
		red, alpha := pixel[0], pixel[3]
		if alpha == 0 || alpha == 255 {
			continue
		}
		partlyCovered++
		if red != 255 {
			t.Fatalf("a pixel of the outline is %v, want pure red", pixel)
		}
	}
	if partlyCovered == 0 {
		t.Error("no pixel is partly covered")
	}
}
