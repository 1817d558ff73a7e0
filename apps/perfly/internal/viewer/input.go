package viewer

import (
	"image"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
)

// An input is the state of the display, and what the user did, in one tick.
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

// moveKeys gives the way that each key moves the camera. A key is named for its place
// on a US keyboard, whatever is printed on it.
var moveKeys = map[string]mgl64.Vec3{
	"W": {0, 1, 0}, "ArrowUp": {0, 1, 0}, "S": {0, -1, 0}, "ArrowDown": {0, -1, 0},
	"D": {1, 0, 0}, "ArrowRight": {1, 0, 0}, "A": {-1, 0, 0}, "ArrowLeft": {-1, 0, 0},
	"E": {0, 0, 1}, "PageUp": {0, 0, 1}, "Q": {0, 0, -1}, "PageDown": {0, 0, -1},
}
