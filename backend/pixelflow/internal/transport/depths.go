package transport

import "math"

// AppendDepths appends an encoding of shadow maps to b. Each depth is given by
// its error from the line through the two before, and an error of zero is
// followed by the number of further ones, so empty space and planes cost little.
func AppendDepths(b []byte, maps [][]float32) []byte {
	for _, m := range maps {
		var z, step uint32
		for i := 0; i < len(m); {
			miss := math.Float32bits(m[i]) - z - step
			step += miss
			b, z, i = appendSigned(b, miss), z+step, i+1
			if miss == 0 {
				start := i
				for ; i < len(m) && math.Float32bits(m[i]) == z+step; i++ {
					z += step
				}
				b = appendSigned(b, uint32(i-start))
			}
		}
	}
	return b
}

// MergeDepths composites encoded maps into others of the same sizes.
func MergeDepths(maps [][]float32, data []byte) error {
	r := reader{data: data}
	for _, m := range maps {
		var z, step uint32
		for len(m) > 0 {
			miss, n := r.signed(), uint64(1)
			if step += miss; miss == 0 {
				n += uint64(r.signed())
			}
			if n > uint64(len(m)) || r.at > len(data) {
				return ErrDamaged
			}
			for i := 0; i < int(n) && z|step != 0; i++ {
				if z += step; math.Float32frombits(z) > m[i] {
					m[i] = math.Float32frombits(z)
				}
			}
			m = m[n:]
		}
	}
	if r.at != len(data) {
		return ErrDamaged
	}
	return nil
}
