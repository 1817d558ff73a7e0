package pr

import (
	"errors"
	"fmt"
	"image"

	"github.com/reprise3d/reprise/internal/straight"
)

// MaxImageSize is the greatest width or height of a texture or frame.
const MaxImageSize = 16384

// A Wrap says what lies outside a texture's unit square.
type Wrap uint8

// The wrap modes.
const (
	Repeat Wrap = iota
	Clamp
	Mirror
)

// A Filter says how neighbouring texels or mipmap levels are combined.
type Filter uint8

// The filters.
const (
	Linear Filter = iota
	Nearest
)

// A Sampler says how a texture is read. The zero Sampler repeats, and filters
// trilinearly.
type Sampler struct {
	WrapU, WrapV Wrap
	// Mag and Min filter within a level, where the texture is magnified and
	// minified; Mip filters between levels.
	Mag, Min, Mip Filter
	// NoMipmaps reads the full-size image at every distance.
	NoMipmaps bool
}

// A Texture is an image of any size with a [Sampler]. Whether its colours are
// sRGB or linear depends on the [Map] that uses it.
type Texture struct {
	texels  *texels
	sampler Sampler
}

// texels is what textures that differ only in sampler have in common. It has
// one of pix, lazy and live, or none if it is a target.
type texels struct {
	size  image.Point
	pix   []uint8
	lazy  *lazyImage
	live  *Flux[uint8]
	cache Cache
}

// NewTexture returns a texture with a copy of img, at 8 bits a channel.
func NewTexture(img image.Image, s Sampler) (*Texture, error) {
	if isNil(img) {
		return nil, errors.New("cannot make a texture of a nil image")
	}
	t, err := NewTargetTexture(img.Bounds().Dx(), img.Bounds().Dy(), s)
	if err != nil {
		return nil, err
	}
	size := t.Size()
	t.texels.pix = make([]uint8, 4*size.X*size.Y)
	straight.Rows(img)(t.texels.pix, 0, size.Y)
	return t, nil
}

// NewLiveTexture returns a texture whose texels change from frame to frame. They
// are laid out as in an [image.NRGBA], with no gap between rows.
func NewLiveTexture(width, height int, texels *Flux[uint8], s Sampler) (*Texture, error) {
	t, err := NewTargetTexture(width, height, s)
	if err != nil {
		return nil, err
	}
	if texels == nil {
		return nil, errors.New("cannot make a live texture of a nil Flux")
	}
	if texels.Len() != 4*width*height {
		return nil, fmt.Errorf("a %dx%d texture needs %d bytes, not %d", width, height, 4*width*height, texels.Len())
	}
	t.texels.live = texels
	return t, nil
}

// NewTargetTexture returns a texture for a [View] to draw into. Each renderer
// keeps its own picture for it, which is transparent black until it is drawn.
func NewTargetTexture(width, height int, s Sampler) (*Texture, error) {
	if min(width, height) < 1 || max(width, height) > MaxImageSize {
		return nil, fmt.Errorf("texture is %dx%d; each side must be from 1 to %d", width, height, MaxImageSize)
	}
	return &Texture{&texels{size: image.Pt(width, height)}, s}, nil
}

// WithSampler returns a texture that shares t's image and has another sampler.
func (t *Texture) WithSampler(s Sampler) *Texture {
	if t == nil {
		panic("pr: WithSampler was called on a nil Texture")
	}
	return &Texture{t.texels, s}
}

// Sampler returns t's sampler.
func (t *Texture) Sampler() Sampler { return t.sampler }

// Size returns t's width and height.
func (t *Texture) Size() image.Point { return t.texels.size }

// Live returns the Flux of a live texture, or nil.
func (t *Texture) Live() *Flux[uint8] { return t.texels.live }

// IsTarget reports whether t is from [NewTargetTexture].
func (t *Texture) IsTarget() bool {
	return t.texels.pix == nil && t.texels.lazy == nil && t.texels.live == nil
}

// Pix returns t's texels at s, laid out as for [NewLiveTexture], or nil for a
// target. They must not be changed. A texture from [NewLazyTexture], as those of
// the loaders are, may have to decode its whole image.
func (t *Texture) Pix(s Stamp) []uint8 {
	switch {
	case t.texels.live != nil:
		return t.texels.live.At(s)
	case t.texels.lazy != nil:
		return t.texels.lazy.pix(t.texels.size)
	}
	return t.texels.pix
}

// Cache returns the cache for data derived from t's image.
func (t *Texture) Cache() *Cache { return &t.texels.cache }
