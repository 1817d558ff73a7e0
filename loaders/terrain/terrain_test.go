package terrain_test

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/backend/pixelflow"
	tiff "github.com/reprise3d/reprise/loaders/internal/tifftest"
	"github.com/reprise3d/reprise/loaders/terrain"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

const step = 0.001 // degrees between posts

func hills(x, y float64, _ int) float64 {
	return math.Round(500 + 300*math.Sin(x/17)*math.Cos(y/11) + 40*math.Sin(x*y))
}

// land returns a file whose first post is at 45° N, 10° E, and some posts east of that.
func land(width, height, east int, sample func(x, y float64, band int) float64) tiff.File {
	return tiff.File{
		Width: width, Height: height, West: 10 + (float64(east)-0.5)*step, North: 45 + step/2, Step: step,
		Sample: func(x, y float64, band int) float64 { return sample(x+float64(east), y, band) },
	}
}

// post returns the place of a point of such a file.
func post(x, y, height float64) earth.Place {
	return earth.Place{Lat: 45 - y*step, Lon: 10 + x*step, Height: height}
}

// A world has some terrain, 400 km from its origin.
type world struct {
	*earth.Frame
	tree  *mp.TileTree
	pager *mp.Pager
	view  *pf.Channel
}

// open opens files. Those with three bands are imagery.
func open(t *testing.T, files ...tiff.File) *world {
	t.Helper()
	var names []string
	o := terrain.Options{FS: fstest.MapFS{}}
	for i, f := range files {
		name := string(rune('a'+i)) + ".tif"
		o.FS.(fstest.MapFS)[name] = &fstest.MapFile{Data: f.Bytes()}
		if f.Bands == 3 {
			o.Imagery = append(o.Imagery, name)
		} else {
			names = append(names, name)
		}
	}
	return newWorld(t, must(terrain.Open(t.Context(), names, o)))
}

func newWorld(t *testing.T, ground *terrain.Terrain) *world {
	w := &world{Frame: earth.NewFrame(earth.Place{Lat: 42, Lon: 7}), pager: mp.NewPager(mp.PagerConfig{})}
	t.Cleanup(w.pager.Close)
	w.tree = ground.NewTree(w.pager, w.Frame)
	w.tree.Warn = func(message string) { t.Error(message) }
	w.view = pf.NewChannel(pf.NewScene(w.tree))
	return w
}

// heightAt returns the height of the finest level below a place, or NaN.
func (w *world) heightAt(p earth.Place) float64 {
	p.Height = 9000
	plumb := w.Plumb(p)
	if err := w.tree.LoadAlong(context.Background(), plumb); err != nil {
		panic(err)
	}
	now := w.view.Scene.Snapshot()
	defer now.Release()
	if drop, ok := now.Distance(plumb, pf.Query{}); ok {
		return p.Height - drop
	}
	return math.NaN()
}

func (w *world) triangles() (count int) {
	err := w.tree.Finest(context.Background(), func(tile pf.Node) {
		for set := range pf.GeoSets(tile) {
			count += set.Elements().Len()
		}
	})
	return must(count, err)
}

func (w *world) draw(width, height int) *pr.Frame {
	config := mp.Config{Width: width, Height: height, Pager: w.pager, Outputs: pr.OutputDepth | pr.OutputNormals}
	return must(mp.Render(context.Background(), must(pixelflow.New(pixelflow.Config{})), config, w.view))
}

