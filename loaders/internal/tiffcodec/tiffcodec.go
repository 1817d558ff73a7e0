// Package tiffcodec decodes the strips and tiles of a TIFF, for the readers of textures
// and of GeoTIFF.
package tiffcodec

import (
	"bytes"
	oldlzw "compress/lzw"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"sync"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/ccitt"
	"golang.org/x/image/tiff/lzw"
)

// The values of the Compression tag.
const (
	Uncompressed = 1
	JPEG         = 7

	compressGroup3   = 3
	compressGroup4   = 4
	compressLZW      = 5
	compressDeflate  = 8
	compressPackBits = 32773
	oldDeflate       = 32946
	compressZstd     = 50000
	compressWebP     = 50001
)

var otherCompressions = map[int]string{
	2: "CCITT run lengths", 6: "old-style JPEG", 34712: "JPEG 2000", 34887: "LERC", 34925: "LZMA", 50002: "JPEG XL", 52546: "JPEG XL",
}

// The values of the Predictor tag.
const (
	NoPredictor      = 1
	integerPredictor = 2
	floatPredictor   = 3
)

// maxZstdMemory limits the window that a Zstandard block may ask for.
const maxZstdMemory = 256 << 20

// A Codec describes how the blocks of one image are stored.
type Codec struct {
	Compression, Predictor int
	Order                  binary.ByteOrder
	// Width and Height are those of a whole block.
	Width, Height int
	// Bands is the number of samples that a pixel has in one block, and Bits their size.
	Bands, Bits int
	// LowBitFirst says that the bits of each stored byte are in reverse order.
	LowBitFirst bool
	JPEGTables  []byte
	// YCbCr says that JPEG blocks hold luma and chroma. They come out as RGB.
	YCbCr bool
}

// RowSize returns the bytes in a row of a decoded block.
func (c *Codec) RowSize() int { return (c.Width*c.Bands*c.Bits + 7) / 8 }

// IsPicture reports whether each block is an image file of its own.
func (c *Codec) IsPicture() bool { return c.Compression == JPEG || c.Compression == compressWebP }

// Check reports whether blocks so described can be decoded.
func (c *Codec) Check() error {
	if c.Predictor < NoPredictor || c.Predictor > floatPredictor || c.Predictor != NoPredictor && c.Bits%8 != 0 {
		return fmt.Errorf("its predictor, %d, is unknown for samples of %d bits", c.Predictor, c.Bits)
	}
	switch c.Compression {
	case Uncompressed, compressLZW, compressDeflate, compressPackBits, oldDeflate, compressZstd:
		return nil
	case compressGroup3, compressGroup4:
		if c.Bits*c.Bands != 1 {
			return errors.New("CCITT blocks must have one bit for each pixel")
		}
		return nil
	case JPEG, compressWebP:
		if c.Bits != 8 || c.Bands > 4 {
			return errors.New("JPEG and WebP blocks must have at most four bands of 8 bits")
		}
		return nil
	}
	name, known := otherCompressions[c.Compression]
	if !known {
		name = fmt.Sprint("number ", c.Compression)
	}
	return fmt.Errorf("its compression, %s, is not supported; those that are: LZW, deflate, Zstandard, PackBits, CCITT groups 3 and 4, JPEG and WebP", name)
}

// Decode returns the first rows of a block, in memory of their own. Samples of whole bytes
// are little-endian; others are packed from the top bit, and each row starts a new byte.
func (c *Codec) Decode(stored []byte, rows int) ([]byte, error) {
	// Apart from WebP, no method here gains more than Zstandard's run-length blocks do.
	const greatestRatio = 1 << 15
	// A WebP of one colour takes about 30 bytes at any size, so it is trusted up to a large tile.
	const largestTile = 2048 * 2048 * 4
	n := rows * c.RowSize()
	trusted := c.Compression == compressWebP && n <= largestTile
	if !trusted && n/greatestRatio > len(stored) {
		return nil, fmt.Errorf("%d bytes cannot hold %d", len(stored), n)
	}
	if c.LowBitFirst && !c.IsPicture() {
		stored = slices.Clone(stored)
		for i, b := range stored {
			stored[i] = bits.Reverse8(b)
		}
	}
	data := make([]byte, n)
	err := c.decompress(data, stored)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("its data ends too soon")
	}
	if err != nil {
		return nil, err
	}
	if c.Bits%8 == 0 && !c.IsPicture() {
		for row := range slices.Chunk(data, c.RowSize()) {
			c.restore(row)
		}
	}
	return data, nil
}

