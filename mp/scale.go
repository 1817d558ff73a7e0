package mp

import (
	"encoding/binary"
	"image"
	"slices"

	"github.com/reprise3d/reprise/pr"
)

// A scaler is the memory for drawing a frame small and enlarging it.
type scaler struct {
	small   pr.Frame
	image   image.NRGBA
	columns []tap
	blended []uint64 // a row of small, filtered down the picture; 16 bits a channel
}

// A tap places a pixel of the large frame between two of the small one.
type tap struct{ first, weight uint32 } // the weight, of the second, is out of 256

func tapAt(i, large, small int) tap {
	at := min(max((2*i+1)*small*128/large-128, 0), (small-1)*256)
	return tap{uint32(at >> 8), uint32(at & 255)}
}

func resized[E any](s []E, n int) []E { return slices.Grow(s[:0], n)[:n] }

// canvas returns a frame of the given size, with the same outputs as like.
func (s *scaler) canvas(like *pr.Frame, size image.Point) *pr.Frame {
	n := size.X * size.Y
	s.image = image.NRGBA{Pix: resized(s.image.Pix, 4*n), Stride: 4 * size.X, Rect: image.Rectangle{Max: size}}
	s.small = pr.Frame{
		NRGBA: &s.image, Depth: resized(s.small.Depth, min(n, len(like.Depth))),
		IDs: resized(s.small.IDs, min(n, len(like.IDs))), Normals: resized(s.small.Normals, min(n, len(like.Normals))),
	}
	return &s.small
}

// enlarge fills f from the canvas: colours bilinearly, and sensor outputs, which
// must not be averaged, from the nearest pixel.
func (s *scaler) enlarge(f *pr.Frame) {
	const bytes = 0x00ff00ff00ff00ff
	large, small := f.Rect.Size(), s.image.Rect.Size()
	s.columns, s.blended = resized(s.columns, large.X), resized(s.blended, small.X+1)
	for x := range s.columns {
		s.columns[x] = tapAt(x, large.X, small.X)
	}
	mix := func(a, b uint64, weight uint32) uint64 {
		return (a*uint64(256-weight) + b*uint64(weight) + bytes&0x0080008000800080) >> 8 & bytes
	}
	spread := func(row []byte, x int) uint64 {
		v := uint64(binary.LittleEndian.Uint32(row[4*x:]))
		return (v | v<<24) & bytes
	}
	for y := range large.Y {
		row := tapAt(y, large.Y, small.Y)
		upper, lower := s.image.Pix[int(row.first)*s.image.Stride:], s.image.Pix[min(int(row.first)+1, small.Y-1)*s.image.Stride:]
		for x := range small.X {
			s.blended[x] = mix(spread(upper, x), spread(lower, x), row.weight)
		}
		out := f.Pix[y*f.Stride:]
		for x, c := range s.columns {
			v := mix(s.blended[c.first], s.blended[c.first+1], c.weight)
			binary.LittleEndian.PutUint32(out[4*x:], uint32(v|v>>24))
		}
		from := row.nearest() * small.X
		pickRow(f.Depth, s.small.Depth, y*large.X, from, s.columns)
		pickRow(f.IDs, s.small.IDs, y*large.X, from, s.columns)
		pickRow(f.Normals, s.small.Normals, y*large.X, from, s.columns)
	}
}

func (t tap) nearest() int { return int(t.first + t.weight>>7) }

func pickRow[E any](large, small []E, to, from int, columns []tap) {
	for x := 0; x < len(columns) && len(large) > 0; x++ {
		large[to+x] = small[from+columns[x].nearest()]
	}
}
