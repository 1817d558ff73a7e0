package urdf

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// segments is the number of sides of a round shape. It is a multiple of four, so that
// there are vertices on the axes and the bounds are true.
const segments = 32

// shapeTag returns the name of the elements that are drawn. Some of Bullet's robots have only
// collision shapes, which it shows in place of visual ones.
func shapeTag(f *source.File, root *element) string {
	if f.Collision() {
		return "collision"
	}
	if !anyLinkHas(root, "visual") && anyLinkHas(root, "collision") {
		root.Warnf("no link has a <visual>, so the collision shapes are drawn")
		return "collision"
	}
	return "visual"
}

func anyLinkHas(root *element, tag string) bool {
	for link := range root.All("link") {
		if link.Child(tag) != nil {
			return true
		}
	}
	return false
}

// linkShape returns what a <link> draws, or nil.
func (r *reader) linkShape(link *element) (pf.Node, error) {
	var nodes []pf.Node
	for e := range link.All(r.shapeTag) {
		m, matrix, err := r.geometry(e)
		if err != nil {
			return nil, err
		}
		if m == nil {
			continue
		}
		state, err := r.state(e.Child("material"))
		if err != nil {
			return nil, err
		}
		for _, p := range m.pieces {
			r.instances += len(p.sets)
			if r.instances > source.MaxInstances {
				return nil, e.Errorf("the robot has more than %d parts, counting each instance", source.MaxInstances)
			}
			geode := pf.NewGeode()
			geode.SetName(cmp.Or(e.Attr("name"), m.name))
			for _, set := range p.sets {
				geode.AddGeoSet(m.painted(set, state))
			}
			nodes = append(nodes, pf.NewSCS(matrix.Mul4(p.matrix), geode))
		}
	}
	switch len(nodes) {
	case 0:
		return nil, nil
	case 1:
		return nodes[0], nil
	}
	return pf.NewGroup(nodes...), nil
}

// geometry returns the shape in a <visual> or <collision> and its place in the link. The
// shape is nil, after a warning, if it cannot be drawn.
func (r *reader) geometry(e *element) (*mesh, mgl64.Mat4, error) {
	matrix, err := readOrigin(e)
	if err != nil {
		return nil, matrix, err
	}
	geometry := e.Child("geometry")
	if geometry == nil || len(geometry.Children) == 0 {
		e.Warnf("it has no geometry")
		return nil, matrix, nil
	}
	shape := geometry.Children[0]
	if shape.Name != "mesh" {
		m, err := r.basicShape(shape)
		return m, matrix, err
	}
	scale := mgl64.Vec3{1, math.NaN(), math.NaN()}
	if err := shape.ScanAttr("scale", scale[:], 1); err != nil {
		return nil, matrix, err
	}
	if math.IsNaN(scale[1]) { // one number stands for all three
		scale = mgl64.Vec3{scale[0], scale[0], scale[0]}
	} else if math.IsNaN(scale[2]) {
		return nil, matrix, shape.Errorf("scale: it has 2 of the 3 numbers that it needs")
	}
	return r.meshFile(shape), matrix.Mul4(mgl64.Scale3D(scale.Elem())), nil
}

// A shapeKey describes a basic shape, so that equal ones share their vertices.
type shapeKey struct {
	kind           string
	size           mgl64.Vec3
	radius, length float64
}

func (r *reader) basicShape(e *element) (*mesh, error) {
	key := shapeKey{kind: e.Name}
	var radiusErr, lengthErr error
	key.radius, radiusErr = e.NumberAttr("radius", 0)
	key.length, lengthErr = e.NumberAttr("length", 0)
	if err := cmp.Or(radiusErr, lengthErr, e.ScanAttr("size", key.size[:], 3)); err != nil {
		return nil, err
	}
	if e.Name == "ellipsoid" {
		var err error
		key.size, err = semiAxes(e)
		if err != nil {
			return nil, err
		}
	}
	if m, seen := r.shapes[key]; seen {
		return m, nil
	}

	radius, length := math.Abs(key.radius), math.Abs(key.length)
	var g pr.Geometry
	matrix := mgl64.Ident4()
	switch e.Name {
	case "box":
		g = builder.Box(math.Abs(key.size[0]), math.Abs(key.size[1]), math.Abs(key.size[2]))
	case "sphere":
		g = builder.Sphere(radius, segments)
	case "cylinder":
		g = builder.Cylinder(radius, length, segments)
		matrix = mgl64.Translate3D(0, 0, -length/2)
	case "capsule":
		g = capsule(radius, length)
	case "ellipsoid":
		g = builder.Sphere(1, segments)
		matrix = mgl64.Scale3D(key.size.Elem())
	default:
		e.Warnf("this shape is not drawn; those known are box, sphere, cylinder, capsule, ellipsoid and mesh")
		return nil, nil
	}
	if len(g.Coords) == 0 { // a size of zero is a common way to hide a link
		return nil, nil
	}
	set, err := pr.NewGeoSet(g, pr.NewGeoState(pr.Appearance{Material: new(soup.Plain(false))}))
	if err != nil {
		return nil, e.Errorf("%w", err)
	}
	r.shapes[key] = &mesh{name: e.Name, pieces: []piece{{matrix, []*pr.GeoSet{set}}}}
	return r.shapes[key], nil
}

// capsule returns a cylinder along Z, centred on the origin, with a half sphere added to each end.
func capsule(radius, length float64) pr.Geometry {
	const steps = segments / 4 // in a quarter circle
	var profile []mgl64.Vec2
	for i := range steps + 1 {
		sin, cos := math.Sincos(math.Pi / 2 * float64(i) / steps)
		profile = append(profile, mgl64.Vec2{radius * sin, -length/2 - radius*cos})
	}
	for i := steps; i >= 0; i-- {
		profile = append(profile, mgl64.Vec2{profile[i][0], -profile[i][1]})
	}
	return builder.Lathe(profile, segments, 45)
}
