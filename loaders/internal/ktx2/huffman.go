package ktx2

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

var (
	errShortStream = errors.New("the data ends too soon")
	errBadCode     = errors.New("the data holds a Huffman code that is not in its table")
	errBadTable    = errors.New("a Huffman table is invalid")
)

// A bitStream reads the fields of BasisLZ, from the lowest bit of each byte. After
// an error it gives zeros.
type bitStream struct {
	data     []byte
	position int // in bits
	err      error
}

func (s *bitStream) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// peek returns at least the next 24 bits, with zeros beyond the end.
func (s *bitStream) peek() uint32 {
	rest := s.data[s.position/8:]
	if len(rest) < 4 {
		var padded [4]byte
		copy(padded[:], rest)
		rest = padded[:]
	}
	return binary.LittleEndian.Uint32(rest) >> (s.position % 8)
}

func (s *bitStream) skip(n int) {
	if s.position+n > 8*len(s.data) {
		s.fail(errShortStream)
		return
	}
	s.position += n
}

// take returns the next n bits, up to 24.
func (s *bitStream) take(n int) int {
	field := s.peek() & (1<<n - 1)
	s.skip(n)
	return int(field)
}

// takeChunks returns a number that is stored n bits at a time, lowest first, each
// chunk followed by a bit that says whether there is another.
func (s *bitStream) takeChunks(n int) int {
	value := 0
	for shift := 0; shift < 32; shift += n {
		value |= s.take(n) << shift
		if s.take(1) == 0 {
			return value
		}
	}
	s.fail(errors.New("a run is too long"))
	return 0
}

const maxCodeLength = 16

// A huffman has an entry for every value of as many bits as its longest code has.
// It is empty if it has no codes.
type huffman []huffmanEntry

type huffmanEntry struct {
	symbol uint16
	length uint8 // 0 if no code starts like this
}

func (s *bitStream) decode(h huffman) int {
	if len(h) == 0 {
		s.fail(errBadCode)
		return 0
	}
	entry := h[s.peek()&uint32(len(h)-1)]
	if entry.length == 0 {
		s.fail(errBadCode)
	}
	s.skip(int(entry.length))
	return int(entry.symbol)
}

// newHuffman assigns canonical codes, as Deflate does: shorter codes come first,
// and those of one length are in the order of their symbols.
func (s *bitStream) newHuffman(lengths []uint8) huffman {
	var counts [maxCodeLength + 1]int
	longest := uint8(0)
	for _, length := range lengths {
		counts[length]++
		longest = max(longest, length)
	}
	var nextCode [maxCodeLength + 2]int
	for length := 1; length <= maxCodeLength; length++ {
		end := nextCode[length] + counts[length]
		if end > 1<<length {
			s.fail(errBadTable)
			return nil
		}
		nextCode[length+1] = 2 * end
	}

	table := make(huffman, 1<<longest)
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		// A code's first bit is its highest, but the stream's first bit is its lowest.
		reversed := int(bits.Reverse16(uint16(nextCode[length])) >> (16 - length))
		nextCode[length]++
		for i := reversed; i < len(table); i += 1 << length {
			table[i] = huffmanEntry{uint16(symbol), length}
		}
	}
	return table
}

// lengthCodeOrder is the order in which the table for code lengths is stored.
var lengthCodeOrder = [...]int{17, 18, 19, 20, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15, 16}

// lengthRuns describes the symbols above maxCodeLength, which stand for runs of
// code lengths.
var lengthRuns = [...]struct {
	ofZeros         bool // or else of the length before
	shortest, extra int  // extra is a number of bits
}{{true, 3, 3}, {true, 11, 7}, {false, 3, 2}, {false, 7, 7}}

// readHuffman reads a table. Its code lengths are themselves Huffman coded.
func (s *bitStream) readHuffman() huffman {
	symbols := s.take(14)
	if symbols == 0 {
		return nil
	}
	stored := s.take(5)
	if stored == 0 || stored > len(lengthCodeOrder) {
		s.fail(errBadTable)
		return nil
	}
	var lengthLengths [len(lengthCodeOrder)]uint8
	for _, symbol := range lengthCodeOrder[:stored] {
		lengthLengths[symbol] = uint8(s.take(3))
	}
	lengthTable := s.newHuffman(lengthLengths[:])

	lengths := make([]uint8, 0, symbols)
	previous := uint8(0)
	for len(lengths) < symbols && s.err == nil {
		symbol := s.decode(lengthTable)
		count := 1
		if symbol <= maxCodeLength {
			previous = uint8(symbol)
		} else {
			run := lengthRuns[symbol-maxCodeLength-1]
			count = run.shortest + s.take(run.extra)
			if run.ofZeros {
				previous = 0
			}
		}
		for range count {
			lengths = append(lengths, previous)
		}
	}
	if len(lengths) != symbols {
		s.fail(errBadTable)
		return nil
	}
	return s.newHuffman(lengths)
}
