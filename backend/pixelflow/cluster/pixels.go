package cluster

import (
	"image"
	"iter"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/pr"
)

// Finished pixels travel as they lie in memory. Both ends know the areas of a job's regions, so
// a message is just the next whole rows of the area in hand: for each row its colours, and then
// its values in each output.

// rowOf yields the memory of one row of an area of f: its colours, and then each of the outputs.
func rowOf(f *pr.Frame, outputs pr.Outputs, area image.Rectangle, y int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		if !yield(f.Pix[f.PixOffset(area.Min.X, y):][:4*area.Dx()]) {
			return
		}
		first := (y-f.Rect.Min.Y)*f.Rect.Dx() + area.Min.X - f.Rect.Min.X
		for output := range outputs.All() {
			words, perPixel := f.Words(output)
			row := words[first*perPixel:][:area.Dx()*perPixel]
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
	for rowSize := 0; !area.Empty() && len(message)+rowSize <= limit; area.Min.Y++ {
		before := len(message)
		for plane := range rowOf(f, outputs, *area, area.Min.Y) {
			message = append(message, plane...)
		}
		rowSize = len(message) - before
	}
	return message
}

// A pixelReader puts a node's messages in the client's frame.
type pixelReader struct {
	frame   *pr.Frame
	corner  image.Point // of the viewport
	outputs pr.Outputs
	awaited []image.Rectangle // what is still to come, in the viewport
}

func (p *pixelReader) read(message []byte) error {
	for len(message) > 0 {
		if len(p.awaited) == 0 {
			return wire.ErrDamaged
		}
		area := p.awaited[0].Add(p.corner)
		for plane := range rowOf(p.frame, p.outputs, area, area.Min.Y) {
			if len(message) < len(plane) {
				return wire.ErrDamaged
			}
			message = message[copy(plane, message):]
		}
		p.awaited[0].Min.Y++
		if p.awaited[0].Empty() {
			p.awaited = p.awaited[1:]
		}
	}
	return nil
}
