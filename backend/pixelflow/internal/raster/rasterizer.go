package raster

import (
	"image"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// Faces is a set of the two ways that a triangle can wind on screen.
type Faces uint8

// The windings, as the picture is seen.
const (
	Anticlockwise Faces = 1 << iota
	Clockwise
	BothFaces = Anticlockwise | Clockwise
)

// A Draw is one placed mesh.
type Draw struct {
	Matrix Matrix
	Mesh   *mesh.Mesh
	// FirstID is the surface ID of the GeoSet's first element; the rest follow.
	FirstID uint32
	Faces   Faces
	// Layer lifts it toward the eye, just enough to cover lower layers.
	Layer uint8
}

const (
	subpixelBits = 8
	// A triangle is tiny if its box holds at most tinyArea pixels.
	tinyArea = 16
	// Queues are emptied once they hold queueLimit triangles.
	queueLimit = 128
	queueCap   = queueLimit + mesh.MaxElements + 2*vir.MaxLanes
)

// A queue holds clockwise triangles, snapped and relative to the region.
type queue struct {
	x, y [3][queueCap]int32
	z    [3][queueCap]float32
	id   [queueCap]uint32
	n    int32
	_    [15]int32
}

// A vertex is snapped and relative to the region, unless it has flagClip.
type vertex struct {
	x, y  int32
	z     float32
	flags uint32
}

// A vertex's flags say which sides of the region it lies beyond, and whether it
// is outside any clipping plane.
const (
	flagLeft = 1 << iota
	flagRight
	flagAbove
	flagBelow
	flagNear
	flagClip
)

// state is the memory that the kernels work in. The arrays come first, to start
// on cache lines.
type state struct {
	tiny, large queue
	edges       edgeTable
	vertices    [mesh.MaxVertices + vir.MaxLanes]vertex
	clipCoords  [mesh.MaxVertices + vir.MaxLanes]mgl32.Vec4
	toClip      [mesh.MaxElements + 2*vir.MaxLanes]int32
	halfSides   [mesh.MaxVertices]int32           // of points, in subpixels
	depths      [MaxSamples][vir.MaxLanes]float32 // of a direct primitive
	hits        hitList

	buffer    *Plane
	fragments *Fragments
	proj      *Projection
	origin    struct{ x, y int32 } // of the region, in pixels
	last      struct{ x, y int32 } // its last column and row in the picture
	layer     float32
	tinyArea  int32

	// The cluster in hand.
	matrix             *Matrix
	coords             *float32
	elements           *uint32
	nvertices, nelems  int32
	firstID            uint32
	keepCW, keepACW    int32 // all ones or zero
	ntoClip            int32
	x0, y0, x1, y1     int32
	nearest            float32
	visible, nextEntry int32
	// For lines and points:
	ends               [2]int32 // the shifts that bring two corners' places to the bottom of an element
	halfWidth          float32  // in subpixels
	sided, nextElement int32
	// For direct primitives:
	args             unsafe.Pointer
	given            *Plane
	sampleX, sampleY [MaxSamples]float32

	other *Plane
}

// A Rasterizer draws into one region at a time. It belongs to one goroutine.
type Rasterizer struct {
	state
	k       *Kernels
	scratch vir.Scratch
	buf     Buffer
	// sink, if set, receives the fragments that pass the depth test, in place of
	// their being written.
	sink   FragmentSink
	queued int // a bound on the pixels that queued triangles cover
}

// NewRasterizer returns a rasterizer that runs k.
func NewRasterizer(k *Kernels) *Rasterizer {
	r := &Rasterizer{k: k}
	for i, p := range k.pattern {
		r.sampleX[i], r.sampleY[i] = float32(p.X)/16, float32(p.Y)/16
	}
	return r
}

// Kernels returns those that r runs.
func (r *Rasterizer) Kernels() *Kernels { return r.k }

func (r *Rasterizer) run(k *vir.Kernel) { k.Run(unsafe.Pointer(&r.state), &r.scratch) }

// Begin starts to draw the given region of p's picture into buf, as it stands.
func (r *Rasterizer) Begin(buf Buffer, p *Projection, region image.Rectangle) {
	r.buf, r.buffer, r.proj = buf, &buf[0], p
	r.origin.x, r.origin.y = int32(region.Min.X), int32(region.Min.Y)
	r.last.x, r.last.y = int32(region.Dx()-1), int32(region.Dy()-1)
	r.Divert(nil)
}

// Clear empties the buffer. Samples outside the picture become infinitely near,
// so that nothing is drawn there.
func (r *Rasterizer) Clear() { r.run(r.k.clear) }

// Composite merges another buffer of the same region into r's, by depth.
func (r *Rasterizer) Composite(other Buffer) {
	r.other = &other[0]
	r.run(r.k.composite())
}

// Hidden reports whether everything in rect is nearer than z, as far as has been
// drawn.
func (r *Rasterizer) Hidden(rect Rect, z float32) bool {
	r.x0, r.y0, r.x1, r.y1, r.nearest = int32(rect.X0), int32(rect.Y0), int32(rect.X1), int32(rect.Y1), z
	r.run(r.k.hidden)
	return r.visible == 0
}

// Triangles draws a cluster of triangles, which lies within rect. Clip says
// whether any of them may need clipping. They may stay queued until Flush.
func (r *Rasterizer) Triangles(d *Draw, c *mesh.Cluster, rect Rect, clip bool) {
	r.take(d, c)
	if clip {
		r.run(r.k.clippedGeometry())
		for _, i := range r.toClip[:r.ntoClip] {
			corners, number := c.Element(i)
			r.clipTriangle(corners, d.FirstID+number, d.Faces)
		}
	} else {
		r.run(r.k.geometry)
	}
	r.queued += rect.Area()
	r.flushFull()
}

// take makes c the cluster in hand.
func (r *Rasterizer) take(d *Draw, c *mesh.Cluster) {
	r.setLayer(d.Layer)
	r.matrix, r.firstID = &d.Matrix, d.FirstID
	r.coords, r.nvertices = &c.Coords()[0], c.Vertices
	r.elements, r.nelems = &c.Words()[0], c.Elements
	r.keepACW, r.keepCW = -int32(d.Faces&Anticlockwise), -int32(d.Faces&Clockwise>>1)
}

// flushFull lets small clusters wait, to fill vectors. Large ones are drawn at once, since
// they may hide what follows.
func (r *Rasterizer) flushFull() {
	if r.tiny.n >= queueLimit {
		r.flushTiny()
	}
	if r.large.n >= queueLimit/2 || r.queued >= Area/4 {
		r.flushLarge()
	}
}

func (r *Rasterizer) setLayer(layer uint8) {
	if float32(layer) != r.layer {
		r.Flush()
		r.layer = float32(layer)
	}
}

// Flush draws whatever is queued.
func (r *Rasterizer) Flush() {
	r.flushTiny()
	r.flushLarge()
}

func (r *Rasterizer) flushTiny() {
	for r.nextEntry = 0; r.nextEntry < r.tiny.n; {
		r.run(r.k.tiny)
		r.hits.apply(r.buffer)
	}
	r.tiny.n = 0
}

func (r *Rasterizer) flushLarge() {
	r.queued = 0
	if r.large.n == 0 {
		return
	}
	r.run(r.k.edges)
	if r.nextEntry = 0; r.sink == nil {
		r.run(r.k.spans)
	}
	for r.sink != nil && r.nextEntry < r.edges.n {
		r.fragments.N, r.fragments.Slots = 0, 0
		if r.run(r.k.fragments()); r.fragments.N > 0 {
			r.sink.Fragments(r.fragments)
		}
	}
	r.large.n = 0
}

// The tiny-triangle kernel stops once it has found hitLimit samples. One more
// vector of triangles can find hitBurst.
const (
	hitLimit = 1024
	hitBurst = vir.MaxLanes * (tinyArea*MaxSamples + 1)
)

// A hitList holds covered samples that have yet to meet the depth test.
type hitList struct {
	at [hitLimit + hitBurst]uint32 // the offset in bytes of the sample's Z
	z  [hitLimit + hitBurst]uint32
	id [hitLimit + hitBurst]uint32
	n  int32
}

// apply runs the depth test on each hit in turn, since several may fall on one
// sample. Positive floats order as their bits do, so one comparison of two
// 64-bit keys settles both depth and ties, without a branch.
func (h *hitList) apply(buffer *Plane) {
	at := h.at[:h.n]
	zs, ids := h.z[:len(at)], h.id[:len(at)]
	for i, offset := range at {
		z := (*uint32)(unsafe.Add(unsafe.Pointer(buffer), offset))
		id := (*uint32)(unsafe.Add(unsafe.Pointer(z), unsafe.Offsetof(buffer.ID)))
		key := max(int64(*z)<<32|int64(*id), int64(zs[i])<<32|int64(ids[i]))
		*z, *id = uint32(key>>32), uint32(key)
	}
}

// Abandon forgets whatever is queued.
func (r *Rasterizer) Abandon() { r.tiny.n, r.large.n = 0, 0 }
