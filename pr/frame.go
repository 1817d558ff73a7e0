package pr

import (
	"errors"
	"fmt"
	"image"

	"github.com/go-gl/mathgl/mgl32"
)

// Outputs is a set of sensor outputs.
type Outputs uint8

// The sensor outputs, each of which fills the [Frame] field of its name.
const (
	OutputDepth Outputs = 1 << iota
	OutputIDs
	OutputNormals
)

// A Frame is a frame buffer: an sRGB image with straight alpha, and any sensor
// outputs. Those that are not nil have a value for each pixel, row by row from
// the top. Each value comes from one surface, the nearest that is not blended,
// and is never an average.
type Frame struct {
	*image.NRGBA
	// Depth is the distance along the line of sight, or +Inf where empty.
	Depth []float32
	// IDs holds [Item.ID], or 0 where empty.
	IDs []uint32
	// Normals are unit vectors in world coordinates, or zero where empty.
	Normals []mgl32.Vec3
}

// NewFrame returns a frame with the given size and sensor outputs. It panics if
// a side is negative.
func NewFrame(width, height int, out Outputs) *Frame {
	f := &Frame{NRGBA: image.NewNRGBA(image.Rectangle{Max: image.Pt(width, height)})}
	if out&OutputDepth != 0 {
		f.Depth = make([]float32, width*height)
	}
	if out&OutputIDs != 0 {
		f.IDs = make([]uint32, width*height)
	}
	if out&OutputNormals != 0 {
		f.Normals = make([]mgl32.Vec3, width*height)
	}
	return f
}

// Validate reports why f cannot be drawn into, or nil.
func (f *Frame) Validate() error {
	if f == nil || f.NRGBA == nil {
		return errors.New("frame has no image")
	}
	w, h := f.Rect.Dx(), f.Rect.Dy()
	if min(w, h) < 1 || max(w, h) > MaxImageSize {
		return fmt.Errorf("frame is %dx%d; each side must be from 1 to %d", w, h, MaxImageSize)
	}
	if f.Stride < 4*w || len(f.Pix) < (h-1)*f.Stride+4*w {
		return fmt.Errorf("frame of %dx%d has %d bytes in rows of %d", w, h, len(f.Pix), f.Stride)
	}
	for _, n := range [...]int{len(f.Depth), len(f.IDs), len(f.Normals)} {
		if n != 0 && n != w*h {
			return fmt.Errorf("frame of %dx%d has a sensor output of %d values", w, h, n)
		}
	}
	return nil
}
