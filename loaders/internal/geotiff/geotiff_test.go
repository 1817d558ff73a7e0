package geotiff

import (
	"context"
	"math"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/loaders/internal/store"
	"github.com/reprise3d/reprise/loaders/internal/tifftag"
	tiff "github.com/reprise3d/reprise/loaders/internal/tifftest"
)

func slope(x, y float64, band int) float64 { return 3*x - 40*y + 1000*float64(band) }

func small(f tiff.File) tiff.File {
	f.Width, f.Height, f.West, f.North, f.Step = 37, 21, 10, 50, 0.001
	if f.Sample == nil {
		f.Sample = slope
	}
	return f
}

type opener func(context.Context, *store.Reader) (*raster.Raster, error)

// whole opens a file and reads all of it, step apart.
func whole(data []byte, open opener, step float64) (*raster.Raster, *raster.Window, error) {
	r, err := open(context.Background(), store.NewReader(data))
	if err != nil {
		return nil, nil, err
	}
	w, err := r.Window(context.Background(), new(raster.Cache), mgl64.Vec2{}, mgl64.Vec2{40, 40}, mgl64.Vec2{step, step})
	return r, w, err
}

var layouts = map[string]tiff.File{
	"strips":              {},
	"one strip":           {StripRows: 21},
	"tiles":               {Tile: 16},
	"LZW":                 {Compression: tiff.LZW, Predictor: 2},
	"deflate, big-endian": {Compression: tiff.Deflate, Predictor: 2, BigEndian: true},
	"PackBits":            {Compression: tiff.PackBits, Bits: 32},
	"BigTIFF":             {Big: true, Tile: 16, Compression: tiff.Zstd, Overviews: 2},
	"big-endian BigTIFF":  {Big: true, BigEndian: true, Bits: 32, Predictor: 2},
	"float32":             {Format: tiff.Float, Bits: 32, Predictor: 3, Compression: tiff.Deflate, BigEndian: true},
	"float64":             {Format: tiff.Float, Bits: 64, Predictor: 3, Tile: 32},
	"two bands":           {Bands: 2, Predictor: 2},
	"two planes":          {Bands: 2, Planar: true, Tile: 16},
}

func TestEveryLayoutGivesTheSameHeights(t *testing.T) {
	for name, layout := range layouts {
		r, w, err := whole(small(layout).Bytes(), OpenHeights, 1)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for i := range r.Width * r.Height {
			x, y := float64(i%r.Width), float64(i/r.Width)
			if got := w.Height(mgl64.Vec2{x, y}); float64(got) != slope(x, y, 0) {
				t.Fatalf("%s: the height at %g, %g is %g, want %g", name, x, y, got, slope(x, y, 0))
			}
		}
		if place := r.Place(mgl64.Vec2{}); math.Abs(place.Lon-10.0005)+math.Abs(place.Lat-49.9995) > 1e-9 {
			t.Errorf("%s: the first post is at %v, not in the middle of its pixel", name, place)
		}
	}
}

func TestAnOverviewServesACoarseStep(t *testing.T) {
	f := small(tiff.File{Tile: 16, Overviews: 2, Format: tiff.Float, Bits: 32})
	// Only the overviews have samples between the posts.
	f.Sample = func(x, y float64, _ int) float64 {
		return slope(x, y, 0) + 5000*math.Ceil(math.Mod(x+0.001, 1)-0.002)
	}
	_, w, err := whole(f.Bytes(), OpenHeights, 4)
	if got, want := w.Height(mgl64.Vec2{12, 8}), slope(12, 8, 0)+5000; err != nil || math.Abs(float64(got)-want) > 0.01 {
		t.Errorf("the height is %g, want %g; %v", got, want, err)
	}
}

func TestTagsThatChangeHeightsAndPlaces(t *testing.T) {
	const scaled = `<GDALMetadata><Item name="OFFSET" sample="0" role="offset">100</Item><Item name="SCALE" sample="0" role="scale">0.5</Item></GDALMetadata>`
	keys := func(key, value uint16) []uint16 { return []uint16{1, 1, 0, 2, 2048, 0, 1, 4326, key, 0, 1, value} }
	for name, c := range map[string]struct {
		tags        map[uint16]any
		height, lon float64
	}{
		"no data":        {map[uint16]any{tifftag.GDALNoData: "30"}, math.NaN(), 10.0105},
		"scale":          {map[uint16]any{tifftag.GDALMetadata: scaled}, 115, 10.0105},
		"feet":           {map[uint16]any{tifftag.GeoKeys: keys(keyVerticalUnits, unitFoot)}, 9.144, 10.0105},
		"pixel is point": {map[uint16]any{tifftag.GeoKeys: keys(keyRasterType, pixelIsPoint)}, 30, 10.01},
		"matrix":         {map[uint16]any{tifftag.PixelScale: []float64{0}, tifftag.Transformation: []float64{0: 0.01, 3: 20, 5: 0.01, 7: 30, 15: 1}}, 30, 20.105},
	} {
		r, w, err := whole(small(tiff.File{Tags: c.tags}).Bytes(), OpenHeights, 1)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		height, lon := float64(w.Height(mgl64.Vec2{10, 0})), r.Place(mgl64.Vec2{10, 0}).Lon
		if math.IsNaN(height) != math.IsNaN(c.height) || math.Abs(height-c.height) > 1e-4 || math.Abs(lon-c.lon) > 1e-9 {
			t.Errorf("%s: the post is %g high at longitude %g; want %g and %g", name, height, lon, c.height, c.lon)
		}
	}
}

