package earth

import (
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

// The WGS84 ellipsoid. Lengths are in metres.
const (
	EquatorialRadius = 6378137.0
	Flattening       = 1 / 298.257223563
	PolarRadius      = EquatorialRadius * (1 - Flattening)

	eccentricitySquared = Flattening * (2 - Flattening)
)

// A Place is a point in geodetic coordinates.
type Place struct {
	// Lat is in degrees north and Lon in degrees east.
	Lat, Lon float64
	// Height is in metres above the ellipsoid, which differs from sea level by up to 106 m.
	Height float64
}

// String returns p as in "46.852900°N 121.760400°W 4392.0 m".
func (p Place) String() string {
	northward, eastward := "N", "E"
	if p.Lat < 0 {
		northward = "S"
	}
	if p.Lon < 0 {
		eastward = "W"
	}
	return fmt.Sprintf("%.6f°%s %.6f°%s %.1f m", math.Abs(p.Lat), northward, math.Abs(p.Lon), eastward, p.Height)
}

// Centered returns p in Earth-centred, Earth-fixed coordinates (ECEF): X points to
// longitude 0 on the equator, and Z to the north pole.
func (p Place) Centered() mgl64.Vec3 {
	point, _ := p.vertical()
	return point
}

// vertical returns p and the direction up there, in Earth-centred coordinates.
func (p Place) vertical() (point, up mgl64.Vec3) {
	sinLat, cosLat := math.Sincos(mgl64.DegToRad(p.Lat))
	sinLon, cosLon := math.Sincos(mgl64.DegToRad(p.Lon))
	n := normalLength(sinLat)
	fromAxis := (n + p.Height) * cosLat
	point = mgl64.Vec3{fromAxis * cosLon, fromAxis * sinLon, (n*(1-eccentricitySquared) + p.Height) * sinLat}
	return point, mgl64.Vec3{cosLat * cosLon, cosLat * sinLon, sinLat}
}

// normalLength returns the length of the ellipsoid's normal from the surface to the
// polar axis, which is also its radius of curvature from east to west.
func normalLength(sinLat float64) float64 {
	return EquatorialRadius / math.Sqrt(1-eccentricitySquared*sinLat*sinLat)
}

// FromCentered is the inverse of [Place.Centered]. It is right to a micrometre from
// 1,000 km below the surface outward.
func FromCentered(c mgl64.Vec3) Place {
	// Bowring's iteration. The normal at reduced latitude β passes through the
	// meridian's centre of curvature, (e² a cos³β, -e'² b sin³β). The line from there
	// to the point gives a better latitude, and that a better β.
	const secondEccentricitySquared = eccentricitySquared / (1 - eccentricitySquared)
	fromAxis := math.Hypot(c[0], c[1])
	reduced := math.Atan2(c[2], (1-Flattening)*fromAxis)
	var lat float64
	for range 3 {
		sin, cos := math.Sincos(reduced)
		north := c[2] + secondEccentricitySquared*PolarRadius*sin*sin*sin
		out := max(fromAxis-eccentricitySquared*EquatorialRadius*cos*cos*cos, 0)
		lat = math.Atan2(north, out)
		reduced = math.Atan2((1-Flattening)*north, out)
	}
	sinLat, cosLat := math.Sincos(lat)
	height := fromAxis*cosLat + c[2]*sinLat - EquatorialRadius*EquatorialRadius/normalLength(sinLat)
	return Place{mgl64.RadToDeg(lat), mgl64.RadToDeg(math.Atan2(c[1], c[0])), height}
}

// Axes returns the directions east, north and up at p as columns, in Earth-centred
// coordinates.
func (p Place) Axes() mgl64.Mat3 {
	sinLat, cosLat := math.Sincos(mgl64.DegToRad(p.Lat))
	sinLon, cosLon := math.Sincos(mgl64.DegToRad(p.Lon))
	return mgl64.Mat3{
		-sinLon, cosLon, 0,
		-sinLat * cosLon, -sinLat * sinLon, cosLat,
		cosLat * cosLon, cosLat * sinLon, sinLat,
	}
}

// A Pose is a place and an attitude there, as a pilot would give it, in degrees.
// With all three angles zero, +Y points north and +Z up.
type Pose struct {
	Place
	// Heading is a compass bearing, clockwise from north. That of [pf.HPR] runs the
	// other way.
	Heading float64
	// Pitch raises the nose, and Roll lowers the right wing.
	Pitch, Roll float64
}

// Forward returns p after it has flown that many metres straight ahead at constant
// height, along a great circle, on which the heading slowly changes. Steps of up to
// 10 km are right to a centimetre.
func (p Pose) Forward(metres float64) Pose {
	sin, cos := math.Sincos(mgl64.DegToRad(p.Heading))
	ahead := p.Axes().Mul3x1(mgl64.Vec3{sin, cos, 0})
	next := FromCentered(p.Centered().Add(ahead.Mul(metres)))
	p.Lat, p.Lon = next.Lat, next.Lon
	local := p.Axes().Transpose().Mul3x1(ahead)
	p.Heading = compass(local)
	return p
}

// compass returns the bearing of a direction given as east, north and up, from 0 to 360.
func compass(direction mgl64.Vec3) float64 {
	return math.Mod(mgl64.RadToDeg(math.Atan2(direction[0], direction[1]))+360, 360)
}
