package terrain

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/raster"
)

// The colours of ground that has no imagery, in sRGB.
var (
	deepSea = mgl32.Vec3{16, 38, 78}
	sea     = mgl32.Vec3{38, 78, 118}
	meadow  = mgl32.Vec3{98, 124, 68}
	forest  = mgl32.Vec3{54, 84, 52}
	heath   = mgl32.Vec3{128, 124, 88}
	rock    = mgl32.Vec3{118, 110, 104}
	snow    = mgl32.Vec3{238, 241, 246}
)

// tint colours those texels of a tile that are still zero, by height and slope.
func (t *tile) tint(colors, normals picture, detail *heightField) {
	grid := &t.terrain.grid
	for y := range colors.height {
		j := (y*(normals.height-1) + colors.height/2) / (colors.height - 1)
		j = min(j, normals.height-1)
		var snowLine float32
		for x, texel := range colors.texels[y*colors.width:][:colors.width] {
			if texel != 0 {
				continue
			}
			if snowLine == 0 {
				snowLine = snowLineAt(grid.Place(t.rect.at(0.5, float64(y)/float64(colors.height-1))).Lat)
			}
			i := min((x*(normals.width-1)+colors.width/2)/(colors.width-1), normals.width-1)
			// The normal's z, in the blue byte, is the cosine of the slope.
			level := float32(normals.texels[j*normals.width+i]>>16&0xff)/127.5 - 1
			colors.texels[y*colors.width+x] = groundColor(detail.nearest(i+1, j+1), level, snowLine)
		}
	}
}

// nearest returns the height of a sample that is not on the border or, if it is void, that
// of one beside it. Filtering then brings no strange colour to the rim of a void.
func (f *heightField) nearest(i, j int) float32 {
	for _, d := range [...][2]int{{0, 0}, {-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}} {
		if height := f.at(i+d[0], j+d[1]); !isVoid(height) {
			return height
		}
	}
	return 1
}

// snowLineAt returns roughly the height above which snow lies all year.
func snowLineAt(lat float64) float32 {
	cos := math.Cos(mgl64.DegToRad(lat))
	const atPoles, riseToEquator = 50, 5100 // metres
	return float32(atPoles + riseToEquator*cos*cos)
}

// groundColor returns the colour of ground at a height. Level is the cosine of its slope.
func groundColor(height, level, snowLine float32) raster.Sample {
	const lowestLand = -450
	if height == 0 || height < lowestLand { // models of the land have the sea at exactly zero
		return pack(blend(sea, deepSea, -height, 0, 4000).Elem())
	}
	c := blend(meadow, forest, height, 0, 0.3*snowLine)
	c = blend(c, heath, height, snowLine-950, snowLine-500)
	c = blend(c, rock, height, snowLine-550, snowLine-150)
	c = blend(c, snow, height, snowLine-200, snowLine+200)
	// Neither soil nor snow stays on slopes of more than about 40°.
	return pack(blend(rock, c, level, 0.68, 0.84).Elem())
}

// blend passes from a to b as x goes from low to high.
func blend(a, b mgl32.Vec3, x, low, high float32) mgl32.Vec3 {
	switch {
	case x <= low:
		return a
	case x >= high:
		return b
	}
	return a.Add(b.Sub(a).Mul((x - low) / (high - low)))
}