func TestColors(t *testing.T) {
	orange := func(_, _ float64, band int) float64 { return []float64{200, 100, 50, 0}[band] }
	palette := make([]uint16, 3*256)
	palette[200], palette[256+200], palette[512+200] = 1<<8, 2<<8, 3<<8
	for name, c := range map[string]struct {
		file tiff.File
		want raster.Sample
	}{
		"RGB":         {tiff.File{Bands: 3, Predictor: 2, Compression: tiff.LZW}, 0xff3264c8},
		"planes":      {tiff.File{Bands: 3, Planar: true}, 0xff3264c8},
		"JPEG":        {tiff.File{Bands: 3, Tile: 16, Compression: tiff.JPEG}, 0xff3264c8},
		"infrared":    {tiff.File{Bands: 4, Tags: map[uint16]any{tifftag.ExtraSamples: []uint16{0}}}, 0xff3264c8},
		"transparent": {tiff.File{Bands: 4, Tags: map[uint16]any{tifftag.ExtraSamples: []uint16{2}}}, 0},
		"grey":        {tiff.File{}, 0xffc8c8c8},
		"no data":     {tiff.File{Tags: map[uint16]any{tifftag.GDALNoData: "200"}}, 0},
		"palette":     {tiff.File{Tags: map[uint16]any{tifftag.Photometric: []uint16{tifftag.Paletted}, tifftag.ColorMap: palette}}, 0xff030201},
	} {
		c.file.Sample, c.file.Bits, c.file.Format = orange, 8, tiff.Unsigned
		_, w, err := whole(small(c.file).Bytes(), OpenColors, 1)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		var got [1]raster.Sample
		w.Colors(got[:], mgl64.Vec2{20.5, 18.25}, mgl64.Vec2{})
		for shift := 0; shift < 32; shift += 8 {
			if math.Abs(float64(got[0]>>shift&255)-float64(c.want>>shift&255)) > 2 {
				t.Errorf("%s: the colour is %08x, want %08x", name, got[0], c.want)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	cited := map[uint16]any{tifftag.GeoKeys: []uint16{1, 1, 0, 2, 1026, tifftag.GeoText, 28, 0, 3072, 0, 1, 27700}, tifftag.GeoText: "OSGB / British National Grid|"}
	for want, f := range map[string]tiff.File{
		`EPSG:27700 ("OSGB / British National Grid")`: {Tags: cited},
		"EPSG:4267":          {Tags: map[uint16]any{tifftag.GeoKeys: []uint16{1, 1, 0, 1, 2048, 0, 1, 4267}}},
		"does not say what":  {Tags: map[uint16]any{tifftag.GeoKeys: []uint16{1}}},
		"not a GeoTIFF":      {Tags: map[uint16]any{tifftag.TiePoints: []float64{0}}},
		"LERC":               {Tags: map[uint16]any{tifftag.Compression: []uint16{34887}}},
		"it is a picture":    {Bands: 3},
		"off the map":        {Tags: map[uint16]any{tifftag.PixelScale: []float64{30, 30, 0}}},
		"too large to page":  {Tile: 16, Tags: map[uint16]any{tifftag.TileWidth: []uint16{65535}, tifftag.TileHeight: []uint16{65535}}},
		"lists 3 of its 500": {Tags: map[uint16]any{tifftag.Height: []uint16{4000}}},
	} {
		if _, _, err := whole(small(f).Bytes(), OpenHeights, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}

func TestAFileCutAnywhereIsAnError(t *testing.T) {
	data := small(layouts["deflate, big-endian"]).Bytes()
	for n := range data {
		if _, _, err := whole(data[:n:n], OpenHeights, 1); err == nil {
			t.Fatalf("%d of %d bytes gave no error", n, len(data))
		}
	}
}

func FuzzOpen(f *testing.F) {
	for _, layout := range layouts {
		f.Add(small(layout).Bytes())
	}
	f.Add(small(tiff.File{Bands: 3, Bits: 8, Format: tiff.Unsigned, Tile: 16, Compression: tiff.JPEG}).Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, open := range []opener{OpenHeights, OpenColors} {
			if r, w, err := whole(data, open, 1); err == nil && (w == nil || !(r.Spacing() > 0)) {
				t.Error("a file that opens has no samples")
			}
		}
	})
}