func TestTheFinestLevelHasThePostsThemselves(t *testing.T) {
	// A spike that no coarser level has must not escape the volumes that lead to it.
	spiky := func(x, y float64, _ int) float64 {
		if x == 201 && y == 77 {
			return 1900
		}
		return hills(x, y, 0)
	}
	w, r := open(t, land(300, 140, 0, spiky)), rand.New(rand.NewPCG(1, 2))
	for i := range 60 {
		x, y := float64(1+r.IntN(298)), float64(1+r.IntN(138))
		if i%2 == 0 {
			x, y = float64(32+32*r.IntN(9)), float64(32+32*r.IntN(4))+float64(i%4)/8 // where tiles meet
		}
		want := spiky(x, math.Floor(y), 0)*(1-math.Mod(y, 1)) + spiky(x, math.Ceil(y), 0)*math.Mod(y, 1)
		if got := w.heightAt(post(x, y, 0)); !(math.Abs(got-want) < 0.02) {
			t.Errorf("the height at %g, %g is %g, want %g", x, y, got, want)
		}
	}
	sight := pr.Segment{From: w.Point(post(190, 77, 1800)), To: w.Point(post(210, 77, 1800))}
	must(0, w.tree.LoadAlong(t.Context(), sight))
	now := w.view.Scene.Snapshot()
	defer now.Release()
	if now.LineOfSight(sight.From, sight.To, pf.Query{}) {
		t.Error("the spike does not block the line of sight")
	}
	if got, want := w.triangles(), 2*299*139; got != want {
		t.Errorf("there are %d triangles, want %d", got, want)
	}
}

func TestVoidsAreHoles(t *testing.T) {
	w := open(t, land(40, 40, 0, func(x, y float64, _ int) float64 {
		if x == 32 && y == 10 {
			return -32768
		}
		return 100
	}))
	if hole, beside := w.heightAt(post(32.1, 10.1, 0)), w.heightAt(post(33.5, 10, 0)); !math.IsNaN(hole) || !(math.Abs(beside-100) < 0.01) {
		t.Errorf("the heights are %g and %g, want none and 100", hole, beside)
	}
	if got, want := w.triangles(), 2*39*39-6; got != want {
		t.Errorf("there are %d triangles, want %d", got, want)
	}
}

func TestFilesJoinAsOne(t *testing.T) {
	// Their pixels abut, so the cells between the last posts of one and the first of the next are in neither.
	w := open(t, land(50, 40, 50, hills), land(50, 40, 0, hills))
	if got, want := w.heightAt(post(49.5, 20, 0)), (hills(49, 20, 0)+hills(50, 20, 0))/2; !(math.Abs(got-want) < 0.02) {
		t.Errorf("the height between the files is %g, want %g", got, want)
	}
	if got, want := w.triangles(), 2*99*39; got != want {
		t.Errorf("there are %d triangles, want %d", got, want)
	}

	// A fine patch in UTM, at about 44.98° N and 10.03° E, wins over what is around it.
	level := func(height float64) func(x, y float64, band int) float64 {
		return func(float64, float64, int) float64 { return height }
	}
	patch := tiff.File{Width: 60, Height: 60, EPSG: 32632, West: 580900, North: 4981600, Step: 10, Sample: level(300)}
	w = open(t, land(100, 60, 0, level(200)), patch)
	if in, out := w.heightAt(post(30, 20, 0)), w.heightAt(post(80, 40, 0)); !(math.Abs(in-300)+math.Abs(out-200) < 0.05) {
		t.Errorf("the heights are %g in the patch and %g outside, want 300 and 200", in, out)
	}
	if n := w.triangles(); n > 200000 {
		t.Errorf("there are %d triangles, as if all were as fine as the patch", n)
	}
}

func TestTheWholeEarthHasNoSeamAndNoFarSide(t *testing.T) {
	w := open(t, tiff.File{Width: 720, Height: 360, West: -180, North: 90, Step: 0.5, Sample: hills})
	for _, lon := range []float64{179.9, -179.9} {
		if got := w.heightAt(earth.Place{Lat: 10.25, Lon: lon}); !(got > 0) {
			t.Errorf("the height at %g° is %g", lon, got)
		}
	}
	w.tree.SetMaxError(0)
	w.SetView(w.view, earth.Pose{Place: earth.Place{Height: 2000e3}, Pitch: -90})
	w.view.FOV = 120
	w.draw(32, 32)
	for set, m := range pf.GeoSets(w.tree) {
		// The horizon is 40° away, and a tile is 16° wide.
		if p := w.Place(set.Bound(pr.Stamp{}).Transform(m).Center()); math.Abs(p.Lon) > 90 && math.Abs(p.Lat) < 60 {
			t.Errorf("a tile at %v is in the graph", p)
		}
	}
}

