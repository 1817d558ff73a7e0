package tifftest

import (
	"bytes"
	"encoding/binary"
	"image"
	"math/bits"
)

// A bitWriter packs numbers into bytes, from the low bit.
type bitWriter struct {
	data  []byte
	count int
}

func (w *bitWriter) put(value, width int) {
	for i := range width {
		if w.count%8 == 0 {
			w.data = append(w.data, 0)
		}
		w.data[w.count/8] |= byte(value>>i&1) << (w.count % 8)
		w.count++
	}
}

// WebPFile returns a file of one chunk: "VP8L" for a lossless picture, or "VP8 " for a lossy one.
func WebPFile(kind string, chunk []byte) []byte {
	const beforeChunk = 12 // "WEBP", the kind and the size
	padding := make([]byte, len(chunk)%2)
	file := binary.LittleEndian.AppendUint32([]byte("RIFF"), uint32(beforeChunk+len(chunk)+len(padding)))
	file = append(file, "WEBP"+kind...)
	file = binary.LittleEndian.AppendUint32(file, uint32(len(chunk)))
	file = append(file, chunk...)
	return append(file, padding...)
}

// LosslessWebP encodes pixels of three or four bands, in the simplest way that the format allows.
// A channel of one value takes no bits, and any other takes eight for each pixel.
func LosslessWebP(pixels []byte, size image.Point, bands int) []byte {
	const signature = 0x2f
	var w bitWriter
	w.put(signature, 8)
	w.put(size.X-1, 14)
	w.put(size.Y-1, 14)
	w.put(bands-3, 1) // whether it has alpha
	w.put(0, 3)       // the version
	w.put(0, 3)       // no transform, no cache of colours, and one group of codes

	var varying [][]byte
	const red, green, blue, alpha = 0, 1, 2, 3
	for _, band := range []int{green, red, blue, alpha} {
		channel := bytes.Repeat([]byte{255}, size.X*size.Y)
		for i := 0; band < bands && i < len(channel); i++ {
			channel[i] = pixels[i*bands+band]
		}
		if bytes.Count(channel, channel[:1]) == len(channel) {
			w.putCodeOfOneSymbol(channel[0])
		} else {
			w.putCodeOfBytes()
			varying = append(varying, channel)
		}
	}
	w.putCodeOfOneSymbol(0) // for distances, which are not used

	for i := range size.X * size.Y {
		for _, channel := range varying {
			w.put(int(bits.Reverse8(channel[i])), 8) // a code starts with its high bit
		}
	}
	return WebPFile("VP8L", w.data)
}

func (w *bitWriter) putCodeOfOneSymbol(symbol byte) {
	w.put(1, 1) // a simple code
	w.put(0, 1) // of one symbol
	w.put(1, 1) // which has eight bits
	w.put(int(symbol), 8)
}

// putCodeOfBytes describes a code in which each of 256 symbols has eight bits.
func (w *bitWriter) putCodeOfBytes() {
	w.put(0, 1) // not a simple code

	// The symbols' lengths have a code too. It holds only 8, which is twelfth in the format's order.
	const listed = 12
	w.put(listed-4, 4)
	w.put(0, 3*(listed-1))
	w.put(1, 3)

	w.put(1, 1)     // the number of symbols follows
	w.put(3, 3)     // in 2 + 2·3 bits
	w.put(256-2, 8) // less 2
}
