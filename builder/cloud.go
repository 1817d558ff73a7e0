package builder

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/spatial"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Cloud describes millions of points, such as a scan's. Where a [Builder] would keep
// several copies of them, a Cloud reads them where they are, and makes only the GeoSets.
//
// Its functions are called from several goroutines at once.
type Cloud struct {
	// Len is the number of points, which must be less than 2³¹.
	Len int
	// Position returns that of point i. It is called a few times for each.
	Position func(i int) mgl64.Vec3
	// Attributes, if it is set, fills in the rest of point i, in a Vertex that has only its Position.
	Attributes func(i int, v *Vertex)
	// Prefetch, if it is set, is told of a point a little before it is asked for. Points are mostly
	// asked for out of order, so a source that is slow to seek can start early.
	Prefetch func(i int)
	// State is that of every GeoSet that is made.
	State *pr.GeoState
	// Progress, if it is set, is told the share of the work that is done. An error ends the work.
	Progress func(share float64) error
}

// cloudPiece is about the most points in one of a cloud's GeoSets, and maxCloudSet the very most.
const (
	cloudPiece  = 1 << 15
	maxCloudSet = 1 << 16
)

// hugeCloud is the number of points from which the peak of memory is worth a collection.
const hugeCloud = 1 << 22

// Node returns the points, sorted by place into GeoSets of some tens of thousands. In that
// order a renderer draws them fastest, and needs no copy of its own. Those far from the origin
// are recentred below an SCS. Dropped counts those whose positions no float32 can hold.
func (c *Cloud) Node() (node pf.Node, dropped int, err error) {
	near := c.firstUsablePosition()
	position := func(i uint32) (x, y, z float32) {
		p := c.Position(int(i))
		return float32(p[0] - near[0]), float32(p[1] - near[1]), float32(p[2] - near[2])
	}
	division := spatial.Divide(c.Len, cloudPiece, position, inParallel)

	pieces := make([]cloudPart, division.Len())
	var next atomic.Int64
	inParallel(runtime.GOMAXPROCS(0), func(int) {
		w := cloudWorker{Cloud: c, near: near, position: position}
		for i := int(next.Add(1)) - 1; i < len(pieces); i = int(next.Add(1)) - 1 {
			if c.Progress != nil {
				pieces[i].err = c.Progress(float64(i) / float64(len(pieces)))
			}
			if pieces[i].err != nil {
				return
			}
			if c.Len >= hugeCloud && i == len(pieces)*7/8 {
				runtime.GC() // so that the last GeoSets go where the lists of the earlier ones were
			}
			pieces[i] = w.build(division.Take(i))
		}
	})

	var nodes []pf.Node
	geodes := map[mgl64.Vec3]*pf.Geode{}
	for _, piece := range pieces {
		if piece.err != nil {
			return nil, 0, piece.err
		}
		dropped += piece.dropped
		for _, set := range piece.sets {
			if geodes[piece.origin] == nil {
				geodes[piece.origin] = pf.NewGeode()
				nodes = append(nodes, placedAt(piece.origin, geodes[piece.origin]))
			}
			geodes[piece.origin].AddGeoSet(set)
		}
	}
	return together(nodes), dropped, nil
}

// firstUsablePosition returns a point near the cloud, from which float32 can measure the rest.
func (c *Cloud) firstUsablePosition() mgl64.Vec3 {
	for i := range c.Len {
		if p := c.Position(i); usable(&p) {
			return p
		}
	}
	return mgl64.Vec3{}
}

// inParallel calls task for each number below n, on all processors.
func inParallel(n int, task func(i int)) {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				task(i)
			}
		})
	}
	workers.Wait()
}

// A cloudPart is what one piece of space becomes.
type cloudPart struct {
	origin  mgl64.Vec3
	sets    []*pr.GeoSet
	dropped int
	err     error
}

// A cloudWorker builds pieces one after another, in memory that it reuses.
type cloudWorker struct {
	*Cloud
	near     mgl64.Vec3
	position spatial.Positions // from near
	sorter   spatial.Sorter
	keys     []spatial.Key
	places   []placedPoint
	vertex   Vertex
	// A point is lit only if it has a normal, so the two kinds go in different GeoSets.
	lit, unlit pointArrays
}

