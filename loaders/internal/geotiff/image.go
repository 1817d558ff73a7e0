package geotiff

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/loaders/internal/tiffcodec"
	"github.com/reprise3d/reprise/loaders/internal/tifftag"
)

// An image is the full-size picture of a file, or an overview.
type image struct {
	raster.Level
	*directory
	offsets, sizes *field // of the stored blocks
	tiled          bool
	// storedRows is the height of a stored block. It is more than BlockHeight where a
	// tall strip with no compression is read a few rows at a time.
	storedRows int

	bands, sampleSize int
	planes            int // 1, or bands if each is stored by itself
	photometric       int
	codec             tiffcodec.Codec
	convert           converter
}

func newImage(ctx context.Context, d *directory) (*image, error) {
	im := &image{directory: d, planes: 1, offsets: d.fields[tifftag.StripOffsets], sizes: d.fields[tifftag.StripByteCounts]}
	im.ReadBlock = im.readBlock
	im.Width, im.Height = d.int(ctx, tifftag.Width, 0), d.int(ctx, tifftag.Height, 0)
	im.BlockWidth = im.Width
	im.storedRows = min(d.int(ctx, tifftag.RowsPerStrip, im.Height), im.Height)
	im.tiled = d.fields[tifftag.TileOffsets] != nil
	if im.tiled {
		im.offsets, im.sizes = d.fields[tifftag.TileOffsets], d.fields[tifftag.TileByteCounts]
		im.BlockWidth = d.int(ctx, tifftag.TileWidth, 0)
		im.storedRows = d.int(ctx, tifftag.TileHeight, 0)
	}
	im.bands = d.int(ctx, tifftag.SamplesPerPixel, 1)
	if d.int(ctx, tifftag.PlanarConfig, 1) == 2 {
		im.planes = im.bands
	}
	bits := d.int(ctx, tifftag.BitsPerSample, 1)
	im.sampleSize = bits / 8
	im.photometric = d.int(ctx, tifftag.Photometric, tifftag.BlackIsZero)
	im.codec = tiffcodec.Codec{
		Compression: d.int(ctx, tifftag.Compression, tiffcodec.Uncompressed),
		Predictor:   d.int(ctx, tifftag.Predictor, tiffcodec.NoPredictor),
		Order:       d.file.order,
		Width:       im.BlockWidth,
		Height:      im.storedRows,
		Bands:       im.bands / max(im.planes, 1),
		Bits:        bits,
		JPEGTables:  d.bytes(ctx, tifftag.JPEGTables),
		YCbCr:       im.photometric != tifftag.RGB,
	}

	switch {
	case min(im.Width, im.Height) < 1 || max(im.Width, im.Height) > maxSide:
		return nil, fmt.Errorf("it is %dx%d; each side must be from 1 to %d", im.Width, im.Height, maxSide)
	case im.bands < 1 || im.bands > maxBands:
		return nil, fmt.Errorf("it has %d bands; the limit is %d", im.bands, maxBands)
	case !slices.Contains([]int{8, 16, 32, 64}, bits):
		return nil, fmt.Errorf("its samples have %d bits; only 8, 16, 32 and 64 are supported", bits)
	case im.offsets == nil || im.sizes == nil || min(im.BlockWidth, im.storedRows) < 1:
		return nil, errors.New("it does not say where its strips or tiles are")
	}
	if err := im.codec.Check(); err != nil {
		return nil, err
	}
	return im, im.chooseBlocks()
}

// chooseBlocks sets BlockHeight, and checks the number and size of the blocks.
func (im *image) chooseBlocks() error {
	const comfortable = 1 << 16 // pixels in a block
	im.BlockHeight = im.storedRows
	if im.codec.Compression == tiffcodec.Uncompressed && !im.tiled && im.storedRows == im.Height {
		im.BlockHeight = min(im.Height, max(1, comfortable/im.Width))
	}
	if pixels := im.BlockWidth * im.BlockHeight; pixels > maxBlockPixels || pixels*im.bands*im.sampleSize > maxBlockBytes {
		return fmt.Errorf("its blocks of %dx%d are too large to page; store it in tiles, as with gdal_translate -of COG", im.BlockWidth, im.BlockHeight)
	}
	if want, have := uint64(im.planes*im.blocksInPlane()), min(im.offsets.count, im.sizes.count); have < want {
		return fmt.Errorf("it lists %d of its %d blocks", have, want)
	}
	return nil
}

func (im *image) blocksInRow() int { return (im.Width + im.BlockWidth - 1) / im.BlockWidth }

func (im *image) blocksInPlane() int {
	return im.blocksInRow() * ((im.Height + im.storedRows - 1) / im.storedRows)
}

func (im *image) readBlock(ctx context.Context, column, row int) ([]raster.Sample, error) {
	var pixels []byte
	for plane := range im.planes {
		data, err := im.readPlane(ctx, plane, column, row)
		switch {
		case err != nil && ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			return nil, fmt.Errorf("the block at pixel %d, %d of the %dx%d image: %w", column*im.BlockWidth, row*im.BlockHeight, im.Width, im.Height, err)
		case data == nil:
			return nil, nil
		case im.planes == 1:
			pixels = data
			continue
		case pixels == nil:
			pixels = make([]byte, im.planes*len(data))
		}
		for at := 0; at < len(data); at += im.sampleSize {
			copy(pixels[at*im.planes+plane*im.sampleSize:], data[at:at+im.sampleSize])
		}
	}
	samples := make([]raster.Sample, im.BlockWidth*min(im.BlockHeight, im.Height-row*im.BlockHeight))
	im.convert(samples, pixels)
	return samples, nil
}

// readPlane returns the little-endian samples of those rows of a block that are within
// the image, or nil if the file leaves the block out.
func (im *image) readPlane(ctx context.Context, plane, column, row int) ([]byte, error) {
	top := row * im.BlockHeight
	index := uint64(plane*im.blocksInPlane() + top/im.storedRows*im.blocksInRow() + column)
	offset, err := im.offsets.at(ctx, index)
	if err != nil {
		return nil, err
	}
	size, err := im.sizes.at(ctx, index)
	if err != nil || size == 0 {
		return nil, err
	}
	rows := min(im.BlockHeight, im.Height-top)
	if im.codec.Compression == tiffcodec.Uncompressed {
		offset += uint64(top % im.storedRows * im.codec.RowSize())
		size = uint64(rows * im.codec.RowSize())
	}
	stored, err := im.file.Bytes(ctx, offset, size)
	if err != nil {
		return nil, err
	}
	return im.codec.Decode(stored, rows)
}
