package main

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
)

// withSlider moves to a new folder that holds cube.obj and slider.urdf. The robot's "carriage"
// is a cube of side 1 that slides along X at a height of 1, and its "follower" slides the other
// way at a height of -1.
func withSlider(t *testing.T) {
	withCube(t)
	write(t, "slider.urdf", `<robot name="slider">
		<link name="rail"/>
		<link name="carriage"><visual><geometry><box size="1 1 1"/></geometry></visual>
			<collision><geometry><box size="3 1 1"/></geometry></collision></link>
		<link name="follower"><visual><geometry><box size="1 1 1"/></geometry></visual></link>
		<joint name="slide" type="prismatic"><parent link="rail"/><child link="carriage"/><origin xyz="0 0 1"/></joint>
		<joint name="mirror" type="prismatic"><parent link="rail"/><child link="follower"/><origin xyz="0 0 -1"/>
			<mimic joint="slide" multiplier="-1"/></joint>
	</robot>`)
	write(t, "path.csv", "eye_x,eye_y,eye_z,at_x,at_y,at_z,Joint: Slide (m)\n0,-5,0,0,0,0,0\n0,-5,0,0,0,0,0.5\n0,-5,0.2,0,0,0.2,0.5\n")
}

// sliderView shows a unit as 10 pixels, with the origin at (20, 20).
const sliderView = " slider.urdf -size 40x40 -ortho 4 "

// wordsAt returns the words of one pixel in the .npy file of a picture of 40x40.
func wordsAt(t *testing.T, name string, perPixel, x, y int) (words []uint32) {
	data := read(t, name)
	data = data[len(data)-4*perPixel*(40*40-(y*40+x)):]
	for i := range perPixel {
		words = append(words, binary.LittleEndian.Uint32(data[4*i:]))
	}
	return words
}

