package tifftest

import (
	"bytes"
	"encoding/binary"
	"image"
	"math/bits"

	"github.com/reprise3d/reprise/loaders/internal/bittest"
)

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
	var w bittest.Writer
	w.Put(8, signature)
	w.Put(14, size.X-1)
	w.Put(14, size.Y-1)
	w.Put(1, bands-3) // whether it has alpha
	w.Put(3, 0)       // the version
	w.Put(3, 0)       // no transform, no cache of colours, and one group of codes

	var varying [][]byte
	const red, green, blue, alpha = 0, 1, 2, 3
	for _, band := range []int{green, red, blue, alpha} {
		channel := bytes.Repeat([]byte{255}, size.X*size.Y)
		for i := 0; band < bands && i < len(channel); i++ {
			channel[i] = pixels[i*bands+band]
		}
		if bytes.Count(channel, channel[:1]) == len(channel) {
			putCodeOfOneSymbol(&w, channel[0])
		} else {
			putCodeOfBytes(&w)
			varying = append(varying, channel)
		}
	}
	putCodeOfOneSymbol(&w, 0) // for distances, which are not used

	for i := range size.X * size.Y {
		for _, channel := range varying {
			w.Put(8, int(bits.Reverse8(channel[i]))) // a code starts with its high bit
		}
	}
	return WebPFile("VP8L", w.Data)
}

func putCodeOfOneSymbol(w *bittest.Writer, symbol byte) {
	w.Put(1, 1) // a simple code
	w.Put(1, 0) // of one symbol
	w.Put(1, 1) // which has eight bits
	w.Put(8, int(symbol))
}

// putCodeOfBytes describes a code in which each of 256 symbols has eight bits.
func putCodeOfBytes(w *bittest.Writer) {
	w.Put(1, 0) // not a simple code

	// The symbols' lengths have a code too. It holds only 8, which is twelfth in the format's order.
	const listed = 12
	w.Put(4, listed-4)
	w.Put(3*(listed-1), 0)
	w.Put(3, 1)

	w.Put(1, 1)     // the number of symbols follows
	w.Put(3, 3)     // in 2 + 2·3 bits
	w.Put(8, 256-2) // less 2
}
