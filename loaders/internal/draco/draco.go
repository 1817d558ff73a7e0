// Package draco decodes Draco meshes, as glTF's KHR_draco_mesh_compression embeds
// them. It follows the Draco Bitstream Specification, version 2.2, the version
// that the extension requires.
//
// A stream holds connectivity, then attributes. Connectivity is a plain index
// list or an Edgebreaker code. The latter yields a corner table, a walk over
// which gives the order of each attribute's values and the neighbours from which
// they are predicted.
package draco

import (
	"bytes"
	"errors"
	"fmt"
)

// A Mesh is an indexed triangle list, or a point cloud if it has no indices.
type Mesh struct {
	Points     int      // the number of vertices
	Indices    []uint32 // three for each triangle, all less than Points
	Attributes []Attribute
}

// Attribute returns the attribute with the given ID, or nil.
func (m *Mesh) Attribute(id int) *Attribute {
	for i := range m.Attributes {
		if m.Attributes[i].ID == id {
			return &m.Attributes[i]
		}
	}
	return nil
}

// An Attribute holds a value for each point of a mesh.
type Attribute struct {
	ID         int // as in the extension's "attributes" object
	Components int
	Type       Type
	Normalized bool
	Data       []byte // tightly packed, little-endian
}

// A Type is the type of an attribute's components.
type Type uint8

// The component types, numbered as in the bitstream.
const (
	Int8    Type = 1
	Uint8   Type = 2
	Int16   Type = 3
	Uint16  Type = 4
	Int32   Type = 5
	Uint32  Type = 6
	Float32 Type = 9
)

// ComponentType returns the number that glTF and OpenGL give to t.
func (t Type) ComponentType() int {
	if t == Float32 {
		return 5126
	}
	return 5120 + int(t-Int8)
}

// size returns the bytes in a component, or 0 for a type that glTF lacks.
func (t Type) size() int {
	switch t {
	case Int8, Uint8:
		return 1
	case Int16, Uint16:
		return 2
	case Int32, Uint32, Float32:
		return 4
	}
	return 0
}

// Entropy coding can store a regular mesh in next to no bytes, so a count cannot
// be checked against the bytes present. Decoding has a budget instead, from which
// it pays for each corner and each component before it allocates them.
const (
	budgetPerByte = 1 << 13
	maxBudget     = 1 << 30
)

type decoder struct {
	reader
	mesh Mesh
	// With Edgebreaker connectivity, surface joins faces by position, and seamed
	// holds copies of it cut along the seams of the other attributes.
	surface *cornerTable
	seamed  []*cornerTable
	// positions is the integer form of the position attribute, once decoded.
	positions *attribute
}

// Decode decodes a mesh or a sequentially coded point cloud. It refuses one whose
// corners and components together number over 2³⁰, or over 8,192 for each byte
// of data.
func Decode(data []byte) (*Mesh, error) {
	d := decoder{reader: reader{data: data, budget: min(len(data), maxBudget/budgetPerByte) * budgetPerByte}}
	connectivity, err := d.header()
	if err != nil {
		return nil, fmt.Errorf("draco: %w", err)
	}
	connectivity()
	if d.err != nil {
		return nil, fmt.Errorf("draco: connectivity: %w", d.err)
	}
	d.attributes()
	if d.err != nil {
		return nil, fmt.Errorf("draco: attributes: %w", d.err)
	}
	return new(d.mesh), nil
}

// header returns the method that decodes the stream's kind of connectivity.
func (d *decoder) header() (connectivity func(), err error) {
	const (
		pointCloud, mesh        = 0, 1
		sequential, edgebreaker = 0, 1
		hasMetadata             = 0x8000
	)
	if !bytes.Equal(d.bytes(5), []byte("DRACO")) {
		return nil, errors.New(`the data does not start with "DRACO"`)
	}
	major := d.byte()
	minor := d.byte()
	geometry := d.byte()
	method := d.byte()
	flags := d.uint(2)
	if d.err == nil && (major != 2 || minor != 2 && (minor != 3 || geometry != pointCloud)) {
		return nil, fmt.Errorf("bitstream version %d.%d is not supported, only 2.2", major, minor)
	}
	if flags&hasMetadata != 0 {
		d.skipMetadata()
	}
	switch {
	case geometry == mesh && method == edgebreaker:
		return d.edgebreaker, d.err
	case geometry == mesh && method == sequential:
		return d.indexList, d.err
	case geometry == pointCloud && method == sequential:
		return func() { d.mesh.Points = d.count(uint64(d.uint(4))) }, d.err
	case geometry == pointCloud:
		return nil, errors.New("point clouds coded as k-d trees are not supported")
	}
	return nil, fmt.Errorf("unknown geometry type %d or method %d", geometry, method)
}

func (d *decoder) skipMetadata() {
	for n := d.varint(); n > 0 && d.err == nil; n-- {
		d.varint() // the attribute that it describes
		d.skipMetadataTree()
	}
	d.skipMetadataTree()
}

func (d *decoder) skipMetadataTree() {
	skipName := func() { d.bytes(int(d.byte())) }
	for pending := 1; d.err == nil; skipName() {
		for n := d.varint(); n > 0 && d.err == nil; n-- {
			skipName()
			d.bytes(d.length())
		}
		pending += d.length() - 1
		if pending == 0 {
			return
		}
	}
}

// indexList decodes sequential connectivity.
func (d *decoder) indexList() {
	const compressed, plain = 0, 1
	faces := d.length()
	points := d.length()
	method := d.byte()
	if !d.spend(faces, 3) || !d.spend(points, 1) {
		return
	}
	var indices []uint32
	switch method {
	case compressed:
		indices = d.symbols(3*faces, 1)
		var last uint32
		for i, v := range indices {
			if v&1 != 0 {
				last -= v >> 1
			} else {
				last += v >> 1
			}
			indices[i] = last
		}
	case plain:
		indices = d.plainIndices(3*faces, points)
	default:
		d.failf("unknown index coding %d", method)
	}
	for _, v := range indices {
		if v >= uint32(points) {
			d.failf("a face uses point %d, but there are only %d", v, points)
			return
		}
	}
	d.mesh.Points, d.mesh.Indices = points, indices
}

func (d *decoder) plainIndices(n, points int) []uint32 {
	if !d.has(n) {
		return nil
	}
	indices := make([]uint32, n)
	for i := range indices {
		switch {
		case points < 1<<8:
			indices[i] = d.uint(1)
		case points < 1<<16:
			indices[i] = d.uint(2)
		case points < 1<<21:
			indices[i] = uint32(d.length())
		default:
			indices[i] = d.uint(4)
		}
	}
	return indices
}
