package assets

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pr"
)

var origin = []mgl32.Vec3{{}}

func TestTheLibraryCompiles(t *testing.T) {
	for name := range programs() {
		if _, err := program(name); err != nil {
			t.Error(err)
		}
	}
	if _, err := Shader("sphere"); err == nil {
		t.Error("a primitive is taken for a shader")
	}
}

// A unit sphere is cut by the floor z = -0.4, and in some views by the near plane.
func TestATrueSphereIsAnalytic(t *testing.T) {
	floor := set(pr.Geometry{Prim: pr.Quads, Coords: []mgl32.Vec3{{-900, -900, -0.4}, {900, -900, -0.4}, {900, 900, -0.4}, {-900, 900, -0.4}}}, pr.Appearance{})
	for _, g := range []pr.Geometry{made("sphere", origin), made("quadric", origin, param("extent", 1.01))} {
		for _, frustum := range []pr.Frustum{pr.Perspective(50, 1, 0.1, 8), pr.Perspective(50, 1, 2.5, 8), pr.Orthographic(3, 1, 2.4, 8)} {
			l := seenFrom(mgl64.Vec3{1, -2.8, 1.2}, set(g, pr.Appearance{}), floor)
			l.View.Camera.Frustum = frustum
			f, inside, seen := draw(t, l, pixelflow.Config{}), 0, 0
			for p := range side * side {
				seg := sight(l.View.Camera, p)
				way := seg.To.Sub(seg.From)
				a, b := way.LenSqr(), seg.From.Dot(way)
				square := b*b - a*(seg.From.LenSqr()-1)
				along, normalSign, toFloor := (-b-math.Sqrt(square))/a, 1.0, (-0.4-seg.From[2])/way[2]
				if along < 0 {
					along, normalSign = (-b+math.Sqrt(square))/a, -1
				}
				if math.Abs(square/a) < 1e-4 || math.Abs(along-toFloor) < 1e-4 || math.Abs(seg.From.Len()-1) < 1e-4 {
					continue // too close to call
				}
				if hit := along >= 0 && (toFloor < 0 || along < toFloor); hit != (f.IDs[p] == 1) {
					t.Fatalf("%+v: pixel %d shows object %d", frustum, p, f.IDs[p])
				} else if !hit {
					continue
				}
				n, depth := f.Normals[p], frustum.Near+along*(frustum.Far-frustum.Near)
				want := seg.From.Add(way.Mul(along)).Mul(normalSign)
				if math.Abs(float64(f.Depth[p])-depth) > 2e-4 || want.Sub(mgl64.Vec3{float64(n[0]), float64(n[1]), float64(n[2])}).Len() > 5e-4 {
					t.Fatalf("%+v: pixel %d has depth %v and normal %v, want %v and %v", frustum, p, f.Depth[p], n, depth, want)
				}
				if seen++; normalSign < 0 {
					inside++
				}
			}
			if seen < 2000 || (inside > 100) != (frustum.Near > 2) {
				t.Errorf("%+v: %d pixels show the sphere, %d of them its inside", frustum, seen, inside)
			}
		}
	}
}

func gray(width, height int, level func(x, y int) float64) *pr.Texture {
	img := image.NewGray(image.Rect(0, 0, width, height))
	for i := range img.Pix {
		img.SetGray(i%width, i/width, color.Gray{uint8(255 * min(max(level(i%width, i/width), 0), 1))})
	}
	return must(pr.NewTexture(img, pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp}))
}

// wave returns a Bézier patch over x from left to left + 2, whose neighbours fit it.
func wave(left float32) (points []mgl32.Vec3) {
	for i := range 16 {
		x, y := left+2*(float32(i%4)/3), float32(i/4)/1.5-1
		points = append(points, mgl32.Vec3{x, y, float32(0.3 * math.Sin(float64(x*x+3*y)))})
	}
	return points
}

