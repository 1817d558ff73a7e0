package docs_test

import (
	"image"
	"image/color"
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/assets"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func texture(width, height int, s pr.Sampler, texel func(x, y int) color.Color) *pr.Texture {
	img := image.NewNRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		img.Set(i%width, i/width, texel(i%width, i/width))
	}
	return must(pr.NewTexture(img, s))
}

var checks = texture(128, 64, pr.Sampler{}, func(x, y int) color.Color {
	return [2]color.NRGBA{{235, 235, 225, 255}, {uint8(220 - 2*y), 70, uint8(40 + 3*y), 255}}[(x/8+y/8)%2]
})

func checked() pr.Appearance {
	a := paint(1, 1, 1, 0.5)
	a.Material.ColorMap.Texture = checks
	return a
}

func param(name string, values ...float32) pr.Param { return pr.Param{Name: name, Value: values} }

func TestPicturesOfShaders(t *testing.T) {
	shaded := func(name string, g pr.Geometry, params ...pr.Param) *pf.Channel {
		return stand(geode(g, pr.Appearance{Shader: must(assets.Shader(name)), Params: params}))
	}
	lit := func(name string, kind pr.LightKind, intensity float32, params ...pr.Param) *pf.Channel {
		c := stand(at(0, 0, -0.6, geode(builder.Grid(20, 20, 1, 1), pr.Appearance{})), at(0.3, 0, -0.2, geode(builder.Sphere(0.4, 48), pr.Appearance{})))
		l := &c.Lights[0]
		l.Kind, l.Intensity, l.Position, l.InnerCone, l.OuterCone = kind, intensity, l.Direction.Mul(-3).Sub(mgl64.Vec3{0, 0, 0.6}), 30, 35
		l.Shader, l.Params, c.Environment.Intensity = must(assets.Shader(name)), params, 0.1
		return c
	}
	ring, box := builder.Torus(0.8, 0.38, 64, 32), builder.Box(1.4, 1.4, 1.4)
	check(t, "shaders", sheet(t, 220, 200, 4,
		shaded("brick", box, param("size", 0.25, 0.1), param("joint", 0.016)), shaded("wood", box), shaded("marble", builder.Sphere(1, 64)),
		shaded("toon", ring, param("color", 0.9, 0.3, 0.05)), shaded("water", builder.Grid(60, 60, 1, 1), param("wavelength", 1.5), param("steepness", 0.12)),
		shaded("thermal", ring, param("temperature", 32), param("warming", 16)),
		lit("cookie", pr.SpotLight, 40, pr.Param{Name: "picture", Texture: checks}, param("angle", 14)),
		lit("window", pr.DirectionalLight, 3, param("size", 1.5, 1.5)),
	))
}

