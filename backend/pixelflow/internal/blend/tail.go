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
	// orders holds that of each layer that the pixel keeps, and last is the furthest of those.
	orders [MaxLayers]order
	last   int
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
	_, depths := l.record(fragment)
	nearest := uint32(0) // as bits, which order as positive floats do
	for s, z := range depths {
		word := math.Float32bits(z)
		nearest = max(nearest, word)
		seen := uint8(min(word, 1))
		o.samples |= seen << s
	}
	o.key = raster.Key(math.Float32frombits(nearest), l.ids[fragment])
	return o
}

// findLast finds the furthest layer of t's pixel.
func (t *tail) findLast() {
	t.last = len(t.orders) - 1 // the furthest mostly come last
	for k := t.last - 1; k >= 0; k-- {
		if t.orders[k].less(t.orders[t.last]) {
			t.last = k
		}
	}
}

// tailAt returns the tail of a pixel that is full, making one if it has none.
func (l *Layers) tailAt(pixel int) *tail {
	if l.tailOf[pixel] != 0 {
		return &l.tails[l.tailOf[pixel]-1]
	}
	l.tails = append(l.tails, tail{pixel: pixel})
	l.tailOf[pixel] = int32(len(l.tails))
	t := &l.tails[len(l.tails)-1]
	for k := range t.orders {
		t.orders[k] = l.orderOf(int(l.index[k][pixel]))
	}
	t.findLast()
	return t
}

// overflow adds a fragment to a pixel that is full. Whichever is further, the new fragment
// or the pixel's last layer, is merged into the pixel's tail.
func (l *Layers) overflow(pixel, newest int) {
	t, o := l.tailAt(pixel), l.orderOf(newest)
	if !t.orders[t.last].less(o) {
		l.merge(t, newest, o)
		return
	}
	last := int(l.index[t.last][pixel])
	l.merge(t, last, t.orders[t.last])
	l.move(last, newest)
	t.orders[t.last] = o
	t.findLast()
}

// merge adds a fragment to a tail, weighted by the fraction of the samples that see it.
func (l *Layers) merge(t *tail, fragment int, o order) {
	seen := bits.OnesCount8(o.samples)
	whole, _ := l.record(fragment)
	color := whole.Mul(float32(seen) / float32(l.kernel.samples))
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
	fragment := len(l.ids)
	l.resize(fragment + 1)
	color, depths := l.record(fragment)
	for k, v := range t.color {
		color[k] = float32(float64(v) * scale)
	}
	const furthest = 0x1p-126 // the least normal float32; a depth of 0 would mean unseen
	for s := range depths {
		depths[s] = furthest
	}
	l.ids[fragment] = 0
	l.index[MaxLayers][t.pixel] = int32(fragment)
	l.counts[t.pixel] = MaxLayers + 1
}