func everyPrimitive() map[string]pr.Geometry {
	hills := gray(64, 64, func(x, y int) float64 { return 0.5 + math.Sin(float64(x)/7)*math.Cos(float64(y)/9)/2 })
	ball := gray(16, 256, func(x, y int) float64 {
		return 1 - mgl64.Vec3{float64(x) - 7.5, float64(y%16) - 7.5, float64(y/16) - 7.5}.Len()/12
	})
	square := []mgl32.Vec3{{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}}
	holed := made("holed_polygon", append(slices.Clone(square), mgl32.Vec3{-0.5, 0, 0}, mgl32.Vec3{0.5, 0, 0}, mgl32.Vec3{0, 0.5, 0}))
	holed.Attribs = []pr.Attrib{{Name: "ring", Size: 1, Values: []float32{0, 0, 0, 0, 1, 1, 1}}}
	return map[string]pr.Geometry{
		"sphere": made("sphere", origin), "quadric": made("quadric", origin), "disk": made("disk", origin, param("axis", 0, 0, 1)),
		"polygon": made("polygon", square), "holed_polygon": holed, "metaballs": made("metaballs", square[:3], param("radius", 1.3)),
		"isosurface":   made("isosurface", []mgl32.Vec3{{-1, -1, -1}}, pr.Param{Name: "volume", Texture: ball}, param("slices", 16), param("size", 2)),
		"bezier":       made("bezier", wave(-1)),
		"superquadric": made("superquadric", origin, param("radii", 0.8)),
		"height_field": made("height_field", square[:1], pr.Param{Name: "heights", Texture: hills}, param("size", 2, 2, 0.3), param("spacing", 2)),
		"particles":    made("particles", origin, param("radius", 0.4), param("count", 20), param("life", 0.5)),
		"pn":           must(Curve(8, set(builder.Sphere(1, 6), pr.Appearance{})))[0].Geometry(),
	}
}

func TestPrimitivesArePickedWhereTheyAreDrawn(t *testing.T) {
	for name, g := range everyPrimitive() {
		s := set(g, pr.Appearance{Cull: pr.CullNone})
		l := seenFrom(mgl64.Vec3{1, -3, 3}, s)
		f, hits, wrong := draw(t, l, pixelflow.Config{}), 0, 0
		for p := 0; p < side*side; p += 131 {
			depth := math.Inf(1)
			s.Intersect(sight(l.View.Camera, p), pr.Stamp{}, 1, func(h pr.Hit) float64 {
				depth = 0.1 + 99.9*h.Along
				return h.Along
			})
			if f.IDs[p] != 0 {
				hits++
			}
			if math.Abs(depth-float64(f.Depth[p])) > 0.05 {
				wrong++
			}
		}
		if hits < 8 || wrong > 2 { // on a silhouette, another subdivision may miss
			t.Errorf("%s: of %d pixels that show it, segments disagree at %d", name, hits, wrong)
		}
	}
}

func TestPrimitivesAreCompositedAndShadowedLikeAnyOther(t *testing.T) {
	floor := set(builder.Grid(40, 40, 1, 1), pr.Appearance{})
	for name, g := range everyPrimitive() {
		l, up := seenFrom(mgl64.Vec3{1, -6, 5}, floor), mgl64.Translate3D(0, 0, 1.2)
		l.Add(pr.Item{GeoSet: set(g, pr.Appearance{Cull: pr.CullNone}), Matrix: &up, ID: 2})
		l.View.Lights[0].Shadows = true
		c := pixelflow.Config{Samples: 4, ShadowSize: 128}
		want := draw(t, l, c)
		if c.Renderers, c.Threads = 5, 3; differing(want, draw(t, l, c), 0) > 0 {
			t.Errorf("%s: five renderers draw another picture", name)
		}
		shadowed := 0
		for p, id := range want.IDs {
			if id == 1 && want.Pix[4*p] < 100 {
				shadowed++
			}
		}
		if shadowed < 50 {
			t.Errorf("%s: its shadow has %d pixels", name, shadowed)
		}
	}
}

// The surface fills the picture, so any background is seen through a crack.
func TestSubdivisionsHaveNoCracks(t *testing.T) {
	var patches pr.Geometry
	for i := range 4 {
		points := wave(float32(2*i - 4))
		if i%2 == 1 {
			slices.Reverse(points)
		}
		patches = made("bezier", append(patches.Coords, points...), param("tolerance", 3))
	}
	patches.Lengths = slices.Repeat([]int{16}, 4)
	field := everyPrimitive()["height_field"]
	field.Params = []pr.Param{field.Params[0], param("size", 2, 2, 0.3), param("spacing", 12)}
	cube := must(Curve(5, set(builder.Box(1, 1.5, 1), pr.Appearance{})))[0].Geometry() // its normals are split
	rng := rand.New(rand.NewPCG(1, 2))
	for name, g := range map[string]pr.Geometry{"bezier": patches, "height_field": field, "pn": cube, "superquadric": made("superquadric", origin, param("tolerance", 4))} {
		for range 20 {
			// The picture looks down on the middle of an open surface, and out from inside a closed one.
			l := seenFrom(mgl64.Vec3{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}.Normalize().Mul(0.3), set(g, pr.Appearance{Cull: pr.CullNone}))
			if name == "bezier" || name == "height_field" {
				above := mgl64.Vec3{rng.Float64() / 5, rng.Float64() / 5, 0.5 + rng.Float64()/2}
				l.View.Camera = pr.LookAt(above, above.Sub(mgl64.Vec3{0, 0, 1}), l.View.Camera.Frustum)
			}
			f := draw(t, l, pixelflow.Config{Samples: 8})
			for p := range side * side {
				if f.Pix[4*p+3] != 255 {
					t.Fatalf("%s: the background shows at pixel %d", name, p)
				}
			}
		}
	}
}

