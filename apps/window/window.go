// Package window shows a pipe's frames on screen: in a window of its own with [Run],
// or as part of a program's ebiten game with a [Picture].
package window

import (
	"context"
	"errors"
	"math"
	"os"
	"runtime"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/reprise3d/reprise/mp"
)

// ErrNoDisplay is returned where there is nothing to open a window on.
var ErrNoDisplay = errors.New("there is no display to open a window on")

// CheckDisplay returns [ErrNoDisplay] if this process has no display.
func CheckDisplay() error {
	if runtime.GOOS != "windows" && runtime.GOOS != "darwin" && os.Getenv("DISPLAY") == "" {
		return ErrNoDisplay
	}
	return nil
}

// Run opens a window on a pipe, and calls app between Sync and Frame for each frame.
// That may read ebiten's input, and may be nil.
//
// The window starts at the pipe's size, taken as points. Frames then follow the window's
// size in the display's pixels, so on a display of double density they are twice as wide.
//
// Run returns when the window is closed, ctx is done or the pipe fails. It must be
// called on the main goroutine, and only once in a process.
func Run(ctx context.Context, title string, pipe *mp.Pipe, app func(mp.Tick)) error {
	if err := CheckDisplay(); err != nil {
		return err
	}
	ebiten.SetWindowTitle(title)
	ebiten.SetWindowSize(pipe.Size().X, pipe.Size().Y)
	ebiten.SetWindowResizingMode(ebiten.WindowResizingModeEnabled)
	ebiten.SetTPS(ebiten.SyncWithFPS)
	err := ebiten.RunGame(&game{ctx, pipe, NewPicture(pipe), app})
	if ctx.Err() != nil {
		return nil
	}
	return err
}

type game struct {
	ctx     context.Context
	pipe    *mp.Pipe
	picture *Picture
	app     func(mp.Tick)
}

func (g *game) Update() error {
	tick, err := g.pipe.Sync(g.ctx)
	if err == nil {
		if g.app != nil {
			g.app(tick)
		}
		err = g.pipe.Frame(g.ctx)
	}
	g.picture.Update()
	return err
}

func (g *game) Draw(screen *ebiten.Image) { g.picture.Draw(screen) }

// Layout gives the pipe a pixel for each of the display's.
func (g *game) Layout(width, height int) (int, int) {
	scale := 1.0
	if monitor := ebiten.Monitor(); monitor != nil { // it is nil while none is plugged in
		scale = monitor.DeviceScaleFactor()
	}
	pixels := func(points int) int { return int(math.Ceil(float64(points) * scale)) }
	_ = g.pipe.Resize(pixels(width), pixels(height)) // a size that no frame can have is ignored
	return g.pipe.Size().X, g.pipe.Size().Y
}
