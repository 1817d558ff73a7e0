//go:build !noasm

package bvh

import "golang.org/x/sys/cpu"

var useAVX = cpu.X86.HasAVX //nolint:unused // the assembly reads it

// meet is [meetGeneric], on all four boxes at once where there is AVX.
//
//go:noescape
func meet(r *Ray, b *Box4, limit float64, enter *[4]float32) (met uint32)
