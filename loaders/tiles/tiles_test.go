package tiles_test

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/loaders/tiles"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

type vec = mgl64.Vec3

// The model's first vertex is at the origin, and its last at (2, 1, 0).
var (
	batched   = tileOf("b3dm", [5]string{0: `{"BATCH_LENGTH":2,"RTC_CENTER":[10,20,30]}`, 4: plainModel})
	instanced = tileOf("i3dm", [5]string{
		`{"INSTANCES_LENGTH":1,"POSITION":{"byteOffset":0},"NORMAL_UP":{"byteOffset":12},"NORMAL_RIGHT":{"byteOffset":24},"SCALE":{"byteOffset":36}}`,
		packed([]float32{5, 0, 0, 0, 0, 1, 0, 1, 0, 2}), `{"kind":["oak"]}`, "", plainModel,
	}, 1)
	points = tileOf("pnts", [5]string{
		0: `{"POINTS_LENGTH":2,"POSITION_QUANTIZED":{"byteOffset":0},"QUANTIZED_VOLUME_OFFSET":[6000000.25,0,0],"QUANTIZED_VOLUME_SCALE":[1,2,3],
			"RGB565":{"byteOffset":12},"NORMAL_OCT16P":{"byteOffset":16}}`,
		1: packed([]uint16{0, 0, 0, 65535, 65535, 65535, 0xf800, 0x07ff}, []uint8{255, 128, 0, 0}),
	})
)

func TestContentIsPlaced(t *testing.T) {
	const moved = `"transform":[2,0,0,0, 0,2,0,0, 0,0,2,0, 1,0,0,1],`
	for name, c := range map[string]struct {
		files
		want []vec
	}{
		"glTF": {files{"tile": plainModel}, []vec{{}, {2, 1, 0}}},
		"b3dm": {files{"tile": batched}, []vec{{10, 20, 30}, {12, 21, 30}}},
		"i3dm": {files{"tile": instanced}, []vec{{5, 0, 0}, {5, 4, 2}}},
		"i3dm with a URI": {
			files{"tile": tileOf("i3dm", [5]string{`{"INSTANCES_LENGTH":1,"POSITION":{"byteOffset":0},"EAST_NORTH_UP":true}`, packed([]float32{6378137, 0, 0}), "", "", "m.gltf  "}, 0), "m.gltf": plainModel},
			[]vec{{6378137, 0, 0}, {6378137, 2, 1}},
		},
		"pnts": {files{"tile": points}, []vec{{6000000.25, 0, 0}, {6000001.25, 2, 3}}},
		"cmpt": {files{"tile": composite(batched, composite(instanced))}, []vec{{10, 20, 30}, {12, 21, 30}, {5, 0, 0}, {5, 4, 2}}},
		"Z up": {files{"tile": plainModel, "tileset.json": `{"asset":{"gltfUpAxis":"Z"},"root":` + leaf("tile") + `}`}, []vec{{}, {2, 0, -1}}},
		"transforms, through an external tileset": {
			files{"tileset.json": tileset(`{` + moved + leaf("a b/more.json")[1:]), "a b/more.json": tileset(`{` + moved + leaf("../tile")[1:]), "tile": batched},
			[]vec{{43, 80, 120}, {51, 84, 120}},
		},
		"multiple contents": {
			files{"tileset.json": tileset(`{` + roomy + `,"contents":[{"uri":"a"},{"uri":"b"}]}`), "a": plainModel, "b": batched},
			[]vec{{}, {2, 1, 0}, {10, 20, 30}, {12, 21, 30}},
		},
		"ADD is inherited": {
			files{"tileset.json": tileset(`{` + roomy + `,"refine":"ADD","children":[{"children":[` + leaf("b") + `],` + leaf("a")[1:] + `]}`), "a": plainModel, "b": batched},
			[]vec{{}, {2, 1, 0}, {10, 20, 30}, {12, 21, 30}},
		},
		"REPLACE": {
			files{"tileset.json": tileset(`{"refine":"REPLACE","children":[` + leaf("b") + `],` + leaf("a")[1:]), "a": plainModel, "b": batched},
			[]vec{{10, 20, 30}, {12, 21, 30}},
		},
	} {
		c.open(t).wantCorners(t, name, c.want...)
	}
}

