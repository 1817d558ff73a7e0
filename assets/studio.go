package assets

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

// A softbox is a rectangular lamp in the studio, with its middle and half-sides
// in degrees.
type softbox struct {
	azimuth, elevation, width, height float64
	light                             mgl32.Vec3
}

// Studio returns a new panorama of a grey room with soft, white lamps: a key light
// to the front and right of a model that faces -Y, a fill, two rims and one
// overhead. It gives metal something to reflect, and lights a white surface to
// about full brightness from above.
func Studio() *pr.Panorama {
	const width, height = 512, 256
	lamps := []softbox{
		{140, 35, 20, 15, mgl32.Vec3{6.2, 6, 5.7}},
		{-115, 18, 14, 20, mgl32.Vec3{3, 3.1, 3.3}},
		{35, 25, 7, 22, mgl32.Vec3{5, 5, 5}},
		{-40, 32, 16, 9, mgl32.Vec3{4.5, 4.5, 4.5}},
		{180, 80, 18, 18, mgl32.Vec3{3, 3, 3}},
	}
	pix := make([]mgl32.Vec3, width*height)
	for y := range height {
		elevation := 90 - 180*(float64(y)+0.5)/height
		up := toward(0, elevation)[2]
		grey := 0.26 + 0.14*smoothstep(-0.12, 0.12, up) + 0.08*up
		for x := range width {
			pix[y*width+x] = mgl32.Vec3{grey, grey, grey}
		}
	}
	var around [width]mgl32.Vec3
	for x := range around {
		around[x] = toward(360*(float64(x)+0.5)/width-180, 0)
	}
	for _, l := range lamps {
		l.paint(pix, around[:])
	}
	p, _ := pr.NewPanorama(width, height, pix) // the sizes agree
	return p
}

// paint adds the lamp to a panorama whose columns look along around.
func (l softbox) paint(pix, around []mgl32.Vec3) {
	axis, right := toward(l.azimuth, l.elevation), toward(l.azimuth+90, 0)
	up := right.Cross(axis)
	right, up = right.Mul(float32(1/math.Tan(l.width*math.Pi/180))), up.Mul(float32(1/math.Tan(l.height*math.Pi/180)))
	height := len(pix) / len(around)
	for y := range height {
		row := toward(0, 90-180*(float64(y)+0.5)/float64(height))
		for x, flat := range around {
			d := mgl32.Vec3{flat[0] * row[1], flat[1] * row[1], row[2]}
			if along := d.Dot(axis); along > 0.5 {
				inside := smoothstep(1.1, 0.9, mgl32.Abs(d.Dot(right))/along) * smoothstep(1.1, 0.9, mgl32.Abs(d.Dot(up))/along)
				pix[y*len(around)+x] = pix[y*len(around)+x].Add(l.light.Mul(inside))
			}
		}
	}
}

// toward returns the unit vector that lies azimuth degrees clockwise from +Y and
// elevation degrees above the horizon.
func toward(azimuth, elevation float64) mgl32.Vec3 {
	return mgl32.SphericalToCartesian(1, mgl32.DegToRad(float32(90-elevation)), mgl32.DegToRad(float32(90-azimuth)))
}

// smoothstep eases from 0 at from to 1 at to.
func smoothstep(from, to, x float32) float32 {
	t := mgl32.Clamp((x-from)/(to-from), 0, 1)
	return t * t * (3 - 2*t)
}
