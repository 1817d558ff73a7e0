package gltf

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A graph is one model as it is being built from a decoder's document.
type graph struct {
	*decoder
	skeleton
	built    map[int]*builtNode
	meshes   map[int]pf.Node
	switches []*pf.Switch
	cameras  []source.Camera
	skins    []*rig.Skin
	// skinned holds the meshes that their joints place, rather than their nodes.
	skinned []pf.Node
}

type builtNode struct {
	root      pf.Node // nil while its children are being built
	morph     *pf.Morph
	instances int
}

func (g *graph) build() (*source.Model, error) {
	if err := g.findJoints(); err != nil {
		return nil, err
	}
	tops, err := g.topNodes()
	if err != nil {
		return nil, err
	}
	children, err := g.nodes(tops, new(builtNode), 0)
	if err != nil {
		return nil, err
	}
	clips, err := g.clips()
	if err != nil {
		return nil, err
	}

	m := &source.Model{Root: pf.NewGroup(append(children, g.skinned...)...), Cameras: g.cameras, Variants: g.variants(), Unit: source.Meters}
	_ = json.Unmarshal(g.Asset.Copyright, &m.Copyright) // there may be none
	if len(clips)+len(g.skins) > 0 {
		m.Rig = rig.New(g.joints, clips, g.skins)
		err, m.Root = m.Rig.AddChild(m.Root), m.Rig
	}
	if rtc := g.Extensions.RTC; rtc != nil {
		// The centre is Z-up, unlike the rest of the file.
		m.Root = pf.NewSCS(mgl64.Translate3D(rtc.Center[0], rtc.Center[2], -rtc.Center[1]), m.Root)
	}
	return m, err
}

// topNodes returns those of the default scene or, if there is no scene, all that
// have no parent.
func (g *graph) topNodes() (tops []int, err error) {
	if len(g.Scenes) > 0 {
		s, err := item(g.Scenes, g.Scene, "scene")
		return or(s, scene{}).Nodes, err
	}
	for i, parent := range g.parents {
		if parent < 0 {
			tops = append(tops, i)
		}
	}
	return tops, nil
}

var errInstances = fmt.Errorf("instancing multiplies it to more than %d nodes", source.MaxInstances)

// nodes returns the graphs of a list of nodes, and counts them in parent.
func (g *graph) nodes(list []int, parent *builtNode, depth int) ([]pf.Node, error) {
	roots := make([]pf.Node, 0, len(list)+1)
	for _, i := range list {
		b, err := g.node(i, depth+1)
		if err != nil {
			return nil, err
		}
		if parent.instances += b.instances; parent.instances > source.MaxInstances {
			return nil, within("node", i, errInstances)
		}
		roots = append(roots, b.root)
	}
	return roots, nil
}

func (g *graph) node(i, depth int) (*builtNode, error) {
	n, err := item(g.Nodes, i, "node")
	switch b := g.built[i]; {
	case err != nil:
		return nil, err
	case b != nil && b.root == nil:
		return nil, fmt.Errorf("node %d is its own ancestor", i)
	case b != nil:
		return b, nil
	case depth > source.MaxDepth:
		return nil, fmt.Errorf("node %d is nested more than %d deep", i, source.MaxDepth)
	}
	b := &builtNode{instances: 1}
	g.built[i] = b
	contents, err := g.contents(n, b)
	if err != nil {
		return nil, within("node", i, err)
	}
	children, err := g.nodes(n.Children, b, depth)
	if err != nil {
		return nil, err
	}
	root, err := g.place(i, append(contents, children...))
	if err == nil && n.Extensions.LOD != nil {
		root, err = g.levels(n, root, b, depth)
	}
	b.root = root
	return b, cmp.Or(err, g.file.Progress(0.7+0.3*float64(len(g.built))/float64(len(g.Nodes))))
}

// place returns the pf node that gives its children node i's transform and name.
func (g *graph) place(i int, children []pf.Node) (root pf.Node, err error) {
	n := &g.Nodes[i]
	if j, ok := g.jointOf[i]; ok {
		for _, c := range children {
			err = cmp.Or(err, g.joints[j].Node.AddChild(c))
		}
		root = g.joints[j].Node
	} else if m := n.matrix(); m == mgl64.Ident4() {
		root = pf.NewGroup(children...)
	} else {
		root = pf.NewSCS(m, children...)
	}
	root.SetName(n.Name)
	return root, err
}

