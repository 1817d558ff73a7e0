// Package tifftest writes GeoTIFFs of many layouts, for tests and benchmarks.
package tifftest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"image"
	"image/jpeg"
	"maps"
	"math"
	"slices"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"

	"github.com/reprise3d/reprise/loaders/internal/tifftag"
)

// The compressions, by TIFF's numbers.
const (
	LZW      = 5
	JPEG     = 7
	Deflate  = 8
	PackBits = 32773
	Zstd     = 50000
	WebP     = 50001
)

// The formats of samples.
const (
	Unsigned = 1
	Signed   = 2
	Float    = 3
)

// A File describes a GeoTIFF. By default it has one band of int16, in strips of 8 rows.
type File struct {
	Width, Height int
	// Sample returns a band's value at a point of the full-size image.
	Sample func(x, y float64, band int) float64

	// West and North are the corner of the first pixel, and Step the size of one.
	West, North, Step float64
	// EPSG is the coordinate system: 4326.
	EPSG int
	// Tags adds to the first directory or replaces. Values are []uint16, []float64 or string.
	Tags map[uint16]any

	Bands, Bits, Format    int
	Tile, StripRows        int
	Compression, Predictor int
	Planar, BigEndian, Big bool
	Overviews              int
	// Period, if set, is a power of two of tiles after which the image repeats. They are stored once.
	Period int
}

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

type writer struct {
	File
	order byteOrder
	out   []byte
}

// Bytes returns the file.
func (f File) Bytes() []byte {
	f.Bands = cmp.Or(f.Bands, 1)
	f.Bits = cmp.Or(f.Bits, 16)
	f.Format = cmp.Or(f.Format, Signed)
	w := &writer{File: f, order: binary.LittleEndian, out: []byte("II")}
	if f.BigEndian {
		w.order = binary.BigEndian
		w.out = []byte("MM")
	}
	w.out = w.order.AppendUint16(w.out, '*')
	if f.Big {
		w.out = w.order.AppendUint16(w.order.AppendUint16(w.order.AppendUint16(w.out[:2], '+'), 8), 0)
	}
	link := len(w.out)
	w.out = w.word(w.out, 0)
	for level := range f.Overviews + 1 {
		link = w.directory(link, w.image(level))
	}
	return w.out
}

func (w *writer) word(to []byte, n int) []byte {
	if w.Big {
		return w.order.AppendUint64(to, uint64(n))
	}
	return w.order.AppendUint32(to, uint32(n))
}

func shorts(values ...int) (all []uint16) {
	for _, v := range values {
		all = append(all, uint16(v))
	}
	return all
}

// image writes the blocks of a level, and returns its tags.
func (w *writer) image(level int) map[uint16]any {
	width, height := (w.Width-1)>>level+1, (w.Height-1)>>level+1
	block := image.Pt(cmp.Or(w.Tile, width), cmp.Or(w.Tile, w.StripRows, 8))
	planes := 1
	bands := w.Bands
	if w.Planar {
		planes = w.Bands
		bands = 1
	}
	var offsets, sizes []uint32
	stored := map[[3]int][2]uint32{}
	for plane := range planes {
		for top := 0; top < height; top += block.Y {
			for left := 0; left < width; left += block.X {
				r := image.Rectangle{Max: block}.Add(image.Pt(left, top))
				if w.Tile == 0 {
					r.Max.Y = min(r.Max.Y, height)
				}
				key := [3]int{plane, left, top}
				if period := max(w.Period>>level, 1) * w.Tile; w.Period > 0 {
					key = [3]int{plane, left % period, top % period}
				}
				if _, known := stored[key]; !known {
					data := w.compress(w.pixels(r, width, height, plane, bands), r.Size())
					stored[key] = [2]uint32{uint32(len(w.out)), uint32(len(data))}
					w.out = append(w.out, data...)
				}
				offsets = append(offsets, stored[key][0])
				sizes = append(sizes, stored[key][1])
			}
		}
	}

	tags := map[uint16]any{
		tifftag.SubfileType:     []uint32{uint32(min(level, 1))},
		tifftag.Width:           []uint32{uint32(width)},
		tifftag.Height:          []uint32{uint32(height)},
		tifftag.BitsPerSample:   slices.Repeat(shorts(w.Bits), w.Bands),
		tifftag.Compression:     shorts(cmp.Or(w.Compression, 1)),
		tifftag.Photometric:     shorts(1 + min(w.Bands/3, 1)),
		tifftag.SamplesPerPixel: shorts(w.Bands),
		tifftag.PlanarConfig:    shorts(min(planes, 2)),
		tifftag.Predictor:       shorts(cmp.Or(w.Predictor, 1)),
		tifftag.SampleFormat:    slices.Repeat(shorts(w.Format), w.Bands),
	}
	if w.Compression == JPEG {
		tags[tifftag.Photometric] = shorts(6)
	}
	if w.Tile > 0 {
		tags[tifftag.TileWidth] = shorts(w.Tile)
		tags[tifftag.TileHeight] = shorts(w.Tile)
		tags[tifftag.TileOffsets] = offsets
		tags[tifftag.TileByteCounts] = sizes
	} else {
		tags[tifftag.RowsPerStrip] = shorts(block.Y)
		tags[tifftag.StripOffsets] = offsets
		tags[tifftag.StripByteCounts] = sizes
	}
	if level == 0 {
		tags[tifftag.PixelScale] = []float64{w.Step, w.Step, 0}
		tags[tifftag.TiePoints] = []float64{0, 0, 0, w.West, w.North, 0}
		tags[tifftag.GeoKeys] = shorts(1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, w.EPSG)
		if w.EPSG == 0 {
			tags[tifftag.GeoKeys] = shorts(1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326)
		}
		maps.Copy(tags, w.Tags)
	}
	return tags
}

