package pr

import (
	"slices"

	"github.com/go-gl/mathgl/mgl64"
)

// Scenery is all the items of a scene that stand still, in view or not. For [View.Occlusion],
// a renderer works out once how they block light and pass it on. That takes up to a second,
// so keep one Scenery for as long as it holds. A channel of a scene graph makes its own.
type Scenery struct {
	items []Item
	cache Cache
}

// NewScenery returns scenery with a copy of the items and of their matrices. Only their GeoSet,
// State and Matrix count, and a nil State stands for the GeoSet's own.
func NewScenery(items []Item) *Scenery {
	s := &Scenery{items: make([]Item, 0, len(items))}
	matrices := slices.Repeat([]mgl64.Mat4{mgl64.Ident4()}, len(items))
	for i, item := range items {
		if item.GeoSet == nil {
			continue
		}
		if item.Matrix != nil {
			matrices[i] = *item.Matrix
		}
		if item.State == nil {
			item.State = item.GeoSet.State()
		}
		s.items = append(s.items, Item{GeoSet: item.GeoSet, State: item.State, Matrix: &matrices[i]})
	}
	return s
}

// Items returns the items, which must not be changed. Each has a matrix.
func (s *Scenery) Items() []Item { return s.items }

// Cache returns the cache for data derived from s.
func (s *Scenery) Cache() *Cache { return &s.cache }
