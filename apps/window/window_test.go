package window_test

import (
	"context"
	"fmt"
	"image"
	"log"
	"os"
	"os/exec"
	"testing"

	"github.com/reprise3d/reprise/apps/window"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/internal/xvfb"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
)

// TestMain opens a window when a test asks it to, since that needs a main goroutine. The window
// is 200 by 100 points, and is green once its frames have twice that many pixels.
func TestMain(m *testing.M) {
	if len(os.Args) != 2 || os.Args[1] != "window" {
		os.Exit(m.Run())
	}
	renderer, err := pixelflow.New(pixelflow.Config{})
	if err != nil {
		log.Fatal(err)
	}
	pipe := mp.NewPipe(renderer, mp.Config{Width: 200, Height: 100})
	view := pipe.NewChannel(pf.NewScene())
	fmt.Println(window.Run(context.Background(), "Test", pipe, func(mp.Tick) {
		view.Background = [4]float32{1, 0, 0, 1}
		if pipe.Size() == image.Pt(400, 200) {
			view.Background = [4]float32{0, 1, 0, 1}
		}
	}))
}

func TestFramesHaveTheDisplaysDensity(t *testing.T) {
	if _, err := exec.LookPath("xprop"); err != nil && os.Getenv("CI") == "" {
		t.Skip("the test needs xprop")
	}
	d := xvfb.Start(t, 500, 300)
	twiceAsDense := d.Run("xprop", "-root", "-format", "RESOURCE_MANAGER", "8s", "-set", "RESOURCE_MANAGER", "Xft.dpi: 192")
	if err := twiceAsDense.Wait(); err != nil {
		t.Fatal(err)
	}
	d.Run(os.Args[0], "window")
	d.Await("a green window", func(s *image.NRGBA) bool { return s.NRGBAAt(250, 150).G == 255 })
}
