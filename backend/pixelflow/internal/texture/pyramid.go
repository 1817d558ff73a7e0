// Package texture stores mipmaps in a form that vector code can filter quickly,
// and writes the code that samples them.
package texture

import (
	"image"
	"math"
	"math/bits"
	"sync"

	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pr"
)

// A Layout is all that decides how an image is stored.
type Layout struct {
	// Color says that the image is sRGB. Its texels are then decoded ahead of
	// time, to two words of 15-bit linear values: red and blue, then green and
	// alpha. Other images keep their bytes, one word to a texel.
	Color bool
	// RepeatU and RepeatV make each level's border a copy of the opposite edge,
	// rather than of the edge beside it.
	RepeatU, RepeatV bool
}

// LayoutFor returns the layout that s needs.
func LayoutFor(s pr.Sampler, color bool) Layout {
	return Layout{color, s.WrapU == pr.Repeat, s.WrapV == pr.Repeat}
}

func (l Layout) words() int {
	if l.Color {
		return 2
	}
	return 1
}

const (
	maxLevels    = 16
	fractionBits = 15
	maxTexel     = 1<<fractionBits - 1
)

// A Pyramid is an image and its mipmaps. Each level has a border one texel wide,
// so that the four texels around any point lie in two adjacent pairs.
type Pyramid struct {
	// The tables have one entry more than there are levels, a copy of the last.
	width, height [maxLevels]float32 // in texels
	pitch, start  [maxLevels]int32   // in bytes
	lastLevel     float32
	texels        *uint32

	store []uint32
	// minAlpha is the least opacity of any texel, from 0 to 255.
	minAlpha uint32
}

var decoded = sync.OnceValue(func() (t *[256]uint32) {
	t = new([256]uint32)
	for i := range t {
		t[i] = uint32(math.Round(srgb.Decode(float64(i)/255) * maxTexel))
	}
	return t
})

// Build makes p the pyramid of an image with 4 bytes to a texel, reusing p's
// memory. A nil image is transparent black.
func (p *Pyramid) Build(pix []uint8, size image.Point, l Layout) {
	step := stepFor(size, l)
	levels := bits.Len(uint(max(size.X, size.Y) / step))
	p.allot(levels, func(i int) image.Point { return image.Pt(max(size.X/step>>i, 1), max(size.Y/step>>i, 1)) }, l)
	p.fillTop(pix, 4*size.X*step, step, l)
	for i := 1; i < levels; i++ {
		next := p.level(i, l)
		next.shrink(p.level(i-1, l))
		next.fillBorder()
	}
}

// BuildFlat is like Build for a colour image that is clamped and has no mipmaps. Its
// rows are stride bytes apart.
func (p *Pyramid) BuildFlat(pix []uint8, stride int, size image.Point) {
	step := stepFor(size, Layout{Color: true})
	p.allot(1, func(int) image.Point { return size.Div(step) }, Layout{Color: true})
	p.fillTop(pix, stride*step, step, Layout{Color: true})
}

// stepFor returns 2 for the very largest images, which lose every other texel since
// offsets are 32 bits, and otherwise 1.
func stepFor(size image.Point, l Layout) int {
	if size.X*size.Y*l.words() > 3<<27 {
		return 2
	}
	return 1
}

func (p *Pyramid) fillTop(pix []uint8, stride, step int, l Layout) {
	top := p.level(0, l)
	if p.minAlpha = 0; pix == nil {
		clear(p.store)
		return
	}
	p.minAlpha = 255
	linear := decoded()
	for y := range top.height {
		in, out := pix[stride*y:], top.row(y)
		for x := range top.width {
			t := in[4*step*x:][:4]
			p.minAlpha = min(p.minAlpha, uint32(t[3]))
			if l.Color {
				out[2*x] = linear[t[0]] | linear[t[2]]<<16
				out[2*x+1] = linear[t[1]] | (uint32(t[3])*maxTexel+127)/255<<16
			} else {
				out[x] = uint32(t[0]) | uint32(t[1])<<8 | uint32(t[2])<<16 | uint32(t[3])<<24
			}
		}
	}
	top.fillBorder()
}

