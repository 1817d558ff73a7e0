package tiles_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"image/color"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/loaders/tiles"
)

// idPicture is a row of four texels. Their reds are 0 to 3.
var idPicture = sourcetest.PNG(
	color.NRGBA{0, 10, 0, 255},
	color.NRGBA{1, 20, 0, 0},
	color.NRGBA{2, 30, 0, 7},
	color.NRGBA{3, 40, 0, 255},
)

// square returns a glTF of one strip, which once turned is the square from (0, 0) to (1, 1).
//
//   - TEXCOORD_0 has u = x, and TEXCOORD_1 and TEXCOORD_2 have u = 1 + y.
//   - Textures 0, 1 and 2 show idPicture. They repeat, mirror and clamp.
//   - Accessors 3 and 4 give three instances, 10 apart along X, the IDs 3, 0 and 2.
//   - Property table 0 gives features 0 to 3 the letters a to d.
func square(inPrimitive, inNode string) string {
	var buffer string
	var views []string
	for _, view := range []string{
		packed([]float32{0, 0, 0, 1, 0, 0, 0, 0, -1, 1, 0, -1}),
		packed([]float32{0, 0, 1, 0, 0, 0, 1, 0}),
		packed([]float32{1, 0, 1, 0, 2, 0, 2, 0}),
		packed([]float32{0, 0, 0, 10, 0, 0, 20, 0, 0}),
		packed([]uint16{3, 0, 2, 0}),
		"abcd",
		packed([]uint32{0, 1, 2, 3, 4}),
	} {
		views = append(views, fmt.Sprintf(`{"buffer":0,"byteOffset":%d,"byteLength":%d}`, len(buffer), len(view)))
		buffer += view
	}
	uri := func(data string) string {
		return `"data:;base64,` + base64.StdEncoding.EncodeToString([]byte(data)) + `"`
	}
	return `{"asset":{"version":"2.0"},
		"nodes":[{"mesh":0,"extensions":{` + inNode + `}}],
		"meshes":[{"primitives":[{"mode":5,
			"attributes":{"POSITION":0,"TEXCOORD_0":1,"TEXCOORD_1":2,"TEXCOORD_2":2},
			"extensions":{` + inPrimitive + `}}]}],
		"accessors":[
			{"bufferView":0,"componentType":5126,"count":4,"type":"VEC3"},
			{"bufferView":1,"componentType":5126,"count":4,"type":"VEC2"},
			{"bufferView":2,"componentType":5126,"count":4,"type":"VEC2"},
			{"bufferView":3,"componentType":5126,"count":3,"type":"VEC3"},
			{"bufferView":4,"componentType":5123,"count":3,"type":"SCALAR"}],
		"textures":[{"source":0},{"source":0,"sampler":0},{"source":0,"sampler":1}],
		"samplers":[{"wrapS":33648},{"wrapS":33071}],
		"images":[{"uri":` + uri(idPicture) + `}],
		"bufferViews":[` + strings.Join(views, ",") + `],
		"buffers":[{"byteLength":` + fmt.Sprint(len(buffer)) + `,"uri":` + uri(buffer) + `}],
		"extensions":{"EXT_structural_metadata":{
			"schema":{"classes":{"c":{"properties":{"letter":{"type":"STRING"}}}}},
			"propertyTables":[{"class":"c","count":4,"properties":{"letter":{"values":5,"stringOffsets":6}}}]}}}`
}

// featureAt returns the ID and properties of the feature at a place, or "none".
func (w *world) featureAt(x, y float64) string {
	f, ok := tiles.FeatureAt(w.pick(x, y))
	if !ok {
		return "none"
	}
	return fmt.Sprintf("%d %s", f.ID, must(json.Marshal(f.Properties)))
}

func meshFeatures(set string) string { return `"EXT_mesh_features":{"featureIds":[{` + set + `}]}` }

func TestFeatureIDsInATexture(t *testing.T) {
	// At this place, the first set of coordinates has u = 0.6, in texel 2. The others have u = 1.3.
	const x, y = 0.6, 0.3
	const moved = `"extensions":{"KHR_texture_transform":{"scale":[0.5,1],"offset":[0.5,0]}}`
	for _, c := range []struct{ name, set, want string }{
		{"red by default", `"texture":{"index":0},"propertyTable":0`, `2 {"letter":"c"}`},
		{"alpha", `"texture":{"index":0,"channels":[3]}`, "7 {}"},
		{"two bytes", `"texture":{"index":0,"channels":[1,0]}`, "542 {}"}, // 30 + 2·256
		{"no such channel", `"texture":{"index":0,"channels":[4]}`, "none"},
		{"the null feature", `"texture":{"index":0},"nullFeatureId":2`, "none"},
		{"repeated", `"texture":{"index":0,"texCoord":1}`, "1 {}"},     // u = 0.3
		{"mirrored", `"texture":{"index":1,"texCoord":1}`, "2 {}"},     // u = 0.7
		{"clamped", `"texture":{"index":2,"texCoord":1}`, "3 {}"},      // u = 1
		{"a third set", `"texture":{"index":0,"texCoord":2}`, "1 {}"},  // u = 0.3
		{"transformed", `"texture":{"index":0,` + moved + `}`, "3 {}"}, // u = 0.8
	} {
		w := files{"tile": square(meshFeatures(c.set), "")}.open(t)
		if got := w.featureAt(x, y); got != c.want || w.warnings != nil {
			t.Errorf("%s: the feature is %s, want %s; %q", c.name, got, c.want, w.warnings)
		}
	}
}

func TestABrokenTextureOfIDsIsAWarning(t *testing.T) {
	for set, want := range map[string]string{
		`"texture":{"index":9}`:              "texture 9",
		`"texture":{"index":0,"texCoord":5}`: "TEXCOORD_5",
	} {
		w := files{"tile": square(meshFeatures(set), "")}.open(t)
		got := w.featureAt(0.6, 0.3)
		if got != "none" || !strings.Contains(fmt.Sprint(w.warnings), want) {
			t.Errorf("%s: the feature is %s, and the warnings are %q", set, got, w.warnings)
		}
	}
}

func TestFeaturesOfInstances(t *testing.T) {
	const instances = `"EXT_mesh_gpu_instancing":{"attributes":{"TRANSLATION":3,"_FEATURE_ID_0":4}}`
	for _, c := range []struct {
		name, set, inPrimitive string
		want                   [3]string
	}{
		{
			name: "from an attribute",
			set:  `"attribute":0,"propertyTable":0`,
			want: [3]string{`3 {"letter":"d"}`, `0 {"letter":"a"}`, `2 {"letter":"c"}`},
		},
		{
			name: "in order, with a null feature",
			set:  `"nullFeatureId":1`,
			want: [3]string{"0 {}", "none", "2 {}"},
		},
		{
			name:        "around a feature of the mesh",
			set:         `"attribute":0`,
			inPrimitive: meshFeatures(`"texture":{"index":0},"propertyTable":0`),
			want:        [3]string{`3 {"letter":"b"}`, `0 {"letter":"b"}`, `2 {"letter":"b"}`},
		},
	} {
		inNode := instances + `,"EXT_instance_features":{"featureIds":[{` + c.set + `}]}`
		w := files{"tile": square(c.inPrimitive, inNode)}.open(t)
		for i, want := range c.want {
			if got := w.featureAt(10*float64(i)+0.3, 0.9); got != want || w.warnings != nil {
				t.Errorf("%s: instance %d is the feature %s, want %s; %q", c.name, i, got, want, w.warnings)
			}
		}
	}
}
