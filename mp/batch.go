package mp

import (
	"errors"
	"fmt"
	"image"
	"runtime"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Batch draws many views, of one scene or of many, in one call. It suits small pictures,
// such as those of robots in training, which could not keep the cores busy one at a time.
// Each picture has the bytes that it would have if it were drawn alone.
//
// A Batch belongs to APP, and needs no closing. Once it has grown, it allocates nothing. It
// has no clock and does no paging: call [pf.Scene.App] first for a scene that moves by itself.
type Batch struct {
	renderer pr.Renderer
	slots    []*slot // a ring, with one for each view that may be in flight
	progress
}

// A slot holds one view from its capture until it is drawn.
type slot struct {
	pass  pf.Pass
	frame pr.Frame
}

// progress is how far one call has got.
type progress struct {
	started, ended int // numbers of views
	stats          pr.DrawStats
	err            error
}

// slotsPerCore is enough that no worker runs out of views while the caller is woken.
const slotsPerCore = 16

// NewBatch returns a Batch that draws with r, which nothing else may use while it draws.
func NewBatch(r pr.Renderer) *Batch {
	return &Batch{renderer: r, slots: make([]*slot, slotsPerCore*runtime.GOMAXPROCS(0))}
}

// Draw draws each channel into dst, which holds their pictures one below the other. For n
// pictures of width by height, make it with pr.NewFrame(width, n*height, outputs), or from
// arrays of your own. Each of its arrays is then laid out as [n][height][width].
//
// Draw sets each channel's Size. It returns when all is drawn, or at the first error.
func (b *Batch) Draw(dst *pr.Frame, channels []*pf.Channel) (pr.DrawStats, error) {
	return b.DrawFunc(dst, len(channels), func(i int) *pf.Channel { return channels[i] })
}

// DrawFunc is like Draw for n pictures. It calls view for each in turn, on the caller's
// goroutine, and captures the channel and its scene before the next call. So view may pose
// one scene anew for each picture.
func (b *Batch) DrawFunc(dst *pr.Frame, n int, view func(i int) *pf.Channel) (pr.DrawStats, error) {
	if n == 0 {
		return pr.DrawStats{}, nil
	}
	size, err := pictureSize(dst, n)
	if err != nil {
		return pr.DrawStats{}, err
	}
	b.progress = progress{}
	defer b.abandon()
	for b.started < n && b.err == nil {
		if b.started-b.ended == len(b.slots) {
			// Waiting for many at once spares the workers from making way for this goroutine
			// after each picture.
			b.await(b.started - len(b.slots)/2)
		}
		b.start(dst, size, view(b.started))
	}
	b.await(b.started)
	return b.stats, b.err
}

// start captures and culls the next view, and hands it to the renderer.
func (b *Batch) start(dst *pr.Frame, size image.Point, c *pf.Channel) {
	s := b.slot(b.started)
	if c != nil {
		c.Size = size
	}
	if err := s.pass.Capture(c); err != nil {
		b.fail(b.started, err)
		return
	}
	s.frame.SetRows(dst, b.started*size.Y, size.Y)
	s.pass.Cull(false)
	s.pass.Start(b.renderer, &s.frame)
	b.started++
}

func (b *Batch) slot(view int) *slot {
	i := view % len(b.slots)
	if b.slots[i] == nil {
		b.slots[i] = new(slot)
	}
	return b.slots[i]
}

// await returns when the views before end are complete.
func (b *Batch) await(end int) {
	for b.ended < end {
		view, s := b.ended, b.slot(b.ended)
		b.ended++
		drawn, err := s.pass.Wait()
		s.pass.Release()
		b.stats = b.stats.Add(drawn)
		b.fail(view, err)
	}
}

func (b *Batch) fail(view int, err error) {
	if err != nil && b.err == nil {
		b.err = fmt.Errorf("view %d: %w", view, err)
	}
}

// abandon makes sure that nothing is still drawing into the caller's arrays, even if a
// callback has panicked.
func (b *Batch) abandon() {
	b.await(b.started)
	if s := b.slots[b.started%len(b.slots)]; s != nil {
		s.pass.Release()
	}
}

// pictureSize returns the size of each of the n pictures in dst, or why it cannot hold them.
func pictureSize(dst *pr.Frame, n int) (image.Point, error) {
	if dst == nil || dst.NRGBA == nil {
		return image.Point{}, errors.New("the batch's frame has no image")
	}
	width, rows := dst.Rect.Dx(), dst.Rect.Dy()
	if n < 0 || width < 1 || rows < 1 || rows%n != 0 {
		return image.Point{}, fmt.Errorf("a frame of %dx%d does not divide into %d pictures", width, rows, n)
	}
	if dst.Stride < 4*width || len(dst.Pix) < (rows-1)*dst.Stride+4*width {
		return image.Point{}, fmt.Errorf("a frame of %dx%d has %d bytes in rows of %d", width, rows, len(dst.Pix), dst.Stride)
	}
	for output := range dst.Outputs().All() {
		if words, perPixel := dst.Words(output); len(words) != width*rows*perPixel {
			return image.Point{}, fmt.Errorf("a frame of %dx%d has %d values of %s", width, rows, len(words)/perPixel, output.Names()[0])
		}
	}
	return image.Pt(width, rows/n), nil
}
