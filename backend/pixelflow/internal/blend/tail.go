package blend

import (
	"math"
	"math/bits"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
)

// A tail sums a pixel's layers beyond the limit. The sums are fixed-point, since those
// of floats would depend on the order.
type tail struct {
	color   [4]int64
	opacity int64 // the negated logarithm of what they let through

	pixel int
	// last is the furthest fragment that the pixel keeps, and lastOrder its order.
	last      int
	lastOrder order
}

const fixedOne = 1 << 24

// An order is greater for the nearer of two fragments, going by their nearest samples.
type order struct {
	key int64
	// samples has a bit for each that sees the fragment. It settles the tie between the two
	// triangles of a point or a line, which have one ID.
	samples uint8
}

func (a order) less(b order) bool { return a.key < b.key || a.key == b.key && a.samples < b.samples }

func (l *Layers) orderOf(fragment int) (o order) {
	for s, depths := range l.depths[:l.kernel.samples] {
		if z := depths[fragment]; z > 0 {
			o.key = max(o.key, raster.Key(z, l.ids[fragment]))
			o.samples |= 1 << s
		}
	}
	return o
}

func (l *Layers) findLast(t *tail) {
	t.lastOrder = order{key: math.MaxInt64}
	for k := range MaxLayers {
		fragment := int(l.index[k][t.pixel])
		if o := l.orderOf(fragment); o.less(t.lastOrder) {
			t.last, t.lastOrder = fragment, o
		}
	}
}

// overflow moves the furthest of a full pixel's layers, and the newest, to its tail.
func (l *Layers) overflow(pixel, newest int) {
	if l.tailOf[pixel] == 0 {
		l.tails = append(l.tails, tail{pixel: pixel})
		l.tailOf[pixel] = int32(len(l.tails))
		l.findLast(&l.tails[len(l.tails)-1])
	}
	t := &l.tails[l.tailOf[pixel]-1]
	if !t.lastOrder.less(l.orderOf(newest)) {
		l.merge(t, newest)
		return
	}
	l.merge(t, t.last)
	l.move(t.last, newest)
	l.findLast(t)
}

func (l *Layers) merge(t *tail, fragment int) {
	seen := bits.OnesCount8(l.orderOf(fragment).samples)
	color := l.colors[fragment].Mul(float32(seen) / float32(l.kernel.samples))
	for k, v := range color {
		t.color[k] += int64(v * fixedOne)
	}
	t.opacity -= int64(math.Log(max(1-float64(color[3]), 1e-6)) * fixedOne)
}

// addTail makes t its pixel's last layer.
func (l *Layers) addTail(t *tail) {
	scale, fragment := 1.0/fixedOne, len(l.colors)
	if t.color[3] > 0 {
		scale = (1 - math.Exp(-float64(t.opacity)/fixedOne)) / float64(t.color[3])
	}
	l.resize(fragment + 1)
	for k, v := range t.color {
		l.colors[fragment][k] = float32(float64(v) * scale)
	}
	const furthest = 0x1p-126
	for _, depths := range l.depths[:l.kernel.samples] {
		depths[fragment] = furthest
	}
	l.ids[fragment], l.index[MaxLayers][t.pixel], l.counts[t.pixel] = 0, int32(fragment), MaxLayers+1
}
