package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// ErrDamaged is the error for bytes that no encoder wrote.
var ErrDamaged = errors.New("a message is damaged")

// A Resolver returns the object that a Ref stands for, as a value of type t.
type Resolver func(ref Ref, t reflect.Type) (any, error)

// greatest holds the last value of each of pr's enumerations.
var greatest = map[reflect.Type]uint64{}

func init() {
	for _, last := range []any{
		pr.AlphaScreenDoor, pr.CullNone, pr.Dotted, pr.ShadeNormals, pr.Off, pr.Unlit, pr.TwoWay,
		pr.Mirror, pr.Nearest, pr.Exp2Fog, pr.SpotLight, pr.ACESToneMap, pr.Overall, pr.Procedural, pr.OverlayAll,
	} {
		greatest[reflect.TypeOf(last)] = reflect.ValueOf(last).Uint()
	}
}

type decoder struct {
	data    []byte
	resolve Resolver
	err     error
}

// Unmarshal decodes all of data into *v, which shares no memory with it. Resolve
// may be nil for a plain value.
func Unmarshal[T any](data []byte, v *T, resolve Resolver) error {
	d := decoder{data: data, resolve: resolve}
	d.value(reflect.ValueOf(v).Elem())
	if d.err == nil && len(d.data) > 0 {
		return ErrDamaged
	}
	return d.err
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
		d.data = nil
	}
}

func (d *decoder) take(n int) (b []byte) {
	if n > len(d.data) {
		d.fail(ErrDamaged)
		return nil
	}
	b, d.data = d.data[:n], d.data[n:]
	return b
}

func (d *decoder) flag() bool {
	b := d.take(1)
	return b != nil && b[0] != 0
}

// length reads a number of things that each take at least so many bytes.
func (d *decoder) length(each uintptr) int {
	n, size := binary.Uvarint(d.data)
	if size <= 0 || n > uint64(len(d.data)-size)/uint64(max(each, 1)) {
		d.fail(ErrDamaged)
		return 0
	}
	d.data = d.data[size:]
	return int(n)
}

func (d *decoder) value(v reflect.Value) {
	switch t := v.Type(); {
	case d.err != nil:
	case numeric(t):
		copy(memory(v.Addr(), t.Size()), d.take(int(t.Size())))
		if last, ok := greatest[t]; ok && v.Uint() > last {
			d.fail(fmt.Errorf("%d is not a %v", v.Uint(), t))
		}
	case t.Kind() == reflect.Bool:
		v.SetBool(d.flag())
	case t.Kind() == reflect.String:
		v.SetString(string(d.take(d.length(1))))
	case t.Kind() == reflect.Struct:
		for i := range v.NumField() {
			if field := v.Field(i); field.CanInterface() { // it is exported
				d.value(field)
			}
		}
	case t.Kind() == reflect.Array:
		d.elements(v)
	case !d.flag():
		v.SetZero()
	case t.Kind() != reflect.Slice:
		d.pointer(v)
	case numeric(t.Elem()):
		n := d.length(t.Elem().Size())
		v.Set(reflect.MakeSlice(t, n, n))
		copy(memory(v, uintptr(n)*t.Elem().Size()), d.take(n*int(t.Elem().Size())))
	default:
		const shrinks = 24 // the most that encoding shrinks anything: a nil slice, to a byte
		n := d.length(t.Elem().Size() / shrinks)
		v.Set(reflect.MakeSlice(t, n, n))
		d.elements(v)
	}
}

func (d *decoder) elements(v reflect.Value) {
	for i := range v.Len() {
		d.value(v.Index(i))
	}
}

func (d *decoder) pointer(v reflect.Value) {
	switch p := v.Addr().Interface().(type) {
	case **pr.Flux[float32]:
		*p = decodeFlux[float32](d)
	case **pr.Flux[pr.Material]:
		*p = decodeFlux[pr.Material](d)
	case **pr.Flux[mgl32.Vec2]:
		*p = decodeFlux[mgl32.Vec2](d)
	case **pr.Flux[mgl32.Vec3]:
		*p = decodeFlux[mgl32.Vec3](d)
	case **pr.Flux[mgl32.Vec4]:
		*p = decodeFlux[mgl32.Vec4](d)
	default:
		if referred(v.Type()) {
			d.object(v)
		} else {
			v.Set(reflect.New(v.Type().Elem()))
			d.value(v.Elem())
		}
	}
}

func (d *decoder) object(v reflect.Value) {
	var ref Ref
	d.value(reflect.ValueOf(&ref).Elem())
	if d.err != nil || d.resolve == nil {
		d.fail(ErrDamaged)
		return
	}
	switch object, err := d.resolve(ref, v.Type()); {
	case err != nil:
		d.fail(err)
	case object != nil:
		v.Set(reflect.ValueOf(object))
	}
}

func decodeFlux[E any](d *decoder) *pr.Flux[E] {
	var values []E
	d.value(reflect.ValueOf(&values).Elem())
	return pr.NewFlux(values)
}
