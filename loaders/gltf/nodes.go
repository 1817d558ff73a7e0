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
	// adrift holds the skinned meshes that go directly under the Rig.
	adrift []pf.Node
	lods   []pendingLOD

	// What animation pointers and metadata refer to, by its index in the document.
	lights        map[int][]*pf.LightSource
	cameraUses    map[int][]int // places in cameras
	liveCameras   map[int]*liveCamera
	liveMaterials map[int]*liveMaterial // nil until a mesh uses it
	firstGeodes   map[int]pf.Node       // of each mesh
	geodes        []*pf.Geode
}

type builtNode struct {
	root       pf.Node // nil while its children are being built
	morph      *pf.Morph
	weights    []float32 // the morph's, as pointers to single ones set them
	visibility *pf.Switch
	instances  int
}

func newGraph(d *decoder) *graph {
	return &graph{
		decoder:     d,
		built:       map[int]*builtNode{},
		meshes:      map[int]pf.Node{},
		lights:      map[int][]*pf.LightSource{},
		cameraUses:  map[int][]int{},
		liveCameras: map[int]*liveCamera{},
		firstGeodes: map[int]pf.Node{},
	}
}

func (g *graph) build() (*source.Model, error) {
	g.findPointers()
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

	if len(g.geodes) == 0 && len(g.Meshes) > 0 {
		g.warnf("no node of its scene has any of its meshes")
	}

	m := &source.Model{
		Root:     pf.NewGroup(append(children, g.adrift...)...),
		Cameras:  g.cameras,
		Variants: g.variants(),
		Unit:     source.Meters,
	}
	m.Metadata = g.metadata(m.Root)
	_ = json.Unmarshal(g.Asset.Copyright, &m.Copyright) // there may be none
	if len(clips)+len(g.skins) > 0 {
		m.Rig = rig.New(g.joints, clips, g.skins)
		err = m.Rig.AddChild(m.Root)
		m.Root = m.Rig
	}
	for _, lod := range g.lods {
		err = cmp.Or(err, lod.setRanges()) // now that skins are bent, and have their true bounds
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
		if parent < 0 && !g.isLevel[i] {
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
		parent.instances += b.instances
		if parent.instances > source.MaxInstances {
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
	contents, err := g.contents(i, b)
	if err != nil {
		return nil, within("node", i, err)
	}
	children, err := g.nodes(n.Children, b, depth)
	if err != nil {
		return nil, err
	}
	children = append(contents, children...)
	if v := n.Extensions.Visibility; v != nil {
		b.visibility = newVisibility(v, children)
		children = []pf.Node{b.visibility}
	}
	root, err := g.place(i, children)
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

// contents returns the graphs of node i's own mesh, light and camera.
func (g *graph) contents(i int, b *builtNode) (all []pf.Node, err error) {
	n := &g.Nodes[i]
	if n.Mesh != nil {
		root, err := g.mesh(i, b)
		if err == nil && n.Extensions.Instancing != nil {
			root, err = g.instances(root, n.Extensions.Instancing.Attributes, b)
			g.keepInstanceFeatures(n, root)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, root)
	}
	if use := n.Extensions.Light; use != nil {
		light, err := g.light(use.Light)
		if err != nil {
			return nil, err
		}
		all = append(all, light)
	}
	if n.Camera != nil {
		camera, err := g.camera(*n.Camera, n.Name)
		if err != nil {
			return nil, err
		}
		all = append(all, camera)
	}
	return all, nil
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
		arrays[k] = values
		count = len(values) / width
	}
	if count < 0 {
		return mesh, nil
	}
	b.instances *= count
	if b.instances > source.MaxInstances || g.spend(count, 512) != nil {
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
	lod := pf.NewLOD(append([]pf.Node{finest}, coarser...)...)
	g.lods = append(g.lods, pendingLOD{lod, extras.Coverage})
	return lod, nil
}

// A pendingLOD is one that has no ranges yet.
type pendingLOD struct {
	*pf.LOD
	coverage []float64
}

// setRanges makes each level last until its bound covers its share of a square picture.
func (lod pendingLOD) setRanges() error {
	ranges := []float64{0}
	fills := max(lod.Child(0).Bound().Radius, tiny) / math.Tan(math.Pi/8)
	for i := range lod.NumChildren() {
		share := 0.0
		if i < len(lod.coverage) {
			share = max(lod.coverage[i], 0)
		} else if i < lod.NumChildren()-1 {
			share = math.Pow(0.25, float64(i+1))
		}
		ranges = append(ranges, max(ranges[i], fills/math.Sqrt(share)))
	}
	return lod.SetRanges(ranges...)
}
