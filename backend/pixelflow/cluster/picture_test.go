package cluster_test

import (
	"image"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
	"github.com/reprise3d/reprise/pr"
)

// eachKind calls test with each kind of renderer, and a function that checks its picture
// of a list against that of one process.
func eachKind(t *testing.T, c *cluster.Cluster, name string, config pixelflow.Config, test func(t *testing.T, r *cluster.Renderer, check func(*pr.DispList))) {
	config.ShadowSize = 256
	for kind, newRenderer := range kinds {
		t.Run(name+"/"+kind, func(t *testing.T) {
			r, alone := must(newRenderer(c, config)), must(pixelflow.New(config))
			test(t, r, func(l *pr.DispList) {
				t.Helper()
				got, want := draw(t, r, l), draw(t, alone, l)
				compare(t, got, want)
				if kind != "shared" && !reflect.DeepEqual(got, want) {
					t.Error("finished pixels are not the same bytes")
				}
			})
		})
	}
}

func TestSamePictureAsOneProcess(t *testing.T) {
	t.Parallel()
	c := newRig(t, living(3)...).dial()
	for name, config := range map[string]pixelflow.Config{
		"1 sample": {}, "4 samples": {Samples: 4, Anisotropy: 4}, "8 shaded samples": {Samples: 8, ShadeSamples: true},
	} {
		eachKind(t, c, name, config, func(_ *testing.T, _ *cluster.Renderer, check func(*pr.DispList)) { check(garden()) })
	}
	for name, test := range map[string]func(*testing.T, *cluster.Renderer, func(*pr.DispList)){
		"views": testViews, "live data": testLiveData, "targets": testTargets, "instances": testInstances, "pfman": testPfman, "refusals": testRefusals,
		"effects": testEffects, "lazy textures": testLazyTextures, "accents": testAccents, "overlays": testOverlays,
		"occlusion": testOcclusion, "bloom": testBloom,
	} {
		eachKind(t, c, name, pixelflow.Config{Samples: 4}, test)
	}
}

func testViews(_ *testing.T, _ *cluster.Renderer, check func(*pr.DispList)) {
	check(emptyScene())
	l := garden()
	v := &l.View
	v.Sky, v.Fog = &pr.Sky{Top: mgl32.Vec3{0, 0, 1}, GroundFar: mgl32.Vec3{0, 1, 0}}, pr.Fog{Mode: pr.ExpFog, Density: 0.05, Color: mgl32.Vec3{1, 1, 1}}
	v.Viewport, v.Exposure, v.ToneMap = image.Rect(30, 10, 270, 170), 0.5, pr.NeutralToneMap
	v.Environment.Panorama = must(pr.NewPanorama(2, 1, []mgl32.Vec3{{1, 0, 0}, {0, 0, 1}}))
	v.ClipPlanes = []pr.Plane{{N: mgl64.Vec3{1, 0, 0}, D: -3}}
	v.Lights = append(v.Lights, pr.Light{Kind: pr.PointLight, Color: mgl32.Vec3{1, 1, 0}, Intensity: 9, Position: mgl64.Vec3{0, 0, 2}, Shadows: true})
	v.LUT = new(pr.LUT)
	for i := range v.LUT.Table {
		v.LUT.Table[i] = [3]uint8{uint8(255 - i), uint8(i), uint8(i / 2)}
	}
	check(l)
}

func testLiveData(t *testing.T, r *cluster.Renderer, check func(*pr.DispList)) {
	l, g := emptyScene(), hills(50)
	coords, texels := pr.NewFlux(g.Coords), pr.NewFlux([]uint8{255, 255, 0, 255})
	material := pr.NewFlux([]pr.Material{*paint(white, nil)})
	g.Coords, g.Live.Coords = nil, coords
	place(l, g, pr.Appearance{LiveMaterial: material}, 0, 0, 0)
	place(l, card(), pr.Appearance{Material: paint(white, must(pr.NewLiveTexture(1, 1, texels, pr.Sampler{})))}, 0, 0, 0)
	for _, change := range []func(){
		func() {},
		func() { coords.Update(func(v []mgl32.Vec3) { v[1000][2] = 2 }) },
		func() { texels.Update(func(v []uint8) { v[0] = 0 }) },
		func() { material.Update(func(m []pr.Material) { m[0].Color[1] = 0.1 }) },
	} {
		change()
		check(l)
	}
	coords.Update(func(v []mgl32.Vec3) { v[700][0] = float32(math.NaN()) })
	if f := draw(t, r, l); !slices.Contains(f.IDs, 100) {
		t.Error("one vertex that is not finite took the whole mesh away")
	}
}

func testAccents(_ *testing.T, _ *cluster.Renderer, check func(*pr.DispList)) {
	l, set := garden(), must(pr.NewGeoSet(card(), nil))
	extras := []pr.Extras{
		{Accent: pr.Accent{Tint: mgl32.Vec4{1, 0, 0, 1}, Glow: mgl32.Vec3{0, 0.2, 0}}, CastsFor: -1},
		{Accent: pr.Accent{Fade: 0.5}},
		{Accent: pr.Accent{Outline: mgl32.Vec4{1, 1, 0, 1}, OutlineWidth: 8}},
	}
	for i := range 24 { // small, so that some lie just beside another node's regions
		m := mgl64.Translate3D(float64(i%4)-1, -3, float64(i)/8).Mul4(mgl64.Scale3D(0.2, 0.2, 0.1))
		l.Add(pr.Item{GeoSet: set, Matrix: &m, Extras: &extras[min(i%6, 2)]})
	}
	check(l)
	extras[2].Accent.Outline[0] = 0
	check(l)
}

