package tiles

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/feature"
)

// tables is the parts of a b3dm, i3dm or pnts. Its feature table has values for the whole
// tile, and arrays with one for each instance or point. After the first error, which is
// kept in err, its methods find nothing.
type tables struct {
	values map[string]json.RawMessage
	binary []byte
	batch  feature.Table // nil if there is none
	body   []byte

	count int // of instances or points, once readCount has been called
	err   error
}

// A component is a type of number in a feature table.
type component struct {
	size  int
	float bool
}

var (
	uint8s, uint16s, uint32s = component{size: 1}, component{size: 2}, component{size: 4}
	float32s                 = component{size: 4, float: true}
)

// An array is rows of numbers, whose bytes are known to be present.
type array struct {
	data  []byte
	kind  component
	width int
}

// at returns row i, followed by zeros.
func (a *array) at(i int) (row [4]float64) {
	for k := range a.width {
		switch b := a.data[(i*a.width+k)*a.kind.size:]; a.kind {
		case uint8s:
			row[k] = float64(b[0])
		case uint16s:
			row[k] = float64(binary.LittleEndian.Uint16(b))
		case uint32s:
			row[k] = float64(binary.LittleEndian.Uint32(b))
		default:
			row[k] = float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))
		}
	}
	return row
}

func (a *array) vector(i int) mgl64.Vec3 { return mgl64.Vec4(a.at(i)).Vec3() }

// rows returns an array in the binary part, or nil if there is none of that name.
func (t *tables) rows(name string, kind component, width, count int) *array {
	js, ok := t.values[name]
	if !ok || t.err != nil {
		return nil
	}
	var reference struct {
		ByteOffset    *int
		ComponentType string // only BATCH_ID has a choice
	}
	if json.Unmarshal(js, &reference) != nil || reference.ByteOffset == nil {
		t.err = fmt.Errorf("feature table: %s has no byteOffset", name)
		return nil
	}
	if chosen, ok := map[string]component{"UNSIGNED_BYTE": uint8s, "UNSIGNED_INT": uint32s}[reference.ComponentType]; ok && name == "BATCH_ID" {
		kind = chosen
	}
	offset := *reference.ByteOffset
	size := count * width * kind.size
	if offset < 0 || offset > len(t.binary)-size {
		t.err = fmt.Errorf("feature table: %s needs %d bytes from byte %d, but there are %d in all", name, size, offset, len(t.binary))
		return nil
	}
	return &array{t.binary[offset:][:size], kind, width}
}

// each returns an array with a row for each instance or point, or nil.
func (t *tables) each(name string, kind component, width int) *array {
	return t.rows(name, kind, width, t.count)
}

// global returns up to four numbers for the whole tile, and reports whether there are any.
func (t *tables) global(name string, kind component, width int) (numbers [4]float64, ok bool) {
	js, ok := t.values[name]
	if !ok || json.Unmarshal(js, &numbers) == nil || width == 1 && json.Unmarshal(js, &numbers[0]) == nil {
		return numbers, ok
	}
	if a := t.rows(name, kind, width, 1); a != nil {
		return a.at(0), true
	}
	return numbers, false
}

// readCount sets t.count to the value of that name.
func (t *tables) readCount(name string, limit int) {
	count, ok := t.global(name, uint32s, 1)
	switch {
	case t.err != nil:
	case !ok:
		t.err = fmt.Errorf("feature table: there is no %s", name)
	case !(count[0] >= 0 && count[0] <= float64(limit)):
		t.err = fmt.Errorf("feature table: %s is %g; the limit is %d", name, count[0], limit)
	default:
		t.count = int(count[0])
	}
}

// positions returns each instance's or point's position relative to an origin. That is kept
// apart in float64, since it may be as far away as the Earth's centre.
func (t *tables) positions() (origin mgl64.Vec3, position func(i int) mgl64.Vec3) {
	center, _ := t.global("RTC_CENTER", float32s, 3)
	origin = mgl64.Vec4(center).Vec3()
	if plain := t.each("POSITION", float32s, 3); plain != nil {
		return origin, plain.vector
	}
	quantized := t.each("POSITION_QUANTIZED", uint16s, 3)
	offset, hasOffset := t.global("QUANTIZED_VOLUME_OFFSET", float32s, 3)
	size, hasSize := t.global("QUANTIZED_VOLUME_SCALE", float32s, 3)
	if t.err == nil && (quantized == nil || !hasOffset || !hasSize) {
		t.err = errors.New("feature table: there is neither POSITION, nor POSITION_QUANTIZED with its volume")
	}
	return origin.Add(mgl64.Vec4(offset).Vec3()), func(i int) mgl64.Vec3 {
		q := quantized.at(i)
		return mgl64.Vec3{q[0] * size[0], q[1] * size[1], q[2] * size[2]}.Mul(1.0 / math.MaxUint16)
	}
}

// directions returns the unit vectors of a name, or those of its octahedral form, or nil.
func (t *tables) directions(name, octName string, octKind component) func(i int) mgl64.Vec3 {
	if plain := t.each(name, float32s, 3); plain != nil {
		return plain.vector
	}
	oct := t.each(octName, octKind, 2)
	if oct == nil {
		return nil
	}
	half := (math.Exp2(float64(8*octKind.size)) - 1) / 2
	return func(i int) mgl64.Vec3 {
		// The square is an octahedron seen from above, with its lower half folded outward.
		row := oct.at(i)
		x, y := row[0]/half-1, row[1]/half-1
		z := 1 - math.Abs(x) - math.Abs(y)
		if z < 0 {
			x, y = math.Copysign(1-math.Abs(y), x), math.Copysign(1-math.Abs(x), y)
		}
		return mgl64.Vec3{x, y, z}.Normalize()
	}
}
