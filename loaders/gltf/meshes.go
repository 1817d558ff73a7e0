package gltf

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A deformer is what changes the shape of one node's mesh.
type deformer struct {
	morph  *pf.Morph
	bones  []rig.Bone
	anchor *rig.Anchor
	joint  int // of the node itself
}

// mesh returns the graph of node i's mesh. One that is rigid is shared by all the
// nodes that have it.
func (g *graph) mesh(i int, built *builtNode) (pf.Node, error) {
	n := &g.Nodes[i]
	m, err := item(g.Meshes, *n.Mesh, "mesh")
	if err != nil {
		return nil, err
	}
	var d deformer
	targets := 0
	for _, p := range m.Primitives {
		built.instances++
		targets = max(targets, len(p.Targets))
		if _, ok := p.Attributes["JOINTS_0"]; ok && n.Skin != nil && d.bones == nil {
			d.bones, err = g.bones(*n.Skin)
			if err != nil {
				return nil, err
			}
		}
	}
	if targets == 0 && d.bones == nil {
		return once(g.meshes, "mesh", *n.Mesh, func() (pf.Node, error) { return g.leaves(*n.Mesh, d) })
	}

	parent := -1
	if d.bones != nil {
		d.joint = g.jointOf[i]
		parent = g.anchorJoint(i)
		d.anchor = rig.NewAnchor(g.joints, parent)
	}
	if targets > 0 {
		d.morph = pf.NewMorph()
	}
	root, err := g.leaves(*n.Mesh, d)
	if err != nil {
		return nil, within("mesh", *n.Mesh, err)
	}
	if d.morph != nil {
		built.morph = d.morph
		built.weights = make([]float32, 1+targets)
		built.weights[0] = 1
		copy(built.weights[1:], m.Weights)
		copy(built.weights[1:], n.Weights)
		d.morph.SetWeights(built.weights...)
		err = d.morph.AddChild(root)
		root = d.morph
	}
	if d.anchor == nil || err != nil {
		return root, err
	}
	err = d.anchor.Node().AddChild(root)
	if parent < 0 {
		g.adrift = append(g.adrift, d.anchor.Node())
		return pf.NewGroup(), err
	}
	return d.anchor.Node(), err
}

// leaves returns a Geode of a mesh's primitives or, if their materials have variants, a
// Switch with one for each.
func (g *graph) leaves(index int, d deformer) (pf.Node, error) {
	m := &g.Meshes[index]
	choices := make([][]*pr.GeoSet, 1)
	if slices.ContainsFunc(m.Primitives, func(p primitive) bool { return len(p.Extensions.Variants.Mappings) > 0 }) {
		choices = make([][]*pr.GeoSet, 1+len(g.Extensions.Variants.Variants))
	}
	if err := g.spend(len(choices), 64*len(m.Primitives)); err != nil {
		return nil, err
	}
	for i := range m.Primitives {
		err := g.addChoices(choices, &m.Primitives[i], d)
		err = cmp.Or(err, g.file.Progress(0))
		if err != nil {
			return nil, within("primitive", i, err)
		}
	}
	var geodes []pf.Node
	for _, sets := range choices {
		geode := pf.NewGeode(sets...)
		geode.SetName(m.Name)
		geodes = append(geodes, geode)
		g.geodes = append(g.geodes, geode)
	}
	if g.firstGeodes[index] == nil {
		g.firstGeodes[index] = geodes[0]
	}
	if len(geodes) == 1 {
		return geodes[0], nil
	}
	s := pf.NewSwitch(geodes...)
	s.Select(0)
	g.switches = append(g.switches, s)
	return s, nil
}

