package transport

import "math"

// AppendDepths appends an encoding of the pages of shadow maps to b. Each depth is given by its
// error from the line through the two before. An error of zero is followed by the number of
// further ones, so empty space and planes cost little.
func AppendDepths(b []byte, depths []float32) []byte {
	var z, step uint32
	for i := 0; i < len(depths); {
		miss := math.Float32bits(depths[i]) - z - step
		b = appendSigned(b, miss)
		step += miss
		z += step
		i++
		if miss != 0 {
			continue
		}
		start := i
		for i < len(depths) && math.Float32bits(depths[i]) == z+step {
			z += step
			i++
		}
		b = appendSigned(b, uint32(i-start))
	}
	return b
}

// MergeDepths composites encoded depths into as many others.
func MergeDepths(depths []float32, data []byte) error {
	r := reader{data: data}
	var z, step uint32
	for len(depths) > 0 {
		miss := r.signed()
		step += miss
		n := uint64(1)
		if miss == 0 {
			n += uint64(r.signed())
		}
		if n > uint64(len(depths)) || r.at > len(data) {
			return ErrDamaged
		}
		for i := 0; i < int(n) && z|step != 0; i++ { // a run of zeros changes nothing
			z += step
			if depth := math.Float32frombits(z); depth > depths[i] {
				depths[i] = depth
			}
		}
		depths = depths[n:]
	}
	if r.at != len(data) {
		return ErrDamaged
	}
	return nil
}
