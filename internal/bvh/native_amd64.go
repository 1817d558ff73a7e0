//go:build !noasm

package bvh

import "golang.org/x/sys/cpu"

var useAVX = cpu.X86.HasAVX //nolint:unused // the assembly reads it

// meet is [meetGeneric], on four boxes at a time where there is AVX.
//
//go:noescape
func meet(r *Ray, boxes []Box4, limit float64, enter *Entries) (met uint32)

var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasBMI1

// descend is [descendGeneric], on eight boxes or triangles at a time where there is AVX2.
func descend(l *line, nodes []node, packs []pack, stack []waiting, depth int) (ref, uint32, int) {
	if useAVX2 {
		return descendAVX2(l, nodes, packs, stack, depth)
	}
	return descendGeneric(l, nodes, packs, stack, depth)
}

//go:noescape
func descendAVX2(l *line, nodes []node, packs []pack, stack []waiting, depth int) (leaf ref, lanes uint32, left int)