func TestLevelsMeetWithNoCracks(t *testing.T) {
	w := open(t, land(500, 500, 0, hills))
	w.view.FOV = 30
	for _, heading := range []float64{120, 135, 150} {
		w.SetView(w.view, earth.Pose{Place: post(30, 30, 3000), Heading: heading, Pitch: -21})
		for i, depth := range w.draw(400, 400).Depth {
			if math.IsInf(float64(depth), 1) {
				t.Fatalf("at heading %g, pixel %d, %d sees through the ground", heading, i%400, i/400)
			}
		}
	}
}

func TestLevelsMorphWithNoJump(t *testing.T) {
	w := open(t, land(129, 129, 0, hills))
	w.SetView(w.view, earth.Pose{Place: post(64, 64, 9000), Pitch: -90})
	// As the error allowed falls, the same pixels pass through all three levels.
	var before []float32
	var first float32
	greatest := 0.0
	for pixels := 6.0; pixels > 1; pixels *= 0.985 {
		w.tree.SetMaxError(pixels)
		depths := w.draw(96, 96).Depth
		for i := range before {
			greatest = max(greatest, math.Abs(float64(depths[i]-before[i])))
		}
		if before == nil {
			first = depths[100]
		}
		before = depths
	}
	// The levels differ by about 80 m, and a morph takes 19 steps.
	if greatest > 15 || before[100] == first {
		t.Errorf("the ground moves by up to %.1f m in a step, and in all by %.1f m at one pixel", greatest, before[100]-first)
	}
}

func TestSlopesAreShaded(t *testing.T) {
	for _, southUp := range []bool{false, true} {
		// It rises to the east by a half, and to the north by a quarter.
		f := tiff.File{Width: 200, Height: 200, EPSG: 32632, West: 499000, North: 4001000, Step: 10}
		f.Sample = func(x, y float64, _ int) float64 { return 1000 + 5*x - 2.5*y }
		if f.Format, f.Bits = tiff.Float, 32; southUp {
			f.Tags = map[uint16]any{33550: []float64{10, -10, 0}}
			f.Sample = func(x, y float64, _ int) float64 { return 1000 + 5*x + 2.5*y }
		}
		ground := must(terrain.Open(t.Context(), []string{"a"}, terrain.Options{FS: fstest.MapFS{"a": {Data: f.Bytes()}}}))
		w, above := newWorld(t, ground), ground.Center()
		above.Height += 2000
		w.SetView(w.view, earth.Pose{Place: above, Pitch: -90})
		n := w.draw(16, 16).Normals[8*16+8]
		got := w.Axes(above).Transpose().Mul3x1(mgl64.Vec3{float64(n[0]), float64(n[1]), float64(n[2])})
		if want := (mgl64.Vec3{-0.5, -0.25, 1}).Normalize(); got.Sub(want).Len() > 0.02 {
			t.Errorf("with south up %t, the normal is %.3f, want %.3f", southUp, got, want)
		}
	}
}

