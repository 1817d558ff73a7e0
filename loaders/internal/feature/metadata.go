package feature

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
)

// Metadata is the JSON of EXT_structural_metadata, at the top of a glTF file.
type Metadata struct {
	Schema         *Schema
	SchemaURI      string
	PropertyTables []struct {
		Class      string
		Count      int
		Properties map[string]storage
	}
}

// A Schema says what properties the features of each class have.
type Schema struct {
	Classes map[string]struct{ Properties map[string]property }
	Enums   map[string]enum
}

type enum struct {
	ValueType string
	Values    []struct {
		Name  string
		Value int64
	}
}

type property struct {
	Type, ComponentType, EnumType string
	Array, Normalized             bool
	Count                         int // of a fixed array
	Offset, Scale                 json.RawMessage
	NoData, Default               json.RawMessage
}

// storage says which buffer views hold a property.
type storage struct {
	Values                            int
	ArrayOffsets, StringOffsets       *int
	ArrayOffsetType, StringOffsetType string
	Offset, Scale                     json.RawMessage
}

// A propertyTable is a [Table] of columns by name.
type propertyTable struct {
	rows    int
	columns map[string]*column
}

// A column is one property of all the features of a table.
type column struct {
	property
	enum            enum
	stored          bool
	values          []byte
	arrays, strings offsets
	offset, scale   []float64
}

// offsets says where each of some runs starts, and where the last ends.
type offsets struct {
	data []byte
	kind number
}

// run returns the start and end of run i.
func (o offsets) run(i int) (start, end int, ok bool) {
	if !o.kind.has(o.data, i+2) {
		return 0, 0, false
	}
	first, last := o.kind.bits(o.data, i), o.kind.bits(o.data, i+1)
	return int(first), int(last), first <= last && last <= math.MaxInt32
}

// Table returns property table i. It copies the buffer views that it needs,
// so as not to keep the whole file.
func (m *Metadata) Table(i int, view func(int) ([]byte, error)) (t Table, err error) {
	if i < 0 || i >= len(m.PropertyTables) || m.Schema == nil {
		return nil, fmt.Errorf("there is no property table %d with a schema", i)
	}
	copies := map[int][]byte{}
	read := func(index *int) []byte {
		if index == nil || err != nil {
			return nil
		}
		if copies[*index] == nil {
			var data []byte
			data, err = view(*index)
			copies[*index] = bytes.Clone(data)
		}
		return copies[*index]
	}
	described := m.PropertyTables[i]
	table := &propertyTable{described.Count, map[string]*column{}}
	for name, p := range m.Schema.Classes[described.Class].Properties {
		c := &column{property: p, enum: m.Schema.Enums[p.EnumType]}
		table.columns[name] = c
		var s storage
		s, c.stored = described.Properties[name]
		if !c.stored {
			continue
		}
		c.values = read(&s.Values)
		c.arrays = offsets{read(s.ArrayOffsets), numbers[cmp.Or(s.ArrayOffsetType, "UINT32")]}
		c.strings = offsets{read(s.StringOffsets), numbers[cmp.Or(s.StringOffsetType, "UINT32")]}
		c.offset = flatNumbers(s.Offset, p.Offset)
		c.scale = flatNumbers(s.Scale, p.Scale)
	}
	return table, err
}

// flatNumbers returns the numbers, however they are nested, in some JSON or, if that is empty, in another.
func flatNumbers(js, otherwise json.RawMessage) (all []float64) {
	if len(js) == 0 {
		js = otherwise
	}
	d := json.NewDecoder(bytes.NewReader(js))
	for token, err := d.Token(); err == nil; token, err = d.Token() {
		if x, ok := token.(float64); ok {
			all = append(all, x)
		}
	}
	return all
}

// Row implements [Table].
func (t *propertyTable) Row(id int) map[string]json.RawMessage {
	if id < 0 || id >= min(t.rows, math.MaxInt32) {
		return nil
	}
	row := map[string]json.RawMessage{}
	for name, c := range t.columns {
		cell := c.Default
		if raw := c.cell(id, false); raw != "" && !sameJSON(raw, c.NoData) {
			cell = json.RawMessage(c.cell(id, true))
		}
		if cell != nil {
			row[name] = cell
		}
	}
	return row
}

func sameJSON(a string, b json.RawMessage) bool {
	var x, y any
	return json.Unmarshal([]byte(a), &x) == nil && json.Unmarshal(b, &y) == nil && reflect.DeepEqual(x, y)
}

// cell returns a feature's value as JSON, or "" if it has none. It is as stored, or final:
// normalised, scaled and offset.
func (c *column) cell(id int, final bool) string {
	const maxArray = 1 << 16
	first := id
	end := id + 1
	ok := c.stored
	switch {
	case c.Array && c.Count > 0 && c.Count <= maxArray:
		first, end = id*c.Count, (id+1)*c.Count
	case c.Array:
		first, end, ok = c.arrays.run(id)
	}
	if !ok || end-first > maxArray {
		return ""
	}
	var elements []string
	for i := first; i < end; i++ {
		elements = append(elements, c.element(i, i-first, final))
	}
	switch {
	case slices.Contains(elements, ""):
		return ""
	case c.Array:
		return list(len(elements), func(i int) string { return elements[i] })
	}
	return elements[0]
}

// element returns element i of the whole column, which has some place in its array.
func (c *column) element(i, place int, final bool) string {
	switch c.Type {
	case "BOOLEAN":
		if i/8 >= len(c.values) {
			return ""
		}
		return fmt.Sprint(c.values[i/8]>>(i%8)&1 == 1)
	case "STRING":
		start, end, ok := c.strings.run(i)
		if !ok || end > len(c.values) {
			return ""
		}
		return quote(string(c.values[start:end]))
	case "ENUM":
		kind := numbers[cmp.Or(c.enum.ValueType, "UINT16")]
		for _, v := range c.enum.Values {
			if kind.has(c.values, i+1) && v.Value == int64(kind.bits(c.values, i)) {
				return quote(v.Name)
			}
		}
		return ""
	}
	kind, width := numbers[c.ComponentType], widths[c.Type]
	if width == 0 || !kind.has(c.values, (i+1)*width) {
		return ""
	}
	return vector(width, func(k int) string {
		if !final || !c.Normalized && c.offset == nil && c.scale == nil {
			return kind.text(c.values, i*width+k)
		}
		return floatText(c.transform(kind, kind.value(c.values, i*width+k), place*width+k), 64)
	})
}

// transform returns the value that a stored number stands for. It is number k of its cell.
func (c *column) transform(kind number, x float64, k int) float64 {
	if c.Normalized && !kind.float {
		bits := 8 * kind.size
		if kind.signed {
			bits--
		}
		x = max(x/(math.Exp2(float64(bits))-1), -1)
	}
	if len(c.scale) > 0 {
		x *= c.scale[k%len(c.scale)]
	}
	if len(c.offset) > 0 {
		x += c.offset[k%len(c.offset)]
	}
	return x
}

func quote(s string) string {
	var out bytes.Buffer
	e := json.NewEncoder(&out)
	e.SetEscapeHTML(false)
	_ = e.Encode(s) // a string always can be
	return string(bytes.TrimSpace(out.Bytes()))
}
