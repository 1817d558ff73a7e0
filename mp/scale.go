package mp

import (
	"encoding/binary"
	"image"
	"slices"

	"github.com/reprise3d/reprise/internal/parallel"
	"github.com/reprise3d/reprise/pr"
)

// bandRows is the height of the bands in which a frame is cleared or enlarged on all cores.
const bandRows = 64

func bands(f *pr.Frame) int { return (f.Rect.Dy() + bandRows - 1) / bandRows }

// An eraser clears frames that no channel fills.
type eraser struct {
	loop  parallel.Loop
	frame *pr.Frame
}

func (e *eraser) erase(f *pr.Frame) {
	e.frame = f
	e.loop.Run(bands(f), e)
	e.frame = nil
}

// Turn clears one band.
func (e *eraser) Turn(band int) {
	e.frame.Erase(image.Rect(0, band*bandRows, e.frame.Rect.Dx(), (band+1)*bandRows))
}

// A scaler is the memory for drawing a frame small and enlarging it.
type scaler struct {
	loop    parallel.Loop
	small   pr.Frame
	large   *pr.Frame
	columns []tap
	// blended has a row for each band: a row of the small frame, filtered down the picture.
	blended []widePixel
}

// A tap places a pixel of the large frame between two of the small one.
type tap struct {
	first  int32
	weight uint32 // of the second, out of 256
}

// tapAt returns the tap of pixel i. Its centre, i + 1/2, lies at (i + 1/2) small / large in
// the small frame, whose own centres start at 1/2.
func tapAt(i, large, small int) tap {
	at := (2*i+1)*small*128/large - 128
	at = min(max(at, 0), (small-1)*256)
	return tap{int32(at >> 8), uint32(at & 255)}
}

func (t tap) nearest() int { return int(t.first) + int(t.weight>>7) }

// A widePixel has each of a pixel's four bytes in a 16-bit field, so that one multiplication
// scales them all.
type widePixel uint64

const wideBytes = 0x00ff00ff00ff00ff

func widen(pixel []byte) widePixel {
	v := widePixel(binary.LittleEndian.Uint32(pixel))
	return (v | v<<24) & wideBytes
}

func (p widePixel) put(pixel []byte) { binary.LittleEndian.PutUint32(pixel, uint32(p|p>>24)) }

func (p widePixel) mix(q widePixel, weight uint32) widePixel {
	const half = 0x0080008000800080
	return (p*widePixel(256-weight) + q*widePixel(weight) + half) >> 8 & wideBytes
}

func resized[E any](s []E, n int) []E { return slices.Grow(s[:0], n)[:n] }

// canvas returns a frame of the given size, with the same outputs as like.
func (s *scaler) canvas(like *pr.Frame, size image.Point) *pr.Frame {
	s.small.Reshape(size.X, size.Y, like.Outputs())
	return &s.small
}

// enlarge fills f from the canvas: colours bilinearly, and other outputs, which
// must not be averaged, from the nearest pixel.
func (s *scaler) enlarge(f *pr.Frame) {
	s.large = f
	s.columns = resized(s.columns, f.Rect.Dx())
	for x := range s.columns {
		s.columns[x] = tapAt(x, f.Rect.Dx(), s.small.Rect.Dx())
	}
	s.blended = resized(s.blended, bands(f)*s.rowLength())
	s.loop.Run(bands(f), s)
	s.large = nil
}

// rowLength leaves room for a last tap to read one pixel too far, with no weight.
func (s *scaler) rowLength() int { return s.small.Rect.Dx() + 1 }

// Turn enlarges one band.
func (s *scaler) Turn(band int) {
	blended := s.blended[band*s.rowLength():][:s.rowLength()]
	outputs := s.large.Outputs()
	height := s.large.Rect.Dy()
	for y := band * bandRows; y < min((band+1)*bandRows, height); y++ {
		row := tapAt(y, height, s.small.Rect.Dy())
		s.enlargeColors(y, row, blended)
		for output := range outputs.All() {
			s.enlargeOutput(output, y, row.nearest())
		}
	}
}

func (s *scaler) enlargeColors(y int, row tap, blended []widePixel) {
	small := &s.small
	upper := small.Pix[int(row.first)*small.Stride:]
	lower := small.Pix[min(int(row.first)+1, small.Rect.Dy()-1)*small.Stride:]
	for x := range small.Rect.Dx() {
		blended[x] = widen(upper[4*x:]).mix(widen(lower[4*x:]), row.weight)
	}
	out := s.large.Pix[y*s.large.Stride:]
	for x, c := range s.columns {
		blended[c.first].mix(blended[c.first+1], c.weight).put(out[4*x:])
	}
}

func (s *scaler) enlargeOutput(output pr.Outputs, y, smallY int) {
	from, words := s.small.Words(output)
	to, _ := s.large.Words(output)
	from = from[words*smallY*s.small.Rect.Dx():]
	to = to[words*y*len(s.columns):]
	for x, c := range s.columns {
		for k := range words {
			to[words*x+k] = from[words*c.nearest()+k]
		}
	}
}
