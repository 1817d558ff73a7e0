package earth

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// Region returns a box in the world that holds every place from low to high: from
// low's latitude north to high's, from its longitude east to high's, and between their
// heights. A region may cross the 180th meridian.
func (f *Frame) Region(low, high Place) pr.Volume {
	if high.Lon < low.Lon {
		high.Lon += 360
	}
	middle := Place{Lat: (low.Lat + high.Lat) / 2, Lon: (low.Lon + high.Lon) / 2}
	axes := middle.Axes()
	toLocal := axes.Transpose()

	// Box a lattice of places. Between two of them that are an angle θ apart, the
	// surface bulges by r (1 - cos(θ/2)), which is less than r θ²/8.
	const greatestStep = 5 // degrees
	rows := int(min(max(math.Ceil((high.Lat-low.Lat)/greatestStep), 2), 180/greatestStep))
	columns := int(min(max(math.Ceil((high.Lon-low.Lon)/greatestStep), 2), 360/greatestStep))
	latStep, lonStep := (high.Lat-low.Lat)/float64(rows), (high.Lon-low.Lon)/float64(columns)
	box := pr.EmptyBox()
	for row := range rows + 1 {
		for column := range columns + 1 {
			place := Place{Lat: low.Lat + float64(row)*latStep, Lon: low.Lon + float64(column)*lonStep}
			surface, up := place.vertical()
			surface, up = toLocal.Mul3x1(surface), toLocal.Mul3x1(up)
			box = box.Extend(surface.Add(up.Mul(low.Height))).Extend(surface.Add(up.Mul(high.Height)))
		}
	}
	angle := mgl64.DegToRad(math.Hypot(latStep, lonStep))
	bulge := (EquatorialRadius + max(high.Height, 0)) * angle * angle / 8
	return pr.Volume{
		Center: f.inverse.Mul3x1(axes.Mul3x1(box.Center()).Sub(f.centered)),
		Axes:   f.inverse.Mul3(axes),
		Half:   box.Size().Mul(0.5).Add(mgl64.Vec3{bulge, bulge, bulge}),
	}
}

// BelowHorizon reports whether the Earth hides all of v from an eye, both in the world.
// The Earth is taken to lie 500 m below the ellipsoid, which is lower than any dry land,
// or at the top of v if that is lower still.
func (f *Frame) BelowHorizon(eye mgl64.Vec3, v *pr.Volume) bool {
	const lowestLand = -500
	// Stretching Z makes the ellipsoid a sphere, and keeps lines straight.
	stretch := func(point mgl64.Vec3) mgl64.Vec3 {
		c := f.axes.Mul3x1(point).Add(f.centered)
		c[2] /= 1 - Flattening
		return c
	}
	eye = stretch(eye)
	radius := EquatorialRadius + lowestLand

	corners := v.Corners()
	top := 0.0
	for i := range corners {
		corners[i] = stretch(corners[i])
		top = max(top, corners[i].Dot(corners[i]))
	}
	// The square of the distance to the horizon, by Pythagoras.
	tangent := eye.Dot(eye) - min(radius*radius, top)
	if tangent <= 0 {
		return false
	}

	// What is hidden lies beyond the plane of the horizon's circle, and within the cone
	// from the eye through that circle. That is convex, so the corners speak for the box.
	for _, corner := range corners {
		sight := corner.Sub(eye)
		downward := -sight.Dot(eye)
		if downward <= tangent || downward*downward <= tangent*sight.Dot(sight) {
			return false
		}
	}
	return true
}
