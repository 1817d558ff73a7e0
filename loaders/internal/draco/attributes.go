package draco

import (
	"encoding/binary"
	"math"
)

// How an attribute's values are stored.
const (
	storedRaw = iota
	storedInteger
	storedQuantized
	storedOctahedral
)

// A group is a list of attributes that store their values in the same order.
type group struct {
	table    *cornerTable // nil if values are in the order of points
	byDegree bool
	members  []*attribute

	walk    *traversal
	count   int     // of values
	valueOf []int32 // by point; nil if table is
}

type attribute struct {
	Attribute
	*group
	isPosition bool
	storage    byte
	width      int     // integers for each value
	ints       []int32 // the values before they are converted to Type
	packed     []byte  // the values as Type
}

func (d *decoder) attributes() {
	groups := make([]group, d.byte())
	if d.surface != nil {
		for i := range groups {
			d.chooseTable(&groups[i])
		}
	}
	for i := range groups {
		d.declare(&groups[i])
	}
	for i := 0; i < len(groups) && d.err == nil; i++ {
		d.decodeGroup(&groups[i])
	}
}

func (d *decoder) chooseTable(g *group) {
	const perVertex, perCorner = 0, 1
	seams := int(int8(d.byte()))
	binding := d.byte()
	order := d.byte()
	g.byDegree = order == 1
	switch {
	case order > 1:
		d.failf("unknown traversal %d", order)
	case binding == perVertex:
		g.table = d.surface
	case binding == perCorner && seams >= 0 && seams < len(d.seamed):
		g.table = d.seamed[seams]
	default:
		d.failf("binding %d with seam set %d is invalid", binding, seams)
	}
}

func (d *decoder) declare(g *group) {
	const position = 0
	for n := d.length(); n > 0 && d.err == nil; n-- {
		a := &attribute{group: g, isPosition: d.byte() == position}
		a.Type = Type(d.byte())
		a.Components = int(d.byte())
		a.Normalized = d.byte() != 0
		a.ID = int(uint32(d.varint()))
		a.width = a.Components
		if a.Type.size() == 0 || a.Components == 0 {
			d.failf("attribute %d has %d components of type %d, which is not supported", a.ID, a.Components, a.Type)
		}
		g.members = append(g.members, a)
	}
	for _, a := range g.members {
		a.storage = d.byte()
		isFloat := a.Type == Float32
		switch {
		case a.storage == storedRaw, a.storage == storedInteger && !isFloat, a.storage == storedQuantized && isFloat:
		case a.storage == storedOctahedral && isFloat && a.Components == 3:
			a.width = 2
		default:
			d.failf("attribute %d cannot be stored in form %d", a.ID, a.storage)
		}
	}
}

func (d *decoder) decodeGroup(g *group) {
	if !d.spend(len(d.mesh.Indices), 1) {
		return
	}
	d.order(g)
	for _, a := range g.members {
		if !d.spend(max(g.count, d.mesh.Points), a.Components) {
			return
		}
		if a.storage == storedRaw {
			a.packed = d.bytes(d.count(uint64(g.count*a.Components) * uint64(a.Type.size())))
			continue
		}
		d.integers(a)
		if a.isPosition && a.width == 3 && d.positions == nil {
			d.positions = a
		}
	}
	for _, a := range g.members {
		d.convert(a)
		if d.err != nil {
			return
		}
		a.spread(d.mesh.Points)
		d.mesh.Attributes = append(d.mesh.Attributes, a.Attribute)
	}
}

// order works out which value each point has.
func (d *decoder) order(g *group) {
	if g.table == nil {
		g.count = d.mesh.Points
		return
	}
	g.walk = newTraversal(g.table)
	if g.byDegree {
		g.walk.byPredictionDegree()
	} else {
		g.walk.depthFirst()
	}
	g.count = len(g.walk.corners)
	g.valueOf = make([]int32, d.mesh.Points)
	for c, point := range d.mesh.Indices {
		g.valueOf[point] = int32(g.walk.value(corner(c)))
		if g.valueOf[point] < 0 {
			d.fail(errTopology)
		}
	}
}

// convert reads the parameters of a's quantisation, and sets a.packed.
func (d *decoder) convert(a *attribute) {
	if a.storage == storedRaw || d.err != nil {
		return
	}
	size := a.Type.size()
	a.packed = make([]byte, 0, a.count*a.Components*size+3)
	switch a.storage {
	case storedInteger:
		for _, v := range a.ints {
			a.packed = binary.LittleEndian.AppendUint32(a.packed, uint32(v))[:len(a.packed)+size]
		}
	case storedQuantized:
		d.dequantize(a)
	case storedOctahedral:
		o := d.octahedron(int(d.byte()))
		for i := 0; i < len(a.ints); i += 2 {
			for _, v := range o.unitVector(a.ints[i], a.ints[i+1]) {
				a.appendFloat(v)
			}
		}
	}
}

func (a *attribute) appendFloat(v float32) {
	a.packed = binary.LittleEndian.AppendUint32(a.packed, math.Float32bits(v))
}

func (d *decoder) dequantize(a *attribute) {
	origin := make([]float32, a.Components)
	for i := range origin {
		origin[i] = d.float()
	}
	extent, bits := d.float(), d.byte()
	if bits < 1 || bits > 30 {
		d.failf("attribute %d is quantised to %d bits", a.ID, bits)
		return
	}
	step := extent / float32(int32(1)<<bits-1)
	for i := 0; i < len(a.ints); i += len(origin) {
		for j, o := range origin {
			// The conversion keeps the compiler from fusing, so all machines agree.
			a.appendFloat(float32(float32(a.ints[i+j])*step) + o)
		}
	}
}

// spread sets a.Data to a copy of each point's value.
func (a *attribute) spread(points int) {
	size := a.Components * a.Type.size()
	a.Data = make([]byte, points*size)
	if a.valueOf == nil {
		copy(a.Data, a.packed)
	}
	for point, v := range a.valueOf {
		copy(a.Data[point*size:], a.packed[int(v)*size:][:size])
	}
	a.packed = nil
}
