//go:build !amd64 || noasm

package bvh

func meet(r *Ray, b *Box4, limit float64, enter *[4]float32) uint32 {
	return meetGeneric(r, b, limit, enter)
}
