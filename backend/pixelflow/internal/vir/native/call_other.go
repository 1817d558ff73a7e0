//go:build !amd64 && !arm64

package native

import "unsafe"

func call(uintptr, unsafe.Pointer, unsafe.Pointer) {
	panic("native: no code is generated for this processor")
}
