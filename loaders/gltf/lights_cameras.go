package gltf

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

var lightTypes = []string{pr.DirectionalLight: "directional", pr.PointLight: "point", pr.SpotLight: "spot"}

// light returns a new node for light i.
func (g *graph) light(i int) (pf.Node, error) {
	l, err := item(g.Extensions.Lights.Lights, i, "light")
	if err != nil {
		return nil, err
	}
	if !slices.Contains(lightTypes, strings.ToLower(l.Type)) {
		g.warnf("a light of unknown type %q is left out", l.Type)
		return pf.NewGroup(), nil
	}
	n := pf.NewLightSource(l.convert())
	n.SetName(l.Name)
	g.lights[i] = append(g.lights[i], n)
	return n, nil
}

func (l *light) convert() pr.Light {
	return pr.Light{
		Kind:      pr.LightKind(slices.Index(lightTypes, strings.ToLower(l.Type))),
		Color:     or(l.Color, white),
		Intensity: or(l.Intensity, 1),
		Direction: mgl64.Vec3{0, 0, -1},
		Range:     l.Range,
		InnerCone: mgl64.RadToDeg(l.Spot.Inner),
		OuterCone: mgl64.RadToDeg(or(l.Spot.Outer, math.Pi/4)),
	}
}

// zUpToYUp turns +Y to -Z and +Z to +Y.
var zUpToYUp = mgl64.Mat4{0: 1, 6: -1, 9: 1, 15: 1}

// camera adds camera i to the model's, and returns its node.
func (g *graph) camera(i int, nodeName string) (pf.Node, error) {
	c, err := item(g.Cameras, i, "camera")
	if err != nil {
		return nil, err
	}
	out := source.Camera{Name: cmp.Or(nodeName, c.Name, fmt.Sprint("camera ", i)), Node: pf.NewSCS(zUpToYUp)}
	if !c.project(&out) {
		g.warnf("the camera %q has no valid projection, and gets the default one", out.Name)
	}
	g.cameraUses[i] = append(g.cameraUses[i], add(&g.cameras, out))
	return out.Node, nil
}

// project gives out c's projection, and reports whether c has a valid one.
func (c *camera) project(out *source.Camera) bool {
	p, o := c.Perspective, c.Orthographic
	switch {
	case o != nil && o.YMag != 0 && (p == nil || strings.EqualFold(c.Type, "orthographic")):
		out.OrthoHeight = 2 * math.Abs(o.YMag)
		out.Aspect = math.Abs(o.XMag / o.YMag)
		out.Near, out.Far = o.ZNear, o.ZFar
	case p != nil && p.YFov > 0 && p.YFov < math.Pi:
		out.FOV = mgl64.RadToDeg(p.YFov)
		out.Aspect = max(p.AspectRatio, 0)
		out.Near, out.Far = max(p.ZNear, 0), p.ZFar
	default:
		return false
	}
	if out.Far <= out.Near {
		out.Far = 0 // which fits the scene
	}
	return true
}
