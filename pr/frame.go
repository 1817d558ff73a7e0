package pr

import (
	"errors"
	"fmt"
	"image"

	"github.com/go-gl/mathgl/mgl32"
)

// A Frame is a frame buffer: an sRGB image with straight alpha, and any other [Outputs].
// Those that are not empty have a value for each pixel, row by row from the top.
//
// All but Radiance are sensor outputs. Each of their values comes from one
// surface, the nearest that is not blended, and is never an average.
type Frame struct {
	*image.NRGBA
	// Depth is the distance along the line of sight, or +Inf where empty.
	Depth []float32
	// IDs holds [Item.ID], or 0 where empty.
	IDs []uint32
	// Normals are unit vectors in world coordinates, or zero where empty.
	Normals []mgl32.Vec3
	// Radiance is the picture in linear light, with premultiplied alpha. It has the view's
	// exposure, but is not clamped, and comes before the tone map, image shader and LUT.
	Radiance []mgl32.Vec4
	// Classes holds [Item.Class], or 0 where empty.
	Classes []uint32
	// Surfaces says which triangle, line or point each pixel shows.
	Surfaces []SurfaceID
	// Flow is the optical flow in pixels, with x right and y down: from each pixel to where
	// its surface point is at another time. It is zero where empty. A renderer knows of only
	// one time, and leaves it alone; package pf works it out from Depth and Surfaces.
	Flow []mgl32.Vec2
}

// A SurfaceID identifies one primitive of a view. The zero SurfaceID stands for none.
type SurfaceID struct {
	// Item is [Item.Order] plus one.
	Item uint32
	// Element is the primitive's place in [GeoSet.Elements]. It means nothing for a
	// procedural primitive.
	Element uint32
}

// NewFrame returns a frame with the given size and outputs. It panics if a side is negative.
func NewFrame(width, height int, out Outputs) *Frame {
	f := new(Frame)
	f.Reshape(width, height, out)
	return f
}

// Reshape gives f the given size and outputs, reusing its memory where it can. Its values
// are then arbitrary. It panics if a side is negative.
func (f *Frame) Reshape(width, height int, out Outputs) {
	if width < 0 || height < 0 {
		panic(fmt.Sprintf("pr: a frame cannot be %dx%d", width, height))
	}
	rect := image.Rect(0, 0, width, height)
	pixels := width * height
	if f.NRGBA == nil || cap(f.Pix) < 4*pixels {
		f.NRGBA = image.NewNRGBA(rect)
	}
	*f.NRGBA = image.NRGBA{Pix: f.Pix[:4*pixels], Stride: 4 * width, Rect: rect}

	for i := range outputTable {
		row := &outputTable[i]
		if out&row.output != 0 {
			row.resize(f, pixels)
		} else {
			row.resize(f, 0)
		}
	}
}

// Outputs returns the outputs that f has.
func (f *Frame) Outputs() Outputs {
	var set Outputs
	for i := range outputTable {
		if len(outputTable[i].data(f)) > 0 {
			set |= outputTable[i].output
		}
	}
	return set
}

// Words returns the memory of one output as 32-bit words, and how many of them make a
// pixel's value. It is for code that copies outputs without knowing their types.
func (f *Frame) Words(output Outputs) (words []uint32, perPixel int) {
	row := output.row()
	return row.data(f), row.words
}

// SetWords makes words the memory of one output, or takes that output away if it is empty.
func (f *Frame) SetWords(output Outputs, words []uint32) { output.row().setData(f, words) }

// SetRows makes f a frame of its own, with its corner at (0, 0), that shares the memory of
// some rows of whole. They are counted from 0. It panics if whole does not have them.
// Use it to get at one of the pictures that a batch has stacked in a frame.
func (f *Frame) SetRows(whole *Frame, first, count int) {
	width := whole.Rect.Dx()
	if f.NRGBA == nil {
		f.NRGBA = new(image.NRGBA)
	}
	*f.NRGBA = image.NRGBA{
		Pix:    whole.Pix[first*whole.Stride:][:(count-1)*whole.Stride+4*width],
		Stride: whole.Stride,
		Rect:   image.Rect(0, 0, width, count),
	}
	for i := range outputTable {
		row := &outputTable[i]
		data := row.data(whole)
		if len(data) > 0 {
			data = data[first*width*row.words:][:count*width*row.words]
		}
		row.setData(f, data)
	}
}

// Erase makes the pixels of r transparent black, and empty in every output.
func (f *Frame) Erase(r image.Rectangle) {
	r = r.Intersect(f.Rect)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		clear(f.Pix[f.PixOffset(r.Min.X, y):][:4*r.Dx()])
	}
	r = r.Sub(f.Rect.Min)
	for i := range outputTable {
		row := &outputTable[i]
		data := row.data(f)
		if len(data) == 0 || r.Empty() {
			continue
		}
		// Fill the first row, and copy it to the rest.
		first := r.Min.Y*f.Rect.Dx() + r.Min.X
		row.erase(f, first, r.Dx())
		data = data[first*row.words:]
		erased := data[:r.Dx()*row.words]
		stride := f.Rect.Dx() * row.words
		for y := 1; y < r.Dy(); y++ {
			copy(data[y*stride:], erased)
		}
	}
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
	for i := range outputTable {
		row := &outputTable[i]
		if n := len(row.data(f)) / row.words; n != 0 && n != w*h {
			return fmt.Errorf("frame of %dx%d has a sensor output of %d values, its %s", w, h, n, row.name)
		}
	}
	return nil
}
