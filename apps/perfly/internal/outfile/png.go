package outfile

import (
	"bytes"
	"encoding/binary"
	"hash/adler32"
	"hash/crc32"
	"image"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/klauspost/compress/flate"
)

// PNG writes img to the named file. Package image/png takes ten times as long as drawing a
// frame does, since it tries five filters on each row, and on one core. This uses one filter,
// and compresses bands of rows side by side.
func PNG(name string, img *image.NRGBA) error {
	return Write(name, func(w io.Writer) error { return encodePNG(w, img) })
}

const bandRows = 64

// A band is some rows of a picture, filtered and then compressed.
type band struct {
	rows   []byte
	packed bytes.Buffer
}

func encodePNG(w io.Writer, img *image.NRGBA) error {
	const rgb, rgba = 2, 6
	size := img.Rect.Size()
	channels := 4
	colorType := byte(rgba)
	if img.Opaque() {
		channels = 3
		colorType = rgb
	}
	bands := make([]band, (size.Y+bandRows-1)/bandRows)
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(bands)) {
		workers.Go(func() {
			// With a valid level and a buffer to write to, nothing here can fail.
			z, _ := flate.NewWriter(nil, flate.BestSpeed)
			for i := int(next.Add(1)) - 1; i < len(bands); i = int(next.Add(1)) - 1 {
				b := &bands[i]
				b.rows = filter(img, i*bandRows, min((i+1)*bandRows, size.Y), channels)
				z.Reset(&b.packed)
				_, _ = z.Write(b.rows)
				_ = z.Flush() // which ends on a whole byte, so that another band can follow
			}
		})
	}
	workers.Wait()

	header := binary.BigEndian.AppendUint64(nil, uint64(size.X)<<32|uint64(size.Y))
	_, err := io.WriteString(w, "\x89PNG\r\n\x1a\n")
	chunk := func(kind string, data ...byte) {
		body := slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(data))), []byte(kind), data)
		if err == nil {
			_, err = w.Write(binary.BigEndian.AppendUint32(body, crc32.ChecksumIEEE(body[4:])))
		}
	}
	chunk("IHDR", append(header, 8, colorType, 0, 0, 0)...)
	chunk("IDAT", 0x78, 0x01) // zlib's header
	sum := adler32.New()
	for i := range bands {
		sum.Write(bands[i].rows)
		chunk("IDAT", bands[i].packed.Bytes()...)
	}
	chunk("IDAT", sum.Sum([]byte{0x03, 0x00})...) // an empty final block, and the checksum
	chunk("IEND")
	return err
}

// filter returns the rows from top to bottom, with each pixel less the one to its left.
func filter(img *image.NRGBA, top, bottom, channels int) []byte {
	const sub, highBits = 1, 0x80808080
	width := img.Rect.Dx()
	out := make([]byte, 0, (bottom-top)*(1+width*channels)+1)
	for y := top; y < bottom; y++ {
		out = append(out, sub)
		row := img.Pix[y*img.Stride:][:4*width]
		left := uint32(0)
		for x := 0; x < len(row); x += 4 {
			p := binary.LittleEndian.Uint32(row[x:])
			difference := ((p | highBits) - left&^highBits) ^ (p^^left)&highBits // of each byte by itself
			out = binary.LittleEndian.AppendUint32(out, difference)[:len(out)+channels]
			left = p
		}
	}
	return out
}
