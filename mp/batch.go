package mp

import (
	"errors"
	"fmt"
	"image"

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
	pass     pf.Pass
	frame    pr.Frame
}

// NewBatch returns a Batch that draws with r, which nothing else may use while it draws.
func NewBatch(r pr.Renderer) *Batch { return &Batch{renderer: r} }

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
	var stats pr.DrawStats
	if n == 0 {
		return stats, nil
	}
	size, err := pictureSize(dst, n)
	if err != nil {
		return stats, err
	}
	defer b.pass.Release()
	for i := range n {
		c := view(i)
		c.Size = size
		b.frame.SetRows(dst, i*size.Y, size.Y)
		if err := b.pass.Capture(c); err != nil {
			return stats, fmt.Errorf("view %d: %w", i, err)
		}
		b.pass.Cull(false)
		drawn, err := b.pass.Draw(b.renderer, &b.frame)
		if err != nil {
			return stats, fmt.Errorf("view %d: %w", i, err)
		}
		stats = stats.Add(drawn)
	}
	return stats, nil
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
