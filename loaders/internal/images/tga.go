package images

// Truevision TGA File Format Specification, version 2.0.

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"slices"
)

const (
	tgaHeaderSize = 18

	tgaMapped    = 1
	tgaTrueColor = 2
	tgaGray      = 3
	tgaRunLength = 8 // added to one of the above

	// In the descriptor:
	tgaAlphaBits   = 0x0f
	tgaRightToLeft = 0x10
	tgaTopToBottom = 0x20
)

type tgaHeader struct {
	IDLength, HasMap, Type uint8
	MapFirst, MapLength    uint16
	MapDepth               uint8
	X, Y, Width, Height    uint16
	Depth, Descriptor      uint8
}

func readTGAHeader(data []byte) (h tgaHeader, err error) {
	if _, err := binary.Decode(data, binary.LittleEndian, &h); err != nil {
		return h, errTruncated
	}
	return h, nil
}

func isTGA(data []byte) bool {
	h, err := readTGAHeader(data)
	if err != nil || h.HasMap > 1 {
		return false
	}
	colorDepths := []uint8{15, 16, 24, 32}
	switch h.Type &^ tgaRunLength {
	case tgaMapped:
		return h.HasMap == 1 && (h.Depth == 8 || h.Depth == 16) && slices.Contains(colorDepths, h.MapDepth)
	case tgaTrueColor:
		return slices.Contains(colorDepths, h.Depth)
	case tgaGray:
		return h.Depth == 8 || h.Depth == 16
	}
	return false
}

func tgaSize(data []byte) (image.Point, error) {
	h, err := readTGAHeader(data)
	return image.Pt(int(h.Width), int(h.Height)), err
}

func decodeTGA(data []byte) (image.Image, error) {
	h, err := readTGAHeader(data)
	if err != nil {
		return nil, err
	}
	mapStart := tgaHeaderSize + int(h.IDLength)
	mapEnd := mapStart + int(h.HasMap)*int(h.MapLength)*bytesFor(h.MapDepth)
	if mapEnd > len(data) {
		return nil, errTruncated
	}
	width := int(h.Width)
	height := int(h.Height)
	step := bytesFor(h.Depth)
	src := data[mapEnd:]
	if h.Type&tgaRunLength != 0 {
		src = expandTGARuns(src, width*height, step)
	}
	if len(src) < width*height*step {
		return nil, errTruncated
	}
	img := image.NewNRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		row := y
		if h.Descriptor&tgaTopToBottom == 0 {
			row = height - 1 - y
		}
		if err := h.convertRow(img.Pix[row*img.Stride:][:img.Stride], src[y*width*step:], data[mapStart:mapEnd]); err != nil {
			return nil, err
		}
	}
	if tgaAlphaUnused(data) || allTransparent(img) {
		for i := 3; i < len(img.Pix); i += 4 {
			img.Pix[i] = 0xff
		}
	}
	return img, nil
}

func bytesFor(bits uint8) int { return (int(bits) + 7) / 8 }

// expandTGARuns returns at least count pixels, or fewer if src ends first.
// Packets may cross rows: the format forbids it, but writers do it.
func expandTGARuns(src []byte, count, step int) []byte {
	// A packet starts with a byte: a flag, and one less than its number of pixels.
	const repeatFlag, longestPacket = 0x80, 128
	out := make([]byte, 0, (count+longestPacket)*step)
	for len(out) < count*step && len(src) > step {
		n := int(src[0]&(longestPacket-1)) + 1
		repeat := src[0]&repeatFlag != 0
		src = src[1:]
		if repeat {
			for range n {
				out = append(out, src[:step]...)
			}
			src = src[step:]
		} else {
			n = min(n*step, len(src))
			out = append(out, src[:n]...)
			src = src[n:]
		}
	}
	return out
}

func (h *tgaHeader) convertRow(dst, src, colorMap []byte) error {
	width := int(h.Width)
	step := bytesFor(h.Depth)
	for x := range width {
		p := src[x*step:][:step]
		var c [4]byte
		switch h.Type &^ tgaRunLength {
		case tgaTrueColor:
			c = h.color(p)
		case tgaGray:
			c = [4]byte{p[0], p[0], p[0], 0xff}
			if step == 2 {
				c[3] = p[1]
			}
		case tgaMapped:
			i := int(p[0])
			if step == 2 {
				i |= int(p[1]) << 8
			}
			entry := i - int(h.MapFirst)
			size := bytesFor(h.MapDepth)
			if entry < 0 || entry >= int(h.MapLength) {
				return fmt.Errorf("colour %d is not in the colour map", i)
			}
			c = h.color(colorMap[entry*size:][:size])
		}
		if h.Descriptor&tgaRightToLeft != 0 {
			x = width - 1 - x
		}
		*(*[4]byte)(dst[4*x:]) = c
	}
	return nil
}

// color converts a pixel of two, three or four bytes to RGBA. Many writers of
// 32-bit pixels declare no alpha bits and store alpha all the same.
func (h *tgaHeader) color(p []byte) [4]byte {
	switch len(p) {
	case 3:
		return [4]byte{p[2], p[1], p[0], 0xff}
	case 4:
		return [4]byte{p[2], p[1], p[0], p[3]}
	}
	v := binary.LittleEndian.Uint16(p)
	// Five bits become eight by repeating the top three, so that 31 becomes 255.
	widen := func(v uint16) byte { return byte(v&31<<3 | v&31>>2) }
	c := [4]byte{widen(v >> 10), widen(v >> 5), widen(v), 0xff}
	if h.Descriptor&tgaAlphaBits != 0 && v>>15 == 0 {
		c[3] = 0
	}
	return c
}

// tgaAlphaUnused reports whether the file's extension area says that what
// stands in the place of alpha is to be ignored.
func tgaAlphaUnused(data []byte) bool {
	const footerSize, attributesType, ignore = 26, 494, 1
	if len(data) < footerSize || !bytes.HasSuffix(data, []byte("TRUEVISION-XFILE.\x00")) {
		return false
	}
	area := int64(binary.LittleEndian.Uint32(data[len(data)-footerSize:]))
	return area > 0 && area+attributesType < int64(len(data)) && data[area+attributesType] == ignore
}

// allTransparent detects writers that pad pixels with a zero byte.
func allTransparent(img *image.NRGBA) bool {
	for i := 3; i < len(img.Pix); i += 4 {
		if img.Pix[i] != 0 {
			return false
		}
	}
	return true
}
