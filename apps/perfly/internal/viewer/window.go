//go:build !nowindow

package viewer

import (
	"context"
	"image"
	"io/fs"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"
	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
	"github.com/reprise3d/reprise/apps/window"
	"github.com/reprise3d/reprise/mp"
)

// A windowDisplay is an ebiten game, whose Update is the pipe's APP.
type windowDisplay struct {
	viewer   *viewer
	size     image.Point // in points
	scale    float64
	closing  bool
	uploaded map[*ui.Layer]*upload
}

// An upload is a layer's picture as ebiten holds it.
type upload struct {
	image   *ebiten.Image
	version int
}

// Run shows the files in a window, until it is closed or ctx is done.
func Run(ctx context.Context, files []string, o Options) error {
	w := &windowDisplay{scale: 1, uploaded: map[*ui.Layer]*upload{}}
	v, err := newViewer(ctx, files, o, w)
	if err != nil {
		return err
	}
	defer v.close()
	w.viewer = v

	w.size = v.size
	if monitor := ebiten.Monitor(); monitor != nil {
		if width, height := monitor.Size(); width > 0 {
			w.size = image.Pt(min(w.size.X, width), min(w.size.Y, height))
		}
	}
	ebiten.SetWindowTitle("perfly")
	ebiten.SetWindowSize(w.size.X, w.size.Y)
	ebiten.SetWindowSizeLimits(panelWidth+64, 200, -1, -1)
	ebiten.SetWindowResizingMode(ebiten.WindowResizingModeEnabled)
	ebiten.SetScreenClearedEveryFrame(false)
	ebiten.SetTPS(ebiten.SyncWithFPS)
	return ebiten.RunGame(w)
}

func (w *windowDisplay) newPicture(pipe *mp.Pipe) picture { return window.NewPicture(pipe) }
func (w *windowDisplay) setTitle(title string)            { ebiten.SetWindowTitle(title) }
func (w *windowDisplay) toggleFullScreen()                { ebiten.SetFullscreen(!ebiten.IsFullscreen()) }
func (w *windowDisplay) loadFailed(err error)             { w.viewer.fail(err) }
func (w *windowDisplay) quit()                            { w.closing = true }
func (w *windowDisplay) hint() string                     { return "Drop a file on the window to open it." }

// Layout gives the screen a pixel for each of the display's.
func (w *windowDisplay) Layout(width, height int) (int, int) {
	w.size = image.Pt(width, height)
	if monitor := ebiten.Monitor(); monitor != nil { // it is nil while none is plugged in
		w.scale = monitor.DeviceScaleFactor()
	}
	return int(math.Ceil(float64(width) * w.scale)), int(math.Ceil(float64(height) * w.scale))
}

// Update is one tick of the window.
func (w *windowDisplay) Update() error {
	if w.closing || w.viewer.ctx.Err() != nil {
		return ebiten.Termination
	}
	in := input{size: w.size, scale: w.scale}
	readMouse(&in)
	readKeys(&in)
	readDrops(&in)
	busy := w.viewer.update(&in)
	if !busy && !w.viewer.repaint {
		time.Sleep(25 * time.Millisecond)
	}
	return nil
}

// Draw leaves the screen alone unless it has changed, so that an idle window is cheap.
func (w *windowDisplay) Draw(screen *ebiten.Image) {
	v := w.viewer
	if !v.repaint {
		return
	}
	v.repaint = false
	shown := v.stage.shown().(*window.Picture)
	if shown.Frame() == nil {
		screen.Fill(ui.Ground)
	}
	shown.Draw(screen.SubImage(v.ui.Pixels(v.picture)).(*ebiten.Image))
	for _, l := range v.ui.Layers() {
		if l.Image == nil || l.Image.Rect.Empty() {
			continue
		}
		var options ebiten.DrawImageOptions
		options.GeoM.Translate(float64(l.Image.Rect.Min.X), float64(l.Image.Rect.Min.Y))
		screen.DrawImage(w.upload(l), &options)
	}
}

func (w *windowDisplay) upload(l *ui.Layer) *ebiten.Image {
	u := w.uploaded[l]
	size := l.Image.Rect.Size()
	if u == nil || u.image.Bounds().Size() != size {
		if u != nil {
			u.image.Deallocate()
		}
		u = &upload{ebiten.NewImage(size.X, size.Y), -1}
		w.uploaded[l] = u
	}
	if u.version != l.Version {
		u.image.WritePixels(l.Image.Pix)
		u.version = l.Version
	}
	return u.image
}

var namedKeys = map[ebiten.Key]string{
	ebiten.KeyEscape: "Esc", ebiten.KeyTab: "Tab", ebiten.KeyEnter: "Enter", ebiten.KeyNumpadEnter: "Enter", ebiten.KeySpace: "Space",
	ebiten.KeyF1: "?", ebiten.KeyF5: "F5", ebiten.KeyF6: "F6", ebiten.KeyF11: "F11",
}

func readMouse(in *input) {
	x, y := ebiten.CursorPositionF()
	in.cursor = mgl64.Vec2{x, y}.Mul(1 / in.scale)
	_, wheel := ebiten.Wheel()
	down := ebiten.IsMouseButtonPressed
	pressed := inpututil.IsMouseButtonJustPressed
	in.mouse = ui.Mouse{
		At:   image.Pt(int(in.cursor[0]), int(in.cursor[1])),
		Down: down(ebiten.MouseButtonLeft), Pressed: pressed(ebiten.MouseButtonLeft), Wheel: wheel,
	}
	in.sideDown = down(ebiten.MouseButtonRight) || down(ebiten.MouseButtonMiddle)
	in.sidePressed = pressed(ebiten.MouseButtonRight) || pressed(ebiten.MouseButtonMiddle)
}

func readKeys(in *input) {
	if ebiten.IsKeyPressed(ebiten.KeyControl) || ebiten.IsKeyPressed(ebiten.KeyMeta) || ebiten.IsKeyPressed(ebiten.KeyAltLeft) {
		return // those belong to the desktop
	}
	in.shift = ebiten.IsKeyPressed(ebiten.KeyShift)
	for _, char := range ebiten.AppendInputChars(nil) {
		if char != ' ' {
			in.keys = append(in.keys, string(char))
		}
	}
	for key, name := range namedKeys {
		if inpututil.IsKeyJustPressed(key) {
			in.keys = append(in.keys, name)
		}
	}
	for _, key := range inpututil.AppendPressedKeys(nil) {
		if way, moves := moveKeys[key.String()]; moves {
			in.move = in.move.Add(way)
			// On other layouts than QWERTY, its letter may be that of a control.
			in.keys = slices.DeleteFunc(in.keys, func(typed string) bool { return strings.EqualFold(typed, ebiten.KeyName(key)) })
		}
	}
}

func readDrops(in *input) {
	files := ebiten.DroppedFiles()
	if files == nil {
		return
	}
	entries, _ := fs.ReadDir(files, ".") // what cannot be listed was not dropped
	for _, e := range entries {
		if file, ok := e.(ebiten.AbsPather); ok {
			in.dropped = append(in.dropped, file.AbsPath())
		}
	}
}
