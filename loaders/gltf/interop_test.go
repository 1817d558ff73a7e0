package gltf_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"
	qgltf "github.com/qmuntal/gltf"
	"github.com/qmuntal/gltf/ext/lightspunctual"
	_ "github.com/qmuntal/gltf/ext/texturetransform" // as programs do, which changes how documents are read
	"github.com/qmuntal/gltf/modeler"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// readDocument reads a file with qmuntal/gltf, which knows only one kind of data URI.
func readDocument(data string) *qgltf.Document {
	doc := new(qgltf.Document)
	must(0, qgltf.NewDecoder(strings.NewReader(strings.ReplaceAll(data, "gltf-buffer", "octet-stream"))).Decode(doc))
	return doc
}

func fromDocument(t *testing.T, doc *qgltf.Document) (*loaders.Model, error) {
	return gltf.FromDocument(t.Context(), doc, "", loaders.Options{Up: source.ZUp})
}

func TestDocumentsKeepZeroScalesAndLights(t *testing.T) {
	doc := readDocument(file(oneMesh+`,"extensions":{"KHR_lights_punctual":{"lights":[{"type":"point"},{"name":"lamp","type":"point","intensity":7}]}},
		"nodes":[{"mesh":0,"scale":[0,0,0],"translation":[1,2,3],"extensions":{"KHR_lights_punctual":{"light":1}}}]`, triangle))
	var glb bytes.Buffer
	must(0, gltf.WriteGLB(&glb, doc))
	direct := must(fromDocument(t, doc))
	for _, m := range []*loaders.Model{direct, must(load(t, glb.String()))} {
		expectCorners(t, m.Root, mgl64.Vec3{1, 2, 3}, mgl64.Vec3{1, 2, 3}, mgl64.Vec3{1, 2, 3})
		if lamp, ok := pf.Find[*pf.LightSource](m.Root, "lamp"); !ok || lamp.Light().Intensity != 7 || lamp.Light().Range != 0 {
			t.Errorf("the lamp is wrong in:\n%s", pf.Outline(m.Root))
		}
	}
	lights := doc.Extensions[lightspunctual.ExtensionName].(lightspunctual.Lights)
	if !math.IsInf(*lights[1].Range, 1) || doc.Nodes[0].Scale != [3]float64{} || doc.Buffers[0].URI == "" {
		t.Error("the document was changed")
	}

	// What ToDocument returns is also right when qmuntal/gltf saves it.
	again, _, err := gltf.ToDocument(pf.NewSCS(mgl64.Scale3D(0, 0, 0), direct.Root))
	glb.Reset()
	must(0, errors.Join(err, qgltf.NewEncoder(&glb).Encode(again)))
	back := must(load(t, glb.String()))
	expectCorners(t, back.Root, mgl64.Vec3{}, mgl64.Vec3{}, mgl64.Vec3{})
	if !bytes.Contains(glb.Bytes(), []byte(`"KHR_lights_punctual":{"light":0}`)) || len(back.Warnings) > 0 {
		t.Errorf("the light is written wrongly, with warnings %q", back.Warnings)
	}
}

func TestDocumentsAnimateAsFilesDo(t *testing.T) {
	doc := readDocument(animated)
	m := must(fromDocument(t, doc))
	for _, b := range doc.Buffers {
		clear(b.Data)
	}
	m.Rig.Select(m.Rig.Clips()[1])
	m.Rig.Seek(1)
	expectCorners(t, m.Root, mgl64.Vec3{1, 4, 1}, mgl64.Vec3{2, 4, 0}, mgl64.Vec3{1, 5, 0})
}

