package images

// Paul Haeberli, The SGI Image File Format, version 1.00.

import (
	"encoding/binary"
	"fmt"
	"image"
)

const sgiHeaderSize = 512

type sgiHeader struct {
	Magic                               uint16
	RunLength, SampleSize               uint8
	Dimensions, Width, Height, Channels uint16
}

func readSGIHeader(data []byte) (h sgiHeader, err error) {
	if _, err := binary.Decode(data, binary.BigEndian, &h); err != nil || len(data) < sgiHeaderSize {
		return h, errTruncated
	}
	if h.Dimensions < 3 {
		h.Channels = 1
	}
	if h.Dimensions == 1 {
		h.Height = 1
	}
	if h.RunLength > 1 || h.SampleSize < 1 || h.SampleSize > 2 || h.Channels == 0 {
		return h, fmt.Errorf("bad header: storage %d, %d channels of %d bytes", h.RunLength, h.Channels, h.SampleSize)
	}
	return h, nil
}

func sgiSize(data []byte) (image.Point, error) {
	h, err := readSGIHeader(data)
	return image.Pt(int(h.Width), int(h.Height)), err
}

// sgiTargets gives, by channel count and channel, the RGBA components it fills.
var sgiTargets = [][][]int{
	1: {{0, 1, 2}},
	2: {{0, 1, 2}, {3}},
	3: {{0}, {1}, {2}},
	4: {{0}, {1}, {2}, {3}},
}

// decodeSGI keeps the high byte of 16-bit samples.
func decodeSGI(data []byte) (image.Image, error) {
	h, err := readSGIHeader(data)
	if err != nil {
		return nil, err
	}
	width, height := int(h.Width), int(h.Height)
	rowSize := width * int(h.SampleSize)
	if h.RunLength == 1 {
		rowSize = 8 // an offset and a length; rows may share their runs
	}
	if int64(rowSize)*int64(height)*int64(h.Channels) > int64(len(data)-sgiHeaderSize) {
		return nil, errTruncated
	}
	targets := sgiTargets[min(h.Channels, 4)]
	row := make([]byte, width)
	if !h.readRow(row, data, len(targets)*height-1) { // fail before allocating
		return nil, errTruncated
	}
	img := image.NewNRGBA(image.Rect(0, 0, width, height))
	for i := 3; i < len(img.Pix); i += 4 {
		img.Pix[i] = 0xff
	}
	for channel, components := range targets {
		for y := range height {
			if !h.readRow(row, data, channel*height+y) {
				return nil, fmt.Errorf("row %d of channel %d is damaged or cut short", y, channel)
			}
			dst := img.Pix[(height-1-y)*img.Stride:]
			for _, c := range components {
				for x, v := range row {
					dst[4*x+c] = v
				}
			}
		}
	}
	return img, nil
}

// readRow fills dst with row i, counting through one channel after another.
func (h *sgiHeader) readRow(dst, data []byte, i int) bool {
	step := int(h.SampleSize)
	if h.RunLength == 0 {
		copySamples(dst, data[sgiHeaderSize+i*len(dst)*step:], step)
		return true
	}
	start := binary.BigEndian.Uint32(data[sgiHeaderSize+4*i:])
	if int64(start) > int64(len(data)) {
		return false
	}
	for src := data[start:]; len(dst) > 0; {
		if len(src) < step {
			return false
		}
		code := src[step-1]
		n := int(code & 0x7f)
		stride := 0
		size := step
		if code&0x80 != 0 {
			stride = step
			size = n * step
		}
		src = src[step:]
		if n == 0 || n > len(dst) || size > len(src) {
			return false
		}
		copySamples(dst[:n], src, stride)
		dst, src = dst[n:], src[size:]
	}
	return true
}

func copySamples(dst, src []byte, stride int) {
	for i := range dst {
		dst[i] = src[i*stride]
	}
}
