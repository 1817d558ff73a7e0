package pr

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"
)

// A Globe is the ball that a round world lies on: its surface is at height zero, and
// up is away from its centre. The zero Globe is a flat world, in which up is +Z.
type Globe struct {
	// Center is in world coordinates.
	Center mgl64.Vec3
	// Radius is the distance from there to height zero.
	Radius float64
}

// Up returns the unit vector that points upward at p.
func (g Globe) Up(p mgl64.Vec3) mgl64.Vec3 {
	if g.Radius == 0 || p == g.Center {
		return mgl64.Vec3{0, 0, 1}
	}
	return p.Sub(g.Center).Normalize()
}

// Height returns how far p is above the surface.
func (g Globe) Height(p mgl64.Vec3) float64 {
	if g.Radius == 0 {
		return p[2]
	}
	return p.Sub(g.Center).Len() - g.Radius
}

// Dip returns the angle, in degrees, by which the horizon lies below level for an eye at p.
func (g Globe) Dip(p mgl64.Vec3) float64 {
	height := g.Height(p)
	if g.Radius == 0 || height <= 0 {
		return 0
	}
	return mgl64.RadToDeg(math.Acos(g.Radius / (g.Radius + height)))
}