// A placedPoint is a point's number and its position.
type placedPoint struct {
	x, y, z float32
	point   uint32
}

func (w *cloudWorker) build(points []uint32) (part cloudPart) {
	if len(points) == 0 {
		return part
	}
	w.sort(points)
	part.origin = w.originFor(w.Position(int(points[len(points)/2])))
	for set := range slices.Chunk(points, maxCloudSet) {
		for i, point := range set {
			w.prefetchAfter(set, i)
			if !w.add(int(point), &part.origin) {
				part.dropped++
			}
		}
		part.sets = w.lit.flush(part.sets, w.State)
		part.sets = w.unlit.flush(part.sets, w.State)
	}
	return part
}

// sort puts some points in spatial order.
func (w *cloudWorker) sort(points []uint32) {
	w.keys = w.keys[:0]
	w.places = w.places[:0]
	for i, point := range points {
		w.prefetchAfter(points, i)
		x, y, z := w.position(point)
		w.places = append(w.places, placedPoint{x, y, z, point})
		w.keys = append(w.keys, spatial.Key(i))
	}
	w.sorter.Sort(w.keys, func(i uint32) (x, y, z float32) {
		p := &w.places[i]
		return p.x, p.y, p.z
	})
	for i, key := range w.keys {
		points[i] = w.places[key.Thing()].point
	}
}

// prefetchAfter tells the source of a point that comes a little after points[i].
func (w *cloudWorker) prefetchAfter(points []uint32, i int) {
	const ahead = 16 // points, which take about as long to read as memory does to answer
	if w.Prefetch != nil && i+ahead < len(points) {
		w.Prefetch(int(points[i+ahead]))
	}
}

// originFor returns the origin for a piece, given one of its points. A cloud has only one
// unless it is too wide for that.
func (w *cloudWorker) originFor(p mgl64.Vec3) mgl64.Vec3 {
	var shared mgl64.Vec3
	if longest(w.near) > exactRange {
		shared = snap(w.near, originStep)
	}
	if !usable(&p) || longest(p.Sub(shared)) <= exactRange {
		return shared
	}
	return snap(p, exactRange)
}

// add adds point i to its arrays, and reports whether its position is usable.
func (w *cloudWorker) add(i int, origin *mgl64.Vec3) bool {
	w.vertex = Vertex{Position: w.Position(i)}
	if !usable(&w.vertex.Position) {
		return false
	}
	if w.Attributes != nil {
		w.Attributes(i, &w.vertex)
	}
	v := tidy(&w.vertex)
	if v.Normal == (mgl32.Vec3{}) {
		w.unlit.add(v, origin)
	} else {
		w.lit.add(v, origin)
	}
	return true
}

// pointArrays are those of a GeoSet of points. A column is empty until it has a value that is not zero.
type pointArrays struct {
	coords  []mgl32.Vec3
	normals column[mgl32.Vec3]
	colors  column[mgl32.Vec4]
	uv      [2]column[mgl32.Vec2]
}

func (a *pointArrays) add(v *Vertex, origin *mgl64.Vec3) {
	i := uint32(len(a.coords))
	p := &v.Position
	a.coords = append(a.coords, mgl32.Vec3{float32(p[0] - origin[0]), float32(p[1] - origin[1]), float32(p[2] - origin[2])})
	a.normals.set(i, v.Normal)
	a.colors.set(i, v.Color)
	a.uv[0].set(i, v.UV[0])
	a.uv[1].set(i, v.UV[1])
}

// flush appends a GeoSet of the points, if there are any, and empties a.
func (a *pointArrays) flush(sets []*pr.GeoSet, state *pr.GeoState) []*pr.GeoSet {
	n := len(a.coords)
	if n == 0 {
		return sets
	}
	g := pr.Geometry{Prim: pr.Points, Coords: a.coords, Normals: a.normals.padded(n), Colors: a.colors.padded(n)}
	g.UV = [2][]mgl32.Vec2{a.uv[0].padded(n), a.uv[1].padded(n)}
	whiten(g.Colors)
	sets = append(sets, rebuilt(g, state))

	a.coords = a.coords[:0]
	a.normals.empty()
	a.colors.empty()
	a.uv[0].empty()
	a.uv[1].empty()
	return sets
}
