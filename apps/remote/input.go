package remote

import (
	"context"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl64"
)

// Input is the state of the browser's window, and what the user has done since the last
// Input. On a touch screen one finger is the left button, two are the right, and a pinch
// is the wheel.
type Input struct {
	// Size is that of the window in pixels, and Scale is its pixels to the point. Both
	// are zero until a browser has connected. A window of more than 3840x2160 pixels'
	// area gets a smaller Scale.
	Size  image.Point
	Scale float64

	// Cursor is in pixels from the top left, and Drag is how far it has moved with a button held.
	Cursor, Drag mgl64.Vec2
	// Buttons are held now, and Pressed have just gone down.
	Buttons, Pressed Buttons
	// Wheel counts notches, away from the user.
	Wheel float64

	// Held lists the keys that are down, by their [Key.Code].
	Held []string
	// Typed lists the keys that have gone down. One that types a character repeats.
	Typed []Key
	// Shift is true while a shift key is down.
	Shift bool
}

// Holds reports whether the key with that [Key.Code] is down.
func (in Input) Holds(code string) bool { return slices.Contains(in.Held, code) }

// A Key is named as the browser's KeyboardEvent names it. Keys that are pressed with
// Control, Alt or Meta are left to the browser, and so are F11 and F12.
type Key struct {
	// Name is the character that it types, such as "w" or "?", or a word such as "Enter".
	Name string
	// Code is its place on a US keyboard, such as "KeyW" or "ArrowUp".
	Code string
}

// Buttons is a set of mouse buttons.
type Buttons uint8

// The buttons.
const (
	LeftButton Buttons = 1 << iota
	RightButton
	MiddleButton
)

// Input takes what has come since the last call. It stops after a change of the buttons or
// a typed key, and leaves the rest for the next call. So a program that is slow still sees
// where each click was, and each key held for at least one call.
func (d *Display) Input() Input { return d.input.take() }

// Wait returns when there is input to take, which a browser that comes or goes is too.
// If ctx ends first it returns ctx's error, and [ErrClosed] if the display is closed.
func (d *Display) Wait(ctx context.Context) error {
	for !d.input.waiting() {
		select {
		case <-d.input.arrived:
		case <-ctx.Done():
			return ctx.Err()
		case <-d.life.Done():
			return ErrClosed
		}
	}
	return nil
}

// A report is what the page sends whenever anything happens.
type report struct {
	// Width and Height are the window's, in points.
	Width, Height, Scale float64
	// X and Y are the cursor's place, as shares of the picture's width and height.
	X, Y    float64
	Buttons Buttons
	Wheel   float64
	Held    []string
	Typed   *Key
	Shift   bool
}

// Limits on what a page can make the program do.
const (
	maxSide   = 8192
	maxPixels = 3840 * 2160
	maxScale  = 4
	maxHeld   = 16
	maxWheel  = 100
	// maxOutside is how far the cursor can be from the picture, in multiples of its size.
	maxOutside = 16
	// maxQueued inputs wait for the program. Any more are merged with the last.
	maxQueued = 64
)

func (r *report) valid() bool {
	hasKey := r.Typed == nil || r.Typed.Name != ""
	return min(r.Width, r.Height) >= 1 && max(r.Width, r.Height) <= 1<<16 && r.Scale >= 1.0/16 && hasKey && len(r.Held) <= maxHeld
}

// window returns the size and scale of picture that r asks for, within the limits.
func (r *report) window() (size image.Point, scale float64) {
	scale = min(r.Scale, maxScale, maxSide/max(r.Width, r.Height), math.Sqrt(maxPixels/(r.Width*r.Height)))
	pixels := func(points float64) int { return max(int(math.Round(points*scale)), 1) }
	return image.Pt(pixels(r.Width), pixels(r.Height)), scale
}

func clamp(x, limit float64) float64 { return min(max(x, -limit), limit) }

// An inputQueue holds input from its arrival until the program takes it.
type inputQueue struct {
	arrived chan struct{}

	mu     sync.Mutex
	state  Input   // after all that is queued, with nothing that only lasts one call
	sender *client // whose buttons and keys state has
	sizer  *client // whose window it has, or nil if that has gone
	queued []Input
	sealed bool // whether the last of queued must not be merged with more
}

func (q *inputQueue) waiting() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.queued) > 0
}

func (q *inputQueue) take() Input {
	q.mu.Lock()
	defer q.mu.Unlock()
	in := q.state
	if len(q.queued) > 0 {
		in = q.queued[0]
		q.queued = slices.Delete(q.queued, 0, 1)
	}
	in.Held = slices.Clone(in.Held)
	return in
}

// add queues a client's report. Resized says that its window is new or has changed.
func (q *inputQueue) add(from *client, r *report, resized bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	before := q.state
	acts := r.Buttons != 0 || r.Typed != nil || r.Wheel != 0
	busy := before.Buttons != 0 || len(before.Held) > 0
	if from != q.sender && busy && !acts && !resized {
		return // a mouse that passes over another's page does not spoil a drag
	}
	q.sender = from
	if resized || acts || q.sizer == nil {
		q.sizer = from
		q.state.Size, q.state.Scale = r.window()
	}
	q.state.Cursor = mgl64.Vec2{clamp(r.X, maxOutside) * float64(q.state.Size.X), clamp(r.Y, maxOutside) * float64(q.state.Size.Y)}
	q.state.Buttons = r.Buttons & (LeftButton | RightButton | MiddleButton)
	q.state.Held = r.Held
	q.state.Shift = r.Shift

	in := q.state
	in.Pressed = in.Buttons &^ before.Buttons
	in.Wheel = clamp(r.Wheel, maxWheel)
	if before.Buttons != 0 && before.Size == in.Size {
		in.Drag = in.Cursor.Sub(before.Cursor)
	}
	if r.Typed != nil {
		in.Typed = []Key{*r.Typed}
	}
	q.push(in, in.Buttons != before.Buttons || r.Typed != nil)
}

// leave lets go of what a client that has gone was holding.
func (q *inputQueue) leave(c *client) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.sizer == c {
		q.sizer = nil
	}
	if q.sender == c {
		q.sender = nil
		q.state = Input{Size: q.state.Size, Scale: q.state.Scale, Cursor: q.state.Cursor}
	}
	q.push(q.state, true)
}

// push merges in with the last input if it can. Seal keeps later ones from merging with it.
func (q *inputQueue) push(in Input, seal bool) {
	if n := len(q.queued); n > 0 && (!q.sealed || n == maxQueued) {
		last := q.queued[n-1]
		q.queued = q.queued[:n-1]
		in.Drag = in.Drag.Add(last.Drag)
		in.Wheel += last.Wheel
		in.Pressed |= last.Pressed
		in.Typed = append(last.Typed, in.Typed...)
		in.Typed = in.Typed[:min(len(in.Typed), maxQueued)]
	}
	q.queued = append(q.queued, in)
	q.sealed = seal
	signal(q.arrived)
}
