// Package window shows a pipe's frames on screen: in a window of its own with [Run],
// or as part of a program's ebiten game with a [Picture].
package window

import (
	"context"
	"errors"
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

// Run opens a window on a pipe, whose frames it keeps at the window's size, and calls
// app between Sync and Frame for each. That may read ebiten's input, and may be nil.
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

func (g *game) Layout(width, height int) (int, int) {
	_ = g.pipe.Resize(width, height) // a size that no frame can have is ignored
	return g.pipe.Size().X, g.pipe.Size().Y
}
