package gltf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// A skeleton is the nodes that move or that skins follow, with their ancestors.
type skeleton struct {
	parents []int // of each node, or -1
	joints  []rig.Joint
	jointOf map[int]int  // by node
	isLevel map[int]bool // whether a node is a coarser level of another
}

func (g *graph) findJoints() error {
	g.parents = slices.Repeat([]int{-1}, len(g.Nodes))
	g.jointOf = map[int]int{}
	g.isLevel = map[int]bool{}
	for i := range g.Nodes {
		for _, child := range g.Nodes[i].Children {
			parent, err := item(g.parents, child, "node")
			if err != nil {
				return within("node", i, err)
			}
			*parent = i
		}
	}
	// A coarser level of detail takes the place of the node that names it.
	for i, n := range g.Nodes {
		for _, level := range or(n.Extensions.LOD, struct{ IDs []int }{}).IDs {
			if level >= 0 && level < len(g.Nodes) && g.parents[level] < 0 {
				g.parents[level] = g.parents[i]
				g.isLevel[level] = true
			}
		}
	}
	for i, n := range g.Nodes {
		if n.Skin == nil || n.Mesh == nil {
			continue
		}
		if _, err := g.joint(i, 0); err != nil { // its anchor has to cancel its transform
			return err
		}
	}
	for i, s := range g.Skins {
		for _, n := range s.Joints {
			if _, err := g.joint(n, 0); err != nil {
				return within("skin", i, err)
			}
		}
	}
	for i, a := range g.Animations {
		for _, c := range a.Channels {
			if property, known := properties[c.Target.Path]; !known || property == rig.Weights || c.Target.Node == nil {
				continue
			}
			if _, err := g.joint(*c.Target.Node, 0); err != nil {
				return within("animation", i, err)
			}
		}
	}
	return nil
}

// joint returns the joint for node i, making it and its ancestors' as need be.
func (g *graph) joint(i, depth int) (int, error) {
	if j, ok := g.jointOf[i]; ok {
		return j, nil
	}
	n, err := item(g.Nodes, i, "node")
	if err != nil {
		return 0, err
	}
	if depth > source.MaxDepth {
		return 0, fmt.Errorf("node %d is its own ancestor, or nested more than %d deep", i, source.MaxDepth)
	}
	j := rig.Joint{Node: pf.NewDCS(), Parent: -1, Rest: n.pose()}
	j.Node.SetMatrix(n.matrix())
	if g.parents[i] >= 0 {
		j.Parent, err = g.joint(g.parents[i], depth+1)
		if err != nil {
			return 0, err
		}
	}
	g.jointOf[i] = len(g.joints)
	g.joints = append(g.joints, j)
	return g.jointOf[i], nil
}

// anchorJoint returns the joint for the skinned mesh of node i to be under. That is the node's
// own, unless it or an ancestor has a scale of zero, which cannot be cancelled: then it is -1.
func (g *graph) anchorJoint(i int) int {
	for j := g.jointOf[i]; j >= 0; j = g.joints[j].Parent {
		if g.joints[j].Node.Matrix().Mat3().Det() == 0 {
			return -1
		}
	}
	return g.jointOf[i]
}

func (g *graph) bones(i int) ([]rig.Bone, error) {
	s, err := item(g.Skins, i, "skin")
	if err != nil {
		return nil, err
	}
	var binds []float32
	if s.InverseBindMatrices != nil {
		binds, err = g.floatsOfWidth(*s.InverseBindMatrices, 16)
		if err == nil && len(binds) < 16*len(s.Joints) {
			err = fmt.Errorf("it has %d joints, but %d inverse bind matrices", len(s.Joints), len(binds)/16)
		}
	}
	err = cmp.Or(err, g.spend(len(s.Joints), 256))
	if err != nil {
		return nil, within("skin", i, err)
	}
	bones := make([]rig.Bone, len(s.Joints))
	for b, n := range s.Joints {
		bones[b] = rig.Bone{Joint: g.jointOf[n], InverseBind: mgl64.Ident4()}
		for k := 0; k < 16 && binds != nil; k++ {
			bones[b].InverseBind[k] = float64(binds[16*b+k])
		}
	}
	return bones, nil
}

func (g *graph) clips() (clips []*rig.Clip, err error) {
	for i := range g.Animations {
		a := &g.Animations[i]
		tracks, err := g.tracks(a)
		if err != nil {
			return nil, within("animation", i, err)
		}
		c, err := rig.NewClip(cmp.Or(a.Name, fmt.Sprint("animation ", i)), tracks)
		if err != nil {
			return nil, within("animation", i, err)
		}
		clips = append(clips, c)
	}
	return clips, nil
}

var (
	properties     = map[string]rig.Property{"translation": rig.Translation, "rotation": rig.Rotation, "scale": rig.Scale, "weights": rig.Weights}
	interpolations = map[string]rig.Interpolation{"": rig.Linear, "LINEAR": rig.Linear, "STEP": rig.Step, "CUBICSPLINE": rig.Cubic}
)

func (g *graph) tracks(a *animation) (tracks []rig.Track, err error) {
	for i := range a.Channels {
		c := &a.Channels[i]
		t, ok := g.track(c)
		if !ok {
			continue
		}
		s, err := item(a.Samplers, c.Sampler, "sampler")
		if err != nil {
			return nil, within("channel", i, err)
		}
		t.Interpolation, ok = interpolations[strings.ToUpper(s.Interpolation)]
		if !ok {
			g.warnf("an animation with the unknown interpolation %q is left out", s.Interpolation)
			continue
		}
		t.Times, err = g.floatsOfWidth(s.Input, 1)
		if err == nil {
			t.Values, _, err = g.floats(s.Output)
		}
		err = cmp.Or(err, g.spend(len(t.Values), 1))
		if err != nil {
			return nil, within("sampler", c.Sampler, err)
		}
		tracks = append(tracks, t)
	}
	return tracks, nil
}

// track returns a channel's track without its keys, and whether it changes anything.
func (g *graph) track(c *channel) (rig.Track, bool) {
	if text := c.Target.Extensions.Pointer.Pointer; text != "" {
		target, known := g.resolve(c.pointer())
		if !known {
			g.warnf("an animation of %q is left out", text)
		}
		return rig.Track{Property: rig.Custom, Set: target.set, Rest: target.rest}, target.set != nil
	}
	property, known := properties[c.Target.Path]
	if !known || c.Target.Node == nil {
		g.warnf("an animation of %q is left out", c.Target.Path)
		return rig.Track{}, false
	}
	t := rig.Track{Property: property, Joint: g.jointOf[*c.Target.Node]}
	if property == rig.Weights {
		// There is none if the node is in another scene, or has nothing to morph.
		t.Morph = or(g.built[*c.Target.Node], builtNode{}).morph
		return t, t.Morph != nil
	}
	return t, true
}
