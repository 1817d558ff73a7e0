package draco

// Asymmetric numeral systems: Jarek Duda, arXiv:1311.2540.

import "errors"

var errProbabilities = errors.New("a table of probabilities is damaged")

// An ansState is the state of a decoder, which reads its bytes last to first.
type ansState struct {
	data []byte
	x    uint32
	low  uint32 // x is topped up when below this
}

func (r *reader) ansState(low uint32) ansState {
	data := r.bytes(r.length())
	if len(data) == 0 || int(data[len(data)-1]>>6) >= len(data) {
		r.fail(errShort)
		return ansState{}
	}
	// The top two bits of the last byte give the size of the initial state.
	size := int(data[len(data)-1]>>6) + 1
	rest := len(data) - size
	return ansState{data: data[:rest], x: littleEndian(data[rest:])&(1<<(8*size-2)-1) + low, low: low}
}

func (s *ansState) refill() {
	for n := len(s.data); s.x < s.low && n > 0; n-- {
		s.x = s.x<<8 | uint32(s.data[n-1])
		s.data = s.data[:n-1]
	}
}

// A flagDecoder decodes booleans of a fixed probability.
type flagDecoder struct {
	ansState
	ones uint32 // out of 256
}

func (r *reader) flags() flagDecoder {
	ones := 256 - uint32(r.byte())
	return flagDecoder{r.ansState(4096), ones}
}

func (f *flagDecoder) next() bool {
	f.refill()
	scaled := f.x >> 8 * f.ones
	slot := f.x & 0xff
	if slot < f.ones {
		f.x = scaled + slot
		return true
	}
	f.x -= scaled + f.ones
	return false
}

// A symbolDecoder decodes numbers by a table of probabilities.
type symbolDecoder struct {
	ansState
	precision uint32   // probabilities are out of 1<<precision
	slots     []uint32 // the index in spans of the owner of each unit of probability
	spans     []span
}

type span struct{ symbol, start, size uint32 }

// symbolDecoder reads the table for symbols of up to the given number of bits.
func (r *reader) symbolDecoder(symbolBits uint32) *symbolDecoder {
	s := &symbolDecoder{precision: min(max(3*symbolBits/2, 12), 20)}
	total := 1 << s.precision
	if !r.spend(total, 1) {
		return nil
	}
	s.slots = make([]uint32, 0, total)
	for symbol, n := 0, r.length(); symbol < n && r.err == nil; symbol++ {
		// The low two bits count further bytes, or mark a run of unused symbols.
		first := r.uint(1)
		if first&3 == 3 {
			symbol += int(first >> 2)
			continue
		}
		size := first>>2 | r.uint(int(first&3))<<6
		if int(size) > total-len(s.slots) {
			r.fail(errProbabilities)
			break
		}
		s.spans = append(s.spans, span{uint32(symbol), uint32(len(s.slots)), size})
		for range size {
			s.slots = append(s.slots, uint32(len(s.spans)-1))
		}
	}
	if len(s.slots) != total {
		r.fail(errProbabilities)
	}
	s.ansState = r.ansState(4 << s.precision)
	return s
}

func (s *symbolDecoder) next() uint32 {
	s.refill()
	slot := s.x & (1<<s.precision - 1)
	span := s.spans[s.slots[slot]]
	s.x = s.x>>s.precision*span.size + slot - span.start
	return span.symbol
}

// symbols decodes n numbers, which come in tuples of the given size and which the
// caller has paid for.
func (r *reader) symbols(n, tuple int) []uint32 {
	const tagged, raw = 0, 1
	if n == 0 {
		return nil
	}
	switch scheme := r.byte(); scheme {
	case tagged:
		return r.taggedSymbols(n, tuple)
	case raw:
		return r.rawSymbols(n)
	default:
		r.failf("unknown symbol coding %d", scheme)
		return nil
	}
}

func (r *reader) rawSymbols(n int) []uint32 {
	s := r.symbolDecoder(r.uint(1))
	if r.err != nil {
		return nil
	}
	out := make([]uint32, n)
	for i := range out {
		out[i] = s.next()
	}
	return out
}

// taggedSymbols reads tuples of plain bits, whose widths alone are entropy coded.
func (r *reader) taggedSymbols(n, tuple int) []uint32 {
	widths := r.symbolDecoder(5)
	if r.err != nil {
		return nil
	}
	out := make([]uint32, n)
	bits := bitReader{data: r.data}
	for i := 0; i < n; i += tuple {
		width := widths.next()
		if width > 32 {
			r.failf("a value has %d bits", width)
			return nil
		}
		for j := range tuple {
			out[i+j] = bits.read(width)
		}
	}
	r.skipBits(&bits)
	return out
}
