package dae

import (
	"cmp"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/loaders/internal/soup"
)

// maxInputs limits the inputs of a list of primitives, and the indices of one corner.
const maxInputs = 256

// An accessor reads the values of a <source>. Value i is made of
// numbers[i*stride+columns[k]].
type accessor struct {
	numbers       []float64
	count, stride int
	columns       []int
}

// value returns value i, with zero for the columns that it lacks.
func (a *accessor) value(i int) (v mgl64.Vec4) {
	for k, column := range a.columns {
		v[k] = a.numbers[i*a.stride+column]
	}
	return v
}

// accessor returns that of a <source>, whose values have width numbers unless it says otherwise.
func (d *document) accessor(src *element, width int) (*accessor, error) {
	e := src.Child("technique_common", "accessor")
	array := cmp.Or(src.Child("float_array"), src.Child("int_array"), d.lookUp(e.Attr("source"), "float_array", "int_array"))
	if array == nil {
		return nil, src.Errorf("it has no array of numbers")
	}
	numbers, seen := d.arrays[array]
	if !seen {
		var err error
		numbers, err = array.Floats()
		if err != nil {
			return nil, err
		}
		d.arrays[array] = numbers
	}

	stride, strideErr := e.CountAttr("stride", width)
	offset, offsetErr := e.CountAttr("offset", 0)
	if err := cmp.Or(strideErr, offsetErr); err != nil {
		return nil, err
	}
	a := &accessor{numbers: numbers[min(offset, len(numbers)):], stride: max(stride, 1)}
	a.columns = columnsOf(e, a.stride)
	// The declared counts are often wrong, so only the numbers that are present count.
	last := a.columns[len(a.columns)-1]
	if len(a.numbers) > last {
		a.count = (len(a.numbers)-last-1)/a.stride + 1
	}
	return a, nil
}

// columnsOf returns the places of an accessor's parameters. Those without a name are
// skipped, unless none has one.
func columnsOf(e *element, stride int) []int {
	const most = len(mgl64.Vec4{})
	var columns []int
	at := 0
	for param := range e.All("param") {
		if param.Attr("name") != "" && at < stride && len(columns) < most {
			columns = append(columns, at)
		}
		at++
	}
	// One parameter of a type such as float3 stands for several columns.
	if len(columns) == 0 || at == 1 {
		return []int{0, 1, 2, 3}[:min(stride, most)]
	}
	return columns
}

// An input is one attribute of a list of primitives.
type input struct {
	*accessor
	semantic string
	offset   int // of its index among those of a corner
	set      int
}

// A layout says how the indices of a list of primitives make vertices.
type layout struct {
	inputs  []input // the position, then at most a normal, a colour and two texture coordinates
	indices int     // for each corner
	colored bool
	uvSets  [2]int // the set numbers of the texture coordinates, or -1
}

// widths gives the usual count of numbers for each semantic that is used.
var widths = map[string]int{"POSITION": 3, "NORMAL": 3, "COLOR": 3, "TEXCOORD": 2}

// layoutOf reads the inputs of a list of primitives. The mesh's own sources are looked at
// first, because some exporters give those of every mesh the same IDs.
func (d *document) layoutOf(list *element, m *meshReader) (*layout, error) {
	l := &layout{uvSets: [2]int{-1, -1}}
	for e := range list.All("input") {
		offset, err := e.CountAttr("offset", 0)
		if err != nil {
			return nil, err
		}
		if offset >= maxInputs {
			return nil, e.Errorf("its offset is %d; the limit is %d", offset, maxInputs-1)
		}
		l.indices = max(l.indices, offset+1)
		members := []*element{e}
		if e.Attr("semantic") == "VERTEX" {
			members = m.vertexInputs
		}
		for _, member := range members {
			if err := d.addInput(l, member, offset, m); err != nil {
				return nil, err
			}
		}
	}
	if !l.has("POSITION") {
		return nil, list.Errorf("it has no positions")
	}
	return l, nil
}

func (l *layout) has(semantic string) bool {
	return slices.ContainsFunc(l.inputs, func(in input) bool { return in.semantic == semantic })
}

// addInput adds an <input> to l, unless it is of no use or l has enough of its kind.
func (d *document) addInput(l *layout, e *element, offset int, m *meshReader) error {
	semantic := e.Attr("semantic")
	uv := slices.Index(l.uvSets[:], -1)
	if widths[semantic] == 0 || semantic == "TEXCOORD" && uv < 0 || semantic != "TEXCOORD" && l.has(semantic) {
		return nil
	}
	address := e.Attr("source")
	src := cmp.Or(m.sources[address], d.lookUp(address, "source"))
	if src == nil && semantic == "POSITION" {
		return e.Errorf("there is no <source> %q", address)
	}
	if src == nil {
		e.Warnf("there is no <source> %q", address)
		return nil
	}
	a, err := d.accessor(src, widths[semantic])
	if err != nil {
		return err
	}
	in := input{accessor: a, semantic: semantic, offset: offset}
	switch semantic {
	case "COLOR":
		l.colored = true
	case "TEXCOORD":
		in.set = uv
		l.uvSets[uv], err = e.CountAttr("set", uv)
		if err != nil {
			return err
		}
	}
	l.inputs = append(l.inputs, in)
	return nil
}

// appendCorners appends the vertices that some of the indices in a <p> stand for.
func (l *layout) appendCorners(dst []builder.Vertex, indices []int, p *element) ([]builder.Vertex, error) {
	for corner := range slices.Chunk(indices, l.indices) {
		var v builder.Vertex
		for i := range l.inputs {
			in := &l.inputs[i]
			index := corner[in.offset]
			if 0 <= index && index < in.count {
				in.apply(&v, in.value(index))
			} else if in.semantic == "POSITION" {
				return nil, p.Errorf("position %d is not among the mesh's %d", index, in.count)
			}
			// Exporters write -1, or any number, for another attribute that a corner lacks.
		}
		dst = append(dst, v)
	}
	return dst, nil
}

func (in *input) apply(v *builder.Vertex, value mgl64.Vec4) {
	switch in.semantic {
	case "POSITION":
		v.Position = value.Vec3()
	case "NORMAL":
		v.Normal = precision.Narrow(value.Vec3())
	case "TEXCOORD":
		v.UV[in.set] = soup.UV(value[0], value[1])
	case "COLOR":
		alpha := float32(1)
		if len(in.columns) == 4 {
			alpha = mgl32.Clamp(float32(value[3]), 0, 1)
		}
		v.Color = soup.Linear(precision.Narrow(value.Vec3())).Vec4(alpha)
	}
}
