package dae_test

import (
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestKindsOfCamera(t *testing.T) {
	for projection, want := range map[string]struct{ fov, height float64 }{
		`<perspective><xfov>90</xfov><yfov>40</yfov></perspective>`: {fov: 40},
		// A magnification is half a side, and a unit is 10 metres.
		`<orthographic><ymag>3</ymag></orthographic>`:                               {height: 60},
		`<orthographic><xmag>4</xmag><aspect_ratio>2</aspect_ratio></orthographic>`: {height: 40},
	} {
		f := file{
			asset: `<unit meter="10"/>`,
			libraries: `<library_cameras><camera id="c"><optics><technique_common>` + projection +
				`</technique_common></optics></camera></library_cameras>`,
			nodes: `<node>` + instance + `<instance_camera url="#c"/></node>`,
		}
		got := f.load(t).Cameras
		if len(got) != 1 || got[0].FOV != want.fov || got[0].OrthoHeight != want.height {
			t.Errorf("%s gives %+v, want %+v", projection, got, want)
		}
	}
}

// lightOf loads a light that is 10 metres above the middle of the triangle.
func lightOf(t *testing.T, technique string) pr.Light {
	t.Helper()
	f := file{
		libraries: `<library_lights><light id="l"><technique_common>` + technique + `</technique_common></light></library_lights>`,
		nodes:     `<node>` + instance + `</node><node><translate>2 2 10</translate><instance_light url="#l"/></node>`,
	}
	node, found := pf.Find[*pf.LightSource](f.load(t).Root, "l")
	if !found {
		t.Fatalf("%s gives no light", technique)
	}
	return node.Light()
}

func TestDirectionalLight(t *testing.T) {
	l := lightOf(t, `<directional><color>1 0.5 0</color></directional>`)
	if l.Kind != pr.DirectionalLight || l.Direction != (mgl64.Vec3{0, 0, -1}) {
		t.Errorf("got %+v, want a light along -Z", l)
	}
	if l.Intensity != math.Pi || l.Color.Sub(mgl32.Vec3{1, linearHalf, 0}).Len() > 1e-3 {
		t.Errorf("got %+v, want an orange light of intensity π", l)
	}
}

func TestPointLight(t *testing.T) {
	l := lightOf(t, `<point>
		<color>1000 500 0</color>
		<linear_attenuation>0.5</linear_attenuation>
		<quadratic_attenuation>0.04</quadratic_attenuation>
		</point>`)
	if l.Kind != pr.PointLight || l.Color.Sub(mgl32.Vec3{1, linearHalf, 0}).Len() > 1e-3 {
		t.Errorf("got %+v, want an orange point", l)
	}
	// At 10 metres the file divides the light by 1 + 5 + 4, and we divide it by 100.
	if want := float32(10 * math.Pi); mgl32.Abs(l.Intensity-want) > 1e-2 {
		t.Errorf("the intensity is %g, want %g", l.Intensity, want)
	}
}

func TestSpotLight(t *testing.T) {
	l := lightOf(t, `<spot><color>1 1 1</color><falloff_angle>60</falloff_angle></spot>`)
	if l.Kind != pr.SpotLight || l.OuterCone != 30 {
		t.Errorf("got %+v, want a cone of 30° from its axis", l)
	}
}
