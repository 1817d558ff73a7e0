package pr

import "github.com/go-gl/mathgl/mgl64"

// A Renderer is what DRAW submits to. One goroutine at a time calls Begin,
// Submit any number of times, then End. The frame, the view, the items and all
// they point to must stay unchanged until End returns.
type Renderer interface {
	// Begin starts to draw v into f. If it fails, nothing has begun.
	Begin(f *Frame, v *View) error
	// Submit adds items to the picture, in any order.
	Submit(items []Item)
	// End returns when the picture is complete.
	End() (DrawStats, error)
}

// An Item is one GeoSet, placed in the world.
type Item struct {
	GeoSet *GeoSet
	// State is what it is drawn with, in place of the GeoSet's own state; see
	// [State.Resolve]. Whatever is still unset has its default.
	State *GeoState
	// Matrix is the affine transform to the world. Nil means the identity.
	Matrix *mgl64.Mat4
	// Order is the item's place in the scene, distinct within a view. Where two
	// surfaces are equally deep, the later item is seen, and within an item the
	// later primitive.
	Order uint32
	// ID is the value of its pixels in [Frame.IDs].
	ID uint32
	// Class is their value in [Frame.Classes].
	Class uint32
	// Morph moves the vertices that share of the way to [Geometry.MorphTo].
	Morph float32
	Fade  Fade
	// Layer lifts a decal over coplanar items of lower layers.
	Layer uint8
	// ShadowOnly marks an item that is out of view but may cast a shadow into it.
	ShadowOnly bool
	// Extras is nil for most items. Several may share one.
	Extras *Extras
}

// A Fade hides some of an item's samples, to blend levels of detail without
// sorting. Every sample has a fixed rank from 0 to 255. The item is hidden in
// the Below lowest ranks and the Above highest, so {Below: n} and
// {Above: 256 - n} are complementary. The zero Fade hides nothing.
type Fade struct{ Below, Above uint8 }

// DrawStats counts the work of drawing.
type DrawStats struct {
	// Items and Triangles count what was submitted.
	Items, Triangles int
	// StateChanges counts items whose state differs from that of the one before.
	StateChanges int
	// Shaded counts the times that a surface was shaded at a pixel.
	Shaded int
}

// Add returns the sum of s and t.
func (s DrawStats) Add(t DrawStats) DrawStats {
	return DrawStats{s.Items + t.Items, s.Triangles + t.Triangles, s.StateChanges + t.StateChanges, s.Shaded + t.Shaded}
}
