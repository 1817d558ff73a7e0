// Package meshopt decodes the buffer views of glTF's EXT_meshopt_compression and
// KHR_meshopt_compression extensions, following appendices A and B of the
// latter's specification, which includes the former's bitstream.
package meshopt

import (
	"errors"
	"fmt"
	"math"
)

// MaxSize is the most bytes that a buffer view may decode to.
const MaxSize = math.MaxInt32

var (
	errShort = errors.New("the data is cut short")
	errLong  = errors.New("data is left over after the last element")
)

// Decode returns the count elements of stride bytes that src encodes. Mode and
// filter are spelled as in the extension's JSON; an empty filter is "NONE".
// Nothing is allocated unless src is long enough to hold count elements.
func Decode(src []byte, count, stride int, mode, filter string) ([]byte, error) {
	out, err := decode(src, count, stride, mode, filter)
	if err != nil {
		return nil, fmt.Errorf("meshopt: %w", err)
	}
	return out, nil
}

func decode(src []byte, count, stride int, mode, filter string) ([]byte, error) {
	if count < 0 || stride <= 0 {
		return nil, fmt.Errorf("invalid count %d or byteStride %d", count, stride)
	}
	if count > MaxSize/stride {
		return nil, fmt.Errorf("%d elements of %d bytes are over the limit of %d bytes", count, stride, MaxSize)
	}
	if len(src) == 0 {
		return nil, errShort
	}
	unfilter, err := filterFor(filter, stride)
	if err != nil {
		return nil, err
	}
	switch mode {
	case "ATTRIBUTES":
		out, err := decodeAttributes(src, count, stride)
		if err == nil && unfilter != nil {
			unfilter(out, stride)
		}
		return out, err
	case "TRIANGLES", "INDICES":
		switch {
		case unfilter != nil:
			return nil, fmt.Errorf("mode %s takes no filter", mode)
		case stride != 2 && stride != 4:
			return nil, fmt.Errorf("mode %s needs a byteStride of 2 or 4, not %d", mode, stride)
		case mode == "TRIANGLES":
			return decodeTriangles(src, count, stride)
		}
		return decodeIndices(src, count, stride)
	}
	return nil, fmt.Errorf("unknown mode %q", mode)
}

func headerError(header byte, mode string) error {
	return fmt.Errorf("first byte %#02x is not that of any known version of mode %s", header, mode)
}

// unzigzag maps 0, 1, 2, 3... to 0, -1, 1, -2... in two's complement.
func unzigzag(v uint32) uint32 { return v>>1 ^ -(v & 1) }
