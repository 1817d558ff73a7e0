package urdf_test

import (
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
)

func TestDrakeTurnsOnlyGLTFUpright(t *testing.T) {
	declared := func(shape string) string {
		return strings.Replace(oneShape(shape), "<robot", `<robot xmlns:drake="http://drake.mit.edu"`, 1)
	}
	upright := []mgl64.Vec3{{0, 0, 0}, {1, 0, 0}, {0, 0, 2}}
	for robot, want := range map[string][]mgl64.Vec3{
		declared(`<mesh filename="m.glb"/>`):                         upright,
		declared(`<mesh filename="m.obj"/>`):                         corners,
		oneShape(`<mesh filename="package://drake_models/m.gltf"/>`): upright,
	} {
		files := sourcetest.Files{"r.urdf": robot, "m.glb": glbTriangle(), "m.gltf": gltfTriangle(), "m.obj": triangle}
		if got := sourcetest.Positions(decode.Must(t, files, "r.urdf")); !sourcetest.Near(got, want) {
			t.Errorf("%s has the corners %v, want %v", robot, got, want)
		}
	}
}

func TestDrakesJoints(t *testing.T) {
	drakes := func(kind string) string {
		return strings.ReplaceAll(hang(kind, kind, `<origin xyz="100 0 0"/>`), "joint", "drake:joint")
	}
	planar := posed(t, drakes("planar"), 10, 20, quarter)
	expectPoint(t, planar, "planar", mgl64.Vec3{108, 21, 3})

	ball := posed(t, drakes("ball"), quarter, 0, 0)
	expectPoint(t, ball, "ball", mgl64.Vec3{101, -3, 2})

	screw := posed(t, drakes("screw"))
	expectPoint(t, screw, "screw", mgl64.Vec3{101, 2, 3})
	expectWarning(t, screw, "held still")
}

func TestDrakesEllipsoid(t *testing.T) {
	root := decode.Must(t, sourcetest.Files{"r.urdf": oneShape(`<drake:ellipsoid a="1" b="2" c="3"/>`)}, "r.urdf")
	if got := boxOf(root); !sourcetest.Near(got, []mgl64.Vec3{{-1, -2, -3}, {1, 2, 3}}) {
		t.Errorf("the bounds are %v", got)
	}
	decode.Fails(t, "r.urdf", map[string]string{
		oneShape(`<drake:ellipsoid a="1" b="2"/>`): "c: it must be a positive number",
	})
}
