//go:build !amd64 || noasm

package bvh

func meet(r *Ray, boxes []Box4, limit float64, enter *Entries) uint32 {
	return meetGeneric(r, boxes, limit, enter)
}

func descend(l *line, nodes []node, packs []pack, stack []waiting, depth int) (ref, uint32, int) {
	return descendGeneric(l, nodes, packs, stack, depth)
}
