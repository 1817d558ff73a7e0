package pr

import (
	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
)

// A FogMode is the way that fog thickens with the distance d from the eye.
type FogMode uint8

// The fog modes, with the share of a surface's own colour that each leaves.
const (
	NoFog     FogMode = iota
	LinearFog         // (End - d) / (End - Start)
	ExpFog            // exp(-Density * d)
	Exp2Fog           // exp(-(Density * d)²)
)

// Fog hides what is far away. Distance is measured from the eye, not along the
// line of sight, so that views which share an eye meet without a seam. Over a
// [Globe] it thins out as the eye climbs, as the air does.
type Fog struct {
	Mode       FogMode
	Color      mgl32.Vec3
	Start, End float64
	Density    float64
	// Ground and Cloud are level layers, independent of Mode. They hide the
	// sky as well as surfaces.
	Ground, Cloud FogLayer
}

// A FogLayer is exponential fog between two heights. It is off while Density is
// zero.
type FogLayer struct {
	Bottom, Top float64
	// Transition is the height over which it thins out, beyond Bottom and Top.
	Transition float64
	Density    float64
	Color      mgl32.Vec3
}

// A Sky colours the background by the angle above or below the horizon.
type Sky struct {
	// Above the horizon the colour runs from Horizon to Bottom over HorizonAngle
	// degrees, and on to Top at the zenith.
	Top, Bottom, Horizon mgl32.Vec3
	HorizonAngle         float64
	// Below it the colour runs from GroundFar to GroundNear, straight down.
	GroundFar, GroundNear mgl32.Vec3
	// GroundHeight is that of the plane which the ground stands for. It hides nothing, but
	// says how much fog lies before the ground.
	GroundHeight float64
	// Air, if set, takes the place of all those colours.
	Air Air
}

// Air is the Earth's atmosphere, which scatters the light of the sun. It colours the sky and
// its ground, shows the sun, and puts haze before surfaces that take fog. It lights nothing.
// World units must be metres. Heights are from the view's [Globe], so it can be seen from orbit.
type Air struct {
	// ToSun is the direction of the sun. The Air is off while it is zero.
	ToSun mgl64.Vec3
	// Visibility is the distance along the ground at which haze hides 95% of a surface: 80 km.
	Visibility float64
	// Ground is the share of light that the ground reflects.
	Ground mgl32.Vec3
}
