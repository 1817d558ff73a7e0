// Package xvfb gives tests a display of their own, with Xvfb and xdotool.
package xvfb

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// A Display lasts as long as its test.
type Display struct {
	t         *testing.T
	name, dir string
}

// Start returns a display of that size. It skips the test if the tools are missing, unless the
// environment variable CI is set.
func Start(t *testing.T, width, height int) *Display {
	for _, tool := range []string{"Xvfb", "xdotool"} {
		if _, err := exec.LookPath(tool); err != nil && os.Getenv("CI") == "" {
			t.Skip("the test needs", tool)
		}
	}
	d := &Display{t: t, dir: t.TempDir()}
	server := exec.Command("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-fbdir", d.dir, "-screen", "0", fmt.Sprintf("%dx%dx24", width, height))
	out, err := server.StdoutPipe()
	d.check(err)
	d.start(server)
	number, err := bufio.NewReader(out).ReadString('\n')
	d.check(err)
	d.name = ":" + strings.TrimSpace(number)
	return d
}

func (d *Display) check(err error) {
	if d.t.Helper(); err != nil {
		d.t.Fatal(err)
	}
}

func (d *Display) start(c *exec.Cmd) {
	d.check(c.Start())
	d.t.Cleanup(func() {
		_ = c.Process.Signal(os.Interrupt) // it may have ended
		_ = c.Wait()
	})
}

func (d *Display) command(name string, args ...string) *exec.Cmd {
	c := exec.Command(name, args...)
	c.Env, c.Stderr = append(os.Environ(), "DISPLAY="+d.name), d.t.Output()
	return c
}

// Run starts a program on the display, until the test ends.
func (d *Display) Run(name string, args ...string) *exec.Cmd {
	c := d.command(name, args...)
	d.start(c)
	return c
}

// Do runs xdotool's commands.
func (d *Display) Do(commands string) {
	d.check(d.command("xdotool", strings.Fields(commands)...).Run())
}

// Shot returns what the display shows.
func (d *Display) Shot() *image.NRGBA {
	data, err := os.ReadFile(filepath.Join(d.dir, "Xvfb_screen0"))
	d.check(err)
	// An XWD file has a header of big-endian words, a colour map, and then pixels as BGRX.
	word := func(i int) int { return int(binary.BigEndian.Uint32(data[4*i:])) }
	img, pixels := image.NewNRGBA(image.Rect(0, 0, word(4), word(5))), data[word(0)+12*word(19):]
	for i := 0; i < len(img.Pix); i += 4 {
		p := pixels[i/img.Stride*word(12)+i%img.Stride:]
		copy(img.Pix[i:], []uint8{p[2], p[1], p[0], 255})
	}
	return img
}

// Await returns the first screenshot that is as wanted, and fails the test if none comes.
func (d *Display) Await(what string, wanted func(*image.NRGBA) bool) *image.NRGBA {
	d.t.Helper()
	for range 1200 {
		if shot := d.Shot(); wanted(shot) {
			return shot
		}
		time.Sleep(50 * time.Millisecond)
	}
	d.t.Fatal("the display never showed", what)
	return nil
}
