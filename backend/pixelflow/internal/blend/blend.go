// Package blend lays transparent surfaces over a shaded region, in order of depth
// at each sample. The result does not depend on the order in which they come.
package blend

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
)

// MaxLayers is the number of surfaces that are blended exactly at a pixel. Any
// behind those are merged into one layer, with their mean colour and their
// combined opacity.
const MaxLayers = 32

// Layers holds the transparent surfaces of one region. The zero value is empty.
type Layers struct {
	samples int
	pixels  *[raster.Area]pixel
	touched []uint16
	layers  []layer
	depths  []float32 // at each sample of each layer; 0 where it is not seen
	tails   []tail
}

// A pixel's first and tail are one more than an index, or 0.
type pixel struct{ first, tail, count int32 }

type layer struct {
	color mgl32.Vec4 // premultiplied
	key   int64      // of its nearest sample
	next  int32      // as pixel.first
}

// A tail sums the layers beyond the limit. The sums are fixed-point, since those
// of floats would depend on the order.
type tail struct {
	color   [4]int64
	opacity int64 // the negated logarithm of what they let through
}

const fixedOne = 1 << 24

// Begin empties l, for a region with that many samples in a pixel.
func (l *Layers) Begin(samples int) {
	if l.pixels == nil {
		l.pixels, l.touched = new([raster.Area]pixel), make([]uint16, 0, raster.Area)
	}
	for _, p := range l.touched {
		l.pixels[p] = pixel{}
	}
	l.samples, l.touched, l.layers, l.depths, l.tails = samples, l.touched[:0], l.layers[:0], l.depths[:0], l.tails[:0]
}

// Add adds fragments with the given premultiplied colours.
func (l *Layers) Add(f *raster.Fragments, colors []mgl32.Vec4) {
	l.layers, l.depths = slices.Grow(l.layers, len(colors)), slices.Grow(l.depths, len(colors)*l.samples)
	for i, color := range colors {
		e, nearest, at := f.Entries[i], float32(0), len(l.layers)
		for s := range l.samples {
			l.depths = append(l.depths, f.Z[s][i])
			if f.Z[s][i] > nearest {
				nearest = f.Z[s][i]
			}
		}
		if nearest == 0 || color == (mgl32.Vec4{}) {
			l.depths = l.depths[:at*l.samples]
			continue
		}
		p := &l.pixels[e.Pixel()]
		if p.count == 0 {
			l.touched = append(l.touched, uint16(e.Pixel()))
		}
		l.layers = append(l.layers, layer{color, raster.Key(nearest, f.IDs[e.Slot()]), p.first})
		if p.count < MaxLayers {
			p.first, p.count = int32(at+1), p.count+1
		} else {
			l.overflow(p, int32(at))
		}
	}
}

func (l *Layers) depthsOf(i int32) []float32 { return l.depths[int(i)*l.samples:][:l.samples] }

// overflow moves the furthest of a full pixel's layers, and the newest, to its tail.
func (l *Layers) overflow(p *pixel, newest int32) {
	furthest := newest
	for at := p.first; at != 0; at = l.layers[at-1].next {
		if l.layers[at-1].key < l.layers[furthest].key {
			furthest = at - 1
		}
	}
	if p.tail == 0 {
		l.tails = append(l.tails, tail{})
		p.tail = int32(len(l.tails))
	}
	seen := 0
	for _, z := range l.depthsOf(furthest) {
		if z > 0 {
			seen++
		}
	}
	t, gone := &l.tails[p.tail-1], &l.layers[furthest]
	color := gone.color.Mul(float32(seen) / float32(l.samples))
	for k, v := range color {
		t.color[k] += int64(v * fixedOne)
	}
	t.opacity -= int64(math.Log(max(1-float64(color[3]), 1e-6)) * fixedOne)

	gone.color, gone.key = l.layers[newest].color, l.layers[newest].key
	copy(l.depthsOf(furthest), l.depthsOf(newest))
	l.layers, l.depths = l.layers[:newest], l.depths[:int(newest)*l.samples]
}

func (t *tail) layer() (c mgl32.Vec4) {
	scale := 1.0 / fixedOne
	if t.color[3] > 0 {
		scale = (1 - math.Exp(-float64(t.opacity)/fixedOne)) / float64(t.color[3])
	}
	for k, v := range t.color {
		c[k] = float32(float64(v) * scale)
	}
	return c
}

// Apply blends the layers over colors, where a surface's colour is at the first
// sample that buf gives its ID, or with perSample at every one. Samples that come
// to differ are given different IDs, which mean nothing else.
func (l *Layers) Apply(buf raster.Buffer, colors *[raster.MaxSamples][raster.Area]mgl32.Vec4, perSample bool) {
	var store [MaxLayers]int32
	var stacks [raster.MaxSamples]mgl32.Vec4
	for _, p := range l.touched {
		order, behind := store[:0], mgl32.Vec4{}
		for at := l.pixels[p].first; at != 0; at = l.layers[at-1].next {
			order = append(order, at-1)
		}
		if t := l.pixels[p].tail; t != 0 {
			behind = l.tails[t-1].layer()
		}
		alike := true
		for s := range buf {
			l.stack(&stacks[s], order, s, &behind)
			alike = alike && stacks[s] == stacks[0]
		}
		if !alike && !perSample {
			separate(buf, colors, p)
		}
		for s := range buf {
			over(&colors[s][p], &stacks[s])
		}
	}
}

// stack sets c to the layers that sample s sees, blended over behind. It sorts
// order, which is quick since one sample's is nearly always that of the next.
func (l *Layers) stack(c *mgl32.Vec4, order []int32, s int, behind *mgl32.Vec4) {
	depth := func(i int32) float32 { return l.depths[int(i)*l.samples+s] }
	key := func(i int32) int64 { return raster.Key(depth(i), uint32(l.layers[i].key)) }
	for i := 1; i < len(order); i++ {
		for j := i; j > 0 && key(order[j]) < key(order[j-1]); j-- {
			order[j], order[j-1] = order[j-1], order[j]
		}
	}
	*c = *behind
	for _, i := range order {
		if depth(i) > 0 {
			over(c, &l.layers[i].color)
		}
	}
}

// over lays front over c.
func over(c, front *mgl32.Vec4) {
	t := 1 - front[3]
	c[0], c[1], c[2], c[3] = front[0]+t*c[0], front[1]+t*c[1], front[2]+t*c[2], front[3]+t*c[3]
}

// separate gives each sample of pixel p its own copy of its colour, and own ID.
func separate(buf raster.Buffer, colors *[raster.MaxSamples][raster.Area]mgl32.Vec4, p uint16) {
	for s := len(buf) - 1; s >= 0; s-- {
		first := 0
		for buf[first].ID[p] != buf[s].ID[p] {
			first++
		}
		colors[s][p], buf[s].ID[p] = colors[first][p], uint32(s)
	}
}
