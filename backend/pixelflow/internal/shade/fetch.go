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
	ids []uint32 // of the list's slots
	// The slots from start to found have their surfaces.
	start, found int
	surfaces     [maxEntries]fetched
	lines        prefetch.List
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
	f.start, f.found = 0, 0
}

// get returns the surfaces in the slots from first to end, whose program reads some kinds of
// array. Those that it finds ahead are taken to need the same.
func (f *fetcher) get(objects *Objects, first, end int, kinds arrayKinds) []fetched {
	if first < f.start || first > f.found {
		f.start, f.found = first, first
	}
	for ahead := min(end+fetchStep, len(f.ids)); f.found < ahead; {
		n := min(fetchStep, len(f.ids)-f.found)
		f.find(f.surfaces[f.found:][:n], f.ids[f.found:][:n], objects, kinds)
		f.found += n
	}
	return f.surfaces[first:end]
}

// find fills in the surfaces that have some IDs, and starts to fetch their values.
func (f *fetcher) find(surfaces []fetched, ids []uint32, objects *Objects, kinds arrayKinds) {
	var previous *Arrays
	for i, id := range ids {
		s := &surfaces[i]
		s.object = objects.Find(id)
		o := &objects.List[s.object]
		s.element = id - o.FirstID
		if o.Arrays != previous {
			previous = o.Arrays
			f.lines.AddBytes(unsafe.Pointer(previous), fetchedBytes)
		}
	}
	f.lines.Fetch()

	// A run is some surfaces of one GeoSet, whose indices are on their way.
	type run struct {
		arrays     *Arrays
		start, end int
	}
	var store [fetchStep]run
	runs := store[:0]
	for start, end := 0, 0; start < len(surfaces); start = end {
		object := surfaces[start].object
		for end < len(surfaces) && surfaces[end].object == object {
			end++
		}
		a := objects.List[object].Arrays
		if a != nil && a.corners > 0 { // it is not the background, or a direct primitive
			f.fetchIndices(a, surfaces[start:end])
			runs = append(runs, run{a, start, end})
		}
	}
	f.lines.Fetch()

	for _, r := range runs {
		r.arrays.findVertices(surfaces[r.start:r.end])
	}
	for _, r := range runs {
		f.fetchValues(r.arrays, surfaces[r.start:r.end], kinds)
	}
	f.lines.Fetch()
}

// fetchIndices asks for the indices and any facets of some surfaces.
func (f *fetcher) fetchIndices(a *Arrays, surfaces []fetched) {
	for i := 0; i < len(surfaces) && !a.inOrder; i++ {
		prefetch.Add(&f.lines, a.cornersOf(surfaces[i].element), 0)
	}
	for i := 0; i < len(surfaces) && a.facets != nil; i++ {
		prefetch.Add(&f.lines, a.facets, surfaces[i].element)
	}
}

// fetchValues asks for some kinds of value at the vertices of some surfaces.
func (f *fetcher) fetchValues(a *Arrays, surfaces []fetched, kinds arrayKinds) {
	if kinds.has(coordKind) {
		fetchCorners(&f.lines, a.Coords, surfaces, a.corners)
	}
	if kinds.has(normalKind) && a.NormalBinding == pr.PerVertex {
		fetchCorners(&f.lines, a.Normals, surfaces, a.corners)
	}
	if kinds.has(colorKind) && a.ColorBinding == pr.PerVertex {
		fetchCorners(&f.lines, a.Colors, surfaces, a.corners)
	}
	if kinds.has(uv0Kind) {
		fetchCorners(&f.lines, a.UV[0], surfaces, a.corners)
	}
	if kinds.has(tangentKind) {
		fetchCorners(&f.lines, a.Tangents, surfaces, a.corners)
	}
}

func fetchCorners[T any](lines *prefetch.List, values []T, surfaces []fetched, corners int) {
	switch {
	case len(values) == 0:
	case corners == 1:
		for i := range surfaces {
			prefetch.Add(lines, values, surfaces[i].vertices[0])
		}
	default:
		for i := range surfaces {
			prefetch.AddThree(lines, values, &surfaces[i].vertices)
		}
	}
}

// fetchedBytes is how much of the start of an Arrays most programs read.
const fetchedBytes = unsafe.Offsetof(Arrays{}.Geometry) + unsafe.Offsetof(pr.Geometry{}.Tangents)

// findVertices finds those of some of a's surfaces. A line repeats its first corner as its third,
// and a point its only one.
func (a *Arrays) findVertices(surfaces []fetched) {
	if a.inOrder {
		for i := range surfaces {
			s := &surfaces[i]
			s.vertices[0], s.vertices[1], s.vertices[2] = s.element, s.element, s.element
		}
		return
	}
	second, third := min(1, a.corners-1), a.corners/3*2
	for i := range surfaces {
		s := &surfaces[i]
		indices := a.cornersOf(s.element)
		s.vertices[0], s.vertices[1], s.vertices[2] = indices[0], indices[second], indices[third]
	}
}
