package tiles_test

import (
	"context"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/tiles"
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

// packed returns slices of numbers as little-endian bytes.
func packed(values ...any) string {
	var data []byte
	for _, v := range values {
		data = must(binary.Append(data, binary.LittleEndian, v))
	}
	return string(data)
}

// model returns a Y-up glTF of two triangles, which once turned are level, and cover the half
// of the squares from (0, 0) and from (2, 0) that is nearest that corner. Their vertices have
// the IDs 0 and 1, under a name. Its buffer views from 2 on are the further ones given.
func model(idName, inPrimitive, atTop string, views ...string) string {
	views = append([]string{packed([]float32{0, 0, 0, 1, 0, 0, 0, 0, -1, 2, 0, 0, 3, 0, 0, 2, 0, -1}), packed([]float32{0, 0, 0, 1, 1, 1})}, views...)
	var list []string
	data := ""
	for _, view := range views {
		list = append(list, fmt.Sprintf(`{"buffer":0,"byteOffset":%d,"byteLength":%d}`, len(data), len(view)))
		data += view
	}
	return fmt.Sprintf(`{"asset":{"version":"2.0","copyright":"Models; Ours"},"nodes":[{"mesh":0}],
		"meshes":[{"primitives":[{"attributes":{"POSITION":0,%q:1}%s}]}],
		"accessors":[{"bufferView":0,"componentType":5126,"count":6,"type":"VEC3"},{"bufferView":1,"componentType":5126,"count":6,"type":"SCALAR"}],
		"bufferViews":[%s],"buffers":[{"byteLength":%d,"uri":"data:;base64,%s"}]%s}`,
		idName, inPrimitive, strings.Join(list, ","), len(data), base64.StdEncoding.EncodeToString([]byte(data)), atTop)
}

var plainModel = model("_BATCHID", "", "")

// tileOf returns a b3dm, i3dm or pnts. Its parts are the four of its tables, and its body.
func tileOf(magic string, parts [5]string, moreHeader ...uint32) string {
	all := strings.Join(parts[:], "")
	header := []uint32{1, uint32(28 + 4*len(moreHeader) + len(all))}
	for _, part := range parts[:4] {
		header = append(header, uint32(len(part)))
	}
	return magic + packed(header, moreHeader) + all
}

func composite(parts ...string) string {
	all := strings.Join(parts, "")
	return "cmpt" + packed([]uint32{1, uint32(16 + len(all)), uint32(len(parts))}) + all
}

const roomy = `"boundingVolume":{"sphere":[0,0,0,1000]}`

func tileset(root string) string { return `{"asset":{"version":"1.1"},"root":` + root + `}` }

// leaf returns a tile whose content has a URI.
func leaf(uri string) string { return fmt.Sprintf(`{%s,"content":{"uri":%q}}`, roomy, uri) }

type files map[string]string

func (f files) options() tiles.Options {
	fsys := fstest.MapFS{}
	for name, data := range f {
		fsys[name] = &fstest.MapFile{Data: []byte(data)}
	}
	return tiles.Options{FS: fsys}
}

// A world is a tileset in a scene.
type world struct {
	set      *tiles.Tileset
	pager    *mp.Pager
	tree     *mp.TileTree
	scene    *pf.Scene
	warnings []string
}

func newWorld(t testing.TB, set *tiles.Tileset, frame *earth.Frame) *world {
	w := &world{set: set, pager: mp.NewPager(mp.PagerConfig{})}
	t.Cleanup(w.pager.Close)
	w.tree = set.NewTree(w.pager, frame)
	w.tree.Warn = func(message string) { w.warnings = append(w.warnings, message) }
	w.scene = pf.NewScene(w.tree)
	return w
}

// open opens "tileset.json" or, if there is none, one whose only content is "tile".
func (f files) open(t testing.TB) *world {
	if f["tileset.json"] == "" {
		f["tileset.json"] = tileset(leaf("tile"))
	}
	return newWorld(t, must(tiles.Open(t.Context(), "tileset.json", f.options())), nil)
}

// corners returns the first vertex of each GeoSet at the finest level, and the last.
func (w *world) corners() (all []mgl64.Vec3, err error) {
	err = w.tree.Finest(context.Background(), func(tile pf.Node) {
		for set, m := range pf.GeoSets(tile) {
			coords := set.Geometry().Coords
			for _, i := range []int{0, len(coords) - 1} {
				if len(coords) > 0 {
					all = append(all, mgl64.TransformCoordinate(mgl64.Vec3{float64(coords[i][0]), float64(coords[i][1]), float64(coords[i][2])}, m))
				}
			}
		}
	})
	return all, err
}

func (w *world) wantCorners(t *testing.T, name string, want ...mgl64.Vec3) {
	t.Helper()
	got, err := w.corners()
	if err != nil || !slices.EqualFunc(got, want, func(a, b mgl64.Vec3) bool { return a.Sub(b).Len() < 1e-3 }) {
		t.Errorf("%s: the corners are %.3f, want %.3f; %v %q", name, got, want, err, w.warnings)
	}
}

// pick returns the hit of a vertical segment.
func (w *world) pick(x, y float64) *pf.Hit {
	segment := pr.Segment{From: mgl64.Vec3{x, y, 500}, To: mgl64.Vec3{x, y, -500}}
	must(0, w.tree.LoadAlong(context.Background(), segment))
	now := w.scene.Snapshot()
	defer now.Release()
	hit := new(pf.Hit)
	now.Nearest(segment, pf.Query{}, hit)
	return hit
}
