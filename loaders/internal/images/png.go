package images

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image"
	"image/png"
	"io"
	"iter"
	"strings"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zlib"
)

const pngSignature = "\x89PNG\r\n\x1a\n"

// A pngHeader is the contents of the IHDR chunk, which comes first.
type pngHeader struct {
	Width, Height                                    uint32
	Depth, ColorType, Compression, Filter, Interlace uint8
}

// pngChannels gives the samples in a pixel of each colour type.
var pngChannels = map[uint8]int{0: 1, 2: 3, 3: 1, 4: 2, 6: 4}

func readPNGHeader(data []byte) (h pngHeader, err error) {
	const kindAt, bodyAt, deepest = 12, 16, 16
	if _, err := binary.Decode(data[min(bodyAt, len(data)):], binary.BigEndian, &h); err != nil {
		return h, errTruncated
	}
	if string(data[kindAt:bodyAt]) != "IHDR" || pngChannels[h.ColorType] == 0 || h.Depth == 0 || h.Depth > deepest {
		return h, errors.New("its header is bad")
	}
	return h, nil
}

func pngSize(data []byte) (image.Point, error) {
	h, err := readPNGHeader(data)
	return image.Pt(int(h.Width), int(h.Height)), err
}

type pngChunk struct {
	kind  string
	body  []byte
	sound bool // whether it is whole and has the right checksum
}

// pngChunks yields the chunks up to IEND, of which the last may be cut short.
func pngChunks(data []byte) iter.Seq[pngChunk] {
	return func(yield func(pngChunk) bool) {
		for rest := data[len(pngSignature):]; len(rest) >= 8; {
			end := int(min(8+int64(binary.BigEndian.Uint32(rest)), int64(len(rest))))
			c := pngChunk{kind: string(rest[4:8]), body: rest[8:end]}
			c.sound = len(rest) >= end+4 && crc32.ChecksumIEEE(rest[4:end]) == binary.BigEndian.Uint32(rest[end:])
			if !yield(c) || c.kind == "IEND" {
				return
			}
			rest = rest[min(end+4, len(rest)):]
		}
	}
}

func pngLooksIntact(data []byte) bool {
	for c := range pngChunks(data) {
		if !c.sound || c.kind == "IEND" {
			return c.sound
		}
	}
	return false
}

func decodePNG(data []byte) (image.Image, error) {
	img, fault := png.Decode(bytes.NewReader(data))
	if fault == nil {
		return img, nil
	}
	img, err := png.Decode(bytes.NewReader(rebuildPNG(data)))
	if err != nil {
		return nil, fault
	}
	if errors.Is(fault, io.ErrUnexpectedEOF) {
		fault = errTruncated
	}
	return img, &DamageError{strings.TrimPrefix(fault.Error(), "png: invalid format: ")}
}

// rebuildPNG returns a valid file with whatever a damaged one has of its image, or nil if
// that is less than a row. It ignores checksums, the order of chunks and surplus data.
func rebuildPNG(data []byte) []byte {
	h, _ := readPNGHeader(data) // it was checked with the size
	var header, palette, transparency, packed []byte
	for c := range pngChunks(data) {
		switch {
		case c.kind == "IHDR" && header == nil:
			header = c.body
		case c.kind == "PLTE" && palette == nil:
			palette = c.body
		case c.kind == "tRNS" && c.sound:
			transparency = c.body
		case c.kind == "IDAT":
			packed = append(packed, c.body...)
		}
	}
	rows := h.salvageRows(packed)
	if rows == nil {
		return nil
	}

	out := appendPNGChunk([]byte(pngSignature), "IHDR", header)
	const paletted = 3
	if h.ColorType == paletted {
		colors := min(len(palette)/3, 1<<h.Depth)
		out = appendPNGChunk(out, "PLTE", palette[:3*colors])
		out = appendPNGChunk(out, "tRNS", transparency[:min(len(transparency), colors)])
	} else if channels := pngChannels[h.ColorType]; channels%2 == 1 && len(transparency) == 2*channels {
		out = appendPNGChunk(out, "tRNS", transparency)
	}
	return appendPNGChunk(appendPNGChunk(out, "IDAT", rows), "IEND", nil)
}

func appendPNGChunk(out []byte, kind string, body []byte) []byte {
	out = binary.BigEndian.AppendUint32(out, uint32(len(body)))
	from := len(out)
	out = append(append(out, kind...), body...)
	return binary.BigEndian.AppendUint32(out, crc32.ChecksumIEEE(out[from:]))
}

// salvageRows returns a whole zlib stream for a damaged one, or nil if that has not one row.
// From the first row that cannot be read, each repeats the one above it.
func (h pngHeader) salvageRows(packed []byte) []byte {
	const zlibHeaderSize, sameAsAbove, lastFilter = 2, 2, 4
	from := flate.NewReader(bytes.NewReader(packed[min(zlibHeaderSize, len(packed)):]))
	var out bytes.Buffer
	to, _ := zlib.NewWriterLevel(&out, zlib.BestSpeed) // the level is valid
	read := 0
	broken := false
	for _, size := range h.passes() {
		row := make([]byte, 1+(size.X*pngChannels[h.ColorType]*int(h.Depth)+7)/8) // after its filter
		for range size.Y {
			if !broken {
				_, err := io.ReadFull(from, row)
				broken = err != nil || row[0] > lastFilter
			}
			switch {
			case !broken:
				read++
			case read == 0:
				return nil
			default:
				clear(row)
				row[0] = sameAsAbove
			}
			_, _ = to.Write(row) // a buffer cannot fail
		}
	}
	_ = to.Close()
	return out.Bytes()
}

// passes returns the size of each image that is stored: one, or up to seven if interlaced.
func (h pngHeader) passes() (sizes []image.Point) {
	type pass struct{ left, top, stepX, stepY int }
	passes := []pass{{0, 0, 1, 1}}
	if h.Interlace != 0 {
		passes = []pass{{0, 0, 8, 8}, {4, 0, 8, 8}, {0, 4, 4, 8}, {2, 0, 4, 4}, {0, 2, 2, 4}, {1, 0, 2, 2}, {0, 1, 1, 2}}
	}
	for _, p := range passes {
		size := image.Pt(ceilDiv(int(h.Width)-p.left, p.stepX), ceilDiv(int(h.Height)-p.top, p.stepY))
		if size.X > 0 && size.Y > 0 {
			sizes = append(sizes, size)
		}
	}
	return sizes
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
