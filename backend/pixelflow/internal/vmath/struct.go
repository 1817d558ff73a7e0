package vmath

import (
	"reflect"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// Struct lets a kernel name the fields of the T at p, so that Go's compiler
// keeps the two layouts the same. It returns a stand-in T, and a function from
// a pointer into the stand-in to the matching address:
//
//	job, at := vmath.Struct[Job](b.Arg())
//	n := at(&job.Count).LoadS()
func Struct[T any](p vir.P) (*T, func(field any) vir.P) {
	standIn := new(T)
	return standIn, func(field any) vir.P {
		offset := reflect.ValueOf(field).Pointer() - uintptr(unsafe.Pointer(standIn))
		if offset >= unsafe.Sizeof(*standIn) {
			panic("vmath: field is not part of the struct")
		}
		return p.Off(int(offset))
	}
}

// Word returns the address of the i'th 32-bit word from p.
func Word(p vir.P, i vir.S) vir.P { return p.Add(i.Shl(2)) }

// MustCompile compiles a kernel of the renderer's own, which can fail only
// through a mistake in the code that wrote it.
func MustCompile(b *vir.Builder) *vir.Kernel {
	k, err := b.Compile()
	if err != nil {
		panic(err)
	}
	return k
}
