package meshopt

import (
	"encoding/binary"
	"fmt"
	"math/bits"
)

const (
	groupSize     = 16  // deltas that share a bit width
	maxBlockSize  = 256 // elements
	maxBlockBytes = 8192

	// The first byte of the data is this, plus the version.
	attributesHeader = 0xa0

	// How a channel, which is four bytes of each element, is predicted.
	byteDeltas  = 0
	shortDeltas = 1
	xorDeltas   = 2

	// How version 1 stores a plane, which is one byte of each element in a block.
	narrowGroups = 0
	wideGroups   = 1
	allZero      = 2
	literal      = 3
	// Version 0 has only this way.
	evenGroups = 4
)

// groupWidths gives the bits for each delta, by kind of plane and group header.
var groupWidths = [...][4]int{
	narrowGroups: {0, 1, 2, 4},
	wideGroups:   {1, 2, 4, 8},
	evenGroups:   {0, 2, 4, 8},
}

type attributeDecoder struct {
	data     []byte // the blocks not yet read
	version  int
	stride   int
	previous []byte // the element before the next block
	channels []byte
	planes   [4][maxBlockSize]byte
}

func decodeAttributes(src []byte, count, stride int) ([]byte, error) {
	if stride%4 != 0 || stride > 256 {
		return nil, fmt.Errorf("mode ATTRIBUTES needs a byteStride that is a multiple of 4 up to 256, not %d", stride)
	}
	if src[0] != attributesHeader && src[0] != attributesHeader+1 {
		return nil, headerError(src[0], "ATTRIBUTES")
	}
	d := attributeDecoder{version: int(src[0] & 1), stride: stride, channels: make([]byte, stride/4)}
	// The data ends with the element that the first deltas apply to and, in version 1, the mode
	// of each channel. Padding before that tail brings it to a least size.
	tail := stride
	padded := 32
	if d.version == 1 {
		tail = stride + stride/4
		padded = 24
	}
	end := len(src) - max(tail, padded)
	blockSize := min(maxBlockBytes/stride&^(groupSize-1), maxBlockSize)
	if end < 1+count/blockSize*(stride/4) { // each block takes at least a byte a channel
		return nil, errShort
	}
	d.data = src[1:end]
	d.previous = src[len(src)-tail:][:stride]
	copy(d.channels, src[len(src)-tail+stride:])
	for _, c := range d.channels {
		if c > shortDeltas && c&0x0f != xorDeltas {
			return nil, fmt.Errorf("unknown channel mode %#02x", c)
		}
	}
	out := make([]byte, count*stride)
	for first := 0; first < count; first += blockSize {
		if !d.block(out[first*stride : min(first+blockSize, count)*stride]) {
			return nil, errShort
		}
	}
	if len(d.data) > 0 {
		return nil, errLong
	}
	return out, nil
}

func (d *attributeDecoder) take(n int) (b []byte, ok bool) {
	if n > len(d.data) {
		return nil, false
	}
	b, d.data = d.data[:n], d.data[n:]
	return b, true
}

func (d *attributeDecoder) block(out []byte) bool {
	controls, ok := d.take(d.version * d.stride / 4)
	if !ok {
		return false
	}
	n := len(out) / d.stride
	for c, mode := range d.channels {
		for i := range d.planes {
			kind := byte(evenGroups)
			if d.version == 1 {
				kind = controls[c] >> (2 * i) & 3
			}
			if !d.plane(d.planes[i][:n], kind) {
				return false
			}
		}
		d.accumulate(out[4*c:], n, binary.LittleEndian.Uint32(d.previous[4*c:]), mode)
	}
	d.previous = out[len(out)-d.stride:]
	return true
}

// plane fills deltas, and may write past them to the end of the last group.
func (d *attributeDecoder) plane(deltas []byte, kind byte) bool {
	switch kind {
	case allZero:
		clear(deltas)
		return true
	case literal:
		b, ok := d.take(len(deltas))
		copy(deltas, b)
		return ok
	}
	groups := (len(deltas) + groupSize - 1) / groupSize
	headers, ok := d.take((groups + 3) / 4)
	for g := 0; ok && g < groups; g++ {
		ok = d.group(deltas[g*groupSize:][:groupSize], groupWidths[kind][headers[g/4]>>(g%4*2)&3])
	}
	return ok
}

// group unpacks 16 deltas. One with all bits set stands for a byte that follows.
func (d *attributeDecoder) group(deltas []byte, width int) bool {
	packed, ok := d.take(width * groupSize / 8)
	if !ok || width == 0 || width == 8 {
		clear(deltas[copy(deltas, packed):])
		return ok
	}
	var word uint64
	for i, b := range packed {
		if width == 1 {
			b = bits.Reverse8(b) // this width alone starts at the low bit
		}
		word |= uint64(b) << (56 - 8*i)
	}
	sentinel := byte(1)<<width - 1
	for i := range deltas {
		word = bits.RotateLeft64(word, width)
		deltas[i] = byte(word) & sentinel
		if deltas[i] == sentinel {
			if len(d.data) == 0 {
				return false
			}
			deltas[i] = d.data[0]
			d.data = d.data[1:]
		}
	}
	return true
}

// accumulate applies the planes' deltas to v, giving one channel of n elements.
func (d *attributeDecoder) accumulate(out []byte, n int, v uint32, mode byte) {
	// The low and the high bit of each lane of the word, so that all lanes are
	// unzigzagged and added at once.
	low := uint32(0x01010101)
	high := uint32(0x80808080)
	lane := uint32(0xff)
	if mode == shortDeltas {
		low, high, lane = 0x00010001, 0x80008000, 0xffff
	}
	p := &d.planes
	for i := range n {
		delta := uint32(p[0][i]) | uint32(p[1][i])<<8 | uint32(p[2][i])<<16 | uint32(p[3][i])<<24
		if mode&0x0f == xorDeltas {
			v ^= bits.RotateLeft32(delta, -int(mode>>4))
		} else {
			// In each lane, unzigzag is d>>1, with every bit flipped if d is odd.
			delta = (delta >> 1 &^ high) ^ (delta&low)*lane
			// Without their high bits, no lane carries into the next. Those bits are added by xor.
			v = (v&^high + delta&^high) ^ (v^delta)&high
		}
		binary.LittleEndian.PutUint32(out[i*d.stride:], v)
	}
}