func TestJointAndCollisionFlags(t *testing.T) {
	withSlider(t)
	for flags, want := range map[string]float64{"": 0.5, "-joint slide=2": 2.5, "-joint slide=2 -collision": 3.5} {
		var info struct{ Max []float64 }
		if err := json.Unmarshal([]byte(perfly(t, 0, "info -json slider.urdf "+flags)), &info); err != nil || info.Max[0] != want {
			t.Errorf("%q: the bounds end at %v, want x = %g; %v", flags, info.Max, want, err)
		}
	}
	write(t, "typo.csv", strings.Replace(string(read(t, "path.csv")), "Slide", "glide", 1))
	write(t, "short.csv", strings.Replace(string(read(t, "path.csv")), ",0.5\n", "\n", 1))
	write(t, "twice.csv", strings.Replace(string(read(t, "path.csv")), "Joint:", "joint:Slide,joint:", 1))
	for line, want := range map[string]string{
		"render -o a.png slider.urdf -path short.csv":   `short.csv:3: joint "Slide" has no value`,
		"render -o a.png slider.urdf -path twice.csv":   `two columns are named "joint:Slide"`,
		"info slider.urdf -joint glide=1":               `no joint "glide"; it has ["slide"]`,
		"info slider.urdf -joint mirror=1":              `mimics "slide"`,
		"info cube.obj -joint slide=1":                  "holds no robot",
		"render -o a.png slider.urdf -path typo.csv":    `typo.csv: robot "slider" has no joint "glide"`,
		"render -coco a.json slider.urdf -class cup=m*": `no node of slider.urdf has a name like "m*"`,
	} {
		if got := perfly(t, 1, line); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestFlowLeadsToTheNextRow(t *testing.T) {
	withSlider(t)
	for _, flags := range []string{"-mp APPCULLDRAW", "-mp APP_CULL_DRAW", "-channels 2", "-cluster local -split screen", "-cluster local -split geometry", "-cluster local"} {
		if testing.Short() && strings.Contains(flags, "cluster") {
			continue
		}
		perfly(t, 0, "render"+sliderView+"-path path.csv -flow f.npy "+flags)
		for _, c := range []struct {
			file   string
			x, y   int
			dx, dy float32
		}{
			{"f0000.npy", 21, 10, 5, 0}, {"f0000.npy", 18, 30, -5, 0}, {"f0000.npy", 2, 2, 0, 0},
			{"f0001.npy", 25, 10, 0, 2},
			{"f0002.npy", 25, 12, 0, 0},
		} {
			words := wordsAt(t, c.file, 2, c.x, c.y)
			dx, dy := math.Float32frombits(words[0]), math.Float32frombits(words[1])
			if !(math.Hypot(float64(dx-c.dx), float64(dy-c.dy)) < 1e-4) {
				t.Errorf("%s: got (%g, %g) for %+v", flags, dx, dy, c)
			}
		}
	}
}

func TestClassesAndCOCO(t *testing.T) {
	withSlider(t)
	perfly(t, 0, "render"+sliderView+"-path path.csv -o p.png -classes c.npy -coco a.json -class robot=slider -class tool=car*")
	var got struct {
		Images []struct {
			Name string `json:"file_name"`
		}
		Categories  []struct{ Name string }
		Annotations []struct {
			Image    int    `json:"image_id"`
			Category int    `json:"category_id"`
			Box      [4]int `json:"bbox"`
			Area     int
		}
	}
	if err := json.Unmarshal(read(t, "a.json"), &got); err != nil || len(got.Annotations) != 6 {
		t.Fatalf("%v in %s", err, read(t, "a.json"))
	}
	boxes := map[string][4]int{"tool": {20, 5, 10, 10}, "robot": {10, 25, 10, 10}}
	for _, a := range got.Annotations[2:4] {
		if got.Images[a.Image-1].Name != "p0001.png" || a.Box != boxes[got.Categories[a.Category-1].Name] || a.Area != 100 {
			t.Errorf("got %+v", a)
		}
	}
	if classes := slices.Concat(wordsAt(t, "c0000.npy", 1, 20, 30), wordsAt(t, "c0000.npy", 1, 20, 10)); !slices.Equal(classes, []uint32{1, 2}) {
		t.Errorf("the classes are %v", classes)
	}
}

func TestCOCONeedsNoOtherOutput(t *testing.T) {
	withSlider(t)
	perfly(t, 0, "render"+sliderView+"-eye 0,-5,0 -at 0,0,0 -coco a.json")
	// Each of the two cubes covers 10 by 10 pixels.
	if got := string(read(t, "a.json")); strings.Count(got, `"area":100,`) != 2 {
		t.Errorf("got %s", got)
	}
}

func TestAMountedCameraMovesWithItsLink(t *testing.T) {
	withSlider(t)
	perfly(t, 0, "render"+sliderView+"-joint slide=7 -mount carriage -eye 0,-5,0 -at 0,0,0 -depth d.npy")
	if depth := math.Float32frombits(wordsAt(t, "d.npy", 1, 20, 20)[0]); math.Abs(float64(depth)-4.5) > 1e-4 {
		t.Errorf("the middle has depth %g", depth)
	}
}

func TestLensFlags(t *testing.T) {
	withCube(t)
	// The cube's front has its right edge at x/z = 1/4.
	for flags, edge := range map[string]int{
		"-intrinsics 64,64,9.5,19.5":                     10 + 16,
		"-intrinsics 64,64,9.5,19.5 -distortion 4":       10 + 20, // 16 · (1 + 4/16)
		"-intrinsics 98,98,9.5,19.5 -fisheye":            10 + 24, // 98 · atan(1/4)
		"-fisheye -fov 57.29578 -distortion 0,0,0,0,0,0": 20 + 10, // 40 · atan(1/4)
	} {
		perfly(t, 0, "render cube.obj -size 40x40 -eye 0,-5,0 -at 0,0,0 -ids i.npy "+flags)
		if wordsAt(t, "i.npy", 1, edge-1, 20)[0] == 0 || wordsAt(t, "i.npy", 1, edge, 20)[0] != 0 {
			t.Errorf("%s: the edge is not at x = %d", flags, edge)
		}
	}
	perfly(t, 2, "render -o a.png cube.obj -fisheye -ortho 3")
}

func TestAMirroredMeshShowsItsOutside(t *testing.T) {
	withCube(t)
	write(t, "r.urdf", `<robot><link name="l"><visual><geometry><mesh filename="cube.obj" scale="-1 1 1"/></geometry></visual></link></robot>`)
	perfly(t, 0, "render r.urdf -size 40x40 -ortho 4 -eye 0,-5,0 -at 0,0,0 -two-sided=false -depth d.npy")
	if depth := math.Float32frombits(wordsAt(t, "d.npy", 1, 20, 20)[0]); math.Abs(float64(depth)-4) > 1e-4 {
		t.Errorf("the middle has depth %g", depth)
	}
}
