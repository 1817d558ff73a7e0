package draco

// The symbols are decoded last to first, as in Isenburg and Snoeyink, Spirale
// Reversi: Reverse Decoding of the Edgebreaker Encoding, 2001.

import (
	"errors"
	"slices"
)

var errTopology = errors.New("the faces do not fit together")

// A symbol says how a face joins those decoded before it.
type symbol uint32

const (
	symbolC symbol = iota // fills the notch beside the active edge, closing a vertex
	symbolS               // joins two active edges, merging two vertices
	symbolL               // stands on the active edge, with a new vertex
	symbolR               // likewise, and continues on the other side
	symbolE               // starts a new piece
)

// A split marks an edge of one face that the S of a later face will join, where
// the surface has a handle or a hole. Faces are numbered in decoding order.
type split struct {
	source, target int
	right          bool
}

// A surfaceBuilder grows a corner table a face at a time.
type surfaceBuilder struct {
	cornerTable
	*reader
	leftmost []corner // by vertex; none once merged into another
	valence  []int32  // by vertex: the edges so far
	merged   []int32  // the vertices merged into others, in order
	active   []corner // a stack of corners that face open edges
	splits   []split  // the next is last
	pending  map[int]corner
}

func (d *decoder) edgebreaker() {
	const standard, valence = 0, 2
	coding := d.byte()
	d.varint() // the number of vertices, which decoding finds out
	faces := d.length()
	seamSets := int(d.byte())
	symbols := d.length()
	d.varint() // the number of S symbols
	if coding != standard && coding != valence {
		d.failf("Edgebreaker coding %d is not supported", coding)
	}
	if symbols > faces || faces > 2*symbols {
		d.failf("%d symbols cannot make %d faces", symbols, faces)
	}
	if !d.spend(faces, 3*(2+seamSets)) {
		return
	}
	b := surfaceBuilder{reader: &d.reader, splits: d.splits(symbols), pending: map[int]corner{}}
	var nextSymbol func() symbol
	if coding == standard {
		nextSymbol = b.standardSymbols()
	}
	closed := d.flags()
	seams := make([]flagDecoder, seamSets)
	for i := range seams {
		seams[i] = d.flags()
	}
	if coding == valence {
		nextSymbol = b.valenceSymbols(symbols)
	}
	if d.err != nil {
		return
	}
	if !b.build(faces, symbols, nextSymbol, &closed) {
		d.fail(errTopology)
		return
	}
	d.surface = &b.cornerTable
	for i := range seams {
		d.seamed = append(d.seamed, d.surface.cut(&seams[i]))
	}
	if seamSets == 0 {
		b.fillGaps()
	}
	d.numberPoints(b.leftmost)
}

func (d *decoder) splits(symbols int) []split {
	n := d.length()
	if !d.has(n) {
		return nil
	}
	splits := make([]split, n)
	source := symbols - 1
	for i := range splits {
		source -= d.length()
		splits[i] = split{source: source, target: source + d.length()}
	}
	bits := bitReader{data: d.data}
	for i := range splits {
		splits[i].right = bits.read(1) == 1
	}
	d.skipBits(&bits)
	return splits
}

// standardSymbols reads a prefix code: one bit for C, three for the others.
func (b *surfaceBuilder) standardSymbols() func() symbol {
	bits := bitReader{data: b.bytes(b.length())}
	return func() symbol {
		if bits.read(1) == 0 {
			return symbolC
		}
		return symbolS + symbol(bits.read(2))
	}
}

// valenceSymbols reads a list of symbols for each valence of the vertex that the
// active edge starts at.
func (b *surfaceBuilder) valenceSymbols(total int) func() symbol {
	const minValence, maxValence = 2, 7
	var lists [maxValence + 1][]uint32
	for v := minValence; v <= maxValence; v++ {
		n := b.length()
		total -= n
		if total < 0 {
			b.fail(errTopology)
		}
		lists[v] = b.symbols(n, 1)
	}
	return func() symbol {
		if len(b.active) == 0 {
			return symbolE
		}
		v := b.vertex[b.active[len(b.active)-1].next()]
		list := &lists[min(max(b.valence[v], minValence), maxValence)]
		last := len(*list) - 1
		if last < 0 {
			return symbolE + 1
		}
		s := (*list)[last]
		*list = (*list)[:last]
		return symbol(s)
	}
}

// build reports whether the symbols describe a consistent surface.
func (b *surfaceBuilder) build(faces, symbols int, next func() symbol, closed *flagDecoder) bool {
	b.vertex = make([]int32, 0, 3*faces)
	b.opposite = make([]corner, 0, 3*faces)
	for face := range symbols {
		if !b.apply(next()) {
			return false
		}
		b.noteSplits(face)
	}
	// Each piece ends either at a border or with one face still to fill in.
	for len(b.active) > 0 {
		if a := b.pop(); closed.next() && !b.closePiece(a) {
			return false
		}
	}
	for i, o := range b.opposite {
		if o != none && b.vertex[corner(i).next()] != b.vertex[o.prev()] {
			return false
		}
	}
	b.vertices = len(b.leftmost)
	return len(b.vertex) == 3*faces
}

func (b *surfaceBuilder) pop() corner {
	last := len(b.active) - 1
	c := b.active[last]
	b.active = b.active[:last]
	return c
}

func (b *surfaceBuilder) newVertex(c corner) int32 {
	b.leftmost = append(b.leftmost, c)
	b.valence = append(b.valence, 0)
	return int32(len(b.leftmost) - 1)
}

