package tiles_test

import (
	"cmp"
	"context"
	"encoding/json"
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/tiles"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

// scan returns a textured, mirrored hill, with loose triangles and points above it.
func scan() pf.Node {
	picture := image.NewNRGBA(image.Rect(0, 0, 256, 256))
	for i := range 256 * 256 {
		picture.Set(i%256, i/256, color.NRGBA{uint8(i), uint8(i / 256), uint8(i / 16 % 2 * 255), 255})
	}
	material := pr.DefaultMaterial()
	material.ColorMap.Texture = must(pr.NewTexture(picture, pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp}))
	hill := builder.Grid(100, 100, 48, 48)
	for i, p := range hill.Coords {
		hill.Coords[i][2] = 5 * float32(math.Sin(float64(p[0])/9)*math.Cos(float64(p[1])/13))
	}
	r := rand.New(rand.NewPCG(1, 2))
	loose, cloud := pr.Geometry{}, pr.Geometry{Prim: pr.Points}
	for range 1500 {
		p := mgl32.Vec3{100*r.Float32() - 50, 60 + 20*r.Float32(), 0}
		loose.Coords = append(loose.Coords, p, p.Add(mgl32.Vec3{1, 0, 0}), p.Add(mgl32.Vec3{0, 1, 0}))
		cloud.Coords = append(cloud.Coords, p.Add(mgl32.Vec3{0, 0, 9}), p.Add(mgl32.Vec3{0, 0, 12}))
	}
	return pf.NewGroup(
		pf.NewSCS(mgl64.Scale3D(-1, 1, 1), pf.NewGeode(must(pr.NewGeoSet(hill, pr.NewGeoState(pr.Appearance{Material: &material}))))),
		pf.NewGeode(must(pr.NewGeoSet(loose, nil)), must(pr.NewGeoSet(cloud, nil))),
	)
}

// count returns the points, lines and triangles in a graph.
func count(root pf.Node) (counts [3]int) {
	for set := range pf.GeoSets(root) {
		counts[set.Elements().Corners-1] += set.Elements().Len()
	}
	return counts
}

type writtenTile struct {
	BoundingVolume struct{ Box [12]float64 }
	GeometricError float64
	Content        struct{ URI string }
	Children       []writtenTile
}

// check checks that a tile is small, and that it holds its content and its children.
func (tile writtenTile) check(t *testing.T, dir string, outer pr.Box, outerError float64) {
	b := tile.BoundingVolume.Box
	box := pr.Box{Min: vec(b[:]).Sub(vec{b[3], b[7], b[11]}), Max: vec(b[:]).Add(vec{b[3], b[7], b[11]})}
	model := must(loaders.Load(filepath.Join(dir, tile.Content.URI))).Root
	for set, m := range pf.GeoSets(model) {
		if box.Union(set.Bound(pr.Stamp{}).Transform(m)) != box {
			t.Errorf("%s reaches outside its volume", tile.Content.URI)
		}
	}
	n := count(model)
	if outer.Union(box) != outer || tile.GeometricError >= outerError || (tile.GeometricError == 0) != (tile.Children == nil) || n[0]/4+n[2] > 800 {
		t.Errorf("%s has %v elements, an error of %g below %g, and the box %v within %v", tile.Content.URI, n, tile.GeometricError, outerError, box, outer)
	}
	for _, child := range tile.Children {
		child.check(t, dir, box, tile.GeometricError)
	}
}

