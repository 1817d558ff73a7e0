package native

import "encoding/binary"

// PoolAlignment is the greatest alignment that a constant may ask for.
const PoolAlignment = 64

// A Pool holds the constants of an image. It grows downwards from the entry
// point, so a constant's distance from the code is known as soon as it is added.
type Pool struct {
	offsets map[string]int
	size    int
}

// Add returns the offset of data from the entry point, which is negative. The
// length of data is a power of two, to which it is aligned.
func (p *Pool) Add(data []byte) int {
	if offset, ok := p.offsets[string(data)]; ok {
		return offset
	}
	if p.offsets == nil {
		p.offsets = map[string]int{}
	}
	p.size = roundUp(p.size+len(data), min(len(data), PoolAlignment))
	p.offsets[string(data)] = -p.size
	return -p.size
}

// Words adds the n words first, first+step and so on.
func (p *Pool) Words(n int, first, step uint32) int {
	data := make([]byte, 0, PoolAlignment)
	for i := range uint32(n) {
		data = binary.LittleEndian.AppendUint32(data, first+i*step)
	}
	return p.Add(data)
}

// Image returns the image of the constants followed by code.
func (p *Pool) Image(code []byte, frameSize int) Image {
	entry := roundUp(p.size, PoolAlignment)
	bytes := make([]byte, entry, entry+len(code))
	for data, offset := range p.offsets {
		copy(bytes[entry+offset:], data)
	}
	return Image{Bytes: append(bytes, code...), Entry: entry, FrameSize: frameSize}
}

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }
