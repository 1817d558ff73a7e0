package shade

import (
	"errors"
	"math"
	"slices"
	"unique"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/pr"
)

// Arrays are a GeoSet's vertices and elements, as they are in one frame.
type Arrays struct {
	pr.Geometry
	Elements *pr.Elements
	// Direct, if set, stands for both. Boxes then holds the bounds of Go primitives.
	Direct *Direct
	Boxes  []pr.Box
}

// Len returns the number of elements or direct primitives.
func (a *Arrays) Len() int {
	switch {
	case a.Direct == nil:
		return a.Elements.Len()
	case a.Direct.List != nil:
		return a.Direct.List.Len()
	}
	return len(a.Boxes)
}

// An ArraysKey is what in a GeoSet decides the code that shades it.
type ArraysKey struct {
	corners                   uint8
	normals, colors, tangents bool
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
		attribs: before.attribs,
		corners: uint8(a.Elements.Corners), normals: len(a.Normals) > 0, colors: len(a.Colors) > 0,
		tangents: len(a.Tangents) > 0, uv: [2]bool{len(a.UV[0]) > 0, len(a.UV[1]) > 0},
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
}

// Number gives out the surface IDs, rising along order, which lists every object
// but the background. Elements is how many they have in all.
func (o *Objects) Number(order []int32, elements int) error {
	// IDs are handed out in blocks, of a size that keeps the index small.
	for o.shift = 5; elements>>o.shift > max(1<<16, len(order)); {
		o.shift++
	}
	most := elements>>o.shift + len(order) + 1
	if most<<o.shift > math.MaxInt32 {
		return errors.New("the view has more than about a billion primitives")
	}
	o.index = append(slices.Grow(o.index[:0], most), 0)
	for _, i := range order {
		object := &o.List[i]
		object.FirstID = uint32(len(o.index)) << o.shift
		for n := object.Arrays.Len(); n > 0; n -= 1 << o.shift {
			o.index = append(o.index, i)
		}
	}
	return nil
}

// Find returns the number of the object that a surface ID belongs to.
func (o *Objects) Find(id uint32) int32 { return o.index[id>>(o.shift&31)] }

func (k ArraysKey) isDirect() bool { return k.direct != unique.Handle[prim.Kind]{} }