// addFace adds a face whose corners lie opposite the given ones, and reports
// whether those were free.
func (b *surfaceBuilder) addFace(vertices [3]int32, opposite [3]corner) bool {
	first := corner(len(b.vertex))
	b.vertex = append(b.vertex, vertices[:]...)
	b.opposite = append(b.opposite, opposite[:]...)
	for i, o := range opposite {
		switch {
		case o == none:
			b.valence[vertices[(i+1)%3]]++
			b.valence[vertices[(i+2)%3]]++
		case b.opposite[o] != none:
			return false
		default:
			b.opposite[o] = first + corner(i)
		}
	}
	return true
}

// apply adds the face for s, and makes its first corner the active one.
func (b *surfaceBuilder) apply(s symbol) (ok bool) {
	c := corner(len(b.vertex))
	switch {
	case s == symbolE:
		ok = b.addFace([3]int32{b.newVertex(c), b.newVertex(c + 1), b.newVertex(c + 2)}, [3]corner{none, none, none})
	case len(b.active) == 0:
		return false
	case s == symbolS:
		ok = b.join(c)
	default:
		ok = b.extend(s, c)
	}
	b.active = append(b.active, c)
	return ok
}

// extend adds a C, L or R face, whose first corner is c.
func (b *surfaceBuilder) extend(s symbol, c corner) bool {
	a := b.pop()
	from, to := b.vertex[a.next()], b.vertex[a.prev()]
	switch s {
	case symbolC:
		side := b.leftmost[from].next()
		b.leftmost[to] = c + 2
		return side != none && b.addFace([3]int32{from, b.vertex[side.next()], to}, [3]corner{none, a, side})
	case symbolL:
		b.leftmost[to] = c + 2
		return b.addFace([3]int32{from, b.newVertex(c + 1), to}, [3]corner{none, a, none})
	case symbolR:
		b.leftmost[to] = c
		return b.addFace([3]int32{to, from, b.newVertex(c + 2)}, [3]corner{none, none, a})
	}
	return false
}

// join adds an S face, whose first corner is c.
func (b *surfaceBuilder) join(c corner) bool {
	right := b.pop()
	left, ok := b.pending[c.face()]
	if !ok {
		if len(b.active) == 0 {
			return false
		}
		left = b.pop()
	}
	kept := b.vertex[left.prev()]
	gone := b.vertex[right.next()]
	last := b.vertex[right.prev()]
	if kept == gone || !b.addFace([3]int32{kept, b.vertex[left.next()], last}, [3]corner{none, right, left}) {
		return false
	}
	b.leftmost[last] = c + 2
	b.leftmost[kept] = b.leftmost[gone]
	b.leftmost[gone] = none
	b.valence[kept] += b.valence[gone]
	b.merged = append(b.merged, gone)
	for k := right.next(); k != none; {
		b.vertex[k] = kept
		k = b.swingLeft(k)
		if k == right.next() || !b.spend(1, 1) {
			return false
		}
	}
	return true
}

// noteSplits keeps the edges of the newest face that later S faces will join.
func (b *surfaceBuilder) noteSplits(face int) {
	for n := len(b.splits); n > 0 && b.splits[n-1].source == face; n-- {
		s := b.splits[n-1]
		c := corner(3 * face)
		if s.right {
			b.pending[s.target] = c.next()
		} else {
			b.pending[s.target] = c.prev()
		}
		b.splits = b.splits[:n-1]
	}
}

// closePiece fills the triangular hole that a faces.
func (b *surfaceBuilder) closePiece(a corner) bool {
	var vertices [3]int32
	var sides [3]corner
	for i := range sides {
		if a == none {
			return false
		}
		v := b.vertex[a.next()]
		sides[i] = a
		vertices[(i+2)%3] = v
		a = b.leftmost[v].next()
	}
	return b.addFace(vertices, sides)
}

// fillGaps moves the last vertices into the places of merged ones. That is the
// order of points in a mesh without seams, on which a glTF file's uncompressed
// attributes and morph targets rely.
func (b *surfaceBuilder) fillGaps() {
	last := len(b.leftmost) - 1
	for _, gap := range b.merged {
		for last > 0 && b.leftmost[last] == none {
			last--
		}
		if int(gap) < last {
			b.leftmost[gap] = b.leftmost[last]
			b.leftmost[last] = none
		}
	}
}

// numberPoints gives each run of corners about a vertex that agree in all their
// attributes a point of the mesh.
func (d *decoder) numberPoints(leftmost []corner) {
	const unset = ^uint32(0)
	indices := slices.Repeat([]uint32{unset}, len(d.surface.vertex))
	for _, start := range leftmost {
		if start == none {
			continue
		}
		if indices[start] != unset {
			d.fail(errTopology)
			return
		}
		start = d.firstAfterSeam(start)
		for c, before := start, none; c != none && indices[c] == unset; c, before = d.surface.swingRight(c), c {
			if before == none || slices.ContainsFunc(d.seamed, func(t *cornerTable) bool { return t.vertex[c] != t.vertex[before] }) {
				d.mesh.Points++
			}
			indices[c] = uint32(d.mesh.Points - 1)
		}
	}
	if slices.Contains(indices, unset) {
		d.fail(errTopology)
	}
	d.mesh.Indices = indices
}

// firstAfterSeam returns where to start going round a vertex so that no run of
// corners is cut in two.
func (d *decoder) firstAfterSeam(leftmost corner) corner {
	if d.surface.swingLeft(leftmost) == none {
		return leftmost
	}
	for _, t := range d.seamed {
		for c := d.surface.swingRight(leftmost); c != none && c != leftmost; c = d.surface.swingRight(c) {
			if t.vertex[c] != t.vertex[leftmost] {
				return c
			}
		}
	}
	return leftmost
}