// addChoices adds a primitive to each variant's list, in that variant's material.
func (g *graph) addChoices(choices [][]*pr.GeoSet, p *primitive, d deformer) error {
	// Materials that use the same sets of texture coordinates share their geometry.
	shapes := map[[2]int]*pr.GeoSet{}
	inMaterial := func(material int) (*pr.GeoSet, error) {
		ms, err := g.materialState(material)
		if err != nil {
			return nil, err
		}
		g.checkTexCoords(p, ms)
		if set := shapes[ms.sets]; set != nil {
			return set.WithState(ms.state), nil
		}
		shapes[ms.sets], err = g.geoSet(p, ms, d)
		return shapes[ms.sets], err
	}

	usual, err := inMaterial(or(p.Material, -1))
	if err != nil || usual == nil {
		return err
	}
	for i := range choices {
		choices[i] = append(choices[i], usual)
	}
	for _, mapping := range p.Extensions.Variants.Mappings {
		set, err := inMaterial(mapping.Material)
		if err != nil {
			return err
		}
		for _, v := range mapping.Variants {
			sets, err := item(choices[1:], v, "variant")
			if err != nil {
				return err
			}
			(*sets)[len(*sets)-1] = set
		}
	}
	return nil
}

// checkTexCoords warns if a material has textures that p has no coordinates for.
func (d *decoder) checkTexCoords(p *primitive, ms *materialState) {
	m := ms.state.Appearance().Material
	for _, use := range m.Maps() {
		if use.Texture == nil {
			continue
		}
		name := texCoordName(ms.sets[use.UV])
		if _, ok := p.Attributes[name]; !ok {
			d.warnf("a primitive has no %s, so a texture of its material %q shows as one colour", name, m.Name)
		}
	}
}

func texCoordName(set int) string { return fmt.Sprint("TEXCOORD_", set) }

func (g *graph) variants() (all []source.Variant) {
	if len(g.switches) == 0 {
		return nil
	}
	names := []string{"default"}
	switches := g.switches
	for i, v := range g.Extensions.Variants.Variants {
		names = append(names, cmp.Or(v.Name, fmt.Sprint("variant ", i)))
	}
	for i, name := range names {
		all = append(all, source.Variant{Name: name, Select: func() {
			for _, s := range switches {
				s.Select(i)
			}
		}})
	}
	return all
}

// A rigidKey is a primitive that never changes shape, with the sets of texture
// coordinates that were read for it.
type rigidKey struct {
	primitive *primitive
	uvSets    [2]int
}

// geoSet returns a primitive in a material, or nil if it has nothing to draw.
func (g *graph) geoSet(p *primitive, ms *materialState, d deformer) (*pr.GeoSet, error) {
	rigid := d.bones == nil && len(p.Targets) == 0
	if set := g.rigid[rigidKey{p, ms.sets}]; rigid && set != nil {
		return set.WithState(ms.state), nil
	}
	shape, r, err := g.geometry(p, ms.sets)
	if err != nil || len(shape.Coords) == 0 {
		return nil, err
	}
	vertices := len(shape.Coords)
	if len(p.Targets) > 0 {
		if err := r.morph(&shape, d.morph); err != nil {
			return nil, fmt.Errorf("morph targets: %w", err)
		}
	}
	if d.bones != nil {
		if err := g.skin(&shape, r, d, vertices); err != nil {
			return nil, err
		}
	}
	set, err := pr.NewGeoSet(shape, ms.state)
	if err == nil {
		set = ms.withTangents(set, p)
		g.keepFeatures(r, set)
	}
	if rigid {
		g.rigid[rigidKey{p, ms.sets}] = set
	}
	return set, err
}

// skin makes a shape of that many vertices follow its joints. If it has none, though others
// in its mesh have, it follows its node.
func (g *graph) skin(shape *pr.Geometry, r *vertexReader, d deformer, vertices int) error {
	influences, err := r.influences()
	if err != nil {
		return err
	}
	bones := d.bones
	if influences == nil {
		bones = []rig.Bone{{Joint: d.joint, InverseBind: mgl64.Ident4()}}
		influences = slices.Repeat([]rig.Influence{{Weight: 1}}, vertices)
	}
	s, err := d.anchor.NewSkin(shape, bones, influences)
	g.skins = append(g.skins, s)
	return err
}