func testOverlays(t *testing.T, r *cluster.Renderer, _ func(*pr.DispList)) {
	mirror, cockpit, glass := garden(), emptyScene(), must(pr.NewTargetTexture(90, 60, pr.Sampler{}))
	mirror.View.Target = glass
	cockpit.View.Overlay = pr.OverlayAll
	place(cockpit, card(), pr.Appearance{Material: paint(white, glass), Shading: pr.ShadeUnlit}, 1, -4, 1.5)
	drawAll := func(r pr.Renderer) *pr.Frame {
		must(mirror.Draw(r, nil))
		f := draw(t, r, garden())
		must(cockpit.Draw(r, f))
		return f
	}
	compare(t, drawAll(r), drawAll(must(pixelflow.New(small))))
}

func testTargets(_ *testing.T, _ *cluster.Renderer, check func(*pr.DispList)) {
	inner, outer, screen := emptyScene(), emptyScene(), must(pr.NewTargetTexture(90, 60, pr.Sampler{}))
	inner.View.Target = screen
	place(outer, hills(4), pr.Appearance{Material: paint(white, screen), Shading: pr.ShadeUnlit}, 0, 0, 0)
	for i := range 2 {
		place(inner, card(), pr.Appearance{Material: paint(mgl32.Vec4{1, float32(i), 0, 1}, nil), Shading: pr.ShadeUnlit}, float64(2*i), 0, 0)
		check(inner)
		check(outer)
	}
}

func testInstances(t *testing.T, r *cluster.Renderer, check func(*pr.DispList)) {
	l, g := emptyScene(), card()
	g.MorphTo = []mgl32.Vec3{{}, {1, 0, 0}, {1, 0, 1}, {0, 0, 1}}
	set := must(pr.NewGeoSet(g, nil))
	for i := range 60 {
		m := mgl64.Translate3D(float64(i%10)-5, float64(i/10)-2, 0)
		l.Add(pr.Item{GeoSet: set, Matrix: &m, ID: uint32(i), Morph: float32(i%3) / 2, Fade: pr.Fade{Below: uint8(i % 2 * 100)}, Layer: uint8(i % 5 / 4), ShadowOnly: i == 7})
	}
	check(l)
	for _, node := range r.Stats() {
		if node.Pieces < 10 {
			t.Errorf("%s drew only %d of 60 instances", node.Name, node.Pieces)
		}
	}
}

type goShader struct{}

func (goShader) Name() string { return "homespun" }

type goPrimitive struct{}

func (goPrimitive) Bounds(*pr.Prims, []pr.Box) error { return nil }

func testRefusals(t *testing.T, r *cluster.Renderer, check func(*pr.DispList)) {
	shaded, procedural := emptyScene(), emptyScene()
	place(shaded, card(), pr.Appearance{Shader: goShader{}}, 0, 0, 0)
	place(procedural, pr.Geometry{Prim: pr.Procedural, Primitive: goPrimitive{}, Coords: card().Coords}, pr.Appearance{}, 0, 0, 0)
	for name, l := range map[string]*pr.DispList{"homespun": shaded, "goPrimitive": procedural} {
		_, err := l.Draw(r, pr.NewFrame(8, 8, 0))
		wantError(t, err, name, "cannot travel")
	}
	check(garden())
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func TestGeometryIsSharedOutAndTravelsOnce(t *testing.T) {
	t.Parallel()
	c, l := newRig(t, living(4)...).dial(), emptyScene()
	l.View.Lights = nil
	place(l, hills(400), pr.Appearance{}, 0, 0, 0)
	r := must(c.NewRenderer(pixelflow.Config{}))
	draw(t, r, l)
	var memory int64
	for _, node := range r.Stats() {
		memory += node.Memory
	}
	for _, node := range r.Stats() {
		if node.Memory < memory/8 || node.Memory > memory*3/8 || node.BytesIn < node.Memory/4 {
			t.Errorf("%+v: want about a quarter of %d bytes", node, memory)
		}
	}

	l.View.Camera.Eye[0]++
	for what, r := range map[string]*cluster.Renderer{"the next picture": r, "another renderer": must(c.NewRenderer(pixelflow.Config{}))} {
		draw(t, r, l)
		for _, node := range r.Stats() {
			if node.BytesIn > 4000 {
				t.Errorf("%s sent %s %d bytes", what, node.Name, node.BytesIn)
			}
		}
	}

	l.View.Camera = pr.LookAt(mgl64.Vec3{0, 0, 5}, mgl64.Vec3{0, 1, 9}, l.View.Camera.Frustum)
	draw(t, r, l)
	for _, node := range r.Stats() {
		if node.BytesOut > 500 {
			t.Errorf("%s sent %d bytes of an empty picture", node.Name, node.BytesOut)
		}
	}
}
