package fastjpeg

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// A component holds the tables for luma or for chroma.
type component struct {
	// scales divide each coefficient, in zigzag order, by its step and its gain.
	scales [64]int64
	dc, ac [256]code
	// As the header has them:
	stepTable     [1 + 64]byte
	huffmanTables []byte
}

const scaleBits = 32

type code struct {
	bits   uint16
	length uint8
}

// An AC symbol is 16 times a run of zeros, plus the number of bits in the coefficient
// after them. These two are special.
const (
	endOfBlock   = 0x00
	sixteenZeros = 0xf0
)

// The steps give about the error of libjpeg's quality 85. The codes have the lengths that
// annex K of T.81 suggests: each list holds the symbols of one length, and any other AC
// symbol takes 16 bits.
var (
	luma = newComponent(0, 4, 2,
		[16][]byte{1: {0}, {1, 2, 3, 4, 5}, {6}, {7}, {8}, {9}, {10}, {11}},
		[16][]byte{
			1: {0x01, 0x02}, {0x03}, {0x00, 0x04, 0x11}, {0x05, 0x12, 0x21}, {0x31, 0x41}, {0x06, 0x13, 0x51, 0x61},
			{0x07, 0x22, 0x71}, {0x14, 0x32, 0x81, 0x91, 0xa1}, {0x08, 0x23, 0x42, 0xb1, 0xc1}, {0x15, 0x52, 0xd1, 0xf0},
			{0x24, 0x33, 0x62, 0x72}, 14: {0x82},
		})
	chroma = newComponent(1, 5, 3,
		[16][]byte{1: {0, 1, 2}, {3}, {4}, {5}, {6}, {7}, {8}, {9}, {10}, {11}},
		[16][]byte{
			1: {0x00, 0x01}, {0x02}, {0x03, 0x11}, {0x04, 0x05, 0x21, 0x31}, {0x06, 0x12, 0x41, 0x51}, {0x07, 0x61, 0x71},
			{0x13, 0x22, 0x32, 0x81}, {0x08, 0x14, 0x42, 0x91, 0xa1, 0xb1, 0xc1}, {0x09, 0x23, 0x33, 0x52, 0xf0},
			{0x15, 0x62, 0x72, 0xd1}, {0x0a, 0x16, 0x24, 0x34}, 13: {0xe1}, {0x25, 0xf1},
		})
)

// zigzag holds the row and the column of each coefficient, in the order of the file.
var zigzag = func() (order [64]struct{ v, u uint8 }) {
	i := 0
	for diagonal := range 15 {
		for step := range diagonal + 1 {
			v, u := step, diagonal-step
			if diagonal%2 == 0 {
				v, u = u, v
			}
			if max(v, u) < 8 {
				order[i].v, order[i].u = uint8(v), uint8(u)
				i++
			}
		}
	}
	return order
}()

// newComponent returns tables whose step for frequencies u and v is base + slope (u + v).
func newComponent(id byte, base, slope int, dc, ac [16][]byte) *component {
	c := new(component)
	c.stepTable[0] = id
	for i, at := range zigzag {
		u, v := int(at.u), int(at.v)
		step := base + slope*(u+v)
		c.stepTable[1+i] = byte(step)
		c.scales[i] = int64(math.Round((1 << scaleBits) / (float64(step) * gain(u) * gain(v))))
	}

	const maxBits = 10
	listed := slices.Concat(ac[:]...)
	for run := range byte(16) {
		for size := byte(1); size <= maxBits; size++ {
			if symbol := run<<4 | size; !slices.Contains(listed, symbol) {
				ac[15] = append(ac[15], symbol)
			}
		}
	}
	const dcClass, acClass = 0x00, 0x10
	c.addTable(&c.dc, dcClass|id, dc)
	c.addTable(&c.ac, acClass|id, ac)
	return c
}

// addTable gives symbols their canonical codes, which count up and double with each
// extra bit, and lists them for the header.
func (c *component) addTable(codes *[256]code, id byte, byLength [16][]byte) {
	c.huffmanTables = append(c.huffmanTables, id)
	next := uint16(0)
	for i, symbols := range byLength {
		c.huffmanTables = append(c.huffmanTables, byte(len(symbols)))
		for _, symbol := range symbols {
			codes[symbol] = code{bits: next, length: uint8(i + 1)}
			next++
		}
		next *= 2
	}
	c.huffmanTables = append(c.huffmanTables, slices.Concat(byLength[:]...)...)
}

// A bitWriter writes a scan, in which each byte 0xff is followed by a zero.
type bitWriter struct {
	out     []byte
	pending uint64 // in its low bits
	count   uint   // of those; less than 32 between calls
}

// writeBlock transforms and writes samples. It returns their DC coefficient, which is
// written as its difference from the last.
func (w *bitWriter) writeBlock(b *block, c *component, lastDC int32) int32 {
	b.transform()
	var levels [64]int32
	var nonzero uint64 // has bit 63 - i set if levels[i] is not zero
	for i, at := range &zigzag {
		level := (int64(b[at.v&7][at.u&7])*c.scales[i] + 1<<(scaleBits-1)) >> scaleBits
		levels[i] = int32(level)
		nonzero = nonzero<<1 | uint64(level|-level)>>63
	}

	w.writeLevel(&c.dc, 0, levels[0]-lastDC)
	last := 0
	for rest := nonzero << 1; rest != 0; {
		zeros := bits.LeadingZeros64(rest)
		rest = rest << 1 << (zeros & 63)
		last += zeros + 1
		for ; zeros >= 16; zeros -= 16 {
			w.writeLevel(&c.ac, sixteenZeros, 0)
		}
		w.writeLevel(&c.ac, byte(zeros<<4), levels[last&63])
	}
	if last < 63 {
		w.writeLevel(&c.ac, endOfBlock, 0)
	}
	return levels[0]
}

// writeLevel writes the code for a run and for level's number of bits, and then those bits.
// A negative level is written as the complement of its magnitude.
func (w *bitWriter) writeLevel(codes *[256]code, run byte, level int32) {
	sign := level >> 31
	size := uint(bits.Len32(uint32(level ^ sign - sign)))
	value := uint64(level+sign) & (1<<(size&63) - 1)
	c := codes[run|byte(size)]
	length := uint(c.length) + size
	w.pending = w.pending<<(length&63) | uint64(c.bits)<<(size&63) | value
	w.count += length
	if w.count < 32 {
		return
	}
	w.count -= 32
	word := uint32(w.pending >> (w.count & 63))
	// A byte is 0xff if it has its top bit, and adding 1 to the rest carries into that.
	if (word&0x7f7f7f7f+0x01010101)&word&0x80808080 == 0 {
		w.out = binary.BigEndian.AppendUint32(w.out, word)
		return
	}
	for shift := 24; shift >= 0; shift -= 8 {
		w.writeByte(byte(word >> shift))
	}
}

func (w *bitWriter) writeByte(b byte) {
	w.out = append(w.out, b)
	if b == 0xff {
		w.out = append(w.out, 0)
	}
}

// finish pads the scan with ones to a whole byte, and returns all that was written.
func (w *bitWriter) finish() []byte {
	padded := w.pending<<7 | 0x7f
	for count := w.count + 7; count >= 8; count -= 8 {
		w.writeByte(byte(padded >> (count - 8)))
	}
	return w.out
}
