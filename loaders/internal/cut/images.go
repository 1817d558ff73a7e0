package cut

import (
	"fmt"
	"image"
	"sync"

	"github.com/reprise3d/reprise/loaders/internal/sidecar"
	"github.com/reprise3d/reprise/pr"
)

// An imageCache has the mipmaps of the model's textures, made as they are needed.
type imageCache struct {
	save     func(name string, picture image.Image) error
	pyramids map[*pr.Cache]*pyramid // complete before any tile is made
}

type pyramid struct {
	number int

	mu     sync.Mutex
	levels []*image.NRGBA
	saved  map[*image.NRGBA]*pr.Texture
}

// add numbers the textures of a GeoSet.
func (c *imageCache) add(set *pr.GeoSet) {
	for _, m := range set.State().Appearance().WithDefaults().Material.Maps() {
		if m.Texture != nil && c.pyramids[m.Texture.Cache()] == nil {
			c.pyramids[m.Texture.Cache()] = &pyramid{number: len(c.pyramids), saved: map[*image.NRGBA]*pr.Texture{}}
		}
	}
}

// atLeast returns the smallest level of a texture that has some size, or else the whole.
func (c *imageCache) atLeast(t *pr.Texture, size image.Point) *image.NRGBA {
	p := c.pyramids[t.Cache()]
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.levels == nil {
		p.levels = []*image.NRGBA{{Pix: t.Pix(pr.Stamp{}), Stride: 4 * t.Size().X, Rect: image.Rectangle{Max: t.Size()}}}
	}
	for i := 0; ; i++ {
		have := p.levels[i].Rect.Size()
		if next := halved(have); next == have || next.X < size.X || next.Y < size.Y {
			return p.levels[i]
		}
		if i+1 == len(p.levels) {
			p.levels = append(p.levels, shrink(p.levels[i]))
		}
	}
}

// shared is like atLeast, but saves the level once for all tiles, and returns a texture that
// refers to that file.
func (c *imageCache) shared(t *pr.Texture, size image.Point) (*pr.Texture, error) {
	level := c.atLeast(t, size)
	p := c.pyramids[t.Cache()]
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.saved[level] == nil {
		name := fmt.Sprintf("image%d-%dx%d.png", p.number, level.Rect.Dx(), level.Rect.Dy())
		if err := c.save(name, level); err != nil {
			return nil, err
		}
		saved, err := pr.NewTexture(level, pr.Sampler{})
		if err != nil {
			return nil, err
		}
		sidecar.Of(saved).URI = name
		p.saved[level] = saved
	}
	return p.saved[level].WithSampler(t.Sampler()), nil
}

func halved(size image.Point) image.Point { return image.Pt(max(size.X/2, 1), max(size.Y/2, 1)) }

// shrink averages squares of four texels.
func shrink(from *image.NRGBA) *image.NRGBA {
	size := from.Rect.Size()
	to := image.NewNRGBA(image.Rectangle{Max: halved(size)})
	for y := range to.Rect.Dy() {
		top := y * size.Y / to.Rect.Dy()
		upper := from.Pix[top*from.Stride:]
		lower := from.Pix[min(top+1, size.Y-1)*from.Stride:]
		for x := range to.Rect.Dx() {
			left := x * size.X / to.Rect.Dx()
			a, b := 4*left, 4*min(left+1, size.X-1)
			for k := range 4 {
				to.Pix[y*to.Stride+4*x+k] = uint8((int(upper[a+k]) + int(upper[b+k]) + int(lower[a+k]) + int(lower[b+k]) + 2) / 4)
			}
		}
	}
	return to
}
