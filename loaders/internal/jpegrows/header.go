// Package jpegrows decodes the common kind of JPEG file (ITU-T T.81: sequential,
// Huffman coded, 8-bit grey or YCbCr in one scan) some rows at a time.
//
// Package image/jpeg decodes a whole file at once, on one processor. Here many
// goroutines share a file, and a mipmap is made from the rows as they come, so a
// large photograph is never in memory at full size. Like image/jpeg, it repeats
// chroma samples and does not interpolate them.
package jpegrows

import (
	"encoding/binary"
	"image"

	"github.com/reprise3d/reprise/loaders/internal/lazy"
	"github.com/reprise3d/reprise/pr"
)

// The markers that matter here.
const (
	markerBaseline     = 0xc0
	markerExtended     = 0xc1
	markerHuffman      = 0xc4
	markerRestart      = 0xd0 // to 0xd7
	markerStartOfImage = 0xd8
	markerStartOfScan  = 0xda
	markerQuantization = 0xdb
	markerInterval     = 0xdd
	markerApplication  = 0xe0 // to 0xef
	markerAdobe        = 0xee
	markerComment      = 0xfe
)

const (
	blockSide = 8
	blockArea = blockSide * blockSide
	maxTables = 4
)

// A header is all that comes before the scan. The tables refer to the file.
type header struct {
	size       image.Point
	components []component
	// An MCU (minimum coded unit) is one block of each chroma component, and the
	// blocks of luma that they cover. lumaBlocks counts those across and down.
	lumaBlocks image.Point
	// interval is the number of MCUs between restart markers, or 0 if there are none.
	interval int

	quantization [maxTables][]uint16
	huffman      [2][maxTables][]byte // for DC, then AC
	scan         []byte
}

type component struct {
	id                   byte
	quantization, dc, ac byte // the numbers of its tables
}

// Parse reads a file's header, and reports whether the file is of the kind that this
// package decodes. The image refers to data.
func Parse(data []byte) (lazy.Image, bool) {
	h := new(header)
	if !h.read(data) {
		return lazy.Image{}, false
	}
	// Each block has two codes at least, of a bit or more each.
	if mcus := h.mcus(); mcus.X*mcus.Y*h.blocksPerMCU() > 4*len(h.scan) {
		return lazy.Image{}, false
	}
	index := new(index)
	return lazy.Image{
		ImageInfo: pr.ImageInfo{Size: h.size, Levels: 1, Opaque: true},
		Open:      func(int) (lazy.Rows, error) { return newDecoder(h, index).rows, nil },
	}, true
}

// mcuSize returns the width and height of an MCU in pixels.
func (h *header) mcuSize() image.Point { return h.lumaBlocks.Mul(blockSide) }

// mcus returns the number of MCUs across and down.
func (h *header) mcus() image.Point {
	mcu := h.mcuSize()
	return image.Pt((h.size.X+mcu.X-1)/mcu.X, (h.size.Y+mcu.Y-1)/mcu.Y)
}

func (h *header) blocksPerMCU() int { return h.lumaBlocks.X*h.lumaBlocks.Y + len(h.components) - 1 }

func (h *header) read(data []byte) bool {
	if len(data) < 2 || data[0] != 0xff || data[1] != markerStartOfImage {
		return false
	}
	data = data[2:]
	for len(data) >= 4 && data[0] == 0xff {
		marker := data[1]
		end := 2 + int(binary.BigEndian.Uint16(data[2:]))
		if end < 4 || end > len(data) {
			return false
		}
		segment := data[4:end]
		data = data[end:]
		if marker == markerStartOfScan {
			h.scan = data
			return h.readScanHeader(segment)
		}
		if !h.readSegment(marker, segment) {
			return false
		}
	}
	return false
}

func (h *header) readSegment(marker byte, segment []byte) bool {
	switch marker {
	case markerBaseline, markerExtended:
		return h.readFrame(segment)
	case markerHuffman:
		return h.readHuffman(segment)
	case markerQuantization:
		return h.readQuantization(segment)
	case markerInterval:
		if len(segment) != 2 {
			return false
		}
		h.interval = int(binary.BigEndian.Uint16(segment))
		return true
	case markerAdobe:
		const transformAt, isYCbCr = 11, 1
		return len(segment) <= transformAt || segment[transformAt] == isYCbCr
	}
	return marker&0xf0 == markerApplication || marker == markerComment
}

func (h *header) readFrame(segment []byte) bool {
	if h.components != nil || len(segment) < 6 || segment[0] != 8 {
		return false
	}
	h.size = image.Pt(int(binary.BigEndian.Uint16(segment[3:])), int(binary.BigEndian.Uint16(segment[1:])))
	count := int(segment[5])
	entries := segment[6:]
	if count != 1 && count != 3 || len(entries) != 3*count || h.size.X == 0 || h.size.Y == 0 {
		return false
	}
	for i := range count {
		h.components = append(h.components, component{id: entries[3*i], quantization: entries[3*i+2]})
	}
	if count == 1 {
		h.lumaBlocks = image.Pt(1, 1)
		return true
	}
	const oneBlock = 0x11
	h.lumaBlocks = image.Pt(int(entries[1]>>4), int(entries[1]&15))
	isRGB := h.components[0].id == 'R'
	return !isRGB && entries[4] == oneBlock && entries[7] == oneBlock &&
		(h.lumaBlocks.X == 1 || h.lumaBlocks.X == 2) && (h.lumaBlocks.Y == 1 || h.lumaBlocks.Y == 2)
}

func (h *header) readQuantization(segment []byte) bool {
	for len(segment) > 0 {
		width := 1 + int(segment[0]>>4)
		number := segment[0] & 15
		segment = segment[1:]
		if width > 2 || number >= maxTables || len(segment) < width*blockArea {
			return false
		}
		table := make([]uint16, blockArea)
		for i, b := range segment[:width*blockArea] {
			table[i/width] = table[i/width]<<8 | uint16(b)
		}
		h.quantization[number] = table
		segment = segment[width*blockArea:]
	}
	return true
}

func (h *header) readHuffman(segment []byte) bool {
	for len(segment) > maxCodeLength {
		class, number := segment[0]>>4, segment[0]&15
		segment = segment[1:]
		length := maxCodeLength
		unusedCodes := 1
		for _, count := range segment[:maxCodeLength] {
			length += int(count)
			unusedCodes = 2*unusedCodes - int(count)
		}
		if class > 1 || number >= maxTables || length > len(segment) || unusedCodes < 0 {
			return false
		}
		h.huffman[class][number] = segment[:length]
		segment = segment[length:]
	}
	return len(segment) == 0
}

func (h *header) readScanHeader(segment []byte) bool {
	count := len(h.components)
	if count == 0 || len(segment) != 4+2*count || int(segment[0]) != count {
		return false
	}
	for i := range h.components {
		c := &h.components[i]
		id, tables := segment[1+2*i], segment[2+2*i]
		c.dc, c.ac = tables>>4, tables&15
		if id != c.id || max(c.dc, c.ac, c.quantization) >= maxTables {
			return false
		}
		if h.quantization[c.quantization] == nil || h.huffman[0][c.dc] == nil || h.huffman[1][c.ac] == nil {
			return false
		}
	}
	return true
}