func TestPNControlPoints(t *testing.T) {
	axes := [3]mgl32.Vec3{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	b := newPatch(axes, axes)
	for name, v := range map[string][2]mgl32.Vec3{
		"b210":                 {b.edges[0][1], {1, 1.0 / 3, 0}},
		"b111":                 {b.center, {0.5, 0.5, 0.5}},
		"the edge's midpoint":  {onEdge(&b.edges[0], 1, 2), {0.625, 0.625, 0}},
		"the same, by weights": {b.at(mgl32.Vec3{0.5, 0.5, 0}), {0.625, 0.625, 0}},
		"the centre":           {b.at(mgl32.Vec3{1, 1, 1}.Mul(1.0 / 3)), {4.0 / 9, 4.0 / 9, 4.0 / 9}},
		"an inflected normal":  {midNormal(mgl32.Vec3{}, axes[0], mgl32.Vec3{0.6, 0, 0.8}, mgl32.Vec3{0.6, 0, 0.8}), {-0.6, 0, 0.8}},
	} {
		if v[0].Sub(v[1]).Len() > 1e-6 {
			t.Errorf("%s is %v, want %v", name, v[0], v[1])
		}
	}
}

func TestCurvedMeshesFollowLiveVertices(t *testing.T) {
	g := builder.Box(1, 1, 1)
	want := draw(t, seenFrom(mgl64.Vec3{2, -2, 1}, must(Curve(6, set(g, pr.Appearance{})))...), pixelflow.Config{})
	rest := g.Coords
	g.Live.Coords, g.Coords = pr.NewFlux(builder.Box(3, 3, 3).Coords), nil
	l := seenFrom(mgl64.Vec3{2, -2, 1}, must(Curve(6, set(g, pr.Appearance{})))...)
	g.Live.Coords.Update(func(v []mgl32.Vec3) { copy(v, rest) })
	if n := differing(want, draw(t, l, pixelflow.Config{}), 1); n > 8 {
		t.Errorf("%d bytes differ from those of the fixed mesh", n)
	}
}

// The triangle's corners are 2, 2 and 8 from the eye, and the middle pixel sees it 4 away.
// That is a third of the way to the far corner in space, and two thirds on the screen.
func TestInterpolators(t *testing.T) {
	show := must(pfman.Compile(pfman.Source{Name: "show", Text: `surface s() { px_rc_co = vec3(px_shader_texcoord, 0); }`})).Shaders()[0]
	corners := []mgl32.Vec3{{-1, -2, -0.5}, {1, -2, -0.5}, {0, 4, 1}}
	for name, want := range map[string][2]float64{
		"constant": {0.2, 0.5}, "perspective": {0.4, 0.5}, "linear": {0.6, 0.5}, "spherical": {0.75, 0.25}, "cylindrical": {0.75, 0.5},
		"radial": {0.4 * math.Sqrt2, 0.5 * math.Sqrt2},
	} {
		for _, g := range []pr.Geometry{{Coords: corners}, made("polygon", corners)} {
			g.UV[0] = []mgl32.Vec2{{0.2, 0.5}, {0.2, 0.5}, {0.8, 0.5}}
			i := pr.Interpolator{Of: "texcoord", Effect: pr.Effect{Shader: must(Shader(name))}}
			for _, p := range must(Shader(name)).Params() {
				i.Params = append(i.Params, map[string]pr.Param{"center": param("center", 0, -1, -1), "height": param("height", 2), "scale": p}[p.Name])
			}
			f := pr.NewFrame(1, 1, 0)
			must(seenFrom(mgl64.Vec3{0, -4, 0}, set(g, pr.Appearance{Shader: show, Interpolators: []pr.Interpolator{i}})).Draw(must(pixelflow.New(pixelflow.Config{})), f))
			for k, w := range want {
				if got := math.Pow((float64(f.Pix[k])/255+0.055)/1.055, 2.4); math.Abs(got-w) > 0.01 {
					t.Errorf("%s on %v: part %d is %.3f, want %.3f", name, g.Prim, k, got, w)
				}
			}
		}
	}
}
