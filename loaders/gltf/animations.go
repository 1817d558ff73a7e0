package gltf

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// A skeleton is the nodes that move or that skins follow, with their ancestors.
type skeleton struct {
	parents []int // of each node, or -1
	joints  []rig.Joint
	jointOf map[int]int // by node
}

func (g *graph) findJoints() error {
	g.parents, g.jointOf = slices.Repeat([]int{-1}, len(g.Nodes)), map[int]int{}
	for i := range g.Nodes {
		for _, child := range g.Nodes[i].Children {
			parent, err := item(g.parents, child, "node")
			if err != nil {
				return within("node", i, err)
			}
			*parent = i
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
			if c.Target.Node == nil || c.Target.Path == "weights" {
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
		if j.Parent, err = g.joint(g.parents[i], depth+1); err != nil {
			return 0, err
		}
	}
	g.jointOf[i], g.joints = len(g.joints), append(g.joints, j)
	return g.jointOf[i], nil
}

func (g *graph) bones(i int) ([]rig.Bone, error) {
	s, err := item(g.Skins, i, "skin")
	if err != nil {
		return nil, err
	}
	var binds []float32
	if s.InverseBindMatrices != nil {
		if binds, err = g.floatsOfWidth(*s.InverseBindMatrices, 16); err == nil && len(binds) < 16*len(s.Joints) {
			err = fmt.Errorf("it has %d joints, but %d inverse bind matrices", len(s.Joints), len(binds)/16)
		}
	}
	if err = cmp.Or(err, g.spend(len(s.Joints), 256)); err != nil {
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
	for i, c := range a.Channels {
		property, known := properties[c.Target.Path]
		if !known || c.Target.Node == nil {
			g.warnf("an animation of %q is left out", c.Target.Path)
			continue
		}
		t := rig.Track{Property: property, Joint: g.jointOf[*c.Target.Node]}
		if property == rig.Weights {
			if t.Morph = or(g.built[*c.Target.Node], builtNode{}).morph; t.Morph == nil {
				continue // the node is in another scene, or has nothing to morph
			}
		}
		s, err := item(a.Samplers, c.Sampler, "sampler")
		if err != nil {
			return nil, within("channel", i, err)
		}
		if t.Interpolation, known = interpolations[s.Interpolation]; !known {
			return nil, fmt.Errorf("sampler %d: unknown interpolation %q", c.Sampler, s.Interpolation)
		}
		if t.Times, err = g.floatsOfWidth(s.Input, 1); err == nil {
			t.Values, _, err = g.floats(s.Output)
		}
		if err = cmp.Or(err, g.spend(len(t.Values), 1)); err != nil {
			return nil, within("sampler", c.Sampler, err)
		}
		tracks = append(tracks, t)
	}
	return tracks, nil
}
