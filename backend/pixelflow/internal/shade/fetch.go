package shade

import (
	"unsafe"

	"github.com/reprise3d/reprise/internal/prefetch"
	"github.com/reprise3d/reprise/pr"
)

// A fetcher finds the vertices of the surfaces in a list, a little ahead of their being shaded.
//
// A surface ID leads to an object, that to its arrays, those to indices, and those to vertices.
// With small triangles or many small GeoSets, each step misses the cache. So each step is taken
// for many surfaces at once, whatever their groups, and the last is only started.
type fetcher struct {
	ids      []uint32 // of the list's slots
	found    int      // the slots before this have their surfaces
	surfaces [maxEntries]fetched
}

// A fetched is where one surface's values are.
type fetched struct {
	object   int32
	element  uint32
	vertices [3]uint32
}

// fetchStep is how many surfaces are found at once.
const fetchStep = 64

// begin starts on a new list.
func (f *fetcher) begin(ids []uint32) {
	f.ids = ids
	f.found = 0
}

// get returns the surfaces in the slots from first to end.
func (f *fetcher) get(objects *Objects, first, end int) []fetched {
	for ahead := min(end+fetchStep, len(f.ids)); f.found < ahead; {
		n := min(fetchStep, len(f.ids)-f.found)
		find(f.surfaces[f.found:][:n], f.ids[f.found:][:n], objects)
		f.found += n
	}
	return f.surfaces[first:end]
}

// find fills in the surfaces that have some IDs, and starts to fetch their vertices.
func find(surfaces []fetched, ids []uint32, objects *Objects) {
	var previous *Arrays
	for i, id := range ids {
		s := &surfaces[i]
		s.object = objects.Find(id)
		o := &objects.List[s.object]
		s.element = id - o.FirstID
		if o.Arrays != previous {
			previous = o.Arrays
			prefetch.Around(previous, 0, unsafe.Offsetof(previous.Geometry)+unsafe.Offsetof(pr.Geometry{}.Tangents))
		}
	}
	var corners [fetchStep][]uint32
	for i := range surfaces {
		s := &surfaces[i]
		if a := objects.List[s.object].Arrays; a != nil && a.corners > 0 {
			corners[i] = a.cornersOf(s.element)
			prefetch.Slice(corners[i])
		}
	}
	for i := range surfaces {
		s := &surfaces[i]
		a := objects.List[s.object].Arrays
		if a == nil {
			continue // the background
		}
		if len(corners[i]) > 0 {
			setVertices(&s.vertices, corners[i])
		}
		prefetch.Three(a.Coords, &s.vertices)
		if len(a.Normals) > 0 && a.NormalBinding == pr.PerVertex {
			prefetch.Three(a.Normals, &s.vertices)
		}
		if len(a.Colors) > 0 && a.ColorBinding == pr.PerVertex {
			prefetch.Three(a.Colors, &s.vertices)
		}
		if len(a.UV[0]) > 0 {
			prefetch.Three(a.UV[0], &s.vertices)
		}
	}
}
