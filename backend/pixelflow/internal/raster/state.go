package raster

import (
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// state is the memory that the kernels work in. The arrays come first, to start
// on cache lines.
type state struct {
	tiny, large queue
	edges       edgeTable
	// vertices and clipCoords are those of the cluster in hand, once transformed.
	vertices   [mesh.MaxVertices + vir.MaxLanes]vertex
	clipCoords [mesh.MaxVertices + vir.MaxLanes]mgl32.Vec4
	// toClip lists the first clipCount of its elements that cross a clipping plane.
	toClip    [mesh.MaxElements + 2*vir.MaxLanes]int32
	halfSides [mesh.MaxVertices]int32           // of points, in subpixels
	depths    [MaxSamples][vir.MaxLanes]float32 // of a direct primitive
	small     smallState
	cloud     cloudState
	hits      hitList

	// The region in hand.
	buffer     *Plane
	fragments  *Fragments
	projection *Projection
	origin     struct{ x, y int32 } // its top left pixel in the picture
	last       struct{ x, y int32 } // its last column and row that are in the picture
	layer      float32              // of all that is queued
	tinyArea   int32                // the most pixels in the box of a tiny triangle

	// The cluster in hand.
	matrix                           *Matrix
	coords                           *float32
	elements                         *uint32
	vertexCount, elementCount        int32
	firstID                          uint32
	keepClockwise, keepAnticlockwise int32 // all ones or zero
	clipCount                        int32

	// rect bounds an occlusion test or a direct primitive.
	rect struct{ x0, y0, x1, y1 int32 }
	// nearest is the depth that an occlusion test tries, and visible is its result.
	nearest float32
	visible int32
	// nextQueued is the triangle at which a kernel that stopped early carries on.
	nextQueued int32

	// For fragments whose opacities are known:
	alphas       *Alphas
	nextFragment int32 // where a kernel that stopped early carries on
	deferred     deferredList

	// For lines and points:
	cornerShifts [2]int32 // bring the two corners that are drawn to an element's lowest byte
	halfWidth    float32  // of lines, in subpixels
	sided        int32    // 1 if they are those of triangles, of which one face is culled
	nextElement  int32    // where a kernel that stopped early carries on

	// For direct primitives:
	args             unsafe.Pointer
	givenDepths      *Plane
	sampleX, sampleY [MaxSamples]float32 // the pattern, in pixels

	// other is the buffer to composite.
	other *Plane
}

const (
	// A triangle is tiny if its box holds at most tinyArea pixels of the region, and it spans less than shortSide.
	tinyArea = 16
	// Queues are emptied once they hold queueLimit triangles. Before that is noticed, a
	// whole cluster may be added, or two triangles for each of a vector of lines.
	queueLimit = 128
	queueCap   = queueLimit + mesh.MaxElements + 2*vir.MaxLanes
)

// A queue holds n clockwise triangles, snapped and relative to the region. It collects
// them from many clusters, so that set-up works on full vectors.
type queue struct {
	x, y [3][queueCap]int32
	z    [3][queueCap]float32
	id   [queueCap]uint32
	n    int32
	_    [15]int32 // fills the cache line
}

// A vertex is snapped and relative to the region, unless it has flagClip.
type vertex struct {
	x, y  int32
	z     float32
	flags uint32
}

// vec4Shift turns an index into bytes, in an array of vertices, clip coordinates or planes.
const vec4Shift = 4

// A vertex's flags (its outcode) say which sides of the region it lies beyond, and
// whether it is outside any clipping plane.
const (
	flagLeft = 1 << iota
	flagRight
	flagAbove
	flagBelow
	flagNear
	flagClip // the highest, so that comparing flags with it tests it

	// A triangle cannot be seen if its corners share any of these.
	flagsOutside = flagLeft | flagRight | flagAbove | flagBelow | flagNear
)
