package dae

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A numberReader reads the children of an element, and keeps the first error.
type numberReader struct {
	parent *element
	err    error
}

func (r *numberReader) number(child string, otherwise float64) float64 {
	v, err := r.parent.Child(child).Number(otherwise)
	r.err = cmp.Or(r.err, err)
	return v
}

// camera adds a <camera> to the model's, and returns its node. It returns nil for nil.
func (d *document) camera(e *element, name string) (pf.Node, error) {
	common := e.Child("optics", "technique_common")
	r := numberReader{parent: cmp.Or(common.Child("perspective"), common.Child("orthographic"))}
	if r.parent == nil {
		return nil, nil
	}
	// A COLLADA camera looks along -Z with +Y upward.
	node := pf.NewSCS(mgl64.Mat4{0: 1, 6: -1, 9: 1, 15: 1})
	c := source.Camera{Name: cmp.Or(name, nameOf(e)), Node: node}
	c.Near = max(r.number("znear", 0), 0) * d.metres
	c.Far = r.number("zfar", 0) * d.metres
	if c.Far <= c.Near {
		c.Far = 0
	}
	aspect := r.number("aspect_ratio", 1)
	if aspect <= 0 {
		aspect = 1
	}
	if r.parent.Name == "orthographic" {
		// The magnifications are half the sides.
		c.OrthoHeight = 2 * math.Abs(r.number("ymag", r.number("xmag", 1)/aspect)) * d.metres
	} else {
		halfWidth := math.Tan(mgl64.DegToRad(r.number("xfov", 0)) / 2)
		fov := r.number("yfov", 2*mgl64.RadToDeg(math.Atan(halfWidth/aspect)))
		if 0 < fov && fov < 180 {
			c.FOV = fov
		}
	}
	d.cameras = append(d.cameras, c)
	return node, r.err
}

// An attenuation divides a lamp's light by constant + linear·d + quadratic·d² at a
// distance of d of the file's units.
type attenuation struct{ constant, linear, quadratic float64 }

// light returns the node of a <light>. It returns nil for nil, for a light that is black,
// and for ambient light, which belongs to a view and not to a scene.
func (d *document) light(e *element) (pf.Node, error) {
	common := e.Child("technique_common")
	r := numberReader{parent: cmp.Or(common.Child("directional"), common.Child("point"), common.Child("spot"))}
	if r.parent == nil {
		return nil, nil
	}
	color := mgl64.Vec3{1, 1, 1}
	if err := r.parent.Child("color").ScanText(color[:], 3); err != nil {
		return nil, err
	}
	peak := max(color[0], color[1], color[2])
	if peak <= 0 {
		return nil, nil
	}
	// Blender multiplies the colour by the lamp's power in watts.
	color = color.Mul(1 / max(peak, 1))

	// In OpenGL's lighting, which COLLADA follows, a white light makes a white surface white.
	light := pr.Light{Color: soup.Linear(precision.Narrow(color)), Intensity: math.Pi, Direction: mgl64.Vec3{0, 0, -1}}
	switch r.parent.Name {
	case "point":
		light.Kind = pr.PointLight
	case "spot":
		light.Kind = pr.SpotLight
		light.OuterCone = mgl64.Clamp(r.number("falloff_angle", 180)/2, 0.1, 90)
		light.InnerCone = 0.9 * light.OuterCone / (1 + max(r.number("falloff_exponent", 0), 0))
	}
	node := pf.NewLightSource(light)
	node.SetName(nameOf(e))
	if light.Kind != pr.DirectionalLight {
		d.lamps[node] = attenuation{
			constant:  r.number("constant_attenuation", 1),
			linear:    r.number("linear_attenuation", 0),
			quadratic: r.number("quadratic_attenuation", 0),
		}
	}
	return node, r.err
}

// balanceLamps sets the intensity of point and spot lights. Ours fall off with the square
// of the distance and COLLADA's need not, so the two are made to agree at the middle of
// the model. For a lamp that is close to the middle, they agree at half the model's radius.
func (d *document) balanceLamps(scene pf.Node) {
	if len(d.lamps) == 0 {
		return
	}
	bound := scene.Bound()
	for v := range pf.Walk(scene) {
		lamp, _ := v.Node.(*pf.LightSource)
		a, ok := d.lamps[lamp]
		if !ok {
			continue
		}
		delete(d.lamps, lamp)
		metres := max(v.Matrix.Col(3).Vec3().Sub(bound.Center).Len(), bound.Radius/2)
		units := metres / d.metres
		divisor := a.constant + a.linear*units + a.quadratic*units*units
		if !(divisor > 0) {
			divisor = 1
		}
		if intensity := math.Pi * metres * metres / divisor; 0 < intensity && intensity < math.MaxFloat32 {
			light := lamp.Light()
			light.Intensity = float32(intensity)
			lamp.SetLight(light)
		}
	}
}
