package main

import (
	"encoding/json"
	"fmt"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// tool returns what a program prints. It skips the test if that is missing, unless CI is set.
func tool(t *testing.T, name, args string) []byte {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && os.Getenv("CI") == "" {
		t.Skip("the test needs", name)
	}
	command := exec.Command(name, strings.Fields(args)...)
	command.Stderr = t.Output()
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestVideosMatchThePictures(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs ffmpeg")
	}
	for _, test := range []struct {
		name string
		size image.Point
		want string // as ffprobe describes it
	}{
		{"a.y4m", image.Pt(161, 91), "rawvideo yuv444p tv   "},
		{"-a b:c.MP4", image.Pt(160, 90), "h264 yuv420p tv bt709 iec61966-2-1 bt709"},
		{"odd.mp4", image.Pt(161, 91), "h264 yuv444p tv bt709 iec61966-2-1 bt709"},
		{"a.webm", image.Pt(161, 91), "vp9 yuv420p tv bt709 iec61966-2-1 bt709"},
	} {
		t.Run(test.name, func(t *testing.T) {
			tool(t, "ffmpeg", "-version")
			withCube(t)
			scene := fmt.Sprintf("render cube.obj -shading unlit -background 0.1,0.8,0.3 -size %dx%d -turntable 0.4 -fps 12.5", test.size.X, test.size.Y)
			perfly(t, 0, scene+" -o f.png")
			perfly(t, 0, scene, "-o="+test.name)
			if err := os.Rename(test.name, "video"); err != nil {
				t.Fatal(err)
			}

			var probe struct{ Streams []map[string]any }
			if err := json.Unmarshal(tool(t, "ffprobe", "-v error -count_frames -show_streams -of json video"), &probe); err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, key := range strings.Fields("nb_read_frames r_frame_rate codec_name pix_fmt color_range color_space color_transfer color_primaries") {
				value, _ := probe.Streams[0][key].(string)
				got = append(got, value)
			}
			if got, want := strings.Join(got, " "), "5 25/2 "+test.want; got != want {
				t.Errorf("the video is %q, want %q", got, want)
			}

			decoded := image.NewNRGBA(image.Rectangle{Max: test.size})
			all := tool(t, "ffmpeg", "-v error -i video -sws_flags bilinear+accurate_rnd+full_chroma_int -f rawvideo -pix_fmt rgba -")
			copy(decoded.Pix, all[3*len(decoded.Pix):])
			want := readPNG(t, "f0003.png")
			if n := differing(decoded, want, 2); n > 0 && test.name == "a.y4m" {
				t.Errorf("%d pixels differ from the picture", n)
			}
			// Compression blurs edges, so look inside the cube and beside it. The wrong
			// matrix would move both colours by more than 20.
			for _, area := range []image.Rectangle{image.Rect(72, 37, 88, 53), image.Rect(0, 0, 32, test.size.Y), image.Rect(130, 0, test.size.X, test.size.Y)} {
				if n := differing(decoded.SubImage(area).(*image.NRGBA), want, 4); n > 0 {
					t.Errorf("%d pixels of %v differ from the picture", n, area)
				}
			}
		})
	}
}

func TestATurntableKeepsAllInView(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "plank.obj", "v -9 0 0\nv 9 0 0\nv 9 0 4\nv -9 0 4\nf 1 2 3 4\n")
	perfly(t, 0, "render plank.obj -two-sided -background none -size 64x48 -turntable 2 -fps 6 -o f.png")
	names, _ := filepath.Glob("f*.png")
	if len(names) != 12 {
		t.Fatalf("got %v, want 12 frames", names)
	}
	for _, name := range names {
		img := readPNG(t, name)
		inner := img.Rect.Inset(1)
		for y := range 48 {
			for x := range 64 {
				if !image.Pt(x, y).In(inner) && img.NRGBAAt(x, y).A > 128 {
					t.Fatalf("the plank meets the edge of %s at %d,%d", name, x, y)
				}
			}
		}
	}

	// A quarter of a turn from the south is from the east.
	withCube(t)
	perfly(t, 0, "render cube.obj -lighting sun -size 64x48 -eye 0,-6,2 -at 0,0,0 -turntable 4 -fps 1 -o f.png")
	perfly(t, 0, "render cube.obj -lighting sun -size 64x48 -eye 6,0,2 -at 0,0,0 -o east.png")
	if n := differing(readPNG(t, "f0001.png"), readPNG(t, "east.png"), 2); n > 5 {
		t.Errorf("%d pixels differ from the view from the east", n)
	}
}

