//go:build !noasm

package bvh

import "golang.org/x/sys/cpu"

var useAVX = cpu.X86.HasAVX //nolint:unused // the assembly reads it

// meet is [meetGeneric], on four boxes at a time where there is AVX.
//
//go:noescape
func meet(r *Ray, boxes []Box4, limit float64, enter *Entries) (met uint32)
