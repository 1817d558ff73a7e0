package mesh

import (
	"math"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/prefetch"
	"github.com/reprise3d/reprise/internal/spatial"
)

// The most vertices and elements (triangles, lines or points) in a cluster. A vertex's
// number within its cluster fits in a byte.
const (
	MaxVertices = 192
	MaxElements = 128
)

// A Cluster is a few elements that lie close together.
type Cluster struct {
	// Center is the middle of its box, and Extent is half of each side.
	Center, Extent mgl32.Vec3
	// Radius is that of the sphere round the box.
	Radius float32
	// Axis and Spread are its normal cone: every triangle's normal lies within an angle
	// of Axis whose sine is Spread. Spread is 1 or more where no cone is of use.
	Axis   mgl32.Vec3
	Spread float32

	// FirstElement is the number of the direct primitive that the cluster stands for, or
	// that of its first point: see Points.
	FirstElement int32
	// Vertices and Elements are how many it has of each.
	Vertices, Elements int32

	coords   *float32
	elements *uint32
}

const noCone = 1

// Coords returns the x of each vertex, then each y, then each z. There is room after
// them for a vector load to overrun.
func (c *Cluster) Coords() []float32 { return unsafe.Slice(c.coords, 3*c.Vertices) }

// Words returns two words for each element. First come their corners, as vertex numbers
// within the cluster, a byte each from the lowest. Then come the elements' numbers in the
// GeoSet. There is room after them for a vector load to overrun.
func (c *Cluster) Words() []uint32 { return unsafe.Slice(c.elements, 2*c.Elements) }

// wordBytes is the size of a coordinate, and of an element.
const wordBytes = 4

// Prefetch starts to bring what is drawn of one of m's clusters into the cache. It returns the
// number of bytes.
func (m *Mesh) Prefetch(c *Cluster) int {
	switch {
	case m.Cloud:
		prefetch.Slice(c.Points())
		return 3 * wordBytes * int(c.Elements)
	case m.Corners == 0:
		return 0
	}
	words := int(3*c.Vertices + 2*c.Elements)
	if m.reused == nil { // its elements follow its coordinates
		prefetch.Slice(unsafe.Slice(c.coords, words))
	} else {
		prefetch.Slice(c.Coords())
		prefetch.Slice(c.Words())
	}
	return wordBytes * words
}

// sources returns the GeoSet's number for each vertex. Only a movable mesh has them.
func (c *Cluster) sources() []uint32 {
	return unsafe.Slice(c.elements, 2*c.Elements+c.Vertices)[2*c.Elements:]
}

// Vertex returns the position of vertex i.
func (c *Cluster) Vertex(i uint8) mgl32.Vec3 {
	coords := c.Coords()[i:]
	return mgl32.Vec3{coords[0], coords[c.Vertices], coords[2*c.Vertices]}
}

// Element returns the vertices at the corners of element i, and its number in the GeoSet.
func (c *Cluster) Element(i int32) (corners [3]uint8, number uint32) {
	words := c.Words()
	packed := words[i]
	return [3]uint8{uint8(packed), uint8(packed >> 8), uint8(packed >> 16)}, words[c.Elements+i]
}

// FacesAway reports whether every triangle in c shows its back to the eye. The eye is a
// point if w is 1, and the direction toward it if w is 0.
//
// A triangle with normal n faces away where n·s > 0, s being the line of sight to it. That
// holds for every n in a cone of half-angle θ if s is within 90° - θ of the axis:
//
//	axis·s > |s| sin θ.
//
// Any s differs from the line of sight to the centre by at most Radius. That lowers the
// left side by at most Radius, and raises the right by at most Radius sin θ.
func (c *Cluster) FacesAway(eye *mgl32.Vec3, w float32) bool {
	x := c.Center[0]*w - eye[0]
	y := c.Center[1]*w - eye[1]
	z := c.Center[2]*w - eye[2]
	along := x*c.Axis[0] + y*c.Axis[1] + z*c.Axis[2] - c.Radius*w*(1+c.Spread)
	return along > 0 && along*along > c.Spread*c.Spread*(x*x+y*y+z*z)
}

// setCoords copies the vertices with the given numbers to the start of words, and makes
// them c's. It sets c's box, and leaves it with no normal cone.
func (c *Cluster) setCoords(words []uint32, coords []mgl32.Vec3, sources []uint32) {
	n := len(sources)
	c.coords = (*float32)(unsafe.Pointer(&words[:3*n][0]))
	out := c.Coords()
	xs, ys, zs := out[:n], out[n:][:n], out[2*n:][:n]
	bounds := spatial.EmptyBox()
	for i, source := range sources {
		p := &coords[source]
		xs[i], ys[i], zs[i] = p[0], p[1], p[2]
		bounds.Extend(p)
	}
	c.setBox(&bounds)
}

// setBox makes c's box one that holds b, and leaves c with no normal cone.
func (c *Cluster) setBox(b *spatial.Box) {
	for axis := range 3 {
		middle := b.Min[axis]/2 + b.Max[axis]/2 // halved first, so that it cannot overflow
		c.Center[axis] = middle
		c.Extent[axis] = max(b.Max[axis]-middle, middle-b.Min[axis])
	}
	c.Radius = c.Extent.Len()
	c.Axis = mgl32.Vec3{}
	c.Spread = noCone
}

const (
	// leastConeCosine is that of the widest cone worth testing, which is 87° to each side.
	leastConeCosine = 0.05
	// coneMargin widens a cone by far more than rounding can turn a normal.
	coneMargin = 0.01
)

// fitCone gives a cluster of triangles a cone round the mean of their normals.
func (c *Cluster) fitCone() {
	var store [MaxElements]mgl32.Vec3
	normals := store[:0]
	var sum mgl32.Vec3
	for i := range c.Elements {
		corners, _ := c.Element(i)
		p, q, r := c.Vertex(corners[0]), c.Vertex(corners[1]), c.Vertex(corners[2])
		ux, uy, uz := q[0]-p[0], q[1]-p[1], q[2]-p[2]
		vx, vy, vz := r[0]-p[0], r[1]-p[1], r[2]-p[2]
		x, y, z := uy*vz-uz*vy, uz*vx-ux*vz, ux*vy-uy*vx
		if x == 0 && y == 0 && z == 0 {
			continue // it has no area, and is never drawn
		}
		scale := 1 / float32(math.Sqrt(float64(x*x+y*y+z*z)))
		x, y, z = x*scale, y*scale, z*scale
		normals = append(normals, mgl32.Vec3{x, y, z})
		sum[0] += x
		sum[1] += y
		sum[2] += z
	}
	if len(normals) == 0 {
		return
	}
	axis := sum.Normalize()
	cosine := float32(1)
	for i := range normals {
		n := &normals[i]
		cosine = min(cosine, n[0]*axis[0]+n[1]*axis[1]+n[2]*axis[2])
	}
	if cosine > leastConeCosine { // which is false too if anything was not finite
		c.Axis = axis
		c.Spread = float32(math.Sqrt(float64(max(0, 1-cosine*cosine)))) + coneMargin
	}
}
