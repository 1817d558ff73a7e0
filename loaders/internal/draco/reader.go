package draco

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

var (
	errShort    = errors.New("the data is cut short")
	errTooLarge = errors.New("the declared size is over the limit for data of this length")
)

// A reader consumes a stream. It keeps its first error, and from then on reads
// zeros, so that callers need check only before they index or allocate.
type reader struct {
	data   []byte
	budget int
	err    error
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.data = nil
		r.err = err
	}
}

func (r *reader) failf(format string, args ...any) { r.fail(fmt.Errorf(format, args...)) }

// spend pays for n items at cost each, and reports whether all is still well.
func (r *reader) spend(n, cost int) bool {
	if total := int64(n) * int64(cost); total > int64(r.budget) {
		r.fail(errTooLarge)
	} else {
		r.budget -= int(total)
	}
	return r.err == nil
}

// has reports whether n bytes remain, and fails if not.
func (r *reader) has(n int) bool {
	if n > len(r.data) {
		r.fail(errShort)
	}
	return r.err == nil
}

func (r *reader) bytes(n int) (b []byte) {
	if r.has(n) {
		b, r.data = r.data[:n], r.data[n:]
	}
	return b
}

// uint reads a little-endian number of up to four bytes.
func (r *reader) uint(size int) uint32 { return littleEndian(r.bytes(size)) }

func (r *reader) byte() byte { return byte(r.uint(1)) }

func (r *reader) float() float32 { return math.Float32frombits(r.uint(4)) }

func (r *reader) varint() uint64 {
	v, n := binary.Uvarint(r.data)
	if n <= 0 {
		r.fail(errShort)
		return 0
	}
	r.data = r.data[n:]
	return v
}

// count converts a number that is to be a length, and fails if it is too large.
func (r *reader) count(v uint64) int {
	if v > maxBudget {
		r.fail(errTooLarge)
		return 0
	}
	return int(v)
}

// length reads a varint that counts something.
func (r *reader) length() int { return r.count(r.varint()) }

func littleEndian(b []byte) (v uint32) {
	for i, c := range b {
		v |= uint32(c) << (8 * i)
	}
	return v
}

// A bitReader reads bits from the least significant on, and zeros past the end.
type bitReader struct {
	data []byte
	pos  uint64
}

// read returns the next n bits, at most 32.
func (b *bitReader) read(n uint32) uint32 {
	rest := b.data[min(b.pos/8, uint64(len(b.data))):]
	if len(rest) < 8 {
		var padded [8]byte
		copy(padded[:], rest)
		rest = padded[:]
	}
	v := binary.LittleEndian.Uint64(rest) >> (b.pos % 8) & (1<<n - 1)
	b.pos += uint64(n)
	return uint32(v)
}

// skipBits consumes the whole bytes that b, which started at r's position, has read.
func (r *reader) skipBits(b *bitReader) { r.bytes(r.count((b.pos + 7) / 8)) }
