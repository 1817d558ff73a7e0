package meshopt

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
)

// filterFor returns the function that undoes a filter in place, or nil for none.
func filterFor(name string, stride int) (func(data []byte, stride int), error) {
	var element func(in [4]int, size int) [4]int
	switch name {
	case "", "NONE":
		return nil, nil
	case "EXPONENTIAL":
		return exponential, nil
	case "OCTAHEDRAL":
		element = octahedral
	case "QUATERNION":
		element = quaternion
	case "COLOR":
		element = color
	default:
		return nil, fmt.Errorf("unknown filter %q", name)
	}
	if stride != 8 && (stride != 4 || name == "QUATERNION") {
		return nil, fmt.Errorf("filter %s cannot have a byteStride of %d", name, stride)
	}
	return func(data []byte, stride int) { mapElements(data, stride, element) }, nil
}

// mapElements rewrites elements of four signed components of size bits each.
func mapElements(data []byte, stride int, element func(in [4]int, size int) [4]int) {
	for ; len(data) >= stride; data = data[stride:] {
		var in [4]int
		for i := range in {
			if stride == 4 {
				in[i] = int(int8(data[i]))
			} else {
				in[i] = int(int16(binary.LittleEndian.Uint16(data[2*i:])))
			}
		}
		for i, v := range element(in, 2*stride) {
			if stride == 4 {
				data[i] = byte(v)
			} else {
				binary.LittleEndian.PutUint16(data[2*i:], uint16(v))
			}
		}
	}
}

func round(v float64) int { return int(v + math.Copysign(0.5, v)) }

// octahedral unfolds a unit vector. The third component holds the scale.
func octahedral(in [4]int, size int) [4]int {
	x, y := float64(in[0]), float64(in[1])
	z := float64(in[2]) - math.Abs(x) - math.Abs(y)
	if z < 0 {
		x -= math.Copysign(z, x)
		y -= math.Copysign(z, y)
	}
	scale := float64(int(1)<<(size-1)-1) / max(math.Sqrt(x*x+y*y+z*z), 1e-9)
	return [4]int{round(x * scale), round(y * scale), round(z * scale), in[3]}
}

// quaternion restores the largest component, whose place and the others' scale
// are in the fourth.
func quaternion(in [4]int, _ int) (out [4]int) {
	scale := 1 / (math.Sqrt2 * float64(in[3]|3))
	largest := in[3] & 3
	rest := 1.0
	for i, c := range in[:3] {
		v := float64(c) * scale
		rest -= v * v
		out[(largest+1+i)%4] = round(v * math.MaxInt16)
	}
	out[largest] = round(math.Sqrt(max(rest, 0)) * math.MaxInt16)
	return out
}

// color converts from YCoCg. The top bit set in alpha marks the precision.
func color(in [4]int, size int) (out [4]int) {
	full := 1<<size - 1
	y, co, cg, alpha := in[0]&full, in[1], in[2], in[3]&full
	one := 1<<bits.Len(uint(alpha|1)) - 1
	alpha &= one >> 1
	scale := float64(full) / float64(one)
	for i, v := range [4]int{y + co - cg, y + cg, y - co - cg, alpha<<1 | alpha&1} {
		out[i] = round(float64(v) * scale)
	}
	return out
}

// exponential turns an 8-bit exponent and a 24-bit mantissa into a float32.
func exponential(data []byte, _ int) {
	for ; len(data) >= 4; data = data[4:] {
		v := int32(binary.LittleEndian.Uint32(data))
		const exponentBias, fractionBits = 1023, 52 // of a float64
		power := math.Float64frombits(uint64(v>>24+exponentBias) << fractionBits)
		binary.LittleEndian.PutUint32(data, math.Float32bits(float32(float64(v<<8>>8)*power)))
	}
}
