// Package fastjpeg writes baseline JPEG (ITU-T T.81) at one quality, about twice as
// fast as image/jpeg, which takes about half as long over a frame as drawing it does.
//
// The speed comes from reading RGBA rows directly, a scaled DCT with five
// multiplications, quantising by multiplication, and visiting only the coefficients
// that are not zero.
package fastjpeg

import (
	"encoding/binary"
	"image"
)

// unit is the side of a minimum coded unit: four blocks of luma, and one each of Cb and Cr.
const unit = 16

// Append appends the JPEG file of img to dst, ignoring alpha. Each side must be from
// 1 to 65535.
func Append(dst []byte, img *image.RGBA) []byte {
	size := img.Rect.Size()
	w := bitWriter{out: appendHeader(dst, size)}
	var (
		blocks        [6]block
		edge          [4 * unit * unit]byte
		dcY, dcB, dcR int32 // the last block's of each component
	)
	for y := 0; y < size.Y; y += unit {
		for x := 0; x < size.X; x += unit {
			pix, stride := img.Pix[y*img.Stride+4*x:], img.Stride
			if x+unit > size.X || y+unit > size.Y {
				extend(&edge, pix, stride, size.X-x, size.Y-y)
				pix, stride = edge[:], 4*unit
			}
			convert(&blocks, pix, stride)
			for i := range 4 {
				dcY = w.writeBlock(&blocks[i], luma, dcY)
			}
			dcB = w.writeBlock(&blocks[4], chroma, dcB)
			dcR = w.writeBlock(&blocks[5], chroma, dcR)
		}
	}
	return append(w.finish(), 0xff, endOfImage)
}

// extend fills a unit from the width by height pixels that there are, repeating the last.
func extend(to *[4 * unit * unit]byte, pix []byte, stride, width, height int) {
	for y := range unit {
		row := pix[min(y, height-1)*stride:]
		for x := range unit {
			*(*[4]byte)(to[4*(y*unit+x):]) = [4]byte(row[4*min(x, width-1):])
		}
	}
}

// convert turns a unit's pixels into JFIF's Y, Cb and Cr, centred on zero:
//
//	Y = 0.299 R + 0.587 G + 0.114 B,  Cb = (B - Y) / 1.772,  Cr = (R - Y) / 1.402.
//
// Each sample of Cb and Cr is the mean of four pixels.
func convert(blocks *[6]block, pix []byte, stride int) {
	for row := range 8 {
		upper := (*[4 * unit]byte)(pix[2*row*stride:])
		lower := (*[4 * unit]byte)(pix[(2*row+1)*stride:])
		for half := range 2 {
			y := &blocks[row/4*2+half]
			above, below := &y[2*row%8], &y[(2*row+1)%8]
			cb, cr := (*[4]int32)(blocks[4][row][4*half:]), (*[4]int32)(blocks[5][row][4*half:])
			top, bottom := (*[32]byte)(upper[32*half:]), (*[32]byte)(lower[32*half:])
			for x := range 4 {
				redBlueAbove, greenAbove := split(binary.LittleEndian.Uint64(top[8*x:]))
				redBlueBelow, greenBelow := split(binary.LittleEndian.Uint64(bottom[8*x:]))
				above[2*x], above[2*x+1] = lumas(redBlueAbove, greenAbove)
				below[2*x], below[2*x+1] = lumas(redBlueBelow, greenBelow)
				cb[x], cr[x] = chromas(redBlueAbove+redBlueBelow, greenAbove+greenBelow)
			}
		}
	}
}

// split spreads two pixels over lanes of 16 bits: R0, B0, R1, B1 and G0, 0, G1, 0.
func split(pixels uint64) (redBlue, green uint64) {
	return pixels & 0x00ff00ff00ff00ff, pixels >> 8 & 0x000000ff000000ff
}

// lumas returns the Y of two pixels. The weights are in 256ths, so no lane overflows.
func lumas(redBlue, green uint64) (left, right int32) {
	const evenLanes, halves = 0x0000ffff0000ffff, 128<<32 | 128
	sums := 77*(redBlue&evenLanes) + 150*green + 29*(redBlue>>16&evenLanes) + halves
	return int32(uint32(sums)>>8) - 128, int32(sums>>40) - 128
}

// chromas returns the Cb and Cr of four pixels, given the sums of the two rows. The weights
// are in 65536ths, and the shift also divides by four.
func chromas(redBlue, green uint64) (cb, cr int32) {
	const shift, half = 18, 1 << 17
	redBlue += redBlue >> 32
	r, g, b := int32(uint16(redBlue)), int32(uint16(green+green>>32)), int32(uint16(redBlue>>16))
	return (32768*b - 11059*r - 21709*g + half) >> shift, (32768*r - 27439*g - 5329*b + half) >> shift
}

// The second bytes of markers.
const (
	startOfFrame  = 0xc0
	huffmanTables = 0xc4
	startOfImage  = 0xd8
	endOfImage    = 0xd9
	startOfScan   = 0xda
	quantization  = 0xdb
)

func appendHeader(dst []byte, size image.Point) []byte {
	segment := func(marker byte, body ...byte) {
		dst = binary.BigEndian.AppendUint16(append(dst, 0xff, marker), uint16(2+len(body)))
		dst = append(dst, body...)
	}
	dst = append(dst, 0xff, startOfImage)
	for _, c := range []*component{luma, chroma} {
		segment(quantization, c.stepTable[:]...)
		segment(huffmanTables, c.huffmanTables...)
	}
	// Eight bits and the size. Then for each component its ID, its blocks across and down
	// a unit, and its table of steps.
	segment(startOfFrame, 8, byte(size.Y>>8), byte(size.Y), byte(size.X>>8), byte(size.X), 3, 1, 0x22, 0, 2, 0x11, 1, 3, 0x11, 1)
	// For each component its ID and its Huffman tables. Then the coefficients: all of them.
	segment(startOfScan, 3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0)
	return dst
}