// pixels returns a block of a level that has some size, after the predictor.
func (w *writer) pixels(r image.Rectangle, width, height, firstBand, bands int) (data []byte) {
	size := w.Bits / 8
	for y := r.Min.Y; y < r.Max.Y; y++ {
		var row []uint64
		for x := r.Min.X; x < r.Max.X; x++ {
			for band := range bands {
				value := w.Sample((float64(x)+0.5)*float64(w.Width)/float64(width)-0.5, (float64(y)+0.5)*float64(w.Height)/float64(height)-0.5, firstBand+band)
				switch {
				case w.Format != Float:
					row = append(row, uint64(int64(math.Round(value))))
				case size == 4:
					row = append(row, uint64(math.Float32bits(float32(value))))
				default:
					row = append(row, math.Float64bits(value))
				}
			}
		}
		for i := len(row) - 1; w.Predictor == 2 && i >= bands; i-- {
			row[i] -= row[i-bands]
		}
		line := make([]byte, len(row)*size)
		for i, bits := range row {
			for k := range size { // from the low byte
				at := i*size + k
				if w.Predictor == 3 {
					at = (size-1-k)*len(row) + i
				} else if w.BigEndian {
					at = i*size + size - 1 - k
				}
				line[at] = byte(bits >> (8 * k))
			}
		}
		for i := len(line) - 1; w.Predictor == 3 && i >= bands; i-- {
			line[i] -= line[i-bands]
		}
		data = append(data, line...)
	}
	return data
}

// compress writes to memory, which cannot fail.
func (w *writer) compress(data []byte, size image.Point) []byte {
	var out bytes.Buffer
	switch w.Compression {
	case Deflate:
		z := zlib.NewWriter(&out)
		_, _ = z.Write(data)
		_ = z.Close()
	case Zstd:
		return zstd.EncodeTo(nil, data)
	case PackBits:
		for run := range slices.Chunk(data, 4) {
			if bytes.Count(run, run[:1]) == len(run) && len(run) > 1 {
				out.Write([]byte{byte(1 - len(run)), run[0]})
			} else {
				out.Write(append([]byte{byte(len(run) - 1)}, run...))
			}
		}
	case LZW:
		return literalLZW(data)
	case WebP:
		return LosslessWebP(data, size, w.Bands)
	case JPEG:
		picture := image.NewRGBA(image.Rectangle{Max: size})
		for i := range size.X * size.Y {
			copy(picture.Pix[4*i:], append(data[3*i:3*i+3:3*i+3], 255))
		}
		_ = jpeg.Encode(&out, picture, &jpeg.Options{Quality: 85})
	default:
		return data
	}
	return out.Bytes()
}

// literalLZW gives each byte a code of its own, and clears the table before codes outgrow 9 bits.
func literalLZW(data []byte) (out []byte) {
	const clearCode, endCode = 256, 257
	bits, count := 0, 0
	put := func(code int) {
		bits = bits&0xff<<9 | code
		count += 9
		for ; count >= 8; count -= 8 {
			out = append(out, byte(bits>>(count-8)))
		}
	}
	for i, b := range data {
		if i%200 == 0 {
			put(clearCode)
		}
		put(int(b))
	}
	put(endCode)
	put(0)
	return out
}

// directory writes one, and points the word at link to it. It returns the place of its own link.
func (w *writer) directory(link int, tags map[uint16]any) int {
	wordSize := len(w.word(nil, 0))
	entries := w.order.AppendUint16(nil, uint16(len(tags)))
	if w.Big {
		entries = w.word(nil, len(tags))
	}
	for _, tag := range slices.Sorted(maps.Keys(tags)) {
		values := tags[tag]
		kind := uint16(3)
		size := 2
		switch v := values.(type) {
		case string:
			values = []byte(v + "\x00")
			kind = 2
			size = 1
		case []uint32:
			kind, size = 4, 4
		case []float64:
			kind, size = 12, 8
		}
		data, _ := binary.Append(nil, w.order, values)
		entries = w.word(w.order.AppendUint16(w.order.AppendUint16(entries, tag), kind), len(data)/size)
		if len(data) <= wordSize {
			entries = append(append(entries, data...), make([]byte, wordSize-len(data))...)
		} else {
			entries = w.word(entries, len(w.out))
			w.out = append(w.out, data...)
		}
	}
	copy(w.out[link:], w.word(nil, len(w.out)))
	w.out = w.word(append(w.out, entries...), 0)
	return len(w.out) - wordSize
}
