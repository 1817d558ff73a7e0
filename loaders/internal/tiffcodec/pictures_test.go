package tiffcodec

import (
	"bytes"
	"image"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/loaders/internal/tifftest"
)

// greyWebP returns a lossy picture of 4×4 pixels. Its coded bits are all zero, so its luma and
// chroma keep the format's first prediction, which is 128.
func greyWebP() []byte {
	const side, partition = 4, 64
	const tag = 1<<4 | partition<<5 // a key frame that is shown, and the size of its first partition
	header := []byte{tag & 0xff, tag >> 8, 0, 0x9d, 0x01, 0x2a, side, 0, side, 0}
	return tifftest.WebPFile("VP8 ", append(header, make([]byte, 2*partition)...))
}

func TestLossyWebPIsStretchedToFullRange(t *testing.T) {
	const grey = 130 // (128 - 16) · 255 / 219
	for bands, pixel := range map[int][]byte{
		3: {grey, grey, grey},
		4: {grey, grey, grey, 255}, // an encoder leaves out alpha that is all opaque
	} {
		c := Codec{Compression: compressWebP, Width: 4, Height: 4, Bands: bands, Bits: 8}
		got, err := c.Decode(greyWebP(), 4)
		if err != nil || !bytes.Equal(got, bytes.Repeat(pixel, 16)) {
			t.Errorf("with %d bands, got %v, %v; want every pixel to be %v", bands, got, err, pixel)
		}
	}
}

// Maps have many empty tiles at their edges.
func TestALargeEmptyTileOfWebP(t *testing.T) {
	const side, bands = 1024, 4
	empty := make([]byte, side*side*bands)
	c := Codec{Compression: compressWebP, Width: side, Height: side, Bands: bands, Bits: 8}
	got, err := c.Decode(tifftest.LosslessWebP(empty, image.Pt(side, side), bands), side)
	if err != nil || !bytes.Equal(got, empty) {
		t.Errorf("the tile is not empty; the error is %v", err)
	}
}

func TestAWebPOfTheWrongSizeIsAnError(t *testing.T) {
	c := Codec{Compression: compressWebP, Width: 8, Height: 4, Bands: 3, Bits: 8}
	_, err := c.Decode(greyWebP(), 4)
	if err == nil || !strings.Contains(err.Error(), "a picture of 4x4, not 8x4") {
		t.Errorf("the error is %v", err)
	}
}

func TestAWebPCutAnywhereIsAnError(t *testing.T) {
	c := Codec{Compression: compressWebP, Width: 4, Height: 4, Bands: 3, Bits: 8}
	whole := greyWebP()
	for n := range whole {
		if _, err := c.Decode(whole[:n], 4); err == nil {
			t.Fatalf("%d of %d bytes gave no error", n, len(whole))
		}
	}
}
