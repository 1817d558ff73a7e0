// Package tifftag names the tags, and their values, that the readers of TIFF textures and of GeoTIFF use.
package tifftag

// The tags of TIFF itself.
const (
	SubfileType     = 254
	Width           = 256
	Height          = 257
	BitsPerSample   = 258
	Compression     = 259
	Photometric     = 262
	FillOrder       = 266
	StripOffsets    = 273
	Orientation     = 274
	SamplesPerPixel = 277
	RowsPerStrip    = 278
	StripByteCounts = 279
	PlanarConfig    = 284
	Predictor       = 317
	ColorMap        = 320
	TileWidth       = 322
	TileHeight      = 323
	TileOffsets     = 324
	TileByteCounts  = 325
	ExtraSamples    = 338
	SampleFormat    = 339
	JPEGTables      = 347
	Subsampling     = 530
)

// The tags that GeoTIFF and GDAL add.
const (
	PixelScale     = 33550
	TiePoints      = 33922
	Transformation = 34264
	GeoKeys        = 34735
	GeoDoubles     = 34736
	GeoText        = 34737
	GDALMetadata   = 42112
	GDALNoData     = 42113
)

// The values of Photometric.
const (
	WhiteIsZero = 0
	BlackIsZero = 1
	RGB         = 2
	Paletted    = 3
	CMYK        = 5
	YCbCr       = 6
)

// The values of SampleFormat.
const (
	Unsigned = 1
	Signed   = 2
	Float    = 3
)
