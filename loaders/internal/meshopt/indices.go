package meshopt

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// The first byte of the data in each mode.
const (
	indicesHeader   = 0xd1
	trianglesHeader = 0xe1
)

// A triangle's code is a byte. Below firstTableCode, its halves are the age of an edge and the
// code of the third vertex.
const (
	firstTableCode   = 0xf0 // from here on, the low half picks two vertices' codes from a table
	firstSpelledCode = 0xfe // from here on, the next byte holds those codes
)

// A vertex's code is four bits. Any but these is a place among the recent vertices.
const (
	newVertex     = 0
	lastMinusOne  = 0xd // only on an edge
	lastPlusOne   = 0xe // only on an edge
	spelledVertex = 0xf // its difference from the last follows
)

// A stream reads bytes and remembers the first failure.
type stream struct {
	data []byte
	err  error
}

func (s *stream) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *stream) byte() byte {
	if len(s.data) == 0 {
		s.fail(errShort)
		return 0
	}
	b := s.data[0]
	s.data = s.data[1:]
	return b
}

func (s *stream) varint() uint32 {
	v, n := binary.Uvarint(s.data)
	if n <= 0 {
		s.fail(errShort)
		return 0
	}
	s.data = s.data[n:]
	return uint32(v)
}

// finish returns out if the stream was read exactly to its end.
func (s *stream) finish(out []byte) ([]byte, error) {
	if len(s.data) > 0 {
		s.fail(errLong)
	}
	if s.err != nil {
		return nil, s.err
	}
	return out, nil
}

func appendIndex(out []byte, index uint32, stride int) []byte {
	if stride == 2 {
		return binary.LittleEndian.AppendUint16(out, uint16(index))
	}
	return binary.LittleEndian.AppendUint32(out, index)
}

func decodeIndices(src []byte, count, stride int) ([]byte, error) {
	const tail = 4
	if src[0] != indicesHeader {
		return nil, headerError(src[0], "INDICES")
	}
	if len(src) < 1+count+tail {
		return nil, errShort
	}
	s := stream{data: src[1 : len(src)-tail]}
	out := make([]byte, 0, count*stride)
	var baselines [2]uint32
	for range count {
		v := s.varint()
		baselines[v&1] += unzigzag(v >> 1)
		out = appendIndex(out, baselines[v&1], stride)
	}
	return s.finish(out)
}

// A fifo holds the last 16 values pushed.
type fifo[T any] struct {
	items  [16]T
	pushed uint
}

func (f *fifo[T]) push(v T) {
	f.items[f.pushed%16] = v
	f.pushed++
}

var errUnwritten = errors.New("a triangle refers to an edge or vertex before the first")

// recent returns the value pushed age pushes before the last, or fails s.
func (f *fifo[T]) recent(age byte, s *stream) T {
	if uint(age) >= f.pushed {
		s.fail(errUnwritten)
	}
	return f.items[(f.pushed-1-uint(age))%16]
}

type triangleDecoder struct {
	stream
	next     uint32 // the first vertex not yet used
	last     uint32 // the last vertex that was spelled out
	edges    fifo[[2]uint32]
	vertices fifo[uint32]
}

func decodeTriangles(src []byte, count, stride int) ([]byte, error) {
	const tail = 16
	if count%3 != 0 {
		return nil, fmt.Errorf("mode TRIANGLES needs a count that is a multiple of 3, not %d", count)
	}
	if src[0] != trianglesHeader {
		return nil, headerError(src[0], "TRIANGLES")
	}
	if len(src) < 1+count/3+tail {
		return nil, errShort
	}
	codes := src[1 : 1+count/3]
	table := src[len(src)-tail:]
	d := triangleDecoder{stream: stream{data: src[1+count/3 : len(src)-tail]}}
	out := make([]byte, 0, count*stride)
	for _, code := range codes {
		var t [3]uint32
		switch {
		case code < firstTableCode:
			t = d.onEdge(code>>4, code&0x0f)
		case code < firstSpelledCode:
			t = d.detached(newVertex, table[code&0x0f])
		default:
			t = d.spelledOut(code)
		}
		d.edges.push([2]uint32{t[2], t[1]})
		d.edges.push([2]uint32{t[0], t[2]})
		for _, v := range t {
			out = appendIndex(out, v, stride)
		}
	}
	return d.finish(out)
}

// onEdge decodes a triangle that shares an edge with a recent one.
func (d *triangleDecoder) onEdge(age, tip byte) [3]uint32 {
	edge := d.edges.recent(age, &d.stream)
	var c uint32
	switch tip {
	case newVertex, spelledVertex:
		c = d.vertex(tip)
	case lastMinusOne:
		d.last--
		c = d.last
	case lastPlusOne:
		d.last++
		c = d.last
	default:
		return [3]uint32{edge[0], edge[1], d.vertices.recent(tip, &d.stream)}
	}
	d.vertices.push(c)
	return [3]uint32{edge[0], edge[1], c}
}

func (d *triangleDecoder) spelledOut(code byte) [3]uint32 {
	others := d.byte()
	if others == 0 {
		d.next = 0
	}
	if code == firstSpelledCode {
		return d.detached(newVertex, others)
	}
	return d.detached(spelledVertex, others)
}

// detached decodes a triangle from a four-bit code for each vertex.
func (d *triangleDecoder) detached(first, others byte) (t [3]uint32) {
	codes := [3]byte{first, others >> 4, others & 0x0f}
	for i, code := range codes {
		t[i] = d.vertex(code)
	}
	for i, code := range codes {
		if code == newVertex || code == spelledVertex {
			d.vertices.push(t[i])
		}
	}
	d.edges.push([2]uint32{t[1], t[0]})
	return t
}

func (d *triangleDecoder) vertex(code byte) uint32 {
	switch code {
	case newVertex:
		d.next++
		return d.next - 1
	case spelledVertex:
		d.last += unzigzag(d.varint())
		return d.last
	}
	return d.vertices.recent(code-1, &d.stream)
}
