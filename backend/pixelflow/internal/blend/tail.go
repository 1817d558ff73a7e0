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

// fixedOne is 1 in a tail's sums.
const fixedOne = 1 << 24

// leastTransmittance keeps the logarithm finite for an opaque layer.
const leastTransmittance = 1e-6

// An order is greater for the nearer of two fragments, going by their nearest samples.
type order struct {
	key int64
	// samples has a bit for each that sees the fragment. It settles the tie between the two
	// triangles of a point or a line, which have one ID.
	samples uint8
}

func (a order) less(b order) bool { return a.key < b.key || (a.key == b.key && a.samples < b.samples) }

func (l *Layers) orderOf(fragment int) (o order) {
	for s, depths := range l.depths[:l.kernel.samples] {
		if z := depths[fragment]; z > 0 {
			o.key = max(o.key, raster.Key(z, l.ids[fragment]))
			o.samples |= 1 << s
		}
	}
	return o
}

// findLast finds the furthest layer of t's pixel.
func (l *Layers) findLast(t *tail) {
	t.lastOrder = order{key: math.MaxInt64}
	for k := range MaxLayers {
		fragment := int(l.index[k][t.pixel])
		if o := l.orderOf(fragment); o.less(t.lastOrder) {
			t.last = fragment
			t.lastOrder = o
		}
	}
}

// overflow adds a fragment to a pixel that is full. Whichever is further, the new fragment
// or the pixel's last layer, is merged into the pixel's tail.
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

// merge adds a fragment to a tail, weighted by the fraction of the samples that see it.
func (l *Layers) merge(t *tail, fragment int) {
	seen := bits.OnesCount8(l.orderOf(fragment).samples)
	color := l.colors[fragment].Mul(float32(seen) / float32(l.kernel.samples))
	for k, v := range color {
		t.color[k] += int64(v * fixedOne)
	}
	transmittance := max(1-float64(color[alpha]), leastTransmittance)
	t.opacity -= int64(math.Log(transmittance) * fixedOne)
}

// addTail makes t its pixel's last layer.
func (l *Layers) addTail(t *tail) {
	// Scale the summed colour so that its alpha is that of all the layers together,
	// 1 - Π(1 - alpha). If they have no alpha, they only add light, and the sum stands.
	scale := 1.0 / fixedOne
	if t.color[alpha] > 0 {
		combined := 1 - math.Exp(-float64(t.opacity)/fixedOne)
		scale = combined / float64(t.color[alpha])
	}
	fragment := len(l.colors)
	l.resize(fragment + 1)
	for k, v := range t.color {
		l.colors[fragment][k] = float32(float64(v) * scale)
	}
	const furthest = 0x1p-126 // the least normal float32; a depth of 0 would mean unseen
	for _, depths := range l.depths[:l.kernel.samples] {
		depths[fragment] = furthest
	}
	l.ids[fragment] = 0
	l.index[MaxLayers][t.pixel] = int32(fragment)
	l.counts[t.pixel] = MaxLayers + 1
}
