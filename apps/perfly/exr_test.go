package main

import (
	"encoding/binary"
	"math"
	"strings"
	"testing"
)

func TestEXRHoldsUnclampedLight(t *testing.T) {
	withCube(t)
	write(t, "cube.mtl", "newmtl red\nKd 0 0 0\nKe 1 0 0\n")
	perfly(t, 0, "render -o out.exr -size 1x1 -eye 0,-3,0 -at 0,0,0 -fov 10 -lighting scene -exposure 2 cube.obj")
	data := read(t, "out.exr")
	var got struct{ A, B, G, R float32 }
	if _, err := binary.Decode(data[len(data)-16:], binary.LittleEndian, &got); err != nil {
		t.Fatal(err)
	}
	if got.A != 1 || math.Abs(float64(got.R-4)) > 0.01 || got.G != 0 {
		t.Errorf("the pixel is %+v, want four times the emission", got)
	}
}

func TestBenchAdvancesTimeAndChecksOutputs(t *testing.T) {
	withCube(t)
	write(t, "clock.pfman", "surface clock() { px_rc_co = vec3(px_time, 0, 0); }")
	perfly(t, 0, "bench -frames 3 -step 0.5 -outputs depth,ids -size 9x9 -tonemap none -exposure 0 -shader clock.pfman -o last.png cube.obj")
	if got := readPNG(t, "last.png").NRGBAAt(4, 4); got.R != 255 {
		t.Errorf("after a second the clock shows %v", got)
	}
	if got := perfly(t, 2, "bench -outputs depht cube.obj"); !strings.Contains(got, `"depht"; the outputs are depth, ids`) {
		t.Errorf("got %q", got)
	}
}
