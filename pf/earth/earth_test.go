package earth

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func near(t *testing.T, what string, got, want mgl64.Vec3, within float64) {
	t.Helper()
	if !(got.Sub(want).Len() <= within) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func randomPlace(r *rand.Rand) Place {
	return Place{180*r.Float64() - 90, 360*r.Float64() - 180, math.Pow(10, 7.6*r.Float64()) - 11000}
}

func TestCenteredCoordinatesOfKnownPlaces(t *testing.T) {
	near(t, "0, 0", Place{}.Centered(), mgl64.Vec3{6378137, 0, 0}, 1e-6)
	near(t, "90 E", Place{0, 90, 100}.Centered(), mgl64.Vec3{0, 6378237, 0}, 1e-6)
	near(t, "the south pole", Place{-90, 0, 0}.Centered(), mgl64.Vec3{0, 0, -6356752.3142}, 1e-4)
	near(t, "45 N", Place{45, 0, 0}.Centered(), mgl64.Vec3{4517590.8788, 0, 4487348.4089}, 1e-3)
}

func TestPlacesAndPosesSurviveARoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		f := NewFrame(randomPlace(r))
		pose := Pose{randomPlace(r), 360 * r.Float64(), 178*r.Float64() - 89, 358*r.Float64() - 179}
		m := f.Matrix(pose)
		got := f.Pose(m.Col(3).Vec3(), m.Mat3())
		near(t, "the place", got.Centered(), pose.Centered(), 1e-6)
		near(t, "the attitude", mgl64.Vec3{got.Heading, got.Pitch, got.Roll}, mgl64.Vec3{pose.Heading, pose.Pitch, pose.Roll}, 1e-6)
		near(t, "FromCentered", mgl64.TransformCoordinate(pose.Centered(), f.FromCentered()), m.Col(3).Vec3(), 1e-6)
	}
	near(t, "the pole", FromCentered(mgl64.Vec3{0, 0, PolarRadius + 5}).Centered(), mgl64.Vec3{0, 0, PolarRadius + 5}, 1e-6)
}

func TestAnglesAreAPilots(t *testing.T) {
	origin := Place{46, -121, 0}
	f := NewFrame(origin)
	near(t, "ahead at heading 90", f.Matrix(Pose{Place: origin, Heading: 90}).Col(1).Vec3(), mgl64.Vec3{1, 0, 0}, 1e-9)
	near(t, "ahead at pitch 90", f.Matrix(Pose{Place: origin, Pitch: 90}).Col(1).Vec3(), mgl64.Vec3{0, 0, 1}, 1e-9)
	near(t, "the right wing at roll 90", f.Matrix(Pose{Place: origin, Roll: 90}).Col(0).Vec3(), mgl64.Vec3{0, 0, -1}, 1e-9)
	down := f.Matrix(Pose{Place: origin, Heading: 30, Pitch: -90})
	if got := f.Pose(mgl64.Vec3{}, down.Mat3()); math.Abs(got.Heading-30) > 1e-6 {
		t.Errorf("looking down, the heading is %g, want 30", got.Heading)
	}
}

func TestAViewFarFromTheOriginIsLevel(t *testing.T) {
	f, c := NewFrame(Place{}), pf.NewChannel(nil)
	eye := f.Point(Place{0, 90, 400e3})
	f.LookAt(c, eye, f.Point(Place{1, 90, 0}))
	near(t, "up", c.Globe.Up(eye), mgl64.Vec3{1, 0, 0}, 1e-9)
	if pose := f.Pose(eye, c.Camera.Axes); math.Abs(pose.Roll) > 1e-6 || math.Abs(c.Globe.Height(eye)-400e3) > 1e-6 {
		t.Errorf("the roll is %g and the height %g", pose.Roll, c.Globe.Height(eye))
	}
}

func TestForwardFollowsAGreatCircle(t *testing.T) {
	// A quarter of the way round from the equator at heading 45, a great circle is at
	// its most northerly and heads east.
	pose := Pose{Heading: 45}
	for range 1000 {
		pose = pose.Forward(10010)
	}
	near(t, "latitude, longitude and heading", mgl64.Vec3{pose.Lat, pose.Lon, pose.Heading}, mgl64.Vec3{45, 90, 90}, 0.3)
}

func TestTheSunAtSolsticesAndEquinoxes(t *testing.T) {
	for _, c := range []struct {
		place              Place
		when               string
		azimuth, elevation float64
	}{
		// At the solstice the sun is 23.44° north, and crosses Greenwich at 12:02.
		{Place{Lat: 51.48}, "2024-06-20T12:01:44Z", 180, 90 - 51.48 + 23.44},
		{Place{Lat: -60}, "2024-06-20T12:01:44Z", 0, 90 - 60 - 23.44},
		// At the March equinox it is 7.4 minutes behind the clock.
		{Place{Lon: -90}, "2024-03-20T12:07:19Z", 89.85, 0},
	} {
		when, _ := time.Parse(time.RFC3339, c.when)
		azimuth, elevation := c.place.Sun(when)
		if math.Abs(math.Remainder(azimuth-c.azimuth, 360)) > 0.1 || math.Abs(elevation-c.elevation) > 0.05 {
			t.Errorf("at %v on %s the sun is at %.2f, %.2f; want %.2f, %.2f", c.place, c.when, azimuth, elevation, c.azimuth, c.elevation)
		}
		if up := NewFrame(c.place).ToSun(when)[2]; math.Abs(up-math.Sin(mgl64.DegToRad(elevation))) > 1e-9 {
			t.Errorf("ToSun rises by %g at an elevation of %g", up, elevation)
		}
	}
}

func TestARegionHoldsItsPlaces(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		f, low := NewFrame(randomPlace(r)), randomPlace(r)
		size := math.Pow(10, -5*r.Float64())
		low.Height = -100
		high := Place{low.Lat + (90-low.Lat)*size, low.Lon + 359*size, 3000}
		v := f.Region(low, Place{high.Lat, math.Remainder(high.Lon, 360), high.Height})
		for range 50 {
			p := Place{low.Lat + (high.Lat-low.Lat)*r.Float64(), low.Lon + (high.Lon-low.Lon)*r.Float64(), -100 + 3100*float64(r.IntN(2))}
			if d := v.Distance(f.Point(p)); d > 1e-6 {
				t.Fatalf("%v is %g m outside the region from %v to %v", p, d, low, high)
			}
		}
	}
}

func TestTheHorizon(t *testing.T) {
	f := NewFrame(Place{10, 20, 0})
	for _, c := range []struct {
		eye, object Place
		hidden      bool
	}{
		// The horizon is 113 km, or about a degree, from anything 1,000 m above the lowest land.
		{Place{0, 0, 500}, Place{0, 1.9, 500}, false},
		{Place{0, 0, 500}, Place{0, 2.2, 500}, true},
		{Place{0, 0, 500}, Place{0, 2.2, 4000}, false},
		{Place{0, 0, 500}, Place{0, 0, -4000}, false}, // the sea bed below
		{Place{0, 0, 36000e3}, Place{75, 0, 0}, false},
		{Place{0, 0, 36000e3}, Place{0, 180, 0}, true},
		{Place{0, 0, -2000}, Place{0, 5, 0}, false},
	} {
		v := pr.Volume{Center: f.Point(c.object), Radius: 10}
		if got := f.BelowHorizon(f.Point(c.eye), &v); got != c.hidden {
			t.Errorf("from %v, %v is hidden: %t", c.eye, c.object, got)
		}
	}
}
