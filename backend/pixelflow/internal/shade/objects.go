package shade

import (
	"errors"
	"math"
	"slices"
	"unique"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/pr"
)

// Arrays are a GeoSet's vertices and elements, as they are in one frame.
type Arrays struct {
	// These are copies of Elements', beside the arrays that they index. Corners is 0 with Direct.
	corners int
	indices []uint32
	inOrder bool    // the elements are points, and each is the vertex of its own number
	facets  []facet // one for each element, or nil; see FindFacets
	pr.Geometry
	Elements *pr.Elements
	// Simplified, if set, has more triangles, whose numbers follow those of Elements.
	Simplified *mesh.Hierarchy
	// Direct, if set, stands for both. Boxes then holds the bounds of Go primitives.
	Direct *Direct
	Boxes  []pr.Box
}

// NewArrays returns the arrays of a geometry that has the given elements.
func NewArrays(g pr.Geometry, e *pr.Elements) Arrays {
	inOrder := e.Corners == 1 && g.Prim == pr.Points && g.Indices == nil
	return Arrays{corners: e.Corners, indices: e.Indices, inOrder: inOrder, Geometry: g, Elements: e}
}

// Len returns the number of elements or direct primitives.
func (a *Arrays) Len() int {
	switch {
	case a.Simplified != nil:
		return a.Elements.Len() + len(a.Simplified.Origins)
	case a.Direct == nil:
		return a.Elements.Len()
	case a.Direct.List != nil:
		return a.Direct.List.Len()
	}
	return len(a.Boxes)
}

// Origin returns the GeoSet's own element that an element is, or was simplified from.
func (a *Arrays) Origin(element uint32) uint32 {
	if a.Simplified == nil || int(element) < a.Elements.Len() {
		return element
	}
	return a.Simplified.Origins[int(element)-a.Elements.Len()]
}

// cornersOf returns the indices of an element's corners, without reading them.
func (a *Arrays) cornersOf(element uint32) []uint32 {
	corners, indices := a.corners, a.indices
	first := int(element) * corners
	if first >= len(indices) {
		first -= len(indices)
		indices = a.Simplified.Indices
	}
	return indices[first : first+corners]
}

// An ArraysKey is what in a GeoSet decides the code that shades it.
type ArraysKey struct {
	corners                   uint8
	normals, colors, tangents bool
	faceted                   bool
	uv                        [2]bool
	attribs                   prim.Layout
	direct                    unique.Handle[prim.Kind]
}

// Key returns a's key, given the one that it had before or zero. The attributes of a
// GeoSet do not change.
func (a *Arrays) Key(before ArraysKey) ArraysKey {
	for i := 0; i < len(a.Attribs) && (i > 0 || before.attribs == ""); i++ {
		before.attribs = before.attribs.With(a.Attribs[i].Name, a.Attribs[i].Size)
	}
	return ArraysKey{
		attribs:  before.attribs,
		faceted:  a.facets != nil,
		corners:  uint8(a.Elements.Corners),
		normals:  len(a.Normals) > 0,
		colors:   len(a.Colors) > 0,
		tangents: len(a.Tangents) > 0,
		uv:       [2]bool{len(a.UV[0]) > 0, len(a.UV[1]) > 0},
	}
}

// An Object is one placed GeoSet.
type Object struct {
	Matrix raster.Affine // to the eye-relative world
	Arrays *Arrays
	// FirstID is the surface ID of its first element.
	FirstID uint32
	// Group numbers the objects that are shaded alike.
	Group int32
}

// Objects maps surface IDs to objects. Object 0, which has ID 0, is the
// background.
type Objects struct {
	List  []Object
	index []int32 // by ID>>shift
	shift uint8

	extras      []objectExtras // parallel to List, after AllowExtras
	firstExtras *objectExtras
}

// Surface IDs are given out in blocks. Each object gets whole blocks, so that a small index
// leads from an ID to its object. Threads can number their own stretches of the list at
// once, if each starts at a block that Room has set aside for it.

// Reset makes room for the background and that many objects, with that many elements in all.
func (o *Objects) Reset(objects, elements int) error {
	const leastShift = 5
	// With about as many blocks as objects, the index is quick to fill and stays in cache.
	o.shift = leastShift
	for elements>>o.shift > max(objects, 1) {
		o.shift++
	}
	// But each object may waste most of a block, so a huge view needs smaller ones.
	for o.shift > leastShift && (FirstBlock+o.Room(objects, elements))<<o.shift > math.MaxInt32 {
		o.shift--
	}
	blocks := FirstBlock + o.Room(objects, elements)
	if blocks<<o.shift > math.MaxInt32 {
		return errors.New("the view has more than about two billion primitives")
	}
	o.index = slices.Grow(o.index[:0], blocks)[:blocks]
	o.index[0] = 0
	o.List = slices.Grow(o.List[:0], 1+objects)[:1+objects]
	o.List[0] = Object{}
	return nil
}

// FirstBlock is the first block of IDs after the background's.
const FirstBlock = 1

// Room returns the most blocks that some objects can need, given their elements in all.
func (o *Objects) Room(objects, elements int) int { return elements>>o.shift + objects }

// Number gives object i its surface IDs, from a block on, and returns the next free block.
func (o *Objects) Number(i int32, elements, block int) int {
	o.List[i].FirstID = uint32(block) << o.shift
	for ; elements > 0; elements -= 1 << o.shift {
		o.index[block] = i
		block++
	}
	return block
}

// Find returns the number of the object that a surface ID belongs to.
func (o *Objects) Find(id uint32) int32 { return o.index[id>>(o.shift&31)] }

func (o *Objects) groupOf(id uint32) int32 { return o.List[o.Find(id)].Group }

func (k ArraysKey) isDirect() bool { return k.direct != unique.Handle[prim.Kind]{} }
