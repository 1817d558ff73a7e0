//go:build !nowindow

package main

import (
	"image"
	"image/color"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/internal/xvfb"
)

func TestNoDisplayPointsToRender(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("this system always has a display")
	}
	t.Setenv("DISPLAY", "")
	if got := perfly(t, 1, ""); !strings.Contains(got, "perfly render") {
		t.Errorf("got %q", got)
	}
}

// click holds the button for long enough that a slow window sees it.
const click = " sleep 0.3 mousedown 1 sleep 0.3 mouseup 1"

// The window fills the display: a picture of 800 by 600, and the panel to its right.
func TestTheWindowResponds(t *testing.T) {
	withCube(t)
	write(t, "s.pfman", "surface s() { px_rc_co = px_material_color; }")
	d := xvfb.Start(t, 1096, 600)
	program := d.Run(os.Args[0], strings.Fields("cube.obj -size 800x600 -samples 1 -shader s.pfman -eye 0,-6,0 -at 0,0,0 -mp APPCULLDRAW")...)

	shows := func(x, y int, c color.NRGBA) func(*image.NRGBA) bool {
		return func(s *image.NRGBA) bool { return s.NRGBAAt(x, y) == c }
	}
	// changes does something, and waits for at least that many pixels of an area to change.
	changes := func(what, commands string, area image.Rectangle, pixels int) {
		t.Helper()
		before := d.Shot().SubImage(area).(*image.NRGBA)
		d.Do(commands)
		d.Await(what, func(s *image.NRGBA) bool { return differing(before, s, 8) >= pixels })
	}
	// The cube's front reaches 145 pixels from the middle.
	first := d.Await("the cube", func(s *image.NRGBA) bool { return s.NRGBAAt(260, 300) == red && s.NRGBAAt(250, 300) != red })
	middle := image.Rect(150, 100, 650, 500)
	isFirst := func(s *image.NRGBA) bool { return differing(s.SubImage(middle).(*image.NRGBA), first, 0) == 0 }

	changes("a turn", "mousemove 400 300 sleep 0.3 mousedown 1 sleep 0.3 mousemove 480 340 sleep 0.5 mouseup 1", middle, 5000)
	d.Do("key r")
	d.Await("the first view again", isFirst)
	changes("a zoom", "keydown w sleep 0.5 keyup w", middle, 2000)
	d.Do("key r")
	d.Await("the first view again", isFirst)
	changes("the help", "key question", middle, 50000)
	d.Do("key Escape")
	d.Await("no help", isFirst)
	changes("the node's path", "mousemove 400 300"+click, image.Rect(0, 530, 150, 600), 200)
	changes("the statistics", "key g", image.Rect(260, 415, 540, 440), 3000)
	changes("the pipeline's tab", "mousemove 948 62"+click, image.Rect(800, 90, 1096, 400), 1000)
	changes("another mode", "key o", image.Rect(950, 114, 1096, 140), 50)
	changes("wireframe", "key g key shift+v key shift+v", image.Rect(280, 200, 520, 400), 30000)
	d.Do("key v key v")
	d.Await("the cube filled", shows(400, 250, red))

	write(t, "s.pfman", "surface s() { px_rc_co = ; }")
	changes("the shader's error", "mousemove 700 500", image.Rect(100, 60, 700, 140), 300)
	write(t, "s.pfman", "surface s() { px_rc_co = vec3(0, 1, 0); }")
	d.Await("the shader reloaded", shows(400, 250, color.NRGBA{0, 255, 0, 255}))

	d.Do("key x key F5 sleep 0.5 key F5")
	d.Await("a snapshot and a flight saved", func(*image.NRGBA) bool { _, err := os.Stat("flight-001.csv"); return err == nil })
	if got := readPNG(t, "snapshot-001.png"); got.Rect.Dx() != 800 || got.NRGBAAt(400, 250).G != 255 {
		t.Errorf("the snapshot is %v", got.Rect)
	}
	perfly(t, 0, "bench -size 8x8 -path flight-001.csv cube.obj")

	d.Do("key Escape sleep 0.3 key Escape") // the selection, and then the window
	if err := program.Wait(); err != nil {
		t.Error(err)
	}
}

func TestPicturesOfTheWindow(t *testing.T) {
	if !*update {
		t.Skip("it is drawn only with -update")
	}
	d := xvfb.Start(t, 1196, 600)
	d.Run(os.Args[0], strings.Fields("-size 900x600 -camera chase -hour 17.3 -mp APP_CULL_DRAW -rate 30")...)
	d.Await("the demo", func(s *image.NRGBA) bool { return s.NRGBAAt(450, 5).B > 120 })
	d.Do("mousemove 1100 500 key g")
	time.Sleep(3 * time.Second)
	if err := outfile.PNG("../../docs/pictures/window.png", d.Shot()); err != nil {
		t.Fatal(err)
	}
}
