package pr

import (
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
	// eye at which shadows end; a short one makes them sharper.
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
