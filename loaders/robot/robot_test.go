package robot_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/robot"
)

// chain hangs links "a", "b", ... from one another by the joints, under the link "base".
func chain(joints ...robot.Joint) (*robot.Robot, error) {
	links := []robot.Link{{Name: "base"}}
	for i := range joints {
		name := string(rune('a' + i))
		if joints[i].Child == "" {
			joints[i].Parent, joints[i].Child = links[i].Name, name
		}
		links = append(links, robot.Link{Name: name})
	}
	return robot.New("chain", links, joints)
}

func mustChain(t *testing.T, joints ...robot.Joint) *robot.Robot {
	t.Helper()
	r, err := chain(joints...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// expect checks where the point (1, 0, 0) of a link is.
func expect(t *testing.T, r *robot.Robot, link string, want mgl64.Vec3) {
	t.Helper()
	m, _ := r.LinkMatrix(link)
	if got := mgl64.TransformCoordinate(mgl64.Vec3{1, 0, 0}, m); got.Sub(want).Len() > 1e-9 {
		t.Errorf("at %v, link %s has its point at %v, want %v", r.Values(nil), link, got, want)
	}
}

const quarter = math.Pi / 2

var z = mgl64.Vec3{0, 0, 3}

func TestEveryKindOfJoint(t *testing.T) {
	for _, c := range []struct {
		kind   robot.Kind
		values []float64
		want   mgl64.Vec3
	}{
		{robot.Fixed, nil, mgl64.Vec3{11, 0, 0}},
		{robot.Revolute, []float64{quarter}, mgl64.Vec3{10, 1, 0}},
		{robot.Continuous, []float64{-5 * quarter}, mgl64.Vec3{10, -1, 0}},
		{robot.Prismatic, []float64{2}, mgl64.Vec3{11, 0, 2}},
		{robot.Planar, []float64{2, 3, quarter}, mgl64.Vec3{12, 4, 0}},
		{robot.Spherical, []float64{1, 0, quarter}, mgl64.Vec3{10, 1, 0}},
		// Roll leaves X alone, pitch takes it to -Z, and yaw leaves that alone.
		{robot.Floating, []float64{1, 2, 3, 1, quarter, 1}, mgl64.Vec3{11, 2, 2}},
	} {
		r := mustChain(t, robot.Joint{Name: "j", Kind: c.kind, Axis: z, Origin: mgl64.Translate3D(10, 0, 0)})
		if err := r.SetValues(c.values); err != nil {
			t.Fatal(err)
		}
		expect(t, r, "a", c.want)
	}
}

func mimics(t *testing.T) *robot.Robot {
	return mustChain(t,
		robot.Joint{Name: "last", Kind: robot.Prismatic, Mimic: robot.Mimic{Joint: "middle", Multiplier: 10, Offset: 100}},
		robot.Joint{Name: "middle", Kind: robot.Prismatic, Axis: mgl64.Vec3{0, 1, 0}, Mimic: robot.Mimic{Joint: "first", Multiplier: -2, Offset: 1}},
		robot.Joint{Name: "first", Kind: robot.Prismatic, Axis: z},
	)
}

func TestMimicsFollowThroughAChain(t *testing.T) {
	r := mimics(t)
	expect(t, r, "c", mgl64.Vec3{111, 1, 0})
	if err := r.Set("first", 3); err != nil {
		t.Fatal(err)
	}
	r.Root().SetTrans(0, 0, 1000)
	expect(t, r, "c", mgl64.Vec3{51, -5, 1003})
}

func TestPosingAllocatesNothing(t *testing.T) {
	r := mimics(t)
	values := []float64{0}
	allocations := testing.AllocsPerRun(10, func() {
		values = r.Values(values[:0])
		values[0]++
		if r.SetValues(values) != nil || r.Set("first", -values[0]/2) != nil {
			t.Error("posing failed")
		}
		r.LinkMatrix("c")
	})
	if allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func TestMistakesInPosing(t *testing.T) {
	r := mimics(t)
	for want, err := range map[string]error{
		`has no joint "frist"; it has ["first"]`: r.Set("frist", 1),
		`mimics "first"`:                         r.Set("middle", 1),
		"not finite":                             r.SetValues([]float64{math.NaN()}),
		"1 degrees of freedom, not 2":            r.SetValues([]float64{1, 2}),
		`set ["j.x" "j.y" "j.yaw"]`:              mustChain(t, robot.Joint{Name: "j", Kind: robot.Planar}).Set("j", 1),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
	if got := r.Values(nil); !slices.Equal(got, []float64{0}) {
		t.Errorf("the mistakes left the values %v", got)
	}
}

func TestMistakesInBuilding(t *testing.T) {
	following := func(name, leader string) robot.Joint {
		return robot.Joint{Name: name, Kind: robot.Revolute, Mimic: robot.Mimic{Joint: leader}}
	}
	for want, joints := range map[string][]robot.Joint{
		"two joints have that name": {{Name: "j"}, {Name: "j"}},
		"also the child of":         {{Name: "j"}, {Name: "k", Parent: "base", Child: "a"}},
		"closes a loop":             {{Name: "j", Parent: "b", Child: "a"}, {Name: "k"}},
		"form a loop":               {following("j", "k"), following("k", "j")},
		"which is not a joint":      {following("j", "k")},
		"which is floating":         {following("j", "k"), {Name: "k", Kind: robot.Floating}},
	} {
		if _, err := chain(joints...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