func (c *Codec) decompress(to, stored []byte) error {
	var r io.Reader = bytes.NewReader(stored)
	switch c.Compression {
	case compressLZW:
		// Before TIFF 6, codes were packed from the low bit, as in GIF. The first is 256.
		if len(stored) >= 2 && stored[0] == 0 && stored[1]&1 != 0 {
			r = oldlzw.NewReader(r, oldlzw.LSB, 8)
		} else {
			r = lzw.NewReader(r, lzw.MSB, 8)
		}
	case compressGroup3, compressGroup4:
		group := map[int]ccitt.SubFormat{compressGroup3: ccitt.Group3, compressGroup4: ccitt.Group4}[c.Compression]
		r = ccitt.NewReader(r, ccitt.MSB, group, c.Width, len(to)/c.RowSize(), &ccitt.Options{Invert: true})
	case compressDeflate, oldDeflate:
		return inflate(to, stored)
	case compressZstd:
		return unzstd(to, stored)
	case compressPackBits:
		return unpackBits(to, stored)
	case JPEG:
		return c.decodeJPEG(to, withTables(c.JPEGTables, stored))
	case compressWebP:
		return c.decodeWebP(to, stored)
	}
	_, err := io.ReadFull(r, to)
	return err
}

// inflaters holds zlib readers, whose tables and history are worth reusing.
var inflaters sync.Pool

func inflate(to, stored []byte) (err error) {
	r, reused := inflaters.Get().(io.ReadCloser)
	if reused {
		err = r.(zlib.Resetter).Reset(bytes.NewReader(stored), nil)
	} else {
		r, err = zlib.NewReader(bytes.NewReader(stored))
	}
	if err != nil {
		return err
	}
	defer inflaters.Put(r)
	_, err = io.ReadFull(r, to)
	return err
}

func unzstd(to, stored []byte) error {
	r, err := zstd.NewReader(bytes.NewBuffer(stored), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxZstdMemory))
	if err != nil {
		return err
	}
	defer r.Close()
	_, err = io.ReadFull(r, to)
	return err
}

// unpackBits decodes runs. A signed byte n is followed by n+1 bytes to copy or, if it is
// negative, by one byte to repeat 1-n times.
func unpackBits(to, stored []byte) error {
	const noOperation = -128
	for len(to) > 0 {
		if len(stored) < 2 {
			return io.ErrUnexpectedEOF
		}
		n := int(int8(stored[0]))
		stored = stored[1:]
		switch {
		case n == noOperation:
		case n >= 0:
			copied := copy(to, stored[:min(n+1, len(stored))])
			to, stored = to[copied:], stored[copied:]
		default:
			run := to[:min(1-n, len(to))]
			for i := range run {
				run[i] = stored[0]
			}
			to = to[len(run):]
			stored = stored[1:]
		}
	}
	return nil
}

// restore undoes the predictor in one row of a block, and makes its samples little-endian.
func (c *Codec) restore(row []byte) {
	size := c.Bits / 8
	bands := c.Bands
	if c.Predictor == floatPredictor {
		// The row has the top bytes of all its samples, then their next bytes, and so on,
		// each as its difference from that of the pixel before.
		addDifferences(row, 1, bands)
		sorted := slices.Clone(row)
		count := len(row) / size
		for k := range size {
			for i, b := range sorted[k*count:][:count] {
				row[i*size+size-1-k] = b
			}
		}
		return
	}
	if c.Order == binary.BigEndian && size > 1 {
		for sample := range slices.Chunk(row, size) {
			slices.Reverse(sample)
		}
	}
	if c.Predictor == integerPredictor {
		addDifferences(row, size, bands)
	}
}

// addDifferences adds to each little-endian integer of some size the one a pixel before.
func addDifferences(row []byte, size, bands int) {
	le := binary.LittleEndian
	pixel := size * bands
	for at := pixel; at < len(row); at += size {
		this := row[at:]
		before := row[at-pixel:]
		switch size {
		case 1:
			this[0] += before[0]
		case 2:
			le.PutUint16(this, le.Uint16(this)+le.Uint16(before))
		case 4:
			le.PutUint32(this, le.Uint32(this)+le.Uint32(before))
		default:
			le.PutUint64(this, le.Uint64(this)+le.Uint64(before))
		}
	}
}
