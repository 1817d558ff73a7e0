// Package wire turns plain values, and pr's descriptions of things, into bytes.
//
// Equal values give equal bytes, so that a hash names its content; gob and JSON
// promise no such thing, or are slow on arrays. Structs are their exported fields
// in order, and arrays of numbers are as they lie in memory, little-endian.
// Decoding allocates in proportion to its input, whatever that claims.
package wire

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"reflect"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// A Hash names some bytes.
type Hash [sha256.Size]byte

// Sum returns the hash of data.
func Sum(data []byte) Hash { return sha256.Sum256(data) }

// A Ref stands for a texture, panorama, scenery, shader or primitive that travels by itself.
type Ref struct {
	Hash    Hash
	Sampler pr.Sampler // a texture's
	Name    string     // a function's, in the program with that hash
}

// An Encoder encodes values.
type Encoder struct {
	// Refer returns the Ref for an object. Plain values need none.
	Refer func(object any) (Ref, error)
	// Stamp is the frame at which Fluxes are read, and Live is set once one is.
	Stamp pr.Stamp
	Live  bool

	out []byte
	err error
}

// Marshal returns the encoding of a plain value.
func Marshal[T any](v *T) []byte {
	data, _ := Append(new(Encoder), nil, v) // only Refer can fail
	return data
}

// Append appends the encoding of *v to b.
func Append[T any](e *Encoder, b []byte, v *T) ([]byte, error) {
	e.out = b
	e.err = nil
	e.value(reflect.ValueOf(v).Elem())
	return e.out, e.err
}

func (e *Encoder) value(v reflect.Value) {
	switch t := v.Type(); {
	case numeric(t):
		e.out = append(e.out, memory(v.Addr(), t.Size())...)
	case t.Kind() == reflect.Bool:
		e.flag(v.Bool())
	case t.Kind() == reflect.String:
		e.out = append(binary.AppendUvarint(e.out, uint64(v.Len())), v.String()...)
	case t.Kind() == reflect.Struct:
		for i := range v.NumField() {
			if field := v.Field(i); field.CanInterface() { // it is exported
				e.value(field)
			}
		}
	case t.Kind() == reflect.Array:
		e.elements(v)
	case !e.flag(!v.IsNil()):
	case t.Kind() != reflect.Slice:
		e.pointer(v)
	case numeric(t.Elem()):
		e.out = append(binary.AppendUvarint(e.out, uint64(v.Len())), memory(v, uintptr(v.Len())*t.Elem().Size())...)
	default:
		e.out = binary.AppendUvarint(e.out, uint64(v.Len()))
		e.elements(v)
	}
}

func (e *Encoder) elements(v reflect.Value) {
	for i := range v.Len() {
		e.value(v.Index(i))
	}
}

func (e *Encoder) flag(set bool) bool {
	e.out = append(e.out, 0)
	if set {
		e.out[len(e.out)-1] = 1
	}
	return set
}

func (e *Encoder) pointer(v reflect.Value) {
	switch f := v.Interface().(type) {
	case *pr.Flux[float32]:
		encodeFlux(e, f)
	case *pr.Flux[mgl32.Vec2]:
		encodeFlux(e, f)
	case *pr.Flux[mgl32.Vec3]:
		encodeFlux(e, f)
	case *pr.Flux[mgl32.Vec4]:
		encodeFlux(e, f)
	case *pr.Flux[pr.Material]:
		encodeFlux(e, f)
	default:
		if !referred(v.Type()) {
			e.value(v.Elem())
		} else if ref, err := e.Refer(f); err != nil {
			e.err = err
		} else {
			e.value(reflect.ValueOf(&ref).Elem())
		}
	}
}

func encodeFlux[E any](e *Encoder, f *pr.Flux[E]) {
	values := f.At(e.Stamp)
	e.Live = true
	e.value(reflect.ValueOf(&values).Elem())
}

// referred reports whether values of type t travel as a Ref.
func referred(t reflect.Type) bool {
	switch t {
	case reflect.TypeFor[*pr.Texture](), reflect.TypeFor[*pr.Panorama](), reflect.TypeFor[*pr.Scenery]():
		return true
	}
	return t.Kind() == reflect.Interface
}

// numeric reports whether t is a number, or an array of nothing else.
func numeric(t reflect.Type) bool {
	for t.Kind() == reflect.Array {
		t = t.Elem()
	}
	return t.Kind() >= reflect.Int && t.Kind() <= reflect.Float64
}

// memory returns the n bytes that a pointer or slice starts at.
func memory(v reflect.Value, n uintptr) []byte { return unsafe.Slice((*byte)(v.UnsafePointer()), n) }

// Layout returns a short digest of how some types are encoded. Programs that give
// different ones cannot read each other's bytes.
func Layout(types ...reflect.Type) string {
	var text []byte
	var describe func(t reflect.Type)
	describe = func(t reflect.Type) {
		text = fmt.Appendf(text, "%v ", t.Kind())
		switch t.Kind() {
		case reflect.Array, reflect.Slice, reflect.Pointer:
			describe(t.Elem())
		case reflect.Struct:
			for f := range t.Fields() {
				if f.IsExported() {
					text = append(text, f.Name...)
					describe(f.Type)
				}
			}
		}
		if numeric(t) {
			text = fmt.Append(text, t.Size())
		}
	}
	for _, t := range types {
		describe(t)
	}
	sum := Sum(binary.NativeEndian.AppendUint16(text, 1))
	return fmt.Sprintf("%x", sum[:4])
}
