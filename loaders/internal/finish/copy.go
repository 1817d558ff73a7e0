package finish

import (
	"errors"
	"slices"

	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// copyGraph is the Copy of a model whose decoder gave it none.
func copyGraph(m *source.Model) (*source.Model, error) {
	if m.Rig != nil || m.Robot != nil || len(m.Variants) > 0 {
		return nil, errors.New("the model's format cannot copy its animations, joints or variants; load it again instead")
	}
	c := new(*m)
	c.Root = pf.Copy(m.Root)
	c.Warnings = slices.Clone(m.Warnings)
	c.Cameras = slices.Clone(m.Cameras)
	c.Metadata = slices.Clone(m.Metadata)
	c.Copy = func() (*source.Model, error) { return copyGraph(c) }
	for i, about := range c.Metadata {
		if about.Node != nil {
			c.Metadata[i].Node = counterpart(about.Node, m.Root, c.Root)
		}
	}
	for i, camera := range c.Cameras {
		c.Cameras[i].Node = counterpart(camera.Node, m.Root, c.Root)
	}
	return c, nil
}

// counterpart returns the node that has the place in copied that n has in root, or
// n itself if it has none.
func counterpart(n, root, copied pf.Node) pf.Node {
	for v := range pf.Walk(root) {
		if v.Node != n {
			continue
		}
		for level, step := range v.Path[1:] {
			for i, child := range v.Path[level].(pf.Parent).Children() {
				if child == step {
					copied = copied.(pf.Parent).Child(i)
					break
				}
			}
		}
		return copied
	}
	return n
}
