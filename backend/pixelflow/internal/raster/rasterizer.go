package raster

import (
	"image"
	"unsafe"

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

// mask returns all ones if f has a winding, and otherwise zero.
func (f Faces) mask(winding Faces) int32 {
	if f&winding != 0 {
		return -1
	}
	return 0
}

// A Draw is one placed mesh: a draw call.
type Draw struct {
	Matrix Matrix
	Mesh   *mesh.Mesh
	// FirstID is the surface ID of the GeoSet's first element; the rest follow.
	FirstID uint32
	Faces   Faces
	// Layer lifts it toward the eye, just enough to cover lower layers.
	Layer uint8
}

// A Rasterizer draws into one region at a time. It belongs to one goroutine.
type Rasterizer struct {
	state
	kernels *Kernels
	scratch vir.Scratch
	// sink, if set, receives the fragments that pass the depth test, in place of
	// their being written.
	sink FragmentSink
	// queuedArea is a bound on the pixels that queued triangles cover.
	queuedArea int
	// lastFragments is the number that the last flush sent to the sink.
	lastFragments int32
	layers        *[Area]layerSum           // for Occlude
	cells         *cellGrid                 // made at first use
	polygons      [2][maxPolygon]clipVertex // for clipTriangle
	unpacked      mesh.Unpacked
}

// NewRasterizer returns a rasterizer that runs k.
func NewRasterizer(k *Kernels) *Rasterizer {
	r := &Rasterizer{kernels: k}
	for i, p := range k.pattern {
		r.sampleX[i] = float32(p.X) / sampleGrid
		r.sampleY[i] = float32(p.Y) / sampleGrid
	}
	return r
}

// Kernels returns those that r runs.
func (r *Rasterizer) Kernels() *Kernels { return r.kernels }

func (r *Rasterizer) run(k *vir.Kernel) { k.Run(unsafe.Pointer(&r.state), &r.scratch) }

// Begin starts to draw the given region of p's picture into buf, as it stands.
func (r *Rasterizer) Begin(buf Buffer, p *Projection, region image.Rectangle) {
	r.buffer = &buf[0]
	r.projection = p
	r.origin.x, r.origin.y = int32(region.Min.X), int32(region.Min.Y)
	r.last.x, r.last.y = int32(region.Dx()-1), int32(region.Dy()-1)
	r.Divert(nil)
}

func (r *Rasterizer) planes() Buffer { return unsafe.Slice(r.buffer, len(r.kernels.pattern)) }

// Triangles draws a cluster of triangles, which lies within rect. They may stay queued until Flush.
func (r *Rasterizer) Triangles(d *Draw, c *mesh.Cluster, rect Rect, fit Fit) {
	r.setCluster(d, c)
	switch {
	case fit == Clipped:
		r.run(r.kernels.clippedGeometry())
		for _, i := range r.toClip[:r.clipCount] {
			corners, number := c.Element(i)
			r.clipTriangle(corners, d.FirstID+number, d.Faces)
		}
	case fit == Small && c.Vertices <= smallVertices:
		r.run(r.kernels.smallGeometry())
	default:
		r.run(r.kernels.geometry)
	}
	r.queuedArea += rect.Area()
	r.flushIfDue()
}

// setCluster makes c the cluster in hand.
func (r *Rasterizer) setCluster(d *Draw, c *mesh.Cluster) {
	r.setLayer(d.Layer)
	r.matrix = &d.Matrix
	r.firstID = d.FirstID
	r.keepClockwise = d.Faces.mask(Clockwise)
	r.keepAnticlockwise = d.Faces.mask(Anticlockwise)
	r.coords = unsafe.SliceData(c.Coords())
	r.elements = unsafe.SliceData(c.Words())
	r.vertexCount = c.Vertices
	r.elementCount = c.Elements
}

func (r *Rasterizer) setLayer(layer uint8) {
	if float32(layer) != r.layer {
		r.Flush()
		r.layer = float32(layer)
	}
}

func (r *Rasterizer) setRect(rect Rect) {
	r.rect.x0, r.rect.y0 = int32(rect.X0), int32(rect.Y0)
	r.rect.x1, r.rect.y1 = int32(rect.X1), int32(rect.Y1)
}

// flushIfDue leaves room in the queues for another cluster. Small clusters may wait, to
// fill vectors. Large ones are drawn at once, since they may hide what follows.
func (r *Rasterizer) flushIfDue() {
	if r.tiny.n >= queueLimit {
		r.flushTiny()
	}
	if r.large.n >= queueLimit/2 || r.queuedArea >= Area/4 {
		r.flushLarge()
	}
}

// Flush draws whatever is queued.
func (r *Rasterizer) Flush() {
	r.flushTiny()
	r.flushLarge()
	r.resolveCells()
}

func (r *Rasterizer) flushTiny() {
	r.nextQueued = 0
	for r.nextQueued < r.tiny.n {
		r.run(r.kernels.tiny)
		r.hits.apply(r.buffer)
	}
	r.tiny.n = 0
}

func (r *Rasterizer) flushLarge() {
	r.queuedArea = 0
	if r.large.n == 0 {
		return
	}
	r.run(r.kernels.edges)
	if r.sink == nil {
		r.run(r.kernels.spans)
	} else {
		r.divertLarge()
	}
	r.large.n = 0
}
