package soup

import (
	"fmt"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Finish returns the node that b has collected from f, or an error if it is empty.
func Finish(f *source.File, b *builder.Builder) (pf.Node, error) {
	node := b.Node()
	for range pf.GeoSets(node) {
		WarnDropped(f, b.Dropped())
		return node, nil
	}
	if b.Dropped() > 0 {
		return nil, fmt.Errorf("%s: every primitive has too few corners, or coordinates that are not finite", f.Name)
	}
	return nil, fmt.Errorf("%s: the file holds no geometry", f.Name)
}

// WarnDropped warns of primitives that builders have left out, if there are any.
func WarnDropped(f *source.File, n int) {
	if n > 0 {
		f.Warnf("%s: primitives with too few corners, or coordinates that are not finite, are left out: %d", f.Name, n)
	}
}

// Model returns the model of a file that holds nothing but a graph.
func Model(root pf.Node, err error) (*source.Model, error) {
	if err != nil {
		return nil, err
	}
	return &source.Model{Root: root}, nil
}

// State returns the state for a surface in a format that does not say which side is seen.
func State(f *source.File, a pr.Appearance) *pr.GeoState {
	if f.TwoSided() {
		a.Cull = pr.CullNone
	}
	return pr.NewGeoState(a)
}

// PlainState is like State, for the material that [Plain] gives.
func PlainState(f *source.File, vertexColors bool) *pr.GeoState {
	return State(f, pr.Appearance{Material: new(Plain(vertexColors))})
}
