package batch

import (
	"errors"
	"fmt"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A light has a value in each copy of the scene.
type light struct {
	first  pr.Light
	values []pr.Light
}

var lightKinds = map[string]pr.LightKind{"directional": pr.DirectionalLight, "point": pr.PointLight, "spot": pr.SpotLight}

func (s *server) addLight(_ *request, a struct {
	Kind    string
	Cone    float64
	Shadows bool
}) (reply, error) {
	kind, ok := lightKinds[a.Kind]
	if !ok {
		return reply{}, fmt.Errorf("there is no kind of light %q; want directional, point or spot", a.Kind)
	}
	if kind == pr.SpotLight && (a.Cone <= 0 || a.Cone > 90) {
		return reply{}, fmt.Errorf("a spot light's cone is %g degrees; it must be more than 0, up to 90", a.Cone)
	}
	const fullStrength = 0.8 // of the cone
	l := &light{first: pr.Light{
		Kind: kind, Direction: mgl64.Vec3{0, 0, -1}, Shadows: a.Shadows,
		InnerCone: fullStrength * a.Cone, OuterCone: a.Cone,
	}}
	s.lights = append(s.lights, l)
	return s.add(l)
}

func (l *light) resize(stages []*stage) error {
	l.values = resized(l.values, len(stages), l.first)
	return nil
}

func (l *light) property(name string) property {
	switch name {
	case "position":
		return property{width: 3, set: func(i int, v []float64) { l.values[i].Position = mgl64.Vec3(v) }}
	case "direction":
		return property{width: 3, check: notZero, set: func(i int, v []float64) { l.values[i].Direction = mgl64.Vec3(v) }}
	case "color":
		return property{width: 4, check: notNegative, set: func(i int, v []float64) { l.values[i].Color = colorOf(v).Vec3() }}
	case "intensity":
		return property{width: 1, check: notNegative, set: func(i int, v []float64) { l.values[i].Intensity = float32(v[0]) }}
	}
	return property{}
}

func notZero(v []float64) error {
	if mgl64.Vec3(v).Len() == 0 {
		return errors.New("it is zero")
	}
	return nil
}

// surroundings are what lies around the bodies.
type surroundings struct {
	environment pr.Environment
	values      []surrounding
}

// A surrounding is the part of them that differs between copies.
type surrounding struct {
	background mgl32.Vec4
	ambient    float32
	heading    float64
}

func (s *surroundings) resize(stages []*stage) error {
	s.values = resized(s.values, len(stages), surrounding{background: mgl32.Vec4{3: 1}, ambient: 0.2})
	return nil
}

func (s *surroundings) property(name string) property {
	switch name {
	case "background":
		return property{width: 4, check: notNegative, set: func(i int, v []float64) { s.values[i].background = colorOf(v) }}
	case "ambient":
		return property{width: 1, check: notNegative, set: func(i int, v []float64) { s.values[i].ambient = float32(v[0]) }}
	case "heading":
		return property{width: 1, set: func(i int, v []float64) { s.values[i].heading = v[0] }}
	}
	return property{}
}

// setEnvironment lights the scene with the panorama in a file, with "studio", or with none.
func (s *server) setEnvironment(_ *request, a struct {
	Path    string
	Visible bool
}) (reply, error) {
	environment := pr.Environment{Visible: a.Visible}
	switch a.Path {
	case "":
	case "studio":
		environment.Panorama = world.StudioPanorama()
	default:
		var err error
		environment.Panorama, err = loaders.LoadPanorama(a.Path, loaders.Options{})
		if err != nil {
			return reply{}, err
		}
	}
	s.surroundings.environment = environment
	return reply{}, nil
}

// headlight lights a scene that has no other light.
var headlight = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2.6, Direction: mgl64.Vec3{0, 1, 0}}}

// illuminate gives a channel the lights and the surroundings of one copy.
func (s *server) illuminate(c *pf.Channel, stage int) {
	around := &s.surroundings.values[stage]
	c.Background = around.background
	c.Ambient = mgl32.Vec3{around.ambient, around.ambient, around.ambient}
	c.Environment = s.surroundings.environment
	c.Environment.Heading = around.heading
	c.Lights = c.Lights[:0]
	for _, l := range s.lights {
		if value := &l.values[stage]; value.Intensity > 0 && value.Color != (mgl32.Vec3{}) {
			c.Lights = append(c.Lights, *value)
		}
	}
	c.EyeLights = nil
	if len(s.lights) == 0 && c.Environment.Panorama == nil {
		c.EyeLights = headlight
	}
}