func TestPointsHaveColoursAndNormals(t *testing.T) {
	var g pr.Geometry
	must(0, files{"tile": points}.open(t).tree.Finest(t.Context(), func(tile pf.Node) {
		for set := range pf.GeoSets(tile) {
			g = set.Geometry()
		}
	}))
	if !slices.Equal(g.Colors, []mgl32.Vec4{{1, 0, 0, 1}, {0, 1, 1, 1}}) || g.Normals[0][0] < 0.999 || g.Normals[1][2] > -0.999 {
		t.Errorf("the colours are %v and the normals %v", g.Colors, g.Normals)
	}
}

func TestATilesetOnTheEarth(t *testing.T) {
	place := earth.Place{Lat: -33, Lon: 179.9999, Height: 40}
	m := place.Axes().Mat4()
	m.SetCol(3, place.Centered().Vec4(1))
	lat, lon := mgl64.DegToRad(place.Lat), mgl64.DegToRad(place.Lon)
	// The region crosses the 180th meridian, and is not moved by the transform.
	region := fmt.Sprintf(`{"region":[%g,%g,%g,%g,30,50]}`, lon-1e-5, lat-1e-5, lon+1e-5-2*math.Pi, lat+1e-5)
	for _, volume := range []string{region, `{"box":[0,0,0, 0,9,0, 9,0,0, 0,0,0]}`} {
		f := files{"tile": plainModel, "tileset.json": tileset(fmt.Sprintf(`{"boundingVolume":%s,"transform":%s,"content":{"uri":"tile"}}`, volume, must(json.Marshal(m))))}
		w := f.open(t)
		w.wantCorners(t, volume, vec{}, vec{2, 1, 0})
		if center, ok := w.set.Center(); !ok || center.Centered().Sub(place.Centered()).Len() > 1e-3 || w.pick(0.2, 0.2).GeoSet == nil {
			t.Errorf("%s: its middle is %v, or a segment misses it", volume, center)
		}
		if v := w.tree.Volume(); v.Sphere().Radius > 100 {
			t.Errorf("%s: its volume is %+v", volume, v)
		}
	}
}

func TestAViewerRequestVolumeHidesATile(t *testing.T) {
	w := files{"tile": plainModel, "tileset.json": tileset(`{"viewerRequestVolume":{"sphere":[0,0,0,10]},` + leaf("tile")[1:])}.open(t)
	view := pf.NewChannel(w.scene)
	for _, height := range []float64{11, 9, 11} {
		view.LookAt(vec{0.2, 0.2, height}, vec{0.2, 0.2, 0})
		f := must(mp.Render(t.Context(), must(pixelflow.New(pixelflow.Config{})), mp.Config{Width: 1, Height: 1, Pager: w.pager}, view))
		if seen := f.Pix[3] > 0; seen != (height < 10) {
			t.Errorf("from %g, it is seen: %t", height, seen)
		}
	}
}

func implicit(scheme string, subtreeLevels, levels int, content string) string {
	return tileset(fmt.Sprintf(`{"boundingVolume":{"box":[4,4,4, 4,0,0, 0,4,0, 0,0,4]},"geometricError":8,"refine":"ADD","content":{"uri":%q},
		"implicitTiling":{"subdivisionScheme":%q,"subtreeLevels":%d,"availableLevels":%d,"subtrees":{"uri":"{level}.{x}.{y}.{z}.subtree"}}}`,
		content, scheme, subtreeLevels, levels))
}

const oneTile = `{"tileAvailability":{"constant":1},"contentAvailability":[{"constant":1}],"childSubtreeAvailability":{"constant":0}}`

// binarySubtree returns a subtree with bits for its tiles, their content and the subtrees below.
func binarySubtree(tiles, contents, children string) string {
	js := fmt.Sprintf(`{"buffers":[{}],"bufferViews":[{"byteLength":%d},{"byteOffset":%[1]d,"byteLength":%[1]d},{"byteOffset":%d,"byteLength":%d}],
		"tileAvailability":{"bitstream":0},"contentAvailability":[{"bitstream":1}],"childSubtreeAvailability":{"bitstream":2}}`, len(tiles), 2*len(tiles), len(children))
	return "subt" + packed(uint32(1), []uint64{uint64(len(js)), uint64(2*len(tiles) + len(children))}) + js + tiles + contents + children
}

