package ktx2

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
)

// The supercompression schemes.
const (
	schemeNone = iota
	schemeBasisLZ
	schemeZstandard
	schemeZlib
)

// A scheme is a supercompression that works on any format.
type scheme struct {
	// greatestRatio bounds the bytes that one stored byte can expand to.
	greatestRatio int
	expand        func(stored []byte, length int) ([]byte, error)
}

var schemes = map[uint32]scheme{
	schemeNone:      {1, func(stored []byte, length int) ([]byte, error) { return stored[:length], nil }},
	schemeZstandard: {128 << 10 / 4, expandZstandard}, // a block of 4 bytes can be a run of 128 KB
	schemeZlib:      {1032, expandZlib},
}

func expandZstandard(stored []byte, length int) ([]byte, error) {
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	data, err := decoder.DecodeAll(stored, make([]byte, 0, length))
	if err != nil {
		return nil, fmt.Errorf("bad Zstandard data: %w", err)
	}
	if len(data) != length {
		return nil, fmt.Errorf("its Zstandard data holds %d bytes, not %d", len(data), length)
	}
	return data, nil
}

func expandZlib(stored []byte, length int) ([]byte, error) {
	r, err := zlib.NewReader(bytes.NewReader(stored))
	if err != nil {
		return nil, fmt.Errorf("bad zlib data: %w", err)
	}
	data := make([]byte, length)
	if _, err := io.ReadFull(r, data); err != nil {
		return nil, fmt.Errorf("bad zlib data: %w", err)
	}
	return data, nil
}
