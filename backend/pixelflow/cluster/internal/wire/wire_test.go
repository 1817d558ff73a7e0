package wire

import (
	"reflect"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

var sample = pr.Geometry{
	Prim: pr.TriangleFans, Coords: []mgl32.Vec3{{1, 2, 3}, {4, 5, 6}}, Indices: []uint32{}, Lengths: []int{2},
	Attribs: []pr.Attrib{{Name: "heat", Size: 1, Values: []float32{7, 8}}}, Params: []pr.Param{{}, {Name: "k"}},
}

func TestRoundTripKeepsNilApartFromEmpty(t *testing.T) {
	var got pr.Geometry
	if err := Unmarshal(Marshal(&sample), &got, nil); err != nil || !reflect.DeepEqual(got, sample) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestDamagedInput(t *testing.T) {
	data := Marshal(&sample)
	for n := range data {
		if Unmarshal(data[:n], new(pr.Geometry), nil) == nil {
			t.Errorf("the first %d bytes were accepted", n)
		}
	}
	if Unmarshal(append(data, 0), new(pr.Geometry), nil) == nil {
		t.Error("a further byte was accepted")
	}
	if Unmarshal([]byte{1, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f}, new([]string), nil) == nil {
		t.Error("a length beyond the data was accepted")
	}
	err := Unmarshal(Marshal(&pr.Appearance{Cull: 9}), new(pr.Appearance), nil)
	if err == nil || !strings.Contains(err.Error(), "9 is not a pr.CullFace") {
		t.Errorf("got %v for an unknown mode", err)
	}
}

func TestLayoutFollowsFields(t *testing.T) {
	a, b := reflect.TypeFor[struct{ X []float32 }](), reflect.TypeFor[struct{ X [][2]float32 }]()
	if Layout(a) == Layout(b) {
		t.Error("two layouts have one digest")
	}
}

func FuzzUnmarshal(f *testing.F) {
	f.Add(Marshal(&sample))
	f.Add(Marshal(&pr.View{Lights: make([]pr.Light, 2), Sky: new(pr.Sky)}))
	f.Fuzz(func(t *testing.T, data []byte) {
		var g pr.Geometry
		if Unmarshal(data, &g, nil) == nil && len(Marshal(&g)) > len(data) {
			t.Error("decoding made more than it was given")
		}
		_ = Unmarshal(data, new(pr.View), nil)
		_ = Unmarshal(data, new(pr.Appearance), nil)
	})
}