func TestImplicitTrees(t *testing.T) {
	at := func(x, y, z int) string {
		return tileOf("b3dm", [5]string{0: fmt.Sprintf(`{"RTC_CENTER":[%d,%d,%d]}`, x, y, z), 4: plainModel})
	}
	// The root has one child, at (1, 0), and that a subtree at (2, 1): Morton number 6.
	quadtree := files{
		"tileset.json": implicit("QUADTREE", 2, 3, "{level}/{x}/{y}"), "0.0.0.0.subtree": binarySubtree("\x05", "\x04", "\x40\x00"), "2.2.1.0.subtree": oneTile,
		"1/1/0": at(4, 0, 0), "2/2/1": at(4, 2, 0),
	}.open(t)
	quadtree.wantCorners(t, "quadtree", vec{4, 0, 0}, vec{6, 1, 0}, vec{4, 2, 0}, vec{6, 3, 0})
	if quadtree.pick(4.2, 2.2).GeoSet == nil || quadtree.warnings != nil {
		t.Errorf("a segment misses the deepest tile; %q", quadtree.warnings)
	}
	octree := files{
		"tileset.json": implicit("OCTREE", 1, 2, "{level}/{x}/{y}/{z}"), "0.0.0.0.subtree": binarySubtree("\x01", "\x00", "\x40"), "1.0.1.1.subtree": oneTile,
		"1/0/1/1": at(0, 4, 5),
	}.open(t)
	octree.wantCorners(t, "octree", vec{0, 4, 5}, vec{2, 5, 5})
	if octree.pick(0.2, 4.2).GeoSet == nil {
		t.Error("a segment misses the octree's tile")
	}
}

func TestWhatIsWrongIsSaid(t *testing.T) {
	const everything = `{"tileAvailability":{"constant":1},"contentAvailability":[{"constant":%d}],"childSubtreeAvailability":{"constant":1}}`
	many := func(uri string) string {
		return tileset(`{` + roomy + `,"children":[` + strings.Repeat(leaf(uri)+",", 99) + leaf(uri) + `]}`)
	}
	for want, f := range map[string]files{
		"tileset.json: line 2: bad JSON":                  {"tileset.json": "{\n,"},
		"no root tile":                                    {"tileset.json": plainModel},
		"root.children[1].boundingVolume: a box has 12":   {"tileset.json": tileset(`{` + roomy + `,"children":[` + leaf("a") + `,{"boundingVolume":{"box":[1]}}]}`)},
		"not in radians":                                  {"tileset.json": tileset(`{"boundingVolume":{"region":[10,50,11,51,0,1]}}`)},
		`requires the extension "3DTILES_new"`:            {"tileset.json": `{"extensionsRequired":["3DTILES_new"],"root":` + leaf("a") + `}`},
		"tile: file does not exist":                       {},
		"never reads from the network":                    {"tileset.json": tileset(leaf("https://tiles.invalid/a.glb"))},
		`tile: it starts with "<htm"`:                     {"tile": "<html>"},
		"tile: part 1: it is cut short":                   {"tile": composite(batched, instanced[:40])},
		"POSITION needs 12000000 bytes":                   {"tile": tileOf("pnts", [5]string{0: `{"POINTS_LENGTH":1000000,"POSITION":{"byteOffset":0}}`})},
		"tileset.json: it is a part of itself, by way of": {"tileset.json": tileset(leaf("b.json")), "b.json": many("x/../tileset.json")},
		"it would appear 10000 times":                     {"tileset.json": many("b.json"), "b.json": many("c.json"), "c.json": many("d.json")},
		"subtrees have 30 levels":                         {"tileset.json": implicit("QUADTREE", 30, 30, "{level}/{x}/{y}")},
		"does not name a file for each tile":              {"tileset.json": implicit("QUADTREE", 2, 30, "tile?{level}/{x}/{y}")},
		"does not hold the 5592405 bits":                  {"tileset.json": implicit("QUADTREE", 12, 12, "{level}/{x}/{y}"), "0.0.0.0.subtree": binarySubtree("\xff", "\xff", "\xff")},
		"1000 tiles in a row":                             {"tileset.json": implicit("QUADTREE", 12, 40, "{level}/{x}/{y}"), "0.0.0.0.subtree": fmt.Sprintf(everything, 0)},
		"1/0/0: file does not exist":                      {"tileset.json": implicit("QUADTREE", 12, 40, "{level}/{x}/{y}"), "0.0.0.0.subtree": fmt.Sprintf(everything, 1)},
	} {
		if f["tileset.json"] == "" {
			f["tileset.json"] = tileset(leaf("tile"))
		}
		set, err := tiles.Open(t.Context(), "tileset.json", f.options())
		said := ""
		if err == nil {
			w := newWorld(t, set, nil)
			_, err = w.corners()
			w.pick(1, 1)
			said = strings.Join(w.warnings, "\n")
		}
		if said += fmt.Sprint(err); !strings.Contains(said, want) {
			t.Errorf("want %q in:\n%.500s", want, said)
		}
	}
}

