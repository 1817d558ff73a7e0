package lenientjpeg

import "bytes"

// A bitReader reads the coded data of a scan, which ends at any marker. After that it
// gives zeros.
type bitReader struct {
	data []byte
	at   int

	current byte
	left    int  // the bits of current that are unread
	ended   bool // whether a bit was wanted after the end
	invalid bool // whether a code was in no table
}

// findMarker moves to the 0xff of the next marker, and returns the marker.
func (r *bitReader) findMarker() (marker byte, ok bool) {
	for {
		skipped := bytes.IndexByte(r.data[r.at:], 0xff)
		if skipped < 0 || r.at+skipped+1 == len(r.data) {
			r.at = len(r.data)
			return 0, false
		}
		r.at += skipped
		marker = r.data[r.at+1]
		if marker != 0 && marker != 0xff {
			return marker, true
		}
		r.at++
	}
}

func (r *bitReader) bit() int {
	if r.left == 0 {
		rest := r.data[r.at:]
		switch {
		case len(rest) > 0 && rest[0] != 0xff:
			r.at++
		case len(rest) > 1 && rest[1] == 0:
			r.at += 2 // a zero tells a byte of 0xff from a marker
		default:
			r.ended = true
		}
		if r.ended {
			return 0
		}
		r.current = rest[0]
		r.left = 8
	}
	r.left--
	return int(r.current>>r.left) & 1
}

func (r *bitReader) bits(n int) (value int) {
	for range n {
		value = value<<1 | r.bit()
	}
	return value
}

// signed reads a number of n bits, of which the lower half stand for negative values.
func (r *bitReader) signed(n int) int {
	value := r.bits(n)
	if n > 0 && value < 1<<(n-1) {
		value -= 1<<n - 1
	}
	return value
}

const longestCode = 16

// A huffman is a canonical code: codes of one length are consecutive numbers, and the
// first of each length is twice the number that follows the last shorter one.
type huffman struct {
	counts  []byte // of the codes of each length, from 1
	symbols []byte // in the order of their codes
}

// symbol reads a code. One that is not in the table reads as zero, which ends a block.
func (r *bitReader) symbol(h *huffman) int {
	code, first, index := 0, 0, 0
	for _, count := range h.counts {
		code = code<<1 | r.bit()
		if code-first < int(count) {
			return int(h.symbols[index+code-first])
		}
		index += int(count)
		first = (first + int(count)) << 1
	}
	r.invalid = true
	return 0
}