// contents returns the graphs of n's own mesh, light and camera.
func (g *graph) contents(n *node, b *builtNode) (all []pf.Node, err error) {
	if n.Mesh != nil {
		root, skinned, err := g.mesh(n, b)
		if err == nil && !skinned && n.Extensions.Instancing != nil {
			root, err = g.instances(root, n.Extensions.Instancing.Attributes, b)
			g.keepInstanceFeatures(n, root)
		}
		switch {
		case err != nil:
			return nil, err
		case skinned:
			g.skinned = append(g.skinned, root)
		default:
			all = append(all, root)
		}
	}
	if use := n.Extensions.Light; use != nil {
		l, err := item(g.Extensions.Lights.Lights, use.Light, "light")
		if err != nil {
			return nil, err
		}
		all = append(all, g.light(l))
	}
	if n.Camera != nil {
		c, err := item(g.Cameras, *n.Camera, "camera")
		if err != nil {
			return nil, err
		}
		all = append(all, g.camera(c, cmp.Or(n.Name, c.Name, fmt.Sprint("camera ", *n.Camera))))
	}
	return all, nil
}

var lightTypes = []string{pr.DirectionalLight: "directional", pr.PointLight: "point", pr.SpotLight: "spot"}

func (g *graph) light(l *light) pf.Node {
	for kind, name := range lightTypes {
		if name == l.Type {
			n := pf.NewLightSource(pr.Light{
				Kind: pr.LightKind(kind), Color: or(l.Color, white), Intensity: or(l.Intensity, 1), Direction: mgl64.Vec3{0, 0, -1}, Range: l.Range,
				InnerCone: mgl64.RadToDeg(l.Spot.Inner), OuterCone: mgl64.RadToDeg(or(l.Spot.Outer, math.Pi/4)),
			})
			n.SetName(l.Name)
			return n
		}
	}
	g.warnf("a light of unknown type %q is left out", l.Type)
	return pf.NewGroup()
}

// zUpToYUp turns +Y to -Z and +Z to +Y.
var zUpToYUp = mgl64.Mat4{0: 1, 6: -1, 9: 1, 15: 1}

func (g *graph) camera(c *camera, name string) pf.Node {
	out := source.Camera{Name: name, Node: pf.NewSCS(zUpToYUp)}
	if p := c.Perspective; p != nil {
		out.FOV, out.Near, out.Far = mgl64.RadToDeg(p.YFov), p.ZNear, p.ZFar
	} else if o := c.Orthographic; o != nil {
		out.OrthoHeight, out.Near, out.Far = 2*math.Abs(o.YMag), o.ZNear, o.ZFar
	}
	g.cameras = append(g.cameras, out)
	return out.Node
}

// instances places a mesh as EXT_mesh_gpu_instancing says.
func (g *graph) instances(mesh pf.Node, attributes map[string]int, b *builtNode) (pf.Node, error) {
	var arrays [3][]float32
	count := -1
	for k, name := range []string{"TRANSLATION", "ROTATION", "SCALE"} {
		i, ok := attributes[name]
		if !ok {
			continue
		}
		width := 3 + k%2
		values, err := g.floatsOfWidth(i, width)
		if err == nil && count >= 0 && len(values) != count*width {
			err = errors.New("the attributes differ in length")
		}
		if err != nil {
			return nil, fmt.Errorf("EXT_mesh_gpu_instancing: %s: %w", name, err)
		}
		arrays[k], count = values, len(values)/width
	}
	if count < 0 {
		return mesh, nil
	}
	if b.instances *= count; b.instances > source.MaxInstances || g.spend(count, 512) != nil {
		return nil, errInstances
	}
	placed := make([]pf.Node, count)
	for i := range placed {
		n := node{Scale: &[3]float64{1, 1, 1}}
		for k, to := range [3][]float64{n.Translation[:], n.Rotation[:], n.Scale[:]} {
			for j := 0; j < len(to) && arrays[k] != nil; j++ {
				to[j] = float64(arrays[k][i*len(to)+j])
			}
		}
		placed[i] = pf.NewSCS(n.matrix(), mesh)
	}
	return pf.NewGroup(placed...), nil
}

// levels returns the LOD that MSFT_lod makes of node n, whose own graph is finest.
func (g *graph) levels(n *node, finest pf.Node, b *builtNode, depth int) (pf.Node, error) {
	coarser, err := g.nodes(n.Extensions.LOD.IDs, b, depth)
	if err != nil {
		return nil, err
	}
	var extras struct {
		Coverage []float64 `json:"MSFT_screencoverage"`
	}
	_ = json.Unmarshal(n.Extras, &extras) // extras may be anything

	// A level lasts until its bound covers that share of a square picture.
	lod, ranges := pf.NewLOD(append([]pf.Node{finest}, coarser...)...), []float64{0}
	fills := max(finest.Bound().Radius, tiny) / math.Tan(math.Pi/8)
	for i := range lod.NumChildren() {
		share := 0.0
		if i < len(extras.Coverage) {
			share = max(extras.Coverage[i], 0)
		} else if i < len(coarser) {
			share = math.Pow(0.25, float64(i+1))
		}
		ranges = append(ranges, max(ranges[i], fills/math.Sqrt(share)))
	}
	return lod, lod.SetRanges(ranges...)
}