// allot fills the tables and sizes the store.
func (p *Pyramid) allot(levels int, size func(level int) image.Point, l Layout) {
	words := 0
	for i := range levels {
		w, h := size(i).X, size(i).Y
		for _, j := range [2]int{i, i + 1} {
			p.width[j], p.height[j] = float32(w), float32(h)
			p.pitch[j], p.start[j] = int32(4*(w+2)*l.words()), int32(4*words)
		}
		words += (w + 2) * (h + 2) * l.words()
	}
	if cap(p.store) < words {
		p.store = make([]uint32, words) // growing would clear it at once, while the collector waits
	}
	p.store = p.store[:words]
	p.texels, p.lastLevel = &p.store[0], float32(levels-1)
}

// A level is one image of a pyramid.
type level struct {
	Layout
	width, height, pitch int // pitch is in words
	store                []uint32
}

func (p *Pyramid) level(i int, l Layout) level {
	return level{l, int(p.width[i]), int(p.height[i]), int(p.pitch[i] / 4), p.store[p.start[i]/4:]}
}

// row returns row y without its border.
func (l *level) row(y int) []uint32 { return l.store[(y+1)*l.pitch+l.words():][:l.width*l.words()] }

func (l *level) fillBorder() {
	n, left, right, top, bottom := l.words(), 1, l.width, 1, l.height
	if l.RepeatU {
		left, right = right, left
	}
	if l.RepeatV {
		top, bottom = bottom, top
	}
	for y := 1; y <= l.height; y++ {
		row := l.store[y*l.pitch:][:l.pitch]
		copy(row[:n], row[left*n:])
		copy(row[l.pitch-n:], row[right*n:])
	}
	copy(l.store[:l.pitch], l.store[top*l.pitch:])
	copy(l.store[(l.height+1)*l.pitch:][:l.pitch], l.store[bottom*l.pitch:])
}

// shrink sets each texel of l to the mean of the area that it covers in from.
func (l *level) shrink(from level) {
	if from.width%2 != 0 || from.height%2 != 0 {
		l.shrinkOdd(from)
		return
	}
	for y := range l.height {
		a, b, out := from.row(2*y), from.row(2*y+1), l.row(y)
		for i := range out {
			if l.Color {
				j := 2*i - i%2
				out[i] = mean(a[j]+b[j], a[j+2]+b[j+2])
			} else {
				const m = 0x00ff00ff
				p, q, r, s := a[2*i], a[2*i+1], b[2*i], b[2*i+1]
				out[i] = mean(p&m+q&m, r&m+s&m) | mean(p>>8&m+q>>8&m, r>>8&m+s>>8&m)<<8
			}
		}
	}
}

// mean returns a quarter of a + b in each half of the word. Ties round to even,
// so that the levels do not grow brighter.
func mean(a, b uint32) uint32 {
	sum := uint64(a&0xffff+b&0xffff) | uint64(a>>16+b>>16)<<32
	sum = (sum + 0x1_00000001 + sum>>2&0x1_00000001) >> 2
	return uint32(sum&0xffff | sum>>16&0xffff0000)
}

// shrinkOdd is shrink for any size. Where a side is odd, a texel covers parts of
// three.
func (l *level) shrinkOdd(from level) {
	weights := func(i, to, from int) [3]float32 {
		switch {
		case from == 1:
			return [3]float32{1}
		case from%2 == 0:
			return [3]float32{0.5, 0.5}
		}
		n := float32(from)
		return [3]float32{float32(to-i) / n, float32(to) / n, float32(i+1) / n}
	}
	n := l.words()
	partBits := 8 * n
	for y := range l.height {
		wy, out := weights(y, l.height, from.height), l.row(y)
		for i := range out {
			x := i / n
			var sums [4]float32
			for dy := range min(3, from.height-2*y) {
				in := from.row(2*y + dy)
				for dx, wx := range weights(x, l.width, from.width) {
					word := in[min(2*x+dx, from.width-1)*n+i%n]
					for k := range 4 / n {
						sums[k] += wx * wy[dy] * float32(word>>(k*partBits)&(1<<partBits-1))
					}
				}
			}
			out[i] = 0
			for k := range 4 / n {
				out[i] |= uint32(sums[k]+0.5) << (k * partBits)
			}
		}
	}
}
