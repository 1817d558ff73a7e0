package pf

// A Layer draws coplanar children without flicker. The first is the base, and
// each later one is a decal that is seen in front of those before it. Layers
// nest, to 255 decals deep in all; to put many markings at one level, group them.
type Layer struct{ group }

// NewLayer returns a Layer of a base and then its decals.
func NewLayer(children ...Node) *Layer {
	l := new(Layer)
	l.init(l, children)
	return l
}

func (l *Layer) fill(r *record, depth int) {
	r.kind = layerKind
	r.addKids(l.children, depth)
	next := uint8(0)
	for _, k := range r.kids {
		r.layers = addLayers(next, k.layers)
		next = addLayers(r.layers, 1)
	}
}

func addLayers(a, b uint8) uint8 { return uint8(min(int(a)+int(b), 255)) }
