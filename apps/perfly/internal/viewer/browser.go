package viewer

import (
	"context"
	"image"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
	"github.com/reprise3d/reprise/apps/remote"
	"github.com/reprise3d/reprise/mp"
)

// A browserDisplay shows the viewer on a page.
type browserDisplay struct {
	viewer  *viewer
	page    *remote.Display
	pixels  image.Point
	loadErr error
}

// Serve shows the files on a page until ctx is done. It fails if they cannot be loaded,
// since a page has no way to open others.
func Serve(ctx context.Context, files []string, o Options, page *remote.Display) error {
	b := &browserDisplay{page: page}
	v, err := newViewer(ctx, files, o, b)
	if err != nil {
		return err
	}
	defer v.close()
	b.viewer = v
	for ctx.Err() == nil {
		busy := b.tick()
		if b.loadErr != nil && ctx.Err() == nil {
			return b.loadErr
		}
		if !busy {
			b.rest(ctx)
		}
	}
	return nil
}

func (b *browserDisplay) newPicture(pipe *mp.Pipe) picture {
	return &latestFrame{frames: pipe.Finished()}
}
func (b *browserDisplay) setTitle(title string) { b.page.SetTitle(title) }
func (b *browserDisplay) toggleFullScreen()     {} // the browser takes that key itself
func (b *browserDisplay) loadFailed(err error)  { b.loadErr = err }
func (b *browserDisplay) hint() string          { return "Two fingers pan, and a pinch zooms." }

// quit does not, for others may be watching, and Esc also leaves a browser's full screen.
func (b *browserDisplay) quit() { b.viewer.say("To stop perfly, press Ctrl-C where you started it") }

// tick updates the viewer and the page, and reports whether it started a frame.
func (b *browserDisplay) tick() (busy bool) {
	v := b.viewer
	from := b.page.Input()
	if b.page.Clients() == 0 || from.Scale == 0 {
		v.finishLoad()
		return false
	}
	b.pixels = from.Size
	in := translate(from)
	busy = v.update(&in)
	if !busy {
		// No later frame will push out those in flight. If the pipe fails, update reports it.
		_ = v.stage.pipe.Flush(v.ctx)
		v.takeFrames()
	}
	if v.repaint {
		v.repaint = false
		b.show()
	}
	return busy
}

func (b *browserDisplay) show() {
	v := b.viewer
	layers := []image.Image{image.NewUniform(ui.Ground)}
	if frame := v.stage.shown().Frame(); frame != nil {
		layers[0] = frame.NRGBA
	}
	for _, l := range v.ui.Layers() {
		layers = append(layers, l.Image)
	}
	b.page.Show(b.pixels, layers...)
}

// rest waits for input. It returns sooner while there may be something else to show:
// progress, the end of a toast, or a shader that has changed on disk.
func (b *browserDisplay) rest(ctx context.Context) {
	const glance = 100 * time.Millisecond
	if b.page.Clients() > 0 || b.viewer.loading != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, glance)
		defer cancel()
	}
	_ = b.page.Wait(ctx) // the next tick sees what has happened, if anything

	// A key that ends the rest has not been held for all of it.
	b.viewer.last = time.Now().Add(-time.Second / 60)
}

// browserKeys gives the viewer's names for the browser's.
var browserKeys = map[string]string{
	"Escape": "Esc", "Tab": "Tab", "Enter": "Enter", " ": "Space", "F1": "?", "F5": "F5", "F6": "F6",
}

// translate returns the viewer's input for a page's.
func translate(from remote.Input) input {
	// A small screen, such as a phone's, gets smaller points so that the panel fits.
	const leastWidth, leastHeight = 2 * panelWidth, 200
	width, height := float64(from.Size.X), float64(from.Size.Y)
	scale := max(min(from.Scale, width/leastWidth, height/leastHeight), 0.25)

	const side = remote.RightButton | remote.MiddleButton
	in := input{
		size:        image.Pt(int(math.Ceil(width/scale-0.25)), int(math.Ceil(height/scale-0.25))),
		scale:       scale,
		cursor:      from.Cursor.Mul(1 / scale),
		sideDown:    from.Buttons&side != 0,
		sidePressed: from.Pressed&side != 0,
		shift:       from.Shift,
	}
	in.mouse = ui.Mouse{
		At:      image.Pt(int(in.cursor[0]), int(in.cursor[1])),
		Down:    from.Buttons&remote.LeftButton != 0,
		Pressed: from.Pressed&remote.LeftButton != 0,
		Wheel:   from.Wheel,
	}
	place := func(code string) string { return strings.TrimPrefix(code, "Key") }
	for _, code := range from.Held {
		in.move = in.move.Add(moveKeys[place(code)])
	}
	for _, key := range from.Typed {
		_, moves := moveKeys[place(key.Code)]
		switch name, named := browserKeys[key.Name]; {
		case named:
			in.keys = append(in.keys, name)
		case !moves && utf8.RuneCountInString(key.Name) == 1:
			in.keys = append(in.keys, key.Name)
		}
	}
	return in
}

// A latestFrame is a picture that stays in memory.
type latestFrame struct {
	frames <-chan *mp.Frame
	latest *mp.Frame
}

func (p *latestFrame) Frame() *mp.Frame { return p.latest }

func (p *latestFrame) Update() bool {
	arrived := len(p.frames) > 0
	for len(p.frames) > 0 {
		if p.latest != nil {
			p.latest.Release()
		}
		p.latest = <-p.frames
	}
	return arrived
}
