// Package feature ties the parts of a model to tables of their properties: the batch tables
// of 3D Tiles 1.0, and the property tables of glTF's EXT_structural_metadata.
//
// Tables are decoded a row at a time, when a feature is picked. What a damaged table
// cannot give is left out.
package feature

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pr"
)

// A Table holds the properties of some features.
type Table interface {
	// Row returns those of one feature, as JSON by their names.
	Row(id int) map[string]json.RawMessage
}

// A Set gives each part of a GeoSet the ID of a feature.
type Set struct {
	// IDs has one for each vertex. If it and Texture are nil, a vertex's number is its ID.
	IDs []float32
	// Texture has them in some Channels, the low byte first.
	Texture  *pr.Texture
	Channels []int
	// UV holds each vertex's place in Texture.
	UV []mgl32.Vec2
	// Null is the ID of no feature, or -1.
	Null int
	// Table may be nil.
	Table Table
}

// Sets is the features of a GeoSet.
type Sets struct{ All []Set }

// Of returns the features of a GeoSet. They may be changed until it is shared.
func Of(set *pr.GeoSet) *Sets { return pr.Cached[Sets](set.Cache()) }

// An Instance is the user data of a node that places one feature.
type Instance struct {
	ID    int
	Table Table
}

// A number is a type of little-endian number in a table.
type number struct {
	size          int
	signed, float bool
}

// numbers has the types by their names in batch tables and in schemas.
var numbers = map[string]number{
	"BYTE": {1, true, false}, "INT8": {1, true, false}, "UNSIGNED_BYTE": {1, false, false}, "UINT8": {1, false, false},
	"SHORT": {2, true, false}, "INT16": {2, true, false}, "UNSIGNED_SHORT": {2, false, false}, "UINT16": {2, false, false},
	"INT": {4, true, false}, "INT32": {4, true, false}, "UNSIGNED_INT": {4, false, false}, "UINT32": {4, false, false},
	"INT64": {8, true, false}, "UINT64": {8, false, false},
	"FLOAT": {4, true, true}, "FLOAT32": {4, true, true}, "DOUBLE": {8, true, true}, "FLOAT64": {8, true, true},
}

// widths has the count of numbers in each shape.
var widths = map[string]int{"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT2": 4, "MAT3": 9, "MAT4": 16}

// has reports whether data holds the numbers up to, but not including, end.
func (n number) has(data []byte, end int) bool {
	return n.size > 0 && end >= 0 && end <= len(data)/n.size
}

// bits returns number i of data, with its sign extended.
func (n number) bits(data []byte, i int) uint64 {
	var word [8]byte
	copy(word[:], data[i*n.size:][:n.size])
	bits := binary.LittleEndian.Uint64(word[:])
	if spare := 64 - 8*n.size; n.signed {
		return uint64(int64(bits<<spare) >> spare)
	}
	return bits
}

func (n number) value(data []byte, i int) float64 {
	switch bits := n.bits(data, i); {
	case n.float && n.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case n.float:
		return math.Float64frombits(bits)
	case n.signed:
		return float64(int64(bits))
	default:
		return float64(bits)
	}
}

// text returns number i of data as JSON. Integers keep all their digits.
func (n number) text(data []byte, i int) string {
	switch {
	case n.float:
		return floatText(n.value(data, i), 8*n.size)
	case n.signed:
		return strconv.FormatInt(int64(n.bits(data, i)), 10)
	}
	return strconv.FormatUint(n.bits(data, i), 10)
}

func floatText(x float64, bits int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return "null"
	}
	return strconv.FormatFloat(x, 'g', -1, bits)
}

// list returns the JSON array of n items.
func list(n int, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return "[" + strings.Join(items, ",") + "]"
}

// vector is like list, but one item stands by itself.
func vector(n int, item func(i int) string) string {
	if n == 1 {
		return item(0)
	}
	return list(n, item)
}
