package builder

import (
	"math"
	"math/bits"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A pool holds distinct vertices, an array for each attribute.
type pool struct {
	positions []mgl64.Vec3
	normals   column[mgl32.Vec3]
	colors    column[mgl32.Vec4]
	uv        [2]column[mgl32.Vec2]
	smoothing column[Smoothing]
	twoSided  bool // as in [Builder]

	table   table
	renamer renamer
}

// A column is an array that goes on with zeros, so an unused one takes no memory.
type column[E comparable] []E

func (c column[E]) at(i uint32) (e E) {
	if int(i) < len(c) {
		return c[i]
	}
	return e
}

// set stores e, unless it is zero.
func (c *column[E]) set(i uint32, e E) {
	if e == *new(E) {
		return
	}
	if more := int(i) + 1 - len(*c); more > 0 {
		*c = reserve(*c, more)[:i+1]
	}
	(*c)[i] = e
}

// padded extends c with zeros to n elements and returns them, or nil if they are all zero.
func (c *column[E]) padded(n int) []E {
	if len(*c) == 0 {
		return nil
	}
	*c = reserve(*c, n-len(*c))[:n]
	return *c
}

// empty makes every element zero, and keeps c's memory.
func (c *column[E]) empty() {
	clear(*c)
	*c = (*c)[:0]
}

// pick returns the elements at the given places, or nil if they are all zero.
func (c column[E]) pick(from []uint32) []E {
	for first, i := range from {
		if c.at(i) != *new(E) {
			picked := make([]E, len(from))
			for k := first; k < len(from); k++ {
				picked[k] = c.at(from[k])
			}
			return picked
		}
	}
	return nil
}

// weld returns the number of the vertex equal to v, adding one if there is none.
func (p *pool) weld(corner *Vertex, s Smoothing) uint32 {
	v := tidy(corner)
	if v.Normal != (mgl32.Vec3{}) {
		s = 0
	}
	n, c, uv := &v.Normal, &v.Color, &v.UV
	h := hashPoint(&v.Position, s) ^ mix(pair(n[0], n[1]), pair(n[2], c[0]+c[3])) ^
		mix(pair(c[1], c[2])^pair(uv[1][0], uv[1][1])*3, ^pair(uv[0][0], uv[0][1]))
	next := uint32(len(p.positions))
	i := p.table.find(h, next, func(i uint32) bool {
		return p.positions[i] == v.Position && p.normals.at(i) == v.Normal && p.uv[0].at(i) == v.UV[0] &&
			p.colors.at(i) == v.Color && p.uv[1].at(i) == v.UV[1] && p.smoothing.at(i) == s
	})
	if i == next {
		p.add(v, s)
	}
	return i
}

func (p *pool) add(v *Vertex, s Smoothing) uint32 {
	i := uint32(len(p.positions))
	p.positions = append(reserve(p.positions, 1), v.Position)
	p.normals.set(i, v.Normal)
	p.colors.set(i, v.Color)
	p.uv[0].set(i, v.UV[0])
	p.uv[1].set(i, v.UV[1])
	p.smoothing.set(i, s)
	return i
}

func (p *pool) vertex(i uint32) Vertex {
	return Vertex{p.positions[i], p.normals.at(i), p.colors.at(i), [2]mgl32.Vec2{p.uv[0].at(i), p.uv[1].at(i)}}
}

// tidy returns v, or a copy with zeros for the attributes that are not finite.
func tidy(v *Vertex) *Vertex {
	n, c, uv := &v.Normal, &v.Color, &v.UV
	if (n[0]+n[1]+n[2]+c[0]+c[1]+c[2]+c[3]+uv[0][0]+uv[0][1]+uv[1][0]+uv[1][1])*0 == 0 {
		return v
	}
	clean := *v
	for _, values := range [...][]float32{clean.Normal[:], clean.Color[:], clean.UV[0][:], clean.UV[1][:]} {
		if !finite(values) {
			clear(values)
		}
	}
	return &clean
}

// geoSet makes a GeoSet of the vertices that b uses, measured from origin.
func (p *pool) geoSet(b *batch, origin mgl64.Vec3) *pr.GeoSet {
	from := p.renamer.compact(b.indices, len(p.positions))
	g := pr.Geometry{Prim: b.prim, Indices: b.indices, Coords: make([]mgl32.Vec3, len(from)), Colors: p.colors.pick(from)}
	for k, i := range from {
		g.Coords[k] = precision.Narrow(p.positions[i].Sub(origin))
	}
	whiten(g.Colors)
	if b.normals {
		g.Normals = p.normals.pick(from)
	}
	g.UV = [2][]mgl32.Vec2{p.uv[0].pick(from), p.uv[1].pick(from)}
	return rebuilt(g, b.state)
}

// whiten replaces the colours that are not set by white.
func whiten(colors []mgl32.Vec4) {
	for k, c := range colors {
		if c == (mgl32.Vec4{}) {
			colors[k] = mgl32.Vec4{1, 1, 1, 1}
		}
	}
}

// A table finds numbered things by their hashes, with linear probing. A slot
// holds half of a hash above a number plus one.
type table struct {
	slots []uint64
	used  int
}

// find returns a number with that hash for which same is true. If there is none,
// it enters next and returns that.
func (t *table) find(hash uint64, next uint32, same func(uint32) bool) uint32 {
	if 3*t.used >= 2*len(t.slots) {
		t.resize(2 * len(t.slots))
	}
	tag := hash >> 32
	for at := t.home(tag); ; at = (at + 1) & (len(t.slots) - 1) {
		switch slot := t.slots[at]; {
		case slot == 0:
			t.slots[at] = tag<<32 | uint64(next+1)
			t.used++
			return next
		case slot>>32 == tag && same(uint32(slot)-1):
			return uint32(slot) - 1
		}
	}
}

// home keeps tags in order, so that resizing writes memory from end to end.
func (t *table) home(tag uint64) int { return int(tag * uint64(len(t.slots)) >> 32) }

// resize makes room for at least n slots.
func (t *table) resize(n int) {
	old := t.slots
	t.slots = make([]uint64, 1<<bits.Len(uint(max(n, 16)-1)))
	for _, slot := range old {
		if slot != 0 {
			at := t.home(slot >> 32)
			for t.slots[at] != 0 {
				at = (at + 1) & (len(t.slots) - 1)
			}
			t.slots[at] = slot
		}
	}
}

// The hashes add zero to each number, which turns -0 into +0.

func hashPoint(p *mgl64.Vec3, s Smoothing) uint64 {
	xy := mix(math.Float64bits(p[0]+0), math.Float64bits(p[1]+0))
	return mix(xy+uint64(s), math.Float64bits(p[2]+0))
}

func pair(a, b float32) uint64 {
	return uint64(math.Float32bits(a+0))<<32 | uint64(math.Float32bits(b+0))
}

func mix(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a^0x9e3779b97f4a7c15, b^0xd6e8feb86659fd93)
	return hi ^ lo
}
