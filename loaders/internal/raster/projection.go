package raster

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf/earth"
)

// A Projection lays the Earth out on a map. The zero Projection is geographic: x is the
// longitude and y the latitude, in degrees. The others are in metres.
type Projection struct {
	WebMercator bool
	// Zone is a UTM zone from 1 to 60, negated in the southern hemisphere.
	Zone int
}

// Circumference returns the change of x that leads once round the Earth, or zero if
// the map does not reach that far.
func (p Projection) Circumference() float64 {
	switch {
	case p.WebMercator:
		return 2 * math.Pi * earth.EquatorialRadius
	case p.Zone != 0:
		return 0
	}
	return 360
}

// Forward returns where a place is on the map.
func (p Projection) Forward(place earth.Place) mgl64.Vec2 {
	switch {
	case p.WebMercator:
		// It applies the sphere's formulas to latitudes on the ellipsoid.
		const nearPole = 89.999
		lat := mgl64.DegToRad(mgl64.Clamp(place.Lat, -nearPole, nearPole))
		return mgl64.Vec2{mgl64.DegToRad(place.Lon), math.Atanh(math.Sin(lat))}.Mul(earth.EquatorialRadius)
	case p.Zone != 0:
		return p.forwardUTM(place)
	}
	return mgl64.Vec2{place.Lon, place.Lat}
}

// Inverse returns the place at a point of the map. Its longitude may lie beyond ±180.
func (p Projection) Inverse(point mgl64.Vec2) earth.Place {
	switch {
	case p.WebMercator:
		point = point.Mul(1 / earth.EquatorialRadius)
		return earth.Place{Lat: mgl64.RadToDeg(math.Atan(math.Sinh(point[1]))), Lon: mgl64.RadToDeg(point[0])}
	case p.Zone != 0:
		return p.inverseUTM(point)
	}
	return earth.Place{Lat: mgl64.Clamp(point[1], -90, 90), Lon: point[0]}
}

// UTM is the transverse Mercator projection, here by Krüger's series in the third
// flattening n. The ellipsoid is mapped conformally to a sphere, the sphere is
// projected, and a sine series in the complex plane then makes the central meridian true
// to scale. Three terms are right to a millimetre within 3,000 km of that meridian.
const (
	n = earth.Flattening / (2 - earth.Flattening)
	// utmRadius is that of a circle as long as a meridian, times UTM's scale.
	utmRadius     = 0.9996 * earth.EquatorialRadius / (1 + n) * (1 + n*n/4 + n*n*n*n/64)
	falseEasting  = 500e3
	falseNorthing = 10000e3 // in the south
)

var (
	sphereToMap         = [3]float64{n/2 - 2*n*n/3 + 5*n*n*n/16, 13*n*n/48 - 3*n*n*n/5, 61 * n * n * n / 240}
	mapToSphere         = [3]float64{-(n/2 - 2*n*n/3 + 37*n*n*n/96), -(n*n/48 + n*n*n/15), -17 * n * n * n / 480}
	conformalToGeodetic = [3]float64{2*n - 2*n*n/3 - 2*n*n*n, 7*n*n/3 - 8*n*n*n/5, 56 * n * n * n / 15}
)

// addSines returns z + Σ c[j] sin(2 (j+1) z), by Clenshaw's recurrence.
func addSines(z complex128, c *[3]float64) complex128 {
	sin, cos := math.Sincos(2 * real(z))
	grow := math.Exp(2 * imag(z))
	sinh, cosh := (grow-1/grow)/2, (grow+1/grow)/2
	twiceCos := 2 * complex(cos*cosh, -sin*sinh)
	var next, afterNext complex128
	for j := len(c) - 1; j >= 0; j-- {
		next, afterNext = complex(c[j], 0)+twiceCos*next-afterNext, next
	}
	return z + next*complex(sin*cosh, cos*sinh)
}

// zoneOrigin returns the zone's central meridian, and where it meets the equator on the map.
func (p Projection) zoneOrigin() (lon float64, point mgl64.Vec2) {
	if p.Zone < 0 {
		return float64(-6*p.Zone - 183), mgl64.Vec2{falseEasting, falseNorthing}
	}
	return float64(6*p.Zone - 183), mgl64.Vec2{falseEasting, 0}
}

func (p Projection) forwardUTM(place earth.Place) mgl64.Vec2 {
	// The projection has no end 90° from its meridian. So far off, all that matters is
	// that the point is outside the zone.
	const farthest = 60
	meridian, origin := p.zoneOrigin()
	aside := mgl64.Clamp(math.Remainder(place.Lon-meridian, 360), -farthest, farthest)
	sinLon, cosLon := math.Sincos(mgl64.DegToRad(aside))
	eccentricity := 2 * math.Sqrt(n) / (1 + n)
	sinLat := math.Sin(mgl64.DegToRad(place.Lat))
	tanConformal := math.Sinh(math.Atanh(sinLat) - eccentricity*math.Atanh(eccentricity*sinLat))
	onSphere := complex(math.Atan2(tanConformal, cosLon), math.Atanh(sinLon/math.Hypot(1, tanConformal)))
	z := addSines(onSphere, &sphereToMap)
	return origin.Add(mgl64.Vec2{imag(z), real(z)}.Mul(utmRadius))
}

func (p Projection) inverseUTM(point mgl64.Vec2) earth.Place {
	meridian, origin := p.zoneOrigin()
	point = point.Sub(origin).Mul(1 / utmRadius)
	z := addSines(complex(point[1], point[0]), &mapToSphere)
	sin, cos := math.Sincos(real(z))
	conformal := math.Asin(sin / math.Cosh(imag(z)))
	lat := real(addSines(complex(conformal, 0), &conformalToGeodetic))
	return earth.Place{Lat: mgl64.RadToDeg(lat), Lon: meridian + mgl64.RadToDeg(math.Atan2(math.Sinh(imag(z)), cos))}
}