// slidingTriangle moves from x = 0 to x = 1 in one second.
const slidingTriangle = `{"asset":{"version":"2.0"},"scenes":[{"nodes":[0]}],"nodes":[{"mesh":0}],
"meshes":[{"primitives":[{"attributes":{"POSITION":0}}]}],
"animations":[{"channels":[{"sampler":0,"target":{"node":0,"path":"translation"}}],"samplers":[{"input":1,"output":2}]}],
"accessors":[{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3","min":[0,0,0],"max":[1,1,0]},
{"bufferView":0,"byteOffset":8,"componentType":5126,"count":2,"type":"SCALAR","min":[0],"max":[1]},
{"bufferView":0,"componentType":5126,"count":2,"type":"VEC3"}],
"bufferViews":[{"buffer":0,"byteLength":36}],
"buffers":[{"byteLength":36,"uri":"data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA"}]}`

func TestAnAnimationPlaysWithNoPath(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "slide.gltf", slidingTriangle)
	const scene = "render slide.gltf -size 32x16 -eye 1,-3,0.5 -at 1,0,0.5 "
	perfly(t, 0, scene+"-o a.y4m")
	if got := strings.Count(string(read(t, "a.y4m")), "FRAME\n"); got != 30 {
		t.Errorf("one second took %d frames", got)
	}

	perfly(t, 0, scene+"-duration 2 -fps 4 -o f.png")
	perfly(t, 0, scene+"-time 0.5 -o half.png")
	half := readPNG(t, "half.png")
	for frame, same := range []bool{false, false, true, false, false, false, true, false} {
		if n := differing(readPNG(t, fmt.Sprintf("f%04d.png", frame)), half, 0); (n == 0) != same {
			t.Errorf("in frame %d, %d pixels differ from those at half a second", frame, n)
		}
	}
}

func TestVideoMistakes(t *testing.T) {
	withCube(t)
	write(t, "p.csv", "eye_x,eye_y,eye_z,at_x,at_y,at_z\n0,-5,0,0,0,0\n")
	write(t, "old.mp4", "old")
	t.Setenv("PATH", t.TempDir())
	fails := func(status int, line, want string) {
		t.Helper()
		if got := perfly(t, status, "render cube.obj -size 16x16 "+line); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
	fails(1, "-o a.y4m", "no animation to play; give -turntable")
	fails(1, "-o a.y4m -turntable 1e9", "the most is 1000000")
	fails(1, "-o a.webm -turntable 1", "install it")
	fails(2, "-o a.y4m -turntable 1 -path p.csv", "cannot go with")
	fails(2, "-o a.png -fps 10", "-fps needs")

	if runtime.GOOS != "windows" {
		script := "#!/bin/sh\necho part >video\necho Unknown encoder >&2\nexit 1\n"
		if err := os.WriteFile(filepath.Join(os.Getenv("PATH"), "ffmpeg"), []byte(script), 0o700); err != nil {
			t.Fatal(err)
		}
		fails(1, "-o old.mp4 -turntable 1", "Unknown encoder")
	}
	if left, _ := os.ReadDir("."); len(left) != 4 || string(read(t, "old.mp4")) != "old" {
		t.Errorf("failures left %v", left)
	}
}
