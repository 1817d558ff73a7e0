package geotiff

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/loaders/internal/tifftag"
	"github.com/reprise3d/reprise/pf/earth"
)

// The GeoKeys that are read.
const (
	keyModelType          = 1024
	keyRasterType         = 1025
	keyCitation           = 1026
	keyGeographicSystem   = 2048
	keyGeographicCitation = 2049
	keyDatum              = 2050
	keyAngularUnits       = 2054
	keySemiMajorAxis      = 2057
	keyProjectedSystem    = 3072
	keyProjectedCitation  = 3073
	keyProjection         = 3074
	keyLinearUnits        = 3076
	keyVerticalUnits      = 4099
)

// Values of those keys. Most are EPSG's codes.
const (
	modelProjected  = 1
	modelGeographic = 2
	pixelIsPoint    = 2
	userDefined     = 32767
	datumWGS84      = 6326
	unitMetre       = 9001
	unitFoot        = 9002
	unitSurveyFoot  = 9003
	unitDegree      = 9102
	unitAnyDegree   = 9122
)

// likeWGS84 lists the geographic systems that are WGS84 to within two metres: itself in
// two and three dimensions, NAD83 and its 2011 form, ETRS89, GDA94 and GDA2020.
var likeWGS84 = []int{4326, 4979, 4269, 6318, 4258, 4283, 7844}

// utmCodes lists the runs of codes whose last two digits are a UTM zone.
var utmCodes = []struct{ first, last, hemisphere int }{
	{32601, 32660, 1}, {32701, 32760, -1}, // WGS84
	{26901, 26923, 1},  // NAD83
	{25828, 25838, 1},  // ETRS89
	{28348, 28358, -1}, // GDA94
}

// geoKeys holds a file's GeoKeys by their numbers.
type geoKeys struct {
	numbers map[int]float64
	texts   map[int]string
}

func (k geoKeys) code(key int) int { return int(k.numbers[key]) }

func readGeoKeys(ctx context.Context, d *directory) geoKeys {
	keys := geoKeys{map[int]float64{}, map[int]string{}}
	table := d.numbers(ctx, tifftag.GeoKeys)
	doubles := d.numbers(ctx, tifftag.GeoDoubles)
	text := d.text(ctx, tifftag.GeoText)
	// After a header of four numbers, each key has four: its number, the tag that holds
	// its values, their count, and where they start. With no tag, the last is the value.
	for i := 4; i+4 <= len(table); i += 4 {
		key := int(table[i])
		tag := table[i+1]
		count := int(uint16(table[i+2]))
		at := int(uint16(table[i+3]))
		switch {
		case tag == 0:
			keys.numbers[key] = float64(at)
		case tag == tifftag.GeoDoubles && at < len(doubles):
			keys.numbers[key] = doubles[at]
		case tag == tifftag.GeoText && at < len(text):
			keys.texts[key], _, _ = strings.Cut(text[at:min(at+count, len(text))], "|")
		}
	}
	return keys
}

// georeference sets a grid's projection and its place on that map.
func georeference(ctx context.Context, d *directory, g *raster.Grid) (err error) {
	keys := readGeoKeys(ctx, d)
	scale := d.numbers(ctx, tifftag.PixelScale)
	tie := d.numbers(ctx, tifftag.TiePoints)
	m := d.numbers(ctx, tifftag.Transformation)
	switch {
	case len(scale) >= 2 && len(tie) >= 6:
		g.ToMap = mgl64.Mat3{scale[0], 0, 0, 0, -scale[1], 0, tie[3] - tie[0]*scale[0], tie[4] + tie[1]*scale[1], 1}
	case len(m) == 16:
		g.ToMap = mgl64.Mat3{m[0], m[4], 0, m[1], m[5], 0, m[3], m[7], 1}
	default:
		return errors.New("it is a TIFF but not a GeoTIFF: it has neither a tie point with a pixel scale, nor a transformation")
	}
	if keys.code(keyRasterType) != pixelIsPoint {
		g.ToMap = g.ToMap.Mul3(mgl64.Translate2D(0.5, 0.5)) // from a pixel's corner to its centre
	}
	g.Projection, err = keys.projection()
	return err
}

func (k geoKeys) projection() (raster.Projection, error) {
	model := k.code(keyModelType)
	projected := k.code(keyProjectedSystem)
	if len(k.numbers) == 0 {
		return raster.Projection{}, errors.New("it does not say what its coordinate system is")
	}
	if model == modelGeographic || model == 0 && projected == 0 {
		units := cmp.Or(k.code(keyAngularUnits), unitDegree)
		if !k.onWGS84() || units != unitDegree && units != unitAnyDegree {
			return raster.Projection{}, unsupported(k.code(keyGeographicSystem), k.texts[keyGeographicCitation], k.texts[keyCitation])
		}
		return raster.Projection{}, nil
	}

	name := cmp.Or(k.texts[keyProjectedCitation], k.texts[keyCitation])
	if cmp.Or(k.code(keyLinearUnits), unitMetre) != unitMetre {
		return raster.Projection{}, unsupported(projected, name)
	}
	const webMercator, oldWebMercator = 3857, 3785
	isCustom := projected == 0 || projected == userDefined
	if projected == webMercator || projected == oldWebMercator || isCustom && strings.Contains(name, "Web_Mercator_Auxiliary_Sphere") {
		return raster.Projection{WebMercator: true}, nil
	}
	// The codes of UTM's projections, apart from any datum, run as those on WGS84 do.
	const firstUTM, lastUTM, toWGS84 = 16001, 16160, 32601 - 16001
	if code := k.code(keyProjection); isCustom && k.onWGS84() && firstUTM <= code && code <= lastUTM {
		projected = code + toWGS84
	}
	for _, run := range utmCodes {
		if run.first <= projected && projected <= run.last {
			return raster.Projection{Zone: run.hemisphere * (projected % 100)}, nil
		}
	}
	return raster.Projection{}, unsupported(projected, name)
}

func (k geoKeys) onWGS84() bool {
	if system := k.code(keyGeographicSystem); system != 0 && system != userDefined {
		return slices.Contains(likeWGS84, system)
	}
	if datum := k.code(keyDatum); datum != 0 && datum != userDefined {
		return datum == datumWGS84
	}
	return math.Abs(k.numbers[keySemiMajorAxis]-earth.EquatorialRadius) < 1
}

// unsupported returns the error for a coordinate system, with the first name that is not empty.
func unsupported(code int, names ...string) error {
	system := "one of its own"
	if code != 0 && code != userDefined {
		system = fmt.Sprint("EPSG:", code)
	}
	if name := cmp.Or(names...); name != "" {
		system += fmt.Sprintf(" (%.80q)", name)
	}
	return fmt.Errorf("its coordinate system is %s; only geographic WGS84, UTM and Web Mercator are supported, so convert it, as with gdalwarp -t_srs EPSG:4326", system)
}
