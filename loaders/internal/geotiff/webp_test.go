package geotiff

import (
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/loaders/internal/tifftag"
	tiff "github.com/reprise3d/reprise/loaders/internal/tifftest"
)

// inWebP returns a small picture in that layout, whose blocks are lossless WebP.
func inWebP(layout tiff.File) []byte {
	layout.Compression = tiff.WebP
	layout.Bits = 8
	layout.Format = tiff.Unsigned
	return small(layout).Bytes()
}

func colorAt(w *raster.Window, x, y int) raster.Sample {
	var got [1]raster.Sample
	w.Colors(got[:], mgl64.Vec2{float64(x), float64(y)}, mgl64.Vec2{})
	return got[0]
}

func TestWebPBlocksKeepEveryPixel(t *testing.T) {
	// Red rises to the east and green to the south. Alpha is opaque.
	ramps := func(x, y float64, band int) float64 { return []float64{5 * x, 7 * y, 99, 255}[band] }
	withAlpha := map[uint16]any{tifftag.ExtraSamples: []uint16{2}}
	for name, layout := range map[string]tiff.File{
		"strips, of which the last is short": {Bands: 3},
		"tiles that overhang":                {Bands: 3, Tile: 16},
		"alpha":                              {Bands: 4, Tile: 16, Tags: withAlpha},
	} {
		layout.Sample = ramps
		r, w, err := whole(inWebP(layout), OpenColors, 1)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for y := range r.Height {
			for x := range r.Width {
				want := opaque | raster.Sample(99<<16|7*y<<8|5*x)
				if got := colorAt(w, x, y); got != want {
					t.Fatalf("%s: the colour at %d, %d is %08x, want %08x", name, x, y, got, want)
				}
			}
		}
	}
}

func TestWebPHoldsNoHeights(t *testing.T) {
	claimed := tiff.File{Tags: map[uint16]any{tifftag.Compression: []uint16{tiff.WebP}}}
	for want, data := range map[string][]byte{
		"it is a picture, not heights": inWebP(tiff.File{Bands: 3}),
		"at most four bands of 8 bits": small(claimed).Bytes(),
	} {
		if _, _, err := whole(data, OpenHeights, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}
