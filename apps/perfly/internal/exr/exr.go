// Package exr writes OpenEXR images of the plainest kind, which every reader opens: one part,
// scan lines, 32-bit floats and no compression.
package exr

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/go-gl/mathgl/mgl32"
)

const (
	magic         = 20000630
	version       = 2
	floatPixels   = 2
	noCompression = 0
	increasingY   = 0
)

// channels are in the alphabetical order that the format asks for, each with its place in a pixel.
var channels = [...]struct {
	name  string
	place int
}{{"A", 3}, {"B", 2}, {"G", 1}, {"R", 0}}

// Write writes linear pixels with premultiplied alpha, row by row from the top.
func Write(w io.Writer, pixels []mgl32.Vec4, width, height int) error {
	// The header is followed by the offset of each row. A row starts with its number and size.
	const offsetBytes, rowHeaderBytes = 8, 8
	rowBytes := 4 * len(channels) * width
	out := header(width, height)
	firstRow := len(out) + offsetBytes*height
	for y := range height {
		out = binary.LittleEndian.AppendUint64(out, uint64(firstRow)+uint64(y)*uint64(rowHeaderBytes+rowBytes))
	}

	for y := range height {
		out = appendWords(out, uint32(y), uint32(rowBytes))
		for _, c := range channels {
			for _, p := range pixels[y*width:][:width] {
				out = appendWords(out, math.Float32bits(p[c.place]))
			}
		}
		if _, err := w.Write(out); err != nil {
			return err
		}
		out = out[:0]
	}
	return nil
}

func header(width, height int) []byte {
	var list []byte
	for _, c := range channels {
		const notPerceptual, everyPixel = 0, 1
		list = appendWords(appendName(list, c.name), floatPixels, notPerceptual, everyPixel, everyPixel)
	}
	list = append(list, 0)
	window := appendWords(nil, 0, 0, uint32(width-1), uint32(height-1))
	one := appendWords(nil, math.Float32bits(1))

	out := appendWords(nil, magic, version)
	attribute := func(name, kind string, value []byte) {
		out = appendName(appendName(out, name), kind)
		out = append(appendWords(out, uint32(len(value))), value...)
	}
	attribute("channels", "chlist", list)
	attribute("compression", "compression", []byte{noCompression})
	attribute("dataWindow", "box2i", window)
	attribute("displayWindow", "box2i", window)
	attribute("lineOrder", "lineOrder", []byte{increasingY})
	attribute("pixelAspectRatio", "float", one)
	attribute("screenWindowCenter", "v2f", appendWords(nil, 0, 0))
	attribute("screenWindowWidth", "float", one)
	return append(out, 0)
}

func appendName(out []byte, name string) []byte { return append(append(out, name...), 0) }

func appendWords(out []byte, words ...uint32) []byte {
	for _, word := range words {
		out = binary.LittleEndian.AppendUint32(out, word)
	}
	return out
}
