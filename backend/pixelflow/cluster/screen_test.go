package cluster_test

import (
	"image"
	"log/slog"
	"reflect"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

func TestEachPixelIsDrawnAndSentOnce(t *testing.T) {
	t.Parallel()
	r := must(kinds["screen"](newRig(t, living(3)...).dial(), small))
	alone, l := must(pixelflow.New(small)), garden()
	want := must(l.Draw(alone, pr.NewFrame(300, 200, 0)))
	for range 3 { // the runs move
		got := must(l.Draw(r, pr.NewFrame(300, 200, 0)))
		regions, bytes := 0, int64(0)
		for _, node := range r.Stats() {
			regions += node.Regions
			bytes += node.BytesOut
		}
		if len(r.Stats()) != 3 || regions != 5*4 || bytes > 4*300*200+2000 || got.Shaded != want.Shaded {
			t.Errorf("the nodes shaded %d surfaces, want %d: %+v", got.Shaded, want.Shaded, r.Stats())
		}
	}
	if must(l.Draw(r, pr.NewFrame(65, 1, 0))); len(r.Stats()) != 2 {
		t.Errorf("two regions were drawn by %+v", r.Stats())
	}
}

func TestAutoSplitsTheGeometryOfWhatDoesNotFit(t *testing.T) {
	t.Parallel()
	rig := newRig(t)
	for _, name := range []string{"a", "b", "c"} {
		serveHere(t, cluster.NodeConfig{URL: rig.url, Name: name, Cache: 16 << 20})
	}
	c := must(cluster.Dial(t.Context(), cluster.Config{URL: rig.url, Nodes: 3, Split: cluster.SplitAuto}))
	defer c.Close()

	// Hills of side n take about 56 n² bytes, of which the quick estimate counts 48. A node needs three times that.
	for _, test := range []struct {
		side   int
		screen bool
	}{{200, true}, {325, false}, {360, false}} {
		r, l := must(c.NewRenderer(pixelflow.Config{})), emptyScene()
		l.View.Lights = nil
		place(l, hills(test.side), pr.Appearance{}, 0, 0, 0)
		compare(t, draw(t, r, l), draw(t, must(pixelflow.New(pixelflow.Config{})), l))
		if screen := r.Stats()[0].Regions > 0; screen != test.screen {
			t.Errorf("hills of side %d were drawn by %+v", test.side, r.Stats())
		}
	}
}

func TestWhatNeedsAWholeMeshOrPicture(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	rig := newRig(t, living(2)...)
	c := must(cluster.Dial(t.Context(), cluster.Config{URL: rig.url, Nodes: 2, Log: slog.New(slog.NewTextHandler(&log, nil))}))
	defer c.Close()

	l, glass := emptyScene(), paint(white, nil)
	glass.Metallic, glass.Transmission, glass.Thickness = 0, 1, 0.5
	place(l, hills(120), pr.Appearance{}, 0, 0, 0)
	place(l, card(), pr.Appearance{Material: glass}, 1, -3, 1)
	config := pixelflow.Config{AutoLOD: 2}
	want := draw(t, must(pixelflow.New(config)), l)
	if got := draw(t, must(kinds["screen"](c, config)), l); !reflect.DeepEqual(got, want) || log.Len() > 0 {
		t.Errorf("split by the screen, simplified hills behind glass are not the same bytes. Logged: %s", &log)
	}
	shared := must(c.NewRenderer(config))
	draw(t, shared, l)
	draw(t, shared, l)
	if n := strings.Count(log.String(), "glass does not refract"); n != 1 {
		t.Errorf("split by the geometry, there were %d warnings of glass", n)
	}
}

func testEffects(_ *testing.T, _ *cluster.Renderer, check func(*pr.DispList)) {
	program := must(pfman.Compile(pfman.Source{Name: "lens.pfman", Text: `
vec3 at(float u, float v) { return frame(vec2(u, v)).rgb; }
image upside_down() { px_rc_co = at(px_shader_texcoord.x, 1.05 - 1.1 * px_shader_texcoord.y); }
image dim() { px_rc_co = px_rc_co / 2; }
`}))
	l := garden()
	for _, margin := range []int{0, 20} {
		for _, name := range []string{"upside_down", "dim"} {
			l.View.Margin = margin
			l.View.Image.Shader = must(program.Shader(name))
			check(l)
		}
	}
}

// A tintedLevels is an image whose own mipmap levels each have another colour.
type tintedLevels struct{ info pr.ImageInfo }

func (s tintedLevels) Info() pr.ImageInfo { return s.info }

func (s tintedLevels) Open(level int) pr.RowReader {
	return func(pix []uint8, top, bottom int) {
		width := s.info.LevelSize(level).X
		for i := range (bottom - top) * width {
			copy(pix[4*i:], []uint8{uint8(80 * level), uint8(top + i/width), uint8(i % width), 255})
		}
	}
}

func testLazyTextures(_ *testing.T, _ *cluster.Renderer, check func(*pr.DispList)) {
	check(lazyCards())
}

func lazyCards() *pr.DispList {
	l := emptyScene()
	l.View.Camera = pr.LookAt(mgl64.Vec3{0, -2, 1}, mgl64.Vec3{0, 2, 0.5}, l.View.Camera.Frustum)
	for i, info := range []pr.ImageInfo{{}, {Levels: 4}, {Levels: 4, Dropped: 2, Opaque: true}, {Dropped: 3}} {
		info.Size = image.Pt(256, 128)
		texture := must(pr.NewLazyTexture(tintedLevels{info}, pr.Sampler{}))
		place(l, card(), pr.Appearance{Material: paint(mgl32.Vec4{1, 1, 1, 1}, texture), Shading: pr.ShadeUnlit}, 1.5*float64(i)-2, float64(i+1), 0)
	}
	return l
}

func TestNodesWaitForTextures(t *testing.T) {
	t.Parallel()
	r := must(kinds["screen"](newRig(t, lives).dial(), pixelflow.Config{StreamTextures: true}))
	first := emptyScene() // for which even a renderer that streams would wait
	place(first, card(), pr.Appearance{Shading: pr.ShadeUnlit}, 0, 0, 0)
	draw(t, r, first)
	compare(t, draw(t, r, lazyCards()), draw(t, must(pixelflow.New(pixelflow.Config{})), lazyCards()))
}

func testOcclusion(_ *testing.T, _ *cluster.Renderer, check func(*pr.DispList)) {
	l := garden()
	l.View.Ambient = mgl32.Vec3{0.8, 0.8, 0.8}
	l.View.Occlusion = true
	check(l)

	// A roof that is out of view, and so reaches the nodes only by its effect.
	over := mgl64.Translate3D(0, 0, 5)
	roof := pr.Item{GeoSet: must(pr.NewGeoSet(hills(2), nil)), Matrix: &over}
	l.View.Scenery = pr.NewScenery([]pr.Item{l.Items()[1], l.Items()[2], roof})
	check(l)
	l.View.Scenery, l.View.Margin = pr.NewScenery(nil), 30
	check(l)
}

func testBloom(_ *testing.T, _ *cluster.Renderer, check func(*pr.DispList)) {
	l := garden()
	l.View.Exposure, l.View.Bloom = 2, 0.5
	check(l)
}
