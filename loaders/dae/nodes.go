package dae

import (
	"cmp"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// A subtree is the graph of a <node>, which all its instances share.
type subtree struct {
	node      pf.Node // nil while it is being read
	instances int     // of nodes and GeoSets, counting each once for every path
	height    int
}

// subtree returns the graph of a <node> or <visual_scene> that is depth levels down.
func (d *document) subtree(e *element, depth int) (*subtree, error) {
	tree, seen := d.subtrees[e]
	if !seen {
		tree = &subtree{instances: 1}
		d.subtrees[e] = tree
	}
	switch {
	case depth+tree.height > source.MaxDepth:
		return nil, e.Errorf("nodes nest more than %d deep", source.MaxDepth)
	case seen && tree.node == nil:
		return nil, e.Errorf("node %q holds an instance of itself", e.Attr("id"))
	case seen:
		return tree, nil
	}

	var children []pf.Node
	for _, child := range e.Children {
		content, err := d.content(child, e, depth)
		if err != nil {
			return nil, err
		}
		if content == nil {
			continue
		}
		children = append(children, content.node)
		tree.instances += content.instances
		tree.height = max(tree.height, content.height+1)
		if max(tree.instances, d.placed) > source.MaxInstances {
			return nil, e.Errorf("the model has more than %d nodes, counting each instance", source.MaxInstances)
		}
	}
	matrix, err := localMatrix(e)
	if err != nil {
		return nil, err
	}
	tree.node = placed(matrix, children...)
	tree.node.SetName(nameOf(e))
	return tree, nil
}

func nameOf(e *element) string { return cmp.Or(e.Attr("name"), e.Attr("id")) }

// placed returns a node that holds children, transformed by m.
func placed(m mgl64.Mat4, children ...pf.Node) pf.Node {
	if m == mgl64.Ident4() {
		return pf.NewGroup(children...)
	}
	return pf.NewSCS(m, children...)
}

// content returns what a child element adds to its parent's graph, or nil.
func (d *document) content(e, parent *element, depth int) (*subtree, error) {
	var leaf pf.Node
	var err error
	before := d.placed
	switch e.Name {
	case "node":
		return d.subtree(e, depth+1)
	case "instance_node":
		if target := d.instanced(e, "node"); target != nil {
			return d.subtree(target, depth+1)
		}
	case "instance_geometry":
		leaf, err = d.instance(d.instanced(e, "geometry"), e)
	case "instance_controller":
		leaf, err = d.controlled(e)
	case "instance_camera":
		leaf, err = d.camera(d.instanced(e, "camera"), nameOf(parent))
	case "instance_light":
		leaf, err = d.light(d.instanced(e, "light"))
	}
	if leaf == nil || err != nil {
		return nil, err
	}
	d.placed++
	return &subtree{node: leaf, instances: d.placed - before}, nil
}

// controlled returns the mesh of a skin in its bind pose, or the base mesh of a morph.
func (d *document) controlled(instance *element) (pf.Node, error) {
	const mostControllers = 8 // a skin of a morph needs two
	matrix := mgl64.Ident4()
	target := d.instanced(instance, "controller")
	for n := 0; target != nil && target.Name == "controller"; n++ {
		deformer := cmp.Or(target.Child("skin"), target.Child("morph"))
		if deformer == nil || n == mostControllers {
			return nil, target.Errorf("it leads to no geometry")
		}
		if shape := deformer.Child("bind_shape_matrix"); shape != nil {
			m, err := rowMajor(shape)
			if err != nil {
				return nil, err
			}
			matrix = matrix.Mul4(m)
		}
		target = d.lookUp(deformer.Attr("source"), "geometry", "controller")
		if target == nil {
			return nil, deformer.Errorf("there is no <geometry> %q", deformer.Attr("source"))
		}
	}
	mesh, err := d.instance(target, instance)
	if mesh == nil || err != nil {
		return nil, err
	}
	return placed(matrix, mesh), nil
}

// localMatrix returns the product of a node's transforms, in their order.
func localMatrix(node *element) (mgl64.Mat4, error) {
	product := mgl64.Ident4()
	for _, e := range node.Children {
		kind, ok := transforms[e.Name]
		if !ok {
			continue
		}
		values := make([]float64, kind.numbers)
		if err := e.ScanText(values, len(values)); err != nil {
			return product, err
		}
		product = product.Mul4(kind.matrix(values))
		for _, v := range product {
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return product, e.Errorf("the transform is not finite")
			}
		}
	}
	return product, nil
}

// transforms holds each kind of transform by the name of its element.
var transforms = map[string]struct {
	numbers int
	matrix  func(v []float64) mgl64.Mat4
}{
	"matrix":    {16, func(v []float64) mgl64.Mat4 { return mgl64.Mat4(v).Transpose() }},
	"translate": {3, func(v []float64) mgl64.Mat4 { return mgl64.Translate3D(v[0], v[1], v[2]) }},
	"scale":     {3, func(v []float64) mgl64.Mat4 { return mgl64.Scale3D(v[0], v[1], v[2]) }},
	"rotate":    {4, func(v []float64) mgl64.Mat4 { return rotation(mgl64.Vec3(v), v[3]) }},
	"lookat":    {9, func(v []float64) mgl64.Mat4 { return lookAt(mgl64.Vec3(v), mgl64.Vec3(v[3:]), mgl64.Vec3(v[6:])) }},
	"skew":      {7, func(v []float64) mgl64.Mat4 { return skew(v[0], mgl64.Vec3(v[1:]), mgl64.Vec3(v[4:])) }},
}

func rowMajor(e *element) (mgl64.Mat4, error) {
	var m mgl64.Mat4
	err := e.ScanText(m[:], len(m))
	return m.Transpose(), err
}

func rotation(axis mgl64.Vec3, degrees float64) mgl64.Mat4 {
	if axis.Len() == 0 {
		return mgl64.Ident4()
	}
	return mgl64.HomogRotate3D(mgl64.DegToRad(degrees), axis.Normalize())
}

// lookAt places an object at eye, with its -Z toward target and its +Y toward up.
func lookAt(eye, target, up mgl64.Vec3) mgl64.Mat4 {
	back := eye.Sub(target)
	right := up.Cross(back)
	if right.Len() == 0 {
		return mgl64.Translate3D(eye.Elem())
	}
	back = back.Normalize()
	right = right.Normalize()
	return mgl64.Mat4FromCols(right.Vec4(0), back.Cross(right).Vec4(0), back.Vec4(0), eye.Vec4(1))
}

// skew is RenderMan's: it shifts points parallel to along, so that the direction turned
// swings toward along by the angle.
//
// Split turned into a·along + b·across, with across perpendicular to along. It leans
// toward along by atan(a/b). The shear p + k·(p·across)·along adds k to that tangent.
func skew(degrees float64, turned, along mgl64.Vec3) mgl64.Mat4 {
	if turned.Cross(along).Len() == 0 {
		return mgl64.Ident4()
	}
	along = along.Normalize()
	a := turned.Dot(along)
	across := turned.Sub(along.Mul(a))
	b := across.Len()
	k := math.Tan(math.Atan(a/b)+mgl64.DegToRad(degrees)) - a/b
	return mgl64.Ident3().Add(along.OuterProd3(across.Mul(k / b))).Mat4()
}
