package geotiff

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	picture "image"
	"image/color"
	"image/jpeg"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"
	"golang.org/x/image/webp"
)

// The values of tagCompression.
const (
	uncompressed     = 1
	compressLZW      = 5
	compressJPEG     = 7
	compressDeflate  = 8
	compressPackBits = 32773
	oldDeflate       = 32946
	compressZstd     = 50000
	compressWebP     = 50001
)

var otherCompressions = map[int]string{6: "old-style JPEG", 34712: "JPEG 2000", 34887: "LERC", 34925: "LZMA", 50002: "JPEG XL", 52546: "JPEG XL"}

func (im *image) checkCompression() error {
	switch im.compression {
	case uncompressed, compressLZW, compressDeflate, compressPackBits, oldDeflate, compressZstd:
		return nil
	case compressJPEG, compressWebP:
		if im.sampleSize != 1 || im.bands/im.planes > 4 {
			return errors.New("JPEG and WebP blocks must have at most four bands of 8 bits")
		}
		im.predictor = noPredictor
		return nil
	}
	name, known := otherCompressions[im.compression]
	if !known {
		name = fmt.Sprint("number ", im.compression)
	}
	return fmt.Errorf("its compression, %s, is not supported; those that are: LZW, deflate, Zstandard, PackBits, JPEG and WebP", name)
}

// decompress returns the first n bytes of a block, in memory of their own.
func (im *image) decompress(stored []byte, n int) ([]byte, error) {
	// No method here gains more than Zstandard's run-length blocks do.
	const greatestRatio = 1 << 15
	if n/greatestRatio > len(stored) {
		return nil, fmt.Errorf("%d bytes cannot hold %d", len(stored), n)
	}
	data := make([]byte, n)
	var err error
	switch im.compression {
	case uncompressed:
		copy(data, stored)
	case compressLZW:
		_, err = io.ReadFull(lzw.NewReader(bytes.NewReader(stored), lzw.MSB, 8), data)
	case compressDeflate, oldDeflate:
		err = inflate(data, stored)
	case compressZstd:
		err = unzstd(data, stored)
	case compressPackBits:
		err = unpackBits(data, stored)
	case compressJPEG:
		err = im.decodePicture(data, withTables(im.jpegTables, stored), jpeg.DecodeConfig, jpeg.Decode)
	case compressWebP:
		err = im.decodePicture(data, stored, webp.DecodeConfig, webp.Decode)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("its data ends too soon")
	}
	return data, err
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
	r, err := zstd.NewReader(bytes.NewBuffer(stored), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(maxBlockBytes))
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
			to, stored = to[len(run):], stored[1:]
		}
	}
	return nil
}

// withTables returns a whole JPEG from the tables that all blocks share and one block.
// Each of those has markers of two bytes for the start and the end of an image.
func withTables(tables, block []byte) []byte {
	if len(tables) < 4 || len(block) < 2 {
		return block
	}
	return slices.Concat(tables[:len(tables)-2], block[2:])
}

// decodePicture fills rows of a block from a JPEG or WebP.
func (im *image) decodePicture(to, stored []byte, measure func(io.Reader) (picture.Config, error), decode func(io.Reader) (picture.Image, error)) error {
	rows, bands := len(to)/im.rowSize(), im.bands/im.planes
	size, err := measure(bytes.NewReader(stored))
	if err != nil {
		return err
	}
	if size.Width != im.BlockWidth || size.Height < rows || size.Height > im.BlockHeight+16 {
		return fmt.Errorf("it holds a picture of %dx%d, not %dx%d", size.Width, size.Height, im.BlockWidth, rows)
	}
	decoded, err := decode(bytes.NewReader(stored))
	if err != nil {
		return err
	}
	for y := range rows {
		row := to[y*im.rowSize():][:im.rowSize()]
		if planes, ok := decoded.(*picture.YCbCr); ok && bands == 3 {
			im.convertYCbCr(row, planes, y)
			continue
		}
		for x := range im.BlockWidth {
			c := color.NRGBAModel.Convert(decoded.At(x, y)).(color.NRGBA)
			copy(row[x*bands:][:bands], []byte{c.R, c.G, c.B, c.A})
		}
	}
	return nil
}

// convertYCbCr fills a row with red, green and blue.
func (im *image) convertYCbCr(row []byte, p *picture.YCbCr, y int) {
	luma, blue, red := p.Y[p.YOffset(0, y):], p.Cb[p.COffset(0, y):], p.Cr[p.COffset(0, y):]
	shift := 0 // from a pixel's column to its chroma's
	for p.COffset(4, 0)<<shift < 4 {
		shift++
	}
	// A JPEG of red, green and blue has no marker to say so; the TIFF does.
	isRGB := im.compression == compressJPEG && im.photometric == rgb
	for x := range im.BlockWidth {
		a, b, c := luma[x], blue[x>>shift], red[x>>shift]
		if !isRGB {
			a, b, c = color.YCbCrToRGB(a, b, c)
		}
		row[3*x], row[3*x+1], row[3*x+2] = a, b, c
	}
}

// restore undoes the predictor in one row of a block, and makes its samples little-endian.
func (im *image) restore(row []byte) {
	size, bands := im.sampleSize, im.bands/im.planes
	if im.predictor == floatPredictor {
		// The row has the top bytes of all its samples, then their next bytes, and so on,
		// each as its difference from that of the pixel before.
		addDifferences(row, 1, bands)
		sorted, count := slices.Clone(row), len(row)/size
		for k := range size {
			for i, b := range sorted[k*count:][:count] {
				row[i*size+size-1-k] = b
			}
		}
		return
	}
	if im.file.order == binary.BigEndian && size > 1 {
		for sample := range slices.Chunk(row, size) {
			slices.Reverse(sample)
		}
	}
	if im.predictor == integerPredictor {
		addDifferences(row, size, bands)
	}
}

// addDifferences adds to each little-endian integer of some size the one a pixel before.
func addDifferences(row []byte, size, bands int) {
	le, pixel := binary.LittleEndian, size*bands
	for at := pixel; at < len(row); at += size {
		this, before := row[at:], row[at-pixel:]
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
