// Package viewer is perfly's window. Ebiten's Update is the pipe's APP: it reads the
// input, describes the panel, and starts a frame if anything has changed.
package viewer

import (
	"context"
	"image"
	"io"
	"math"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/hajimehoshi/ebiten/v2"
	"github.com/reprise3d/reprise/apps/perfly/internal/motion"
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
	ctx context.Context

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

	size     image.Point // of the window, in points
	scale    float64
	picture  image.Rectangle
	last     time.Time
	repaint  bool
	quit     bool
	uploaded map[*ui.Layer]*upload
}

// An upload is a layer's picture as ebiten holds it.
type upload struct {
	image   *ebiten.Image
	version int
}

// Run shows the files until the window is closed or ctx is done.
func Run(ctx context.Context, files []string, o Options) error {
	v := &viewer{Options: o, ctx: ctx, scale: 1, last: time.Now(), uploaded: map[*ui.Layer]*upload{}}
	v.size, v.picture = o.Size.Add(image.Pt(panelWidth, 0)), image.Rectangle{Max: o.Size}
	v.rig.Hit, v.rig.Collide, v.rig.FOV = v.hit, true, o.Look.FOV
	for _, m := range motionModels {
		if m.String() == o.Motion {
			v.rig.Model = m
		}
	}
	v.diagnostics.renderers = o.Renderer.ShowRenderers
	v.defineControls()
	v.show(world.New("perfly"), pr.EmptyBox())
	if err := v.restage(); err != nil {
		return err
	}
	defer func() {
		v.cancelLoad()
		v.stage.close()
		v.world.Close()
	}()
	v.open(files)

	if monitor := ebiten.Monitor(); monitor != nil {
		if width, height := monitor.Size(); width > 0 {
			v.size = image.Pt(min(v.size.X, width), min(v.size.Y, height))
		}
	}
	ebiten.SetWindowTitle("perfly")
	ebiten.SetWindowSize(v.size.X, v.size.Y)
	ebiten.SetWindowSizeLimits(panelWidth+64, 200, -1, -1)
	ebiten.SetWindowResizingMode(ebiten.WindowResizingModeEnabled)
	ebiten.SetScreenClearedEveryFrame(false)
	ebiten.SetTPS(ebiten.SyncWithFPS)
	return ebiten.RunGame(v)
}

// Layout gives the screen a pixel for each of the display's.
func (v *viewer) Layout(width, height int) (int, int) {
	size, scale := image.Pt(width, height), ebiten.Monitor().DeviceScaleFactor()
	if size != v.size || scale != v.scale {
		v.size, v.scale, v.stale, v.repaint = size, scale, true, true
	}
	return int(math.Ceil(float64(width) * scale)), int(math.Ceil(float64(height) * scale))
}

// Update is one tick of the window.
func (v *viewer) Update() error {
	now := time.Now()
	in := input{now: now, seconds: min(now.Sub(v.last).Seconds(), 0.25), size: v.size, scale: v.scale}
	v.last = now
	in.readMouse()
	in.readKeys()
	in.readDrops()
	if len(in.dropped) > 0 {
		v.drop(in.dropped)
	}
	for _, key := range in.keys {
		v.press(key, in.shift)
	}
	if v.quit || v.ctx.Err() != nil {
		return ebiten.Termination
	}
	v.finishLoad()
	v.watch(now)
	v.describe(&in)
	v.moveCamera(&in)
	v.animate(in.seconds)

	busy := v.frame()
	if v.stage.picture.Update() {
		v.repaint = true
		v.meter.note(v.stage.picture.Frame(), now)
	}
	if !busy && !v.repaint {
		time.Sleep(25 * time.Millisecond)
	}
	return nil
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
		v.trouble, v.stale = nil, true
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
		v.picture, v.stale = picture, true
	}
	if v.drawCards(in.now); v.showHelp {
		v.drawHelp(all)
	}
	v.repaint = v.ui.End() || v.repaint
}

// Draw leaves the screen alone unless it has changed, so that an idle window is cheap.
func (v *viewer) Draw(screen *ebiten.Image) {
	if !v.repaint {
		return
	}
	if v.repaint = false; v.stage.picture.Frame() == nil && v.stage.previous == nil {
		screen.Fill(ui.Ground)
	}
	v.stage.shown().Draw(screen.SubImage(v.ui.Pixels(v.picture)).(*ebiten.Image))
	for _, l := range v.ui.Layers() {
		if l.Image == nil || l.Image.Rect.Empty() {
			continue
		}
		var options ebiten.DrawImageOptions
		options.GeoM.Translate(float64(l.Image.Rect.Min.X), float64(l.Image.Rect.Min.Y))
		screen.DrawImage(v.upload(l), &options)
	}
}

func (v *viewer) upload(l *ui.Layer) *ebiten.Image {
	u, size := v.uploaded[l], l.Image.Rect.Size()
	if u == nil || u.image.Bounds().Size() != size {
		if u != nil {
			u.image.Deallocate()
		}
		u = &upload{ebiten.NewImage(size.X, size.Y), -1}
		v.uploaded[l] = u
	}
	if u.version != l.Version {
		u.image.WritePixels(l.Image.Pix)
		u.version = l.Version
	}
	return u.image
}