func TestPicturesOfPrimitives(t *testing.T) {
	show := func(name string, a pr.Appearance, g pr.Geometry, params ...pr.Param) *pf.Channel {
		g.Prim, g.Primitive, g.Params = pr.Procedural, must(assets.Primitive(name)), params
		if len(g.Coords) > 1 {
			g.Lengths = []int{len(g.Coords)}
		}
		return stand(geode(g, a))
	}
	point := func(x, y, z float32) pr.Geometry { return pr.Geometry{Coords: []mgl32.Vec3{{x, y, z}}} }
	upright := func(ring []float32, points ...mgl32.Vec2) (g pr.Geometry) {
		for _, p := range points {
			g.Coords, g.UV[0] = append(g.Coords, mgl32.Vec3{p[0], 0, p[1]}), append(g.UV[0], mgl32.Vec2{p[0]/4 + 0.5, 0.5 - p[1]/2})
		}
		if ring != nil {
			g.Attribs = []pr.Attrib{{Name: "ring", Size: 1, Values: ring}}
		}
		return g
	}
	var patch pr.Geometry
	for i := range 16 {
		x, y := float32(i%4)/1.5-1, float32(i/4)/1.5-1
		patch.Coords = append(patch.Coords, mgl32.Vec3{x, y, float32(0.9 * math.Cos(float64(3*x+2*y)))})
	}
	gyroid := texture(32, 32*32, pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp}, func(i, j int) color.Color {
		x, y, z := float64(i)-15.5, float64(j%32)-15.5, float64(j/32)-15.5
		wave := math.Sin(x/3)*math.Cos(y/3) + math.Sin(y/3)*math.Cos(z/3) + math.Sin(z/3)*math.Cos(x/3)
		return color.Gray{uint8(max(0, 128+40*min(wave, (15-math.Sqrt(x*x+y*y+z*z))/2)))}
	})
	hills := texture(128, 128, pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp}, func(x, y int) color.Color {
		return color.Gray{uint8(128 + 70*math.Sin(float64(x)/13)*math.Cos(float64(y)/17) + 45*math.Sin(float64(x+2*y)/19))}
	})
	gold, green, both := paint(0.9, 0.55, 0.1, 0.35), paint(0.2, 0.5, 0.15, 0.7), checked()
	both.Cull = pr.CullNone
	coarse := must(pr.NewGeoSet(builder.Torus(0.8, 0.38, 8, 5), pr.NewGeoState(gold)))
	check(t, "primitives", sheet(t, 220, 200, 4,
		show("sphere", checked(), point(0, 0, 0)),
		show("quadric", gold, point(0, 0, 0), param("Q", 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -0.7, 0, 0, 0, 0, -0.15), param("extent", 1, 1, 0.8)),
		show("disk", checked(), point(0, 0, 0), param("axis", 0, -1, 1)),
		show("polygon", checked(), upright(nil, mgl32.Vec2{-0.6, -0.9}, mgl32.Vec2{0.6, -0.9}, mgl32.Vec2{1, 0.3}, mgl32.Vec2{0, 1}, mgl32.Vec2{-1, 0.3})),
		show("holed_polygon", checked(), upright([]float32{0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2},
			mgl32.Vec2{-1, -0.9}, mgl32.Vec2{1, -0.9}, mgl32.Vec2{1, 0.9}, mgl32.Vec2{0, 0.4}, mgl32.Vec2{-1, 0.9},
			mgl32.Vec2{-0.7, -0.6}, mgl32.Vec2{-0.2, -0.6}, mgl32.Vec2{-0.2, 0.1}, mgl32.Vec2{-0.7, 0.1},
			mgl32.Vec2{0.1, -0.6}, mgl32.Vec2{0.8, -0.6}, mgl32.Vec2{0.5, 0.2})),
		show("metaballs", paint(1, 1, 1, 0.25), pr.Geometry{
			Coords: []mgl32.Vec3{{-0.55, 0, -0.3}, {0.55, 0.1, -0.3}, {0, 0, 0.6}}, Colors: []mgl32.Vec4{{0.8, 0.05, 0.05, 1}, {0.05, 0.2, 0.8, 1}, {0.9, 0.7, 0.1, 1}},
		}, param("radius", 0.8)),
		show("isosurface", gold, point(-1.1, -1.1, -1.1), pr.Param{Name: "volume", Texture: gyroid}, param("slices", 32), param("size", 2.2)),
		show("bezier", both, patch),
		show("superquadric", checked(), point(0, 0, 0), param("radii", 0.8), param("exponents", 0.35, 0.6)),
		show("height_field", green, point(-1, -1, -0.3), pr.Param{Name: "heights", Texture: hills}, param("size", 2, 2, 0.6), param("spacing", 3)),
		show("particles", paint(0.2, 0.5, 0.9, 0.2), point(0, 0, -1), param("count", 500), param("radius", 0.04), param("spread", 0.6), param("velocity", 0, 0, 4), param("life", 1.6)),
		stand(pf.NewGeode(must(assets.Curve(8, coarse))...)),
	))
}
