// Package viewer is perfly's viewer, in a window or in a browser. Its update is the
// pipe's APP: it takes the input, describes the panel, and starts a frame if anything
// has changed.
package viewer

import (
	"context"
	"image"
	"io"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/perfly/internal/motion"
	"github.com/reprise3d/reprise/apps/perfly/internal/table"
	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Options are what the command line says. The user can change most of them later.
type Options struct {
	Load   func(ctx context.Context, files []string, progress func(float64)) (*world.World, error)
	Stderr io.Writer
	// Size is that of the picture, in points.
	Size     image.Point
	Channels int
	Look     world.Look
	// Watch, if set, is called now and then to bring the look up to date with files.
	Watch func(*world.Look) (changed bool, err error)

	Eye, At *mgl64.Vec3
	Path    []pr.Segment
	Poses   table.Poses
	Camera  string
	Time    *float64
	Motion  string

	Mode        mp.Mode
	Timing      mp.Timing
	Renderer    pixelflow.Config
	NewRenderer func(pixelflow.Config) (pr.Renderer, error)
}

type viewer struct {
	Options
	ctx     context.Context
	display display

	world   *world.World
	box     pr.Box
	loading *loading
	player  player
	variant int

	stage stage
	// channels are the stage's, and stale says that they need another frame.
	channels []*pf.Channel
	stale    bool
	meter    meter
	watched  time.Time

	rig          motion.Rig
	homeDistance float64
	camera       int // of the file, or -1
	flight       flight
	pointer      pointer
	lastHit      pf.Hit
	selection    selection
	diagnostics  diagnostics

	ui                  ui.Screen
	sections            []section
	buttons             []*control
	panel               panel
	tree                tree
	showGraph, showHelp bool
	helpScroll          int
	toast               toast
	trouble             error
	warnings            []string
	warningsSeen        int // of the world's

	size    image.Point // of the display, in points
	scale   float64
	picture image.Rectangle
	last    time.Time
	repaint bool
}

// newViewer returns a viewer that has begun to load the files.
func newViewer(ctx context.Context, files []string, o Options, d display) (*viewer, error) {
	v := &viewer{Options: o, ctx: ctx, display: d, scale: 1, last: time.Now()}
	v.size = o.Size.Add(image.Pt(panelWidth, 0))
	v.picture = image.Rectangle{Max: o.Size}
	v.rig.Hit = v.hit
	v.rig.Collide = true
	v.rig.FOV = o.Look.FOV
	for _, m := range motionModels {
		if m.String() == o.Motion {
			v.rig.Model = m
		}
	}
	v.diagnostics.renderers = o.Renderer.ShowRenderers
	v.defineControls()
	v.show(world.New("perfly"), pr.EmptyBox())
	if err := v.restage(); err != nil {
		return nil, err
	}
	v.open(files)
	return v, nil
}

func (v *viewer) close() {
	v.cancelLoad()
	v.stage.close()
	v.world.Close()
}

// update is one tick of the display. It reports whether it started a frame, and sets
// repaint if there is something new to show.
func (v *viewer) update(in *input) (busy bool) {
	in.now = time.Now()
	in.seconds = min(in.now.Sub(v.last).Seconds(), 0.25)
	v.last = in.now
	if in.size != v.size || in.scale != v.scale {
		v.size, v.scale = in.size, in.scale
		v.stale, v.repaint = true, true
	}
	if len(in.dropped) > 0 {
		v.drop(in.dropped)
	}
	for _, key := range in.keys {
		v.press(key, in.shift)
	}
	v.finishLoad()
	v.watch(in.now)
	v.describe(in)
	v.moveCamera(in)
	v.animate(in.seconds)

	busy = v.frame()
	v.takeFrames()
	return busy
}

// takeFrames takes what the pipe has finished.
func (v *viewer) takeFrames() {
	if v.stage.picture.Update() {
		v.repaint = true
		v.meter.note(v.stage.picture.Frame(), time.Now())
	}
}

func (v *viewer) watch(now time.Time) {
	if v.Watch == nil || now.Sub(v.watched) < 250*time.Millisecond {
		return
	}
	v.watched = now
	switch changed, err := v.Watch(&v.Look); {
	case err != nil:
		v.fail(err)
	case changed:
		v.trouble = nil
		v.stale = true
		v.say("Reloaded the shader")
	}
}

// describe lays out the window, and all that is drawn over the picture.
func (v *viewer) describe(in *input) {
	v.ui.Begin(in.mouse, in.scale)
	all := image.Rectangle{Max: in.size}
	picture := all
	if !v.panel.hidden {
		v.drawPanel(ui.CutRight(&picture, panelWidth))
	}
	if picture != v.picture && !picture.Empty() {
		v.picture = picture
		v.stale = true
	}
	v.drawCards(in.now)
	if v.showHelp {
		v.drawHelp(all)
	}
	v.repaint = v.ui.End() || v.repaint
}