func TestImageryIsDrapedAsFinelyAsItIs(t *testing.T) {
	// Squares of 4 m, red and blue, over the first of some posts that are 100 m apart.
	const west, north = 1113195, 5621521 // 10° E and 45° N
	picture := tiff.File{Width: 600, Height: 600, EPSG: 3857, West: west, North: north, Step: 0.5, Bands: 3, Bits: 8, Format: tiff.Unsigned, Tile: 128}
	picture.Sample = func(x, y float64, band int) float64 {
		if band == (int(x)/8+int(y)/8)%2*2 {
			return 255
		}
		return 0
	}
	w := open(t, land(40, 40, 0, func(float64, float64, int) float64 { return 10 }), picture)
	w.view.Override = pr.NewGeoState(pr.Appearance{Shading: pr.ShadeUnlit})
	w.tree.SetMaxError(0)
	colorAt := func(x, y float64) mgl32.Vec3 {
		lat := mgl64.RadToDeg(math.Atan(math.Sinh((north - y) / earth.EquatorialRadius)))
		w.SetView(w.view, earth.Pose{Place: earth.Place{Lat: lat, Lon: mgl64.RadToDeg((west + x) / earth.EquatorialRadius), Height: 11}, Pitch: -90})
		c := w.draw(3, 3).NRGBAAt(1, 1)
		return mgl32.Vec3{float32(c.R), float32(c.G), float32(c.B)}
	}
	if red, blue := colorAt(202, 202), colorAt(206, 202); red.Sub(mgl32.Vec3{255, 0, 0}).Len()+blue.Sub(mgl32.Vec3{0, 0, 255}).Len() > 4 {
		t.Errorf("the colours are %v and %v, want red and blue", red, blue)
	}
	if c := colorAt(400, 400); c[1] <= max(c[0], c[2]) {
		t.Errorf("lowland beyond the picture is %v, want green", c)
	}
	if got, want := w.triangles(), 2*39*39; got != want {
		t.Errorf("there are %d triangles, want %d", got, want)
	}
}

func TestOnlyTheBlocksThatAreNeededAreRequested(t *testing.T) {
	f := land(1024, 1024, 0, hills)
	f.Tile, f.Overviews = 64, 4
	data := f.Bytes()
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(data))
	}))
	defer server.Close()
	w := newWorld(t, must(terrain.Open(t.Context(), []string{server.URL + "/land.tif"}, terrain.Options{Client: server.Client()})))
	if got := w.heightAt(post(700, 300, 0)); !(math.Abs(got-hills(700, 300, 0)) < 0.02) || requests.Load() > 100 {
		t.Errorf("the height is %g, want %g; it took %d requests, and the file has 341 blocks", got, hills(700, 300, 0), requests.Load())
	}
}

func TestErrorsNameTheFile(t *testing.T) {
	far := tiff.File{Width: 8, Height: 8, Step: 1, Bands: 3, Bits: 8, Format: tiff.Unsigned, Sample: hills}
	files := fstest.MapFS{"land.tif": {Data: land(8, 8, 0, hills).Bytes()}, "thin.tif": {Data: land(1, 8, 0, hills).Bytes()}, "far.tif": {Data: far.Bytes()}, "text": {Data: []byte("hello")}}
	for want, names := range map[string][]string{
		"gone.tif: file does not exist": {"gone.tif"},
		"text: it is neither":           {"text"},
		"thin.tif: the terrain is 1x8":  {"thin.tif"},
		"far.tif: it is a picture":      {"far.tif"},
		"covers none of the terrain":    {"land.tif", "far.tif"},
		"land.tif: it is not a picture": {"land.tif", "land.tif"},
	} {
		if _, err := terrain.Open(t.Context(), names[:1], terrain.Options{FS: files, Imagery: names[1:]}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(land(5, 4, 0, hills).Bytes())
	f.Add(tiff.File{Width: 4, Height: 3, West: -180, North: 90, Step: 60, Sample: hills}.Bytes())
	f.Add(tiff.File{Width: 40, Height: 3, EPSG: 32701, West: 3e5, North: 5e6, Step: 90, Tile: 16, Sample: hills}.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		ground, err := terrain.Open(t.Context(), []string{"a"}, terrain.Options{FS: fstest.MapFS{"a": {Data: data}}})
		if err != nil {
			return
		}
		w := newWorld(t, ground)
		w.tree.Warn = func(message string) {
			if strings.Contains(message, "panic") {
				t.Error(message)
			}
		}
		_ = w.tree.LoadAlong(t.Context(), w.Plumb(ground.Center()))
	})
}
