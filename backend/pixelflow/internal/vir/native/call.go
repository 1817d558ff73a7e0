//go:build amd64 || arm64

package native

import "unsafe"

// call jumps to entry. Its arguments escape, so they never lie on a stack.
func call(entry uintptr, arg, frame unsafe.Pointer)
