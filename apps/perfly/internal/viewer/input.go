package viewer

import (
	"image"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/hajimehoshi/ebiten/v2"
	"github.com/hajimehoshi/ebiten/v2/inpututil"
	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
)

// An input is the state of the window, and what the user did, in one tick.
type input struct {
	now     time.Time
	seconds float64     // since the last tick
	size    image.Point // in points
	scale   float64     // pixels to the point

	cursor                mgl64.Vec2 // mouse.At, to a fraction of a point
	mouse                 ui.Mouse
	sideDown, sidePressed bool // the right or the middle button

	move    mgl64.Vec3
	shift   bool
	keys    []string // characters typed, and the names of other keys
	dropped []string
}

// Movement goes by the place of a key, whatever is printed on it.
var moveKeys = map[ebiten.Key]mgl64.Vec3{
	ebiten.KeyW: {0, 1, 0}, ebiten.KeyArrowUp: {0, 1, 0}, ebiten.KeyS: {0, -1, 0}, ebiten.KeyArrowDown: {0, -1, 0},
	ebiten.KeyD: {1, 0, 0}, ebiten.KeyArrowRight: {1, 0, 0}, ebiten.KeyA: {-1, 0, 0}, ebiten.KeyArrowLeft: {-1, 0, 0},
	ebiten.KeyE: {0, 0, 1}, ebiten.KeyPageUp: {0, 0, 1}, ebiten.KeyQ: {0, 0, -1}, ebiten.KeyPageDown: {0, 0, -1},
}

var namedKeys = map[ebiten.Key]string{
	ebiten.KeyEscape: "Esc", ebiten.KeyTab: "Tab", ebiten.KeyEnter: "Enter", ebiten.KeyNumpadEnter: "Enter", ebiten.KeySpace: "Space",
	ebiten.KeyF1: "?", ebiten.KeyF5: "F5", ebiten.KeyF6: "F6", ebiten.KeyF11: "F11",
}

func (in *input) readMouse() {
	x, y := ebiten.CursorPositionF()
	in.cursor = mgl64.Vec2{x, y}.Mul(1 / in.scale)
	_, wheel := ebiten.Wheel()
	down, pressed := ebiten.IsMouseButtonPressed, inpututil.IsMouseButtonJustPressed
	in.mouse = ui.Mouse{
		At:   image.Pt(int(in.cursor[0]), int(in.cursor[1])),
		Down: down(ebiten.MouseButtonLeft), Pressed: pressed(ebiten.MouseButtonLeft), Wheel: wheel,
	}
	in.sideDown = down(ebiten.MouseButtonRight) || down(ebiten.MouseButtonMiddle)
	in.sidePressed = pressed(ebiten.MouseButtonRight) || pressed(ebiten.MouseButtonMiddle)
}

func (in *input) readKeys() {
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
	for key, way := range moveKeys {
		if ebiten.IsKeyPressed(key) {
			in.move = in.move.Add(way)
			// On other layouts than QWERTY, its letter may be that of a control.
			in.keys = slices.DeleteFunc(in.keys, func(typed string) bool { return strings.EqualFold(typed, ebiten.KeyName(key)) })
		}
	}
}

func (in *input) readDrops() {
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
