package pr

import (
	"fmt"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
)

// An Environment is light that comes from far away in every direction. It lights
// surfaces and is reflected in them, and casts no shadows.
type Environment struct {
	// Panorama is the light. Without one, the Environment is off.
	Panorama *Panorama
	// Intensity multiplies it. Zero means 1.
	Intensity float32
	// Heading turns it anticlockwise about Z.
	Heading float64
	// Visible shows it as the background, where there is no [Sky].
	Visible bool
}

// A Panorama is an equirectangular picture of linear light, of any brightness.
// Its top row is straight up and its middle column looks along +Y, with +X a
// quarter of the width to the right.
type Panorama struct {
	width, height int
	pix           []mgl32.Vec3
	cache         Cache
}

// NewPanorama returns a panorama with a copy of pix, which runs row by row from
// the top. Values that are negative or not finite become zero.
func NewPanorama(width, height int, pix []mgl32.Vec3) (*Panorama, error) {
	if min(width, height) < 1 || max(width, height) > MaxImageSize || len(pix) != width*height {
		return nil, fmt.Errorf("panorama is %dx%d with %d pixels; each side must be from 1 to %d, with a pixel for each place",
			width, height, len(pix), MaxImageSize)
	}
	p := &Panorama{width: width, height: height, pix: slices.Clone(pix)}
	for i, c := range p.pix {
		if !finite(c) {
			c = mgl32.Vec3{}
		}
		p.pix[i] = mgl32.Vec3{max(c[0], 0), max(c[1], 0), max(c[2], 0)}
	}
	return p, nil
}

// Pix returns what p was made from. The pixels must not be changed.
func (p *Panorama) Pix() (width, height int, pix []mgl32.Vec3) { return p.width, p.height, p.pix }

// Cache returns the cache for data derived from p.
func (p *Panorama) Cache() *Cache { return &p.cache }
