// Package dted reads Digital Terrain Elevation Data (MIL-PRF-89020), of any level.
//
// A file has three headers, and then a record for each column of posts, from west to east.
// A record has 8 bytes of its own, the heights from south to north, and a checksum.
package dted

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/loaders/internal/store"
)

const (
	labelSize    = 80                     // of the user header, and of any tape label before it
	headersSize  = labelSize + 648 + 2700 // with the identification and accuracy records
	recordHead   = 8
	checksumSize = 4
	sentinel     = 0xaa // the first byte of a record
	blockColumns = 32
)

// Sniff reports whether a file starts as DTED does.
func Sniff(head []byte) bool { return bytes.HasPrefix(head[tapeLabels(head):], []byte("UHL")) }

// tapeLabels returns the length of the labels that files copied from tape start with.
func tapeLabels(head []byte) (n int) {
	for len(head) >= n+labelSize && (bytes.HasPrefix(head[n:], []byte("VOL")) || bytes.HasPrefix(head[n:], []byte("HDR"))) {
		n += labelSize
	}
	return n
}

// A file is a DTED file whose header has been read.
type file struct {
	*store.Reader
	start         int // of the first record
	columns, rows int
}

// Open reads the header of a file. An error does not name the file.
func Open(r *store.Reader) (*raster.Raster, error) {
	start := tapeLabels(r.Head())
	header := r.Head()[start:]
	if !Sniff(header) || len(header) < labelSize {
		return nil, errors.New("it is not DTED: there is no user header label")
	}
	var bad error
	number := func(what string, from, to int) int {
		n, err := strconv.ParseUint(string(header[from:to]), 10, 16)
		if err != nil && bad == nil {
			bad = fmt.Errorf("the %s at byte %d is %q, which is not a number", what, start+from, header[from:to])
		}
		return int(n)
	}
	angle := func(what string, at int) float64 { // DDDMMSSH
		degrees := float64(number(what, at, at+3)) + float64(number(what, at+3, at+5))/60 + float64(number(what, at+5, at+7))/3600
		if hemisphere := header[at+7]; hemisphere == 'W' || hemisphere == 'S' {
			return -degrees
		}
		return degrees
	}
	const tenthsOfSeconds = 36000 // in a degree
	west, south := angle("longitude", 4), angle("latitude", 12)
	lonStep := float64(number("longitude interval", 20, 24)) / tenthsOfSeconds
	latStep := float64(number("latitude interval", 24, 28)) / tenthsOfSeconds
	f := &file{r, start + headersSize, number("count of columns", 47, 51), number("count of rows", 51, 55)}
	switch want := int64(f.start + f.columns*f.recordSize()); {
	case bad != nil:
		return nil, bad
	case f.columns == 0 || f.rows == 0:
		return nil, errors.New("it has no posts")
	case r.Size() < want:
		return nil, fmt.Errorf("the file is cut short: it has %d of its %d bytes", r.Size(), want)
	}

	north := south + float64(f.rows-1)*latStep
	grid := raster.Grid{Width: f.columns, Height: f.rows, ToMap: mgl64.Mat3{lonStep, 0, 0, 0, -latStep, 0, west, north, 1}}
	level := &raster.Level{Width: f.columns, Height: f.rows, BlockWidth: blockColumns, BlockHeight: f.rows, ReadBlock: f.readBlock}
	return &raster.Raster{Grid: grid, Void: raster.NoHeight, Levels: []*raster.Level{level}}, grid.Validate()
}

func (f *file) recordSize() int { return recordHead + 2*f.rows + checksumSize }

func (f *file) readBlock(ctx context.Context, block, _ int) ([]raster.Sample, error) {
	first := block * blockColumns
	size := f.recordSize()
	columns := min(blockColumns, f.columns-first)
	data, err := f.Bytes(ctx, uint64(f.start+first*size), uint64(columns*size))
	if err != nil {
		return nil, err
	}
	samples := make([]raster.Sample, blockColumns*f.rows)
	for x := range columns {
		record := data[x*size:][:size]
		if !intact(record) {
			return nil, fmt.Errorf("column %d is damaged: its sentinel or checksum is wrong", first+x)
		}
		for y := range f.rows {
			samples[(f.rows-1-y)*blockColumns+x] = height(binary.BigEndian.Uint16(record[recordHead+2*y:]))
		}
	}
	return samples, nil
}

// intact reports whether a record starts as it should and ends with the sum of its bytes.
// Some writers leave that at zero.
func intact(record []byte) bool {
	end := len(record) - checksumSize
	var sum uint32
	for _, b := range record[:end] {
		sum += uint32(b)
	}
	stated := binary.BigEndian.Uint32(record[end:])
	return record[0] == sentinel && (stated == sum || stated == 0)
}

// height decodes a sign and a magnitude. A void is -32767, which no place on Earth has.
func height(word uint16) raster.Sample {
	const sign = 0x8000
	if word&sign != 0 {
		return raster.Height(-float64(word &^ sign))
	}
	return raster.Height(float64(word))
}
