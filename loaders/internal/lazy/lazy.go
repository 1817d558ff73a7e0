// Package lazy describes an image file whose header has been read, and whose
// texels are decoded later, some rows at a time.
package lazy

import (
	"fmt"
	"image"
	"math/bits"

	"github.com/reprise3d/reprise/pr"
)

// An Image is like a [pr.ImageSource] that can fail.
type Image struct {
	pr.ImageInfo
	// Open starts to read a level.
	Open func(level int) (Rows, error)
}

// Rows is like a [pr.RowReader] that can fail. It fills pix even then.
type Rows func(pix []uint8, top, bottom int) error

// CheckSize returns an error unless a texture can have the size and the number of
// levels that a file declares.
func CheckSize(width, height, levels uint32) error {
	side := max(width, height)
	switch {
	case width == 0 || height == 0:
		return fmt.Errorf("it is %d×%d, so it has no pixels", width, height)
	case side > pr.MaxImageSize:
		return fmt.Errorf("%d×%d pixels is over the limit of %d a side", width, height, pr.MaxImageSize)
	case levels > uint32(bits.Len32(side)):
		return fmt.Errorf("it has %d mipmap levels, but %d×%d pixels allow only %d", levels, width, height, bits.Len32(side))
	}
	return nil
}

// Decode decodes a whole level.
func (m Image) Decode(level int) (*image.NRGBA, error) {
	rows, err := m.Open(level)
	if err != nil {
		return nil, err
	}
	out := image.NewNRGBA(image.Rectangle{Max: m.LevelSize(level)})
	return out, rows(out.Pix, 0, out.Rect.Dy())
}

// Map returns m with change applied to all rows as they are decoded.
func (m Image) Map(change func(pix []uint8)) Image {
	open := m.Open
	m.Open = func(level int) (Rows, error) {
		rows, err := open(level)
		return func(pix []uint8, top, bottom int) error {
			err := rows(pix, top, bottom)
			change(pix)
			return err
		}, err
	}
	return m
}

// UpsideDown returns m with its rows in the opposite order.
func (m Image) UpsideDown() Image {
	open := m.Open
	m.Open = func(level int) (Rows, error) {
		rows, err := open(level)
		size := m.LevelSize(level)
		return func(pix []uint8, top, bottom int) error {
			err := rows(pix, size.Y-bottom, size.Y-top)
			reverseRows(pix, 4*size.X)
			return err
		}, err
	}
	return m
}

func reverseRows(pix []uint8, stride int) {
	for len(pix) > stride {
		first, last := pix[:stride], pix[len(pix)-stride:]
		for i := range first {
			first[i], last[i] = last[i], first[i]
		}
		pix = pix[stride : len(pix)-stride]
	}
}