func TestContentCutAnywhereIsAnError(t *testing.T) {
	whole := composite(points, tileOf("i3dm", [5]string{`{"INSTANCES_LENGTH":0,"POSITION":{"byteOffset":0}}`, "", "", "", "m"}, 0))
	for n := range len(whole) + 1 {
		w := files{"tile": whole[:n], "m": plainModel}.open(t)
		if _, err := w.corners(); (err != nil) != (n < len(whole)) || strings.Contains(fmt.Sprint(w.warnings), "panic") {
			t.Fatalf("%d of %d bytes give %q", n, len(whole), w.warnings)
		}
	}
}

func TestAPickGivesTheFeaturesProperties(t *testing.T) {
	const hierarchy = `"extensions":{"3DTILES_batch_table_hierarchy":{"instancesLength":3,"classIds":[0,0,1],"parentCounts":[0,1,0],"parentIds":[2],
		"classes":[{"instances":{"door":["a","b"]}},{"instances":{"house":["Elm"],"door":["hidden"]}}]}}`
	const metadata = `,"extensions":{"EXT_structural_metadata":{"schema":{"enums":{"e":{"values":[{"name":"oak","value":7}]}},"classes":{"c":{"properties":{
		"name":{"type":"STRING"},"tree":{"type":"ENUM","enumType":"e"},"alive":{"type":"BOOLEAN"},"id":{"type":"SCALAR","componentType":"UINT64"},
		"share":{"type":"VEC2","componentType":"UINT8","normalized":true,"scale":[10,20],"offset":[1,1]},"absent":{"type":"STRING","default":"none"},
		"ages":{"type":"SCALAR","componentType":"INT8","array":true},"void":{"type":"SCALAR","componentType":"UINT16","noData":7}}}}},
		"propertyTables":[{"class":"c","count":2,"properties":{"name":{"values":2,"stringOffsets":3},"tree":{"values":4},"alive":{"values":5},
		"id":{"values":6},"share":{"values":7},"ages":{"values":7,"arrayOffsets":3},"void":{"values":4}}}]}}`
	for name, c := range map[string]struct {
		tile string
		x, y float64
		want string
	}{
		"batch table": {
			tileOf("b3dm", [5]string{2: `{"name":["x","y"],"size":{"byteOffset":0,"componentType":"SHORT","type":"VEC2"},` + hierarchy + `}`, 3: packed([]int16{1, 2, 3, -4}), 4: plainModel}),
			2.2, 0.2, `1 {"door":"b","house":"Elm","name":"y","size":[3,-4]}`,
		},
		"instance": {tileOf("i3dm", [5]string{`{"INSTANCES_LENGTH":2,"POSITION":{"byteOffset":0}}`, packed([]float32{0, 0, 0, 0, 5, 0}), `{"kind":["elm","oak"]}`, "", plainModel}, 1), 0.2, 5.2, `1 {"kind":"oak"}`},
		"structural metadata": {
			model("_FEATURE_ID_0", `,"extensions":{"EXT_mesh_features":{"featureIds":[{"attribute":0,"propertyTable":0}]}}`, metadata,
				"abcd", packed([]uint32{0, 1, 4}), packed([]uint16{0, 7}), "\x02", packed([]uint64{0, 1<<63 + 1}), "\x00\x05\xff\x00"),
			2.2, 0.2, `1 {"absent":"none","ages":[5,-1,0],"alive":true,"id":9223372036854775809,"name":"bcd","share":[11,1],"tree":"oak"}`,
		},
		"the null feature": {model("_FEATURE_ID_0", `,"extensions":{"EXT_mesh_features":{"featureIds":[{"attribute":0,"nullFeatureId":1}]}}`, ""), 2.2, 0.2, "none"},
	} {
		w, got := files{"tile": c.tile}.open(t), "none"
		if f, ok := tiles.FeatureAt(w.pick(c.x, c.y)); ok {
			got = fmt.Sprintf("%d %s", f.ID, must(json.Marshal(f.Properties)))
		}
		if got != c.want || w.warnings != nil {
			t.Errorf("%s: the feature is\n%s, want\n%s; %q", name, got, c.want, w.warnings)
		}
	}
}

func TestCopyright(t *testing.T) {
	const asset = `{"asset":{"extras":{"cesium":{"credits":[{"html":"<a href='x'>Maps &amp; Co</a>"}]}}},"extras":{"copyright":"Ours; \u001b[2J"},"root":`
	w := files{"tile": plainModel, "tileset.json": asset + leaf("tile") + "}"}.open(t)
	must(w.corners())
	if got, want := w.set.Copyright(), []string{"Maps & Co", "Ours", `\x1b[2J`, "Models"}; !slices.Equal(got, want) {
		t.Errorf("the notices are %q, want %q", got, want)
	}
}

