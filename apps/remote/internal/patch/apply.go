package patch

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/draw"
	_ "image/jpeg" // for image.Decode
)

// Apply does in Go what the page does with a message, for tests. It returns the picture,
// which is new if the size has changed, and the number of pixels that the message held.
func Apply(picture *image.RGBA, message []byte) (_ *image.RGBA, pixels int, err error) {
	const headerSize, patchHeaderSize = 4, 8
	errShort := errors.New("the message is cut short")
	point := func(b []byte) image.Point {
		return image.Pt(int(binary.BigEndian.Uint16(b)), int(binary.BigEndian.Uint16(b[2:])))
	}
	if len(message) < headerSize {
		return nil, 0, errShort
	}
	if size := point(message); picture == nil || picture.Rect.Max != size {
		picture = image.NewRGBA(image.Rectangle{Max: size})
	}
	for rest := message[headerSize:]; len(rest) > 0; {
		if len(rest) < patchHeaderSize {
			return nil, 0, errShort
		}
		end := patchHeaderSize + int(binary.BigEndian.Uint32(rest[4:]))
		if len(rest) < end {
			return nil, 0, errShort
		}
		img, _, err := image.Decode(bytes.NewReader(rest[patchHeaderSize:end]))
		if err != nil {
			return nil, 0, err
		}
		area := img.Bounds().Add(point(rest))
		draw.Draw(picture, area, img, image.Point{}, draw.Src)
		pixels += area.Dx() * area.Dy()
		rest = rest[end:]
	}
	return picture, pixels, nil
}
