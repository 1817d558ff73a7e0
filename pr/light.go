package pr

import (
	"errors"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
)

// A LightKind is the shape of a light source.
type LightKind uint8

// The kinds of light.
const (
	DirectionalLight LightKind = iota
	PointLight
	SpotLight
)

// A Light illuminates a view, as in glTF's KHR_lights_punctual. A white matte
// surface that faces a directional light of intensity π appears white; point and
// spot lights fall off with the square of the distance.
type Light struct {
	Kind      LightKind
	Color     mgl32.Vec3
	Intensity float32
	// Position places a point or spot light.
	Position mgl64.Vec3
	// Direction is the way that a directional or spot light shines.
	Direction mgl64.Vec3
	// Range is the distance at which a point or spot light has faded out. Zero
	// means that it never does. For a directional light it is the distance from the
	// eye at which shadows end.
	Range float64
	// A spot light is at full strength within InnerCone degrees of its
	// direction, and dark beyond OuterCone.
	InnerCone, OuterCone float64
	// Shadows makes the light cast shadows.
	Shadows bool
	// Shader is a light shader that shapes the beam, and Params sets its
	// parameters.
	Shader Shader
	Params []Param
}

// Transform returns l with its position and direction transformed by m.
func (l Light) Transform(m mgl64.Mat4) Light {
	l.Position = m.Mul4x1(l.Position.Vec4(1)).Vec3()
	l.Direction = m.Mul4x1(l.Direction.Vec4(0)).Vec3()
	return l
}

// The errors of Check are made once, since it is asked in every frame.
var (
	errLightNotFinite   = errors.New("a light has a number that is not finite, and is left out")
	errLightKind        = errors.New("a light's Kind is not one of the kinds")
	errLightNoColor     = errors.New("a light has no Color, and so lights nothing")
	errLightNoDirection = errors.New("a directional or spot light has no Direction")
	errLightNoCone      = errors.New("a spot light has no OuterCone, and so lights nothing")
)

// Check reports why l cannot be what was meant, or nil. A light with no Intensity
// is only turned off.
func (l Light) Check() error {
	switch {
	case !l.Finite():
		return errLightNotFinite
	case l.Kind > SpotLight:
		return errLightKind
	case l.Color == mgl32.Vec3{} && l.Shader == nil:
		return errLightNoColor
	case l.Kind != PointLight && l.Direction == mgl64.Vec3{}:
		return errLightNoDirection
	case l.Kind == SpotLight && l.OuterCone <= 0:
		return errLightNoCone
	}
	return nil
}

// Finite reports whether the numbers that l's kind uses are finite, but for a Range,
// which may be infinite. A light that is not is left out of the picture.
func (l Light) Finite() bool {
	sum := float64(l.Intensity) + float64(l.Color[0]) + float64(l.Color[1]) + float64(l.Color[2])
	if l.Kind != DirectionalLight {
		sum += l.Position[0] + l.Position[1] + l.Position[2]
	}
	if l.Kind != PointLight {
		sum += l.Direction[0] + l.Direction[1] + l.Direction[2]
	}
	if l.Kind == SpotLight {
		sum += l.InnerCone + l.OuterCone
	}
	return !math.IsNaN(sum) && !math.IsInf(sum, 0) && !math.IsNaN(l.Range)
}
