// Package geotiff reads heights or colours from a GeoTIFF, a block at a time.
//
// It follows TIFF 6.0, BigTIFF and OGC GeoTIFF 1.1, and takes GDAL's tags for no-data,
// scale and offset. docs/earth.md lists what is supported.
package geotiff

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/loaders/internal/store"
	"github.com/reprise3d/reprise/loaders/internal/tifftag"
)

// The limits on a file.
const (
	maxDirectories = 64
	maxFields      = 4096    // in a directory
	maxValues      = 1 << 20 // of a tag, but for the offsets and sizes of blocks
	maxSide        = 1 << 26 // of an image
	maxBands       = 16
	maxBlockPixels = 1 << 25
	maxBlockBytes  = 256 << 20 // once decompressed
)

// Sniff reports whether a file starts as a TIFF or BigTIFF does.
func Sniff(head []byte) bool {
	return slices.ContainsFunc([]string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, func(magic string) bool {
		return bytes.HasPrefix(head, []byte(magic))
	})
}

// OpenHeights reads the directories of an elevation model. An error does not name the file.
func OpenHeights(ctx context.Context, r *store.Reader) (*raster.Raster, error) {
	return open(ctx, r, raster.NoHeight, heightConverter)
}

// OpenColors is like OpenHeights, for a picture.
func OpenColors(ctx context.Context, r *store.Reader) (*raster.Raster, error) {
	return open(ctx, r, 0, colorConverter)
}

// A converter turns the pixels of a block, whose samples are little-endian and
// interleaved, into heights or colours.
type converter func(to []raster.Sample, pixels []byte)

// A converterMaker returns the converter for an image, which may be an overview of main.
type converterMaker func(ctx context.Context, main *directory, im *image) (converter, error)

func open(ctx context.Context, r *store.Reader, void raster.Sample, newConverter converterMaker) (*raster.Raster, error) {
	directories, err := readDirectories(ctx, r)
	if err != nil {
		return nil, err
	}
	main := directories[0]
	out := &raster.Raster{Void: void}
	for i, d := range directories {
		const reducedResolution = 1
		if i > 0 && d.int(ctx, tifftag.SubfileType, 0) != reducedResolution {
			continue // a mask, or another page
		}
		im, err := newImage(ctx, d)
		if err == nil {
			im.convert, err = newConverter(ctx, main, im)
		}
		err = cmp.Or(d.err, err)
		if err != nil && i > 0 {
			return nil, fmt.Errorf("overview %d: %w", i, err)
		} else if err != nil {
			return nil, err
		}
		if i == 0 || im.Width < out.Levels[0].Width && im.Height <= out.Levels[0].Height {
			out.Levels = append(out.Levels, &im.Level)
		}
	}
	slices.SortStableFunc(out.Levels, func(a, b *raster.Level) int { return cmp.Compare(b.Width, a.Width) })

	out.Width, out.Height = out.Levels[0].Width, out.Levels[0].Height
	err = georeference(ctx, main, &out.Grid)
	err = cmp.Or(main.err, err)
	if err != nil {
		return nil, err
	}
	return out, out.Validate()
}
