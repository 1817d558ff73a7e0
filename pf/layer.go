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

func (*Layer) kind() kind { return layerKind }

func (l *Layer) fill(r *record, depth int) {
	r.addKids(l.children, depth)
	next := uint8(0)
	for _, k := range r.kids {
		r.layers = addLayers(next, k.layers)
		next = addLayers(r.layers, 1)
	}
}

// visitLayers culls a Layer's kids, lifting each above all the decals before it.
func (c *culler) visitLayers(r *record, s *space, sides planeSet) {
	for i := 0; i < len(r.kids) && !c.ended; i++ {
		c.visit(r.kids[i], s, sides)
		c.layer = addLayers(addLayers(c.layer, r.kids[i].layers), 1)
	}
}

func addLayers(a, b uint8) uint8 { return uint8(min(int(a)+int(b), 255)) }
