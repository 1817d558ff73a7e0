package window

import (
	"image"

	"github.com/hajimehoshi/ebiten/v2"
	"github.com/reprise3d/reprise/mp"
)

// A Picture is the latest frame of a pipe, for an ebiten game to draw. The game's
// Update is the pipe's APP.
type Picture struct {
	frames <-chan *mp.Frame
	latest *mp.Frame
	image  *ebiten.Image
	loaded bool // whether image holds latest
}

// NewPicture returns a Picture that takes all of pipe's finished frames.
func NewPicture(pipe *mp.Pipe) *Picture { return &Picture{frames: pipe.Finished()} }

// Update takes the frames that have arrived, and reports whether there were any. Call
// it after each [mp.Pipe.Frame].
func (p *Picture) Update() bool {
	arrived := len(p.frames) > 0
	for len(p.frames) > 0 {
		if p.latest != nil {
			p.latest.Release()
		}
		p.latest, p.loaded = <-p.frames, false
	}
	return arrived
}

// Frame returns the latest frame, which is valid until the next Update, or nil.
func (p *Picture) Frame() *mp.Frame { return p.latest }

// Draw stretches the latest frame over dst, which may be a sub-image. It replaces what
// is there, so a transparent background shows as black.
func (p *Picture) Draw(dst *ebiten.Image) {
	if p.latest == nil {
		return
	}
	size, to := p.latest.Rect.Size(), dst.Bounds()
	if p.image == nil || p.image.Bounds().Size() != size {
		if p.image != nil {
			p.image.Deallocate()
		}
		p.image = ebiten.NewImageWithOptions(image.Rectangle{Max: size}, &ebiten.NewImageOptions{Unmanaged: true})
	}
	if !p.loaded {
		p.image.WritePixels(p.latest.Pix)
		p.loaded = true
	}
	// A frame's alpha is straight, so it is multiplied in here.
	options := ebiten.DrawImageOptions{Blend: ebiten.Blend{
		BlendFactorSourceRGB: ebiten.BlendFactorSourceAlpha, BlendFactorDestinationRGB: ebiten.BlendFactorZero,
		BlendFactorSourceAlpha: ebiten.BlendFactorOne, BlendFactorDestinationAlpha: ebiten.BlendFactorZero,
	}}
	if to.Size() != size {
		options.Filter = ebiten.FilterLinear
		options.GeoM.Scale(float64(to.Dx())/float64(size.X), float64(to.Dy())/float64(size.Y))
	}
	options.GeoM.Translate(float64(to.Min.X), float64(to.Min.Y))
	dst.DrawImage(p.image, &options)
}