func TestWrite(t *testing.T) {
	dir, origin := t.TempDir(), earth.Place{Lat: 50, Lon: 8, Height: 100}
	name := filepath.Join(dir, "new", "tileset.json")
	if warnings, err := tiles.Write(t.Context(), name, scan(), tiles.WriteOptions{Triangles: 500, Origin: &origin}); err != nil || warnings != nil {
		t.Fatal(warnings, err)
	}
	var written struct{ Root writtenTile }
	must(0, json.Unmarshal(must(os.ReadFile(name)), &written))
	written.Root.check(t, filepath.Dir(name), pr.Box{Min: vec{-99, -99, -99}, Max: vec{99, 99, 99}}, math.Inf(1))

	w, finest := newWorld(t, must(tiles.Open(t.Context(), name, tiles.Options{})), earth.NewFrame(origin)), pf.NewGroup()
	must(0, w.tree.Finest(t.Context(), func(tile pf.Node) { must(0, finest.AddChild(tile)) }))
	if count(finest) != count(scan()) {
		t.Errorf("the finest level has %v elements, want %v", count(finest), count(scan()))
	}
	var whole *pr.Cache
	isShared := func(t *pr.Texture) bool {
		whole = cmp.Or(whole, t.Cache())
		return whole == t.Cache()
	}
	for set := range pf.GeoSets(finest) {
		if texture := set.State().Appearance().Material.ColorMap.Texture; texture != nil && texture.Size().X*texture.Size().Y > 256*256/4 && !isShared(texture) {
			t.Errorf("a tile has a texture of %v", texture.Size())
		}
	}

	draw := func(scene *pf.Scene) []uint8 {
		view := pf.NewChannel(scene)
		view.LookAt(vec{0, 0, 115}, vec{})
		view.Override = pr.NewGeoState(pr.Appearance{Shading: pr.ShadeUnlit})
		return must(mp.Render(t.Context(), must(pixelflow.New(pixelflow.Config{})), mp.Config{Width: 256, Height: 256, Pager: w.pager}, view)).Pix
	}
	want := draw(pf.NewScene(scan()))
	for maxError, tolerance := range map[float64]float64{0: 0.5, 1e6: 4} {
		w.tree.SetMaxError(maxError)
		sum := 0.0
		for i, v := range draw(w.scene) {
			sum += math.Abs(float64(v) - float64(want[i]))
		}
		if mean := sum / float64(len(want)); mean > tolerance {
			t.Errorf("at an error of %g, the picture is off by %.2f of 255", maxError, mean)
		}
	}
}

func TestWriteReplacesOnlyItsOwnFilesAndOnlyWhenDone(t *testing.T) {
	dir, box := t.TempDir(), pf.NewGeode(must(pr.NewGeoSet(builder.Box(1, 1, 1), nil)))
	name, folder := filepath.Join(dir, "a.json"), filepath.Join(dir, "a-tiles")
	must(tiles.Write(t.Context(), name, pf.NewGroup(box, box), tiles.WriteOptions{Triangles: 16}))
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := tiles.Write(ctx, name, scan(), tiles.WriteOptions{Triangles: 100, Progress: func(float64) { cancel() }}); err == nil {
		t.Error("it was not cancelled")
	}
	if len(must(os.ReadDir(dir))) != 2 || len(must(os.ReadDir(folder))) != 3 {
		t.Error("a cancelled call left its mark")
	}
	if must(tiles.Write(t.Context(), name, box, tiles.WriteOptions{})); len(must(os.ReadDir(folder))) != 1 {
		t.Error("old tiles are left")
	}
	must(0, os.WriteFile(filepath.Join(folder, "notes.txt"), nil, 0o600))
	if _, err := tiles.Write(t.Context(), name, box, tiles.WriteOptions{}); err == nil || !strings.Contains(err.Error(), "other files") {
		t.Errorf("the error is %v", err)
	}
}

func TestARepeatingTextureIsWrittenLoadedAndCountedOnce(t *testing.T) {
	const side = 512
	material := pr.DefaultMaterial()
	material.ColorMap.Texture = must(pr.NewTexture(image.NewNRGBA(image.Rect(0, 0, side, side)), pr.Sampler{}))
	floor := builder.Grid(10, 10, 16, 16)
	for i, uv := range floor.UV[0] {
		floor.UV[0][i] = uv.Mul(40)
	}
	dir := t.TempDir()
	name := filepath.Join(dir, "tileset.json")
	must(tiles.Write(t.Context(), name, pf.NewGeode(must(pr.NewGeoSet(floor, pr.NewGeoState(pr.Appearance{Material: &material})))), tiles.WriteOptions{Triangles: 32}))

	w := newWorld(t, must(tiles.Open(t.Context(), name, tiles.Options{})), nil)
	must(0, w.tree.LoadAlong(t.Context(), pr.Segment{From: vec{-5, -4, 0}, To: vec{5, 4, 0}}))
	images := map[*pr.Cache]bool{}
	for set := range pf.GeoSets(w.tree) {
		images[set.State().Appearance().Material.ColorMap.Texture.Cache()] = true
	}
	stats, written := w.pager.Stats(), must(filepath.Glob(filepath.Join(dir, "*", "*.png")))
	if len(written) != 1 || len(images) != 1 || stats.Tiles < 6 || stats.Bytes < 8*side*side || stats.Bytes > 12*side*side {
		t.Errorf("%d images are written and %d loaded, and the counts are %+v", len(written), len(images), stats)
	}
}