func TestBadDocumentsGiveErrors(t *testing.T) {
	for want, doc := range map[string]*qgltf.Document{
		"the document is nil": nil,
		"node 0 is nil":       {Nodes: []*qgltf.Node{nil}},
		"there is no mesh 3":  {Nodes: []*qgltf.Node{{Mesh: new(3)}}},
		"own ancestor":        {Scenes: []*qgltf.Scene{{Nodes: []int{0}}}, Nodes: []*qgltf.Node{{Children: []int{0}}}},
		"NaN":                 {Nodes: []*qgltf.Node{{Translation: [3]float64{math.NaN()}}}},
		"does not exist": { // though it does, in the working folder
			Nodes:       []*qgltf.Node{{Mesh: new(0)}},
			Meshes:      []*qgltf.Mesh{{Primitives: []*qgltf.Primitive{{Attributes: map[string]int{"POSITION": 0}}}}},
			Accessors:   []*qgltf.Accessor{{BufferView: new(0), Type: qgltf.AccessorVec3, Count: 3}},
			BufferViews: []*qgltf.BufferView{{ByteLength: 36}},
			Buffers:     []*qgltf.Buffer{{URI: "gltf.go", ByteLength: 36}},
		},
	} {
		if _, err := fromDocument(t, doc); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}

// A flakyWriter fails once, at some write.
type flakyWriter struct{ failAt, writes int }

var errFlaky = errors.New("the disk is full")

func (w *flakyWriter) Write(data []byte) (int, error) {
	w.writes++
	if w.writes == w.failAt {
		return 0, errFlaky
	}
	return len(data), nil
}

func TestEveryWriteErrorIsReported(t *testing.T) {
	for _, root := range []pf.Node{showcase(), pf.NewGroup()} { // with a binary chunk, and without
		var whole flakyWriter
		must(gltf.Encode(&whole, root))
		for n := 1; n <= whole.writes; n++ {
			if _, err := gltf.Encode(&flakyWriter{failAt: n}, root); !errors.Is(err, errFlaky) {
				t.Errorf("write %d of %d failed, and the error is %v", n, whole.writes, err)
			}
		}
	}
}

func TestFlatScalesKeepTheirRotation(t *testing.T) {
	for _, scale := range []mgl64.Vec3{{1, 2, 0}, {0, 1, 2}, {2, 0, 0}, {0, 0, 3}, {-1, 0, 1}} {
		m := mgl64.HomogRotate3D(1, mgl64.Vec3{1, 2, 3}.Normalize()).Mul4(mgl64.Scale3D(scale.Elem()))
		doc, _, err := gltf.ToDocument(pf.NewSCS(m))
		n := must(doc, err).Nodes[1]
		turn := mgl64.Quat{V: mgl64.Vec3(n.Rotation[:]), W: n.Rotation[3]}.Mat4()
		got := turn.Mul4(mgl64.Scale3D(n.Scale[0], n.Scale[1], n.Scale[2]))
		if !got.ApproxFuncEqual(m, func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
			t.Errorf("scale %v is written as %s", scale, must(json.Marshal(n)))
		}
	}
}

func ExampleFromDocument() {
	doc := qgltf.NewDocument()
	positions := modeler.WritePosition(doc, [][3]float32{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}})
	doc.Meshes = []*qgltf.Mesh{{Primitives: []*qgltf.Primitive{{Attributes: map[string]int{qgltf.POSITION: positions}}}}}
	doc.Nodes = []*qgltf.Node{{Name: "sail", Mesh: new(0)}}
	doc.Scenes[0].Nodes = []int{0}

	model, err := gltf.FromDocument(context.Background(), doc, "", loaders.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(pf.Outline(model.Root))
	// Output:
	// SCS
	//   Group
	//     Group "sail"
	//       Geode, 1 triangle
}

func ExampleToDocument() {
	box, err := pr.NewGeoSet(builder.Box(1, 1, 1), nil)
	if err != nil {
		log.Fatal(err)
	}
	doc, _, err := gltf.ToDocument(pf.NewGeode(box))
	if err != nil {
		log.Fatal(err)
	}
	doc.Asset.Copyright = "CC0"

	var file bytes.Buffer
	if err := gltf.WriteGLB(&file, doc); err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(doc.Meshes), "mesh, in a file that starts with", file.String()[:4])
	// Output: 1 mesh, in a file that starts with glTF
}