func TestOverHTTP(t *testing.T) {
	buffer := regexp.MustCompile(`data:;base64,[^"]*`)
	served := files{
		"/set/tileset.json":  tileset(`{` + roomy + `,"children":[` + leaf("sub/more.json?v=2") + `,{"children":[` + leaf("gone") + `],` + leaf("/coarse")[1:] + `]}`),
		"/set/sub/more.json": tileset(leaf("a.gltf")),
		"/set/sub/a.gltf":    buffer.ReplaceAllString(plainModel, "../a%20b.bin"),
		"/set/a b.bin":       packed([]float32{7, 0, 0, 16: 9, 23: 0}),
		"/coarse":            batched,
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		data, ok := served[r.URL.Path]
		if !ok || r.URL.Query().Get("key") != "s3cret" || r.Header.Get("X-Token") != "s3cret" {
			w.WriteHeader(http.StatusNotFound)
		}
		_, _ = w.Write([]byte(data))
	}))
	defer server.Close()
	o := tiles.Options{Client: server.Client(), Header: http.Header{"X-Token": {"s3cret"}}}
	w := newWorld(t, must(tiles.Open(t.Context(), server.URL+"/set/tileset.json?key=s3cret", o)), nil)
	w.wantCorners(t, "served", vec{7, 0, 0}, vec{0, 0, 9}, vec{10, 20, 30}, vec{12, 21, 30})
	if w.pick(10.2, 20.2).GeoSet == nil || len(w.warnings) != 1 || !strings.HasSuffix(w.warnings[0], "/set/gone: the server answers 404 Not Found") {
		t.Errorf("the missing tile's parent is not there, or the warnings are %q", w.warnings)
	}
}

// fuzz loads some files, of which one is the fuzzer's.
func fuzz(f *testing.F, others files, name string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		others[name] = data
		set, err := tiles.Open(t.Context(), "tileset.json", others.options())
		if err != nil {
			return
		}
		w := newWorld(t, set, nil)
		_, _ = w.corners()
		down := pr.Segment{From: vec{2.2, 0.2, 99}, To: vec{2.2, 0.2, -99}}
		_ = w.tree.LoadAlong(t.Context(), down)
		now := w.scene.Snapshot()
		defer now.Release()
		if hit := new(pf.Hit); now.Nearest(down, pf.Query{}, hit) {
			feature, _ := tiles.FeatureAt(hit)
			must(json.Marshal(feature))
		}
		if said := fmt.Sprint(w.warnings); strings.Contains(said, "panic in") {
			t.Error(said)
		}
	})
}

func FuzzTileset(f *testing.F) {
	fuzz(f, files{"tile": batched, "0.0.0.0.subtree": oneTile}, "tileset.json",
		tileset(leaf("tile")), implicit("OCTREE", 1, 1, "tile"), tileset(`{"boundingVolume":{"region":[0,0,1,1,0,9]},"children":[`+leaf("tileset.json")+`]}`))
}

func FuzzSubtree(f *testing.F) {
	fuzz(f, files{"tileset.json": implicit("QUADTREE", 2, 3, "{level}/{x}/{y}")}, "0.0.0.0.subtree", oneTile, binarySubtree("\x05", "\x04", "\x40\x00"))
}

func FuzzContent(f *testing.F) {
	const table = `{"a":{"byteOffset":0,"componentType":"SHORT","type":"VEC2"},"HIERARCHY":{"instancesLength":2,"classIds":[0,0],"parentIds":[1,0],"classes":[{"instances":{"b":[1,2]}}]}}`
	const metadata = `,"extensions":{"EXT_structural_metadata":{"schema":{"classes":{"c":{"properties":{"a":{"type":"STRING","array":true}}}}},
		"propertyTables":[{"class":"c","count":2,"properties":{"a":{"values":2,"stringOffsets":2,"arrayOffsets":2}}}]}}`
	fuzz(f, files{"tileset.json": tileset(leaf("tile"))}, "tile", instanced, composite(points), tileOf("b3dm", [5]string{2: table, 3: "12345678", 4: plainModel}),
		model("_FEATURE_ID_0", `,"extensions":{"EXT_mesh_features":{"featureIds":[{"attribute":0,"propertyTable":0}]}}`, metadata, packed([]uint32{0, 1, 2})))
}
