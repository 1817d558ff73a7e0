package main

import (
	"bytes"
	"image"
	"image/png"
	"strings"
	"testing"
)

func TestTextureBudgetBlursWithAWarning(t *testing.T) {
	t.Chdir(t.TempDir())
	stripes := image.NewGray(image.Rect(0, 0, 512, 512))
	for i := range stripes.Pix {
		stripes.Pix[i] = uint8(255 * (i % 2))
	}
	var file bytes.Buffer
	if err := png.Encode(&file, stripes); err != nil {
		t.Fatal(err)
	}
	write(t, "stripes.png", file.String())
	write(t, "m.mtl", "newmtl m\nKd 1 1 1\nmap_Kd stripes.png\n")
	write(t, "m.obj", "mtllib m.mtl\nusemtl m\nv -1 -1 0\nv 1 -1 0\nv 0 1 0\nvt 0 0\nvt 0.02 0\nvt 0.01 1e-3\nf 1/1 2/2 3/3\n")

	// contrast returns the range of brightness along a row through the triangle.
	contrast := func(budget string) (int, string) {
		var stdout, stderr bytes.Buffer
		line := "render -size 64x64 -eye 0,-5,0 -at 0,0,0 -ortho 2 -o out.png -texture-budget " + budget + " m.obj"
		if status := run(t.Context(), strings.Fields(line), &stdout, &stderr); status != 0 {
			t.Fatal(&stderr)
		}
		picture, least, most := readPNG(t, "out.png"), 255, 0
		for x := 20; x < 44; x++ {
			green := int(picture.NRGBAAt(x, 56).G)
			least, most = min(least, green), max(most, green)
		}
		return most - least, stderr.String()
	}
	if got, warnings := contrast("2"); got < 80 || warnings != "" {
		t.Errorf("within the budget, the contrast is %d; it said %q", got, warnings)
	}
	if got, warnings := contrast("1"); got > 20 || !strings.Contains(warnings, "over the budget of 1.0 MB") {
		t.Errorf("over the budget, the contrast is %d; it said %q", got, warnings)
	}
}
