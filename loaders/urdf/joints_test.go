package urdf_test

import (
	"math"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
)

const quarter = math.Pi / 2

// hang returns a link, and a joint of the same name that hangs it from the link "world".
func hang(name, kind, inJoint string) string {
	link := `<link name="` + name + `"><visual><geometry><box size="1 1 1"/></geometry></visual></link>`
	ends := `<parent link="world"/><child link="` + name + `"/>`
	return link + `<joint name="` + name + `" type="` + kind + `">` + ends + inJoint + `</joint>`
}

// posed loads a robot of those parts, and gives it a value for each degree of freedom.
func posed(t *testing.T, parts string, values ...float64) *loaders.Model {
	t.Helper()
	m, err := load(sourcetest.Files{"r.urdf": "<robot>" + parts + "</robot>"}, "r.urdf", loaders.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := m.Robot.SetValues(values); err != nil {
		t.Fatal(err)
	}
	return m
}

// expectPoint checks where the point (1, 2, 3) of a link is.
func expectPoint(t *testing.T, m *loaders.Model, link string, want mgl64.Vec3) {
	t.Helper()
	matrix, _ := m.Robot.LinkMatrix(link)
	got := mgl64.TransformCoordinate(mgl64.Vec3{1, 2, 3}, matrix)
	if got.Sub(want).Len() > 1e-6 {
		t.Errorf("link %q has its point at %v, want %v", link, got, want)
	}
}

// A quarter turn about X takes (x, y, z) to (x, -z, y), about Y to (z, y, -x), and about Z to (-y, x, z).
func TestEveryTypeOfJoint(t *testing.T) {
	for _, c := range []struct {
		kind, inJoint string
		values        []float64
		want          mgl64.Vec3
	}{
		{"fixed", `<origin xyz="10 0 0" rpy="1.57079633 0 1.57079633"/>`, nil, mgl64.Vec3{13, 1, 2}},
		{"revolute", "", []float64{quarter}, mgl64.Vec3{1, -3, 2}},
		{"continuous", `<axis xyz="0 1 0"/>`, []float64{5 * quarter}, mgl64.Vec3{3, 2, -1}},
		{"prismatic", `<axis xyz="0 3 4"/>`, []float64{10}, mgl64.Vec3{1, 8, 11}},
		// The plane across X has its x along -Z, and its y along Y.
		{"planar", `<axis xyz="1 0 0"/>`, []float64{10, 20, quarter}, mgl64.Vec3{1, 17, -8}},
		{"floating", "", []float64{10, 20, 30, 0, 0, quarter}, mgl64.Vec3{8, 21, 33}},
		{"spherical", "", []float64{quarter, quarter, 0}, mgl64.Vec3{2, -3, -1}},
	} {
		t.Run(c.kind, func(t *testing.T) {
			m := posed(t, hang("a", c.kind, c.inJoint), c.values...)
			expectPoint(t, m, "a", c.want)
		})
	}
}

func TestAnOriginMayHaveAQuaternion(t *testing.T) {
	// Once it has unit length, this is a quarter turn about Z.
	m := posed(t, hang("a", "fixed", `<origin xyz="10 0 0" quat_xyzw="0 0 1 1"/>`))
	expectPoint(t, m, "a", mgl64.Vec3{8, 1, 3})
}

func TestMimics(t *testing.T) {
	parts := hang("leader", "prismatic", "") +
		hang("same", "prismatic", `<mimic joint="leader"/>`) +
		hang("shifted", "prismatic", `<mimic joint="leader" offset="5"/>`) +
		hang("second hand", "prismatic", `<mimic joint="shifted" multiplier="-2" offset="100"/>`)
	m := posed(t, parts, 10)
	expectPoint(t, m, "same", mgl64.Vec3{1 + 10, 2, 3})
	expectPoint(t, m, "shifted", mgl64.Vec3{1 + 15, 2, 3})
	expectPoint(t, m, "second hand", mgl64.Vec3{1 + 70, 2, 3})
}

func TestAMimicOfNothingMovesByItself(t *testing.T) {
	m := posed(t, hang("a", "prismatic", `<mimic joint="gone" multiplier="2"/>`), 10)
	expectPoint(t, m, "a", mgl64.Vec3{11, 2, 3})
	expectWarning(t, m, `"gone", which is not a joint`)
}

// expectWarning checks that m has one warning, which holds those words.
func expectWarning(t *testing.T, m *loaders.Model, words string) {
	t.Helper()
	if len(m.Warnings) != 1 || !strings.Contains(m.Warnings[0], words) {
		t.Errorf("the warnings are %q, want one with %q", m.Warnings, words)
	}
}
