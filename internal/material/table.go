package material

import (
	"fmt"
	"reflect"
	"slices"
	"unsafe"
)

// An Input is one row of the table. Its value at a point of a surface is that of its
// field times the channels of its map. The renderer has code of its own for the few
// where that is not so, such as normals.
type Input struct {
	// Name follows [VariablePrefix] in pfman, where the value has Size numbers. An input
	// that only goes into another has no name.
	Name string
	Size int

	// Field and Map name fields of pr.Material. Either may be empty.
	Field, Map string
	// Channels are those of the map that multiply the field, one for each of its numbers.
	Channels string
	// SRGB says that the map holds colours.
	SRGB bool
	// Unset is what a field of all zeros stands for.
	Unset float32
	// Complement says that the field holds one minus the value.
	Complement bool
	// Optional says that a material which leaves the field zero gets code of its own,
	// with a constant in its place. That is how an unused layer costs nothing.
	Optional bool
	// Unlit says that the input also matters to surfaces that are not lit.
	Unlit bool

	GLTF GLTF

	// Index is the input's place in [Inputs]. Slot numbers its map, which inputs may
	// share, from 0 to [MaxMaps]; it is -1 without one.
	Index, Slot int
}

// GLTF says where a glTF material keeps an input. It is zero if glTF has no such thing.
type GLTF struct {
	// Object is the path from the material to the object that has the properties Factor
	// and Texture. Strength is the property of that texture that scales its effect.
	Object, Factor, Texture, Strength string
	// Default is the value of an absent factor.
	Default float32
	// Min and Max bound the factor. A zero Max means no bound.
	Min, Max float32
	// Unit is the field's value for a factor of 1. Zero means 1.
	Unit float32
}

// VariablePrefix starts the pfman name of every input.
const VariablePrefix = "px_material_"

// Limits on the table, so that its users can keep arrays.
const (
	MaxInputs = 40
	MaxMaps   = 24
)

// Inputs holds every row of the table.
var Inputs []*Input

// mapFields holds the name of the map in each slot.
var mapFields []string

func add(in Input) *Input {
	in.Index = len(Inputs)
	in.Slot = slices.Index(mapFields, in.Map)
	if in.Map != "" && in.Slot < 0 {
		in.Slot = len(mapFields)
		mapFields = append(mapFields, in.Map)
	}
	if in.Index >= MaxInputs || in.Slot >= MaxMaps {
		panic("material: the table has outgrown MaxInputs or MaxMaps")
	}
	Inputs = append(Inputs, &in)
	return &in
}

// Variable returns the input's name in pfman.
func (in *Input) Variable() string { return VariablePrefix + in.Name }

// Named returns the input of a name, or nil if there is none.
func Named(name string) *Input {
	for _, in := range Inputs {
		if in.Name == name {
			return in
		}
	}
	return nil
}

// Reflectance returns the share of light that a dielectric with an index of refraction
// reflects head on, in air.
func Reflectance(ior float32) float32 {
	ratio := (ior - 1) / (ior + 1)
	return ratio * ratio
}

// Fields finds the inputs in a pr.Material. The types are parameters because pr itself
// imports this package.
type Fields[Material, Map any] struct {
	numbers [MaxInputs]span  // by input
	maps    [MaxMaps]uintptr // offsets, by slot
	inOrder []uintptr        // the same, in the order of the fields
}

// A span is a run of floats in a struct.
type span struct {
	offset uintptr
	length int
}

// Bind matches the table with the struct. It panics unless every row finds its fields,
// and every number and map in the struct has a row.
func Bind[Material, Map any]() *Fields[Material, Map] {
	f := new(Fields[Material, Map])
	found := map[string]bool{"": true}
	for field := range reflect.TypeFor[Material]().Fields() {
		index := slices.IndexFunc(Inputs, func(in *Input) bool { return in.Field == field.Name })
		slot := slices.Index(mapFields, field.Name)
		isMap := field.Type == reflect.TypeFor[Map]()
		floats := floatsIn(field.Type)
		switch {
		case isMap && slot >= 0:
			f.maps[slot] = field.Offset
			f.inOrder = append(f.inOrder, field.Offset)
		case floats > 0 && index >= 0:
			f.numbers[index] = span{field.Offset, floats}
		case isMap || floats > 0:
			panic(fmt.Sprintf("material: the field %s has no row in the table", field.Name))
		default:
			continue
		}
		found[field.Name] = true
	}
	for _, in := range Inputs {
		if !found[in.Field] || !found[in.Map] {
			panic(fmt.Sprintf("material: the row for %q and %q names a field that does not exist", in.Field, in.Map))
		}
	}
	return f
}

// floatsIn returns the length of a float32 or an array of them, and 0 for any other type.
func floatsIn(t reflect.Type) int {
	switch t.Kind() {
	case reflect.Float32:
		return 1
	case reflect.Array:
		return t.Len() * floatsIn(t.Elem())
	}
	return 0
}

// Numbers returns an input's field of m, as a slice that can be written to. It is empty
// if the input has no field.
func (f *Fields[Material, Map]) Numbers(m *Material, in *Input) []float32 {
	s := f.numbers[in.Index]
	if s.length == 0 {
		return nil
	}
	return unsafe.Slice((*float32)(unsafe.Add(unsafe.Pointer(m), s.offset)), s.length)
}

// Value returns what an input's field of m stands for, and whether the field is set to
// anything but zero.
func (f *Fields[Material, Map]) Value(m *Material, in *Input) (value [4]float32, set bool) {
	n := copy(value[:], f.Numbers(m, in))
	set = value != [4]float32{}
	for i := range n {
		switch {
		case in.Complement:
			value[i] = 1 - value[i]
		case !set:
			value[i] = in.Unset
		}
	}
	return value, set
}

// Map returns the map of m that an input uses, or nil if it has none.
func (f *Fields[Material, Map]) Map(m *Material, in *Input) *Map {
	if in.Slot < 0 {
		return nil
	}
	return (*Map)(unsafe.Add(unsafe.Pointer(m), f.maps[in.Slot]))
}

// Maps returns all of m's maps, in the order of their fields.
func (f *Fields[Material, Map]) Maps(m *Material) []*Map {
	all := make([]*Map, 0, MaxMaps)
	for _, offset := range f.inOrder {
		all = append(all, (*Map)(unsafe.Add(unsafe.Pointer(m), offset)))
	}
	return all
}
