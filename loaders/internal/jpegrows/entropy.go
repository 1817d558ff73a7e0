package jpegrows

import "encoding/binary"

const (
	maxCodeLength = 16
	// quickBits is how many bits of the scan one look-up decodes.
	quickBits = 11
	// A code and the value after it take at most this many bits.
	maxSymbolBits = maxCodeLength + 15
)

// A huffman decodes symbols. A symbol's high four bits count the zeros that come
// before a coefficient, and its low four give the bits in that coefficient's value.
type huffman struct {
	quick [1 << quickBits]coded

	// The codes of length n, padded with zeros to maxCodeLength, are below limit[n].
	// Adding first[n] to one of them gives its place in symbols.
	limit, first [maxCodeLength + 1]int
	symbols      []byte
}

// A coded is a decoded symbol with its value. From the top it has 16 bits for the
// value, 8 for the steps to its place in zigzag order, and 8 for the bits that it took.
// It is zero if those are more than quickBits.
type coded int32

// endOfBlock is a number of steps that leaves any block.
const endOfBlock = blockArea

func (c coded) value() int32 { return int32(c >> 16) }
func (c coded) steps() int   { return int(uint8(c >> 8)) }
func (c coded) bits() uint   { return uint(c & 63) }

// newHuffman takes the number of codes of each length, followed by their symbols.
func newHuffman(table []byte) *huffman {
	h := &huffman{symbols: table[maxCodeLength:]}
	code, place := 0, 0
	for length := 1; length <= maxCodeLength; length++ {
		count := int(table[length-1])
		h.first[length] = place - code
		h.limit[length] = (code + count) << (maxCodeLength - length)
		place += count
		code = 2 * (code + count)
	}
	for i := range h.quick {
		if c := h.decode(uint64(i) << (64 - quickBits)); c.bits() <= quickBits {
			h.quick[i] = c
		}
	}
	return h
}

// decode decodes the symbol at the top of window, or returns zero if none is there.
func (h *huffman) decode(window uint64) coded {
	length := 1
	for int(window>>(64-maxCodeLength)) >= h.limit[length] {
		length++
		if length > maxCodeLength {
			return 0
		}
	}
	symbol := h.symbols[int(window>>(64-length))+h.first[length]]
	zeros, size := int(symbol>>4), int(symbol&15)
	steps := zeros + 1
	if size == 0 && zeros < 15 {
		steps = endOfBlock
	}
	// A value that starts with 0 is negative: 3 bits stand for -7 to -4, then 4 to 7.
	value := int(window << length >> (64 - size))
	if value < 1<<size>>1 {
		value -= 1<<size - 1
	}
	return coded(value<<16 | steps<<8 | (length + size))
}

// A cursor is a place in the scan, with all that is needed to decode on from there.
type cursor struct {
	next   int    // the first byte that is not in window
	window uint64 // bits of the scan, from the top
	filled uint   // how many
	// padding counts the zero bits that were put in window because a marker, or the
	// end of the file, came first.
	padding uint

	dc           [3]int32 // of each component's latest block
	sinceRestart int      // in MCUs
	damaged      bool
}

// refillSlowly fills the window a byte at a time. In a scan, 0xff is followed by a
// zero that does not count, or else it starts a marker.
func (c *cursor) refillSlowly(scan []byte) {
	for ; c.filled <= 56; c.filled += 8 {
		switch rest := scan[c.next:]; {
		case len(rest) > 0 && rest[0] != 0xff:
			c.window |= uint64(rest[0]) << (56 - c.filled)
			c.next++
		case len(rest) > 1 && rest[1] == 0:
			c.window |= 0xff << (56 - c.filled)
			c.next += 2
		default:
			c.padding += 8
		}
	}
}

// overran reports whether any padding has been decoded.
func (c *cursor) overran() bool { return c.padding > c.filled }

// restart moves past the next restart marker, where prediction starts afresh.
func (c *cursor) restart(scan []byte) {
	next := c.next
	for next+1 < len(scan) && (scan[next] != 0xff || scan[next+1]&^7 != markerRestart) {
		next++
	}
	found := next+1 < len(scan)
	*c = cursor{next: min(next+2, len(scan)), damaged: c.damaged || c.overran() || !found}
}

// A coefficient has its quantised value in the high 16 bits, and its place in zigzag
// order in the low 8. A block is its DC coefficient, which is at place 0, and then
// those that are not zero.
type coefficient int32

// decodeBlock writes a block's coefficients to out, and returns how many there are.
// This loop takes much of the time, so it keeps the window in registers.
func (c *cursor) decodeBlock(scan []byte, dc, ac *huffman, prediction *int32, out *[blockArea]coefficient) (n int) {
	window, filled := c.window, c.filled
	table := dc
	for place := 0; ; {
		if filled < maxSymbolBits {
			if word, ok := plainWord(scan, c.next); ok {
				window |= uint64(word) << ((32 - filled) & 63)
				filled += 32
				c.next += 4
			} else {
				c.window, c.filled = window, filled
				c.refillSlowly(scan)
				window, filled = c.window, c.filled
			}
		}
		symbol := table.quick[window>>(64-quickBits)]
		if symbol == 0 {
			symbol = table.decode(window)
			if symbol == 0 {
				c.damaged = true
				symbol = endOfBlock<<8 | 1
			}
		}
		window <<= symbol.bits()
		filled -= symbol.bits()

		if n == 0 {
			*prediction += symbol.value()
			out[0] = coefficient(*prediction << 16)
			n = 1
			table = ac
			continue
		}
		place += symbol.steps()
		if place >= blockArea {
			break
		}
		out[n%blockArea] = coefficient(symbol)&^0xffff | coefficient(place)
		n++
		if place == blockArea-1 {
			break
		}
	}
	c.window, c.filled = window, filled
	return n
}

// plainWord returns four bytes of the scan, unless one is 0xff or is not there.
func plainWord(scan []byte, at int) (word uint32, ok bool) {
	if at+4 > len(scan) {
		return 0, false
	}
	word = binary.BigEndian.Uint32(scan[at:])
	// Only in a byte of all ones do the low seven bits carry into a top bit that is set.
	return word, (word&0x7f7f7f7f+0x01010101)&word&0x80808080 == 0
}
