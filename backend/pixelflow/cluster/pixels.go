package cluster

import (
	"encoding/binary"
	"image"
	"iter"
	"slices"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/pr"
)

// Both ends know the areas of a job's regions, so a message of finished pixels is just the next
// whole rows of the area in hand. A row is its number of channels, 3 or 4; its colours, without
// alpha if all are opaque; and its values in each output, as they lie in memory.

func colorsOf(f *pr.Frame, area image.Rectangle) []byte {
	return f.Pix[f.PixOffset(area.Min.X, area.Min.Y):][:4*area.Dx()]
}

// outputsOf yields the memory of the top row of an area, in each of the outputs.
func outputsOf(f *pr.Frame, outputs pr.Outputs, area image.Rectangle) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		at := area.Min.Sub(f.Rect.Min)
		for output := range outputs.All() {
			words, perPixel := f.Words(output)
			row := words[(at.Y*f.Rect.Dx()+at.X)*perPixel:][:area.Dx()*perPixel]
			if !yield(unsafe.Slice((*byte)(unsafe.Pointer(&row[0])), 4*len(row))) {
				return
			}
		}
	}
}

// appendRows takes rows off the top of an area of f, and appends them to a message: at least
// one, and as many more as keep it within limit.
func appendRows(message []byte, f *pr.Frame, area *image.Rectangle, limit int) []byte {
	outputs := f.Outputs()
	longestRow := 1 + 4*area.Dx()
	for values := range outputsOf(f, outputs, *area) {
		longestRow += len(values)
	}
	for {
		message = appendColors(message, colorsOf(f, *area))
		for values := range outputsOf(f, outputs, *area) {
			message = append(message, values...)
		}
		area.Min.Y++
		if area.Empty() || len(message)+longestRow > limit {
			return message
		}
	}
}

// Two pixels, as a little-endian word.
const (
	firstColor  = 0x00000000_00ffffff
	secondColor = 0x00ffffff_00000000
	bothAlphas  = 0xff000000_ff000000
)

// appendColors appends the number of channels, and then the pixels with that many.
func appendColors(message, pixels []byte) []byte {
	const overrun = 2 // of the last word that is stored
	start := len(message)
	message = slices.Grow(append(message, 3), len(pixels)+overrun)
	to := message[start+1 : cap(message)]
	alphas := uint64(bothAlphas)
	from := pixels
	for ; len(from) >= 8; from, to = from[8:], to[6:] {
		pair := binary.LittleEndian.Uint64(from)
		alphas &= pair
		binary.LittleEndian.PutUint64(to, pair&firstColor|pair&secondColor>>8)
	}
	copy(to, from)
	if alphas != bothAlphas || pixels[len(pixels)-1] != 0xff {
		return append(append(message[:start], 4), pixels...)
	}
	return message[:start+1+len(pixels)/4*3]
}

// readColors undoes appendColors, and returns the rest of the message.
func readColors(pixels, message []byte) (rest []byte, err error) {
	channels := int(message[0])
	size := len(pixels) / 4 * channels
	if channels != 3 && channels != 4 || len(message) <= size {
		return nil, wire.ErrDamaged
	}
	from := message[1 : 1+size]
	rest = message[1+size:]
	if channels == 4 {
		copy(pixels, from)
		return rest, nil
	}
	for ; len(from) >= 8 && len(pixels) >= 8; from, pixels = from[6:], pixels[8:] {
		pair := binary.LittleEndian.Uint64(from)
		binary.LittleEndian.PutUint64(pixels, pair&firstColor|pair<<8&secondColor|bothAlphas)
	}
	for ; len(from) > 0; from, pixels = from[3:], pixels[4:] {
		pixels[0], pixels[1], pixels[2], pixels[3] = from[0], from[1], from[2], 0xff
	}
	return rest, nil
}

// A pixelReader puts a node's messages in the client's frame.
type pixelReader struct {
	frame   *pr.Frame
	corner  image.Point // of the viewport
	outputs pr.Outputs
	awaited []image.Rectangle // what is still to come, in the viewport
}

func (p *pixelReader) read(message []byte) (err error) {
	for len(message) > 0 {
		if len(p.awaited) == 0 {
			return wire.ErrDamaged
		}
		area := p.awaited[0].Add(p.corner)
		message, err = readColors(colorsOf(p.frame, area), message)
		if err != nil {
			return err
		}
		for values := range outputsOf(p.frame, p.outputs, area) {
			if len(message) < len(values) {
				return wire.ErrDamaged
			}
			message = message[copy(values, message):]
		}
		p.awaited[0].Min.Y++
		if p.awaited[0].Empty() {
			p.awaited = p.awaited[1:]
		}
	}
	return nil
}
