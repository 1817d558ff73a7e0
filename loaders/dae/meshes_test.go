package dae_test

import (
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
)

func TestEachInputHasItsOwnIndex(t *testing.T) {
	// The normals start at the third number, and one parameter stands for all their columns.
	const lists = `
		<source id="normals">
			<float_array>9 9  0 0.6 0.8  0.6 0 0.8</float_array>
			<technique_common><accessor offset="2" stride="3"><param name="N" type="float3"/></accessor></technique_common>
		</source>
		<source id="colours">
			<float_array>1 0 0 0.5  0 0.5 1 1</float_array>
			<technique_common><accessor stride="4"/></technique_common>
		</source>
		<triangles>
			<input semantic="VERTEX" source="#v" offset="0"/>
			<input semantic="NORMAL" source="#normals" offset="1"/>
			<input semantic="COLOR" source="#colours" offset="2"/>
			<p>0 1 0  1 0 1  2 0 1</p>
		</triangles>`
	root := decode.Must(t, file{lists: lists}.files(), "m.dae")

	corners := sourcetest.Corners(root)
	for i, want := range []sourcetest.Corner{
		{Normal: mgl32.Vec3{0.6, 0, 0.8}, Color: mgl32.Vec4{1, 0, 0, 0.5}},
		{Normal: mgl32.Vec3{0, 0.6, 0.8}, Color: mgl32.Vec4{0, linearHalf, 1, 1}},
	} {
		got := corners[i]
		if got.Normal.Sub(want.Normal).Len() > 1e-3 || got.Color.Sub(want.Color).Len() > 1e-3 {
			t.Errorf("corner %d is %+v, want %+v", i, got, want)
		}
	}
	if got := sourcetest.Looks(root)[0].Material.Color; got != (mgl32.Vec4{1, 1, 1, 1}) {
		t.Errorf("the material tints the corners' colours by %v", got)
	}
}

func TestOtherWaysToWriteTheSameTriangle(t *testing.T) {
	for name, f := range map[string]file{
		"a polylist with no counts": {
			lists: `<polylist><input semantic="VERTEX" source="#v"/><p>0 1 2</p></polylist>`,
		},
		"a unit of zero": {
			asset: `<unit meter="0"/>`,
		},
		"after a scene that is not chosen": {
			libraries: `<library_visual_scenes><visual_scene id="empty"/></library_visual_scenes>`,
		},
		"after a mesh whose source has the same ID": {
			libraries: `<library_geometries><geometry id="other"><mesh>
				<source id="p"><float_array>9 9 9  8 8 8  7 7 0</float_array></source>
				</mesh></geometry></library_geometries>`,
		},
		"a node that is found by its name": {
			libraries: `<library_nodes><node name="left leg">` + instance + `</node></library_nodes>`,
			nodes:     `<node><instance_node url="#left%20leg"/></node>`,
		},
		"the base of a morph": {
			libraries: `<library_controllers><controller id="c"><morph source="#g"/></controller></library_controllers>`,
			nodes:     `<node><instance_controller url="#c"/></node>`,
		},
	} {
		root, _, err := decode.Load(f.files(), "m.dae")
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		want := []mgl64.Vec3{{0, 0, 0}, {4, 0, 0}, {4, 4, 0}}
		if got := sourcetest.Positions(root); !sourcetest.Near(got, want) {
			t.Errorf("%s: the corners are %v, want %v", name, got, want)
		}
	}
}
