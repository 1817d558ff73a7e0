package examples

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/internal/xvfb"
)

// count returns the number of pixels whose colour is as wanted.
func count(img image.Image, wanted func(r, g, b uint32) bool) (n int) {
	for i := range img.Bounds().Dx() * img.Bounds().Dy() {
		if r, g, b, _ := img.At(i%img.Bounds().Dx(), i/img.Bounds().Dx()).RGBA(); wanted(r>>8, g>>8, b>>8) {
			n++
		}
	}
	return n
}

func isRed(r, g, b uint32) bool { return r > 100 && r > 2*g && r > b }

func TestExamples(t *testing.T) {
	if testing.Short() {
		t.Skip("they are built and run as programs")
	}
	dir := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", dir, "./...").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	arms := exec.Command(filepath.Join(dir, "arms"), "-steps=1", "-o", filepath.Join(dir, "arms.png"), "../python/examples/arm.urdf")
	if out, err := arms.CombinedOutput(); err != nil || !strings.HasSuffix(string(out), " views a second\n") {
		t.Errorf("arms: %v\n%s", err, out)
	}
	t.Chdir(dir)
	run := func(name string) string {
		out, err := exec.Command(filepath.Join(dir, name)).CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", name, err, out)
		}
		return string(out)
	}

	// The floor is 0.5 below the camera, so 150 pixels down it is 0.5 * 300 / 150 away.
	const sensed = `pixel (320, 240): crate, 2.500 m deep
pixel (320, 390): floor, 1.000 m deep
lidar at 45°: drum, 2.43 m
lidar at 90°: crate, 2.50 m
`
	if got := run("robot"); got != sensed {
		t.Errorf("robot prints\n%swant\n%s", got, sensed)
	}
	if got := run("modes"); strings.Count(got, "frames a second") != 5 {
		t.Errorf("modes prints\n%s", got)
	}
	for _, name := range []string{"wall", "custom", "bare"} {
		run(name)
		data, _ := os.ReadFile(name + ".png")
		if img, err := png.Decode(bytes.NewReader(data)); err != nil || count(img, isRed) < 1000 {
			t.Errorf("%s.png has nothing red: %v", name, err)
		}
	}

	const wedge = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n" +
		"element face 2\nproperty list uchar int vertex_indices\nend_header\n-1 0 0 255 0 0\n1 0 0 255 0 0\n0 0 1 255 0 0\n3 0 1 2\n3 2 1 0\n"
	if err := os.WriteFile("wedge.ply", []byte(wedge), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Run("fly", func(t *testing.T) {
		d := xvfb.Start(t, 1280, 720)
		d.Run(filepath.Join(dir, "fly"))
		isGreen := func(r, g, b uint32) bool { return g > r && g > b }
		d.Await("an aircraft over land", func(s *image.NRGBA) bool { return count(s, isRed) > 2000 && count(s, isGreen) > 50000 })
	})
	for _, name := range []string{"hello", "drive"} {
		t.Run(name, func(t *testing.T) {
			d := xvfb.Start(t, 1280, 720)
			d.Run(filepath.Join(dir, name), "wedge.ply")
			first := d.Await("something red", func(s *image.NRGBA) bool { return count(s, isRed) > 5000 })
			d.Await("it moving", func(s *image.NRGBA) bool { return count(s, isRed) > 5000 && !bytes.Equal(s.Pix, first.Pix) })
		})
	}
}
