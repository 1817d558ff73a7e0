// Package mesh cuts a GeoSet into small clusters, laid out for vector loads,
// each with bounds by which it can be rejected whole.
package mesh

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// The most vertices and elements (triangles, lines or points) in a cluster.
const (
	MaxVertices = 192
	MaxElements = 128
)

// A Cluster is a few elements that lie close together.
type Cluster struct {
	Center, Extent mgl32.Vec3 // of its box; Extent is half of each side
	// Every triangle's normal lies within an angle of Axis whose sine is Spread.
	// Spread is 1 or more where no such cone is of use.
	Axis           mgl32.Vec3
	Spread, Radius float32

	FirstVertex, FirstElement int32
	Vertices, Elements        int32
}

// FacesAway reports whether every triangle in c shows its back to the eye. The
// eye is a point if w is 1, and the direction toward it if w is 0.
func (c *Cluster) FacesAway(eye *mgl32.Vec3, w float32) bool {
	x, y, z := c.Center[0]*w-eye[0], c.Center[1]*w-eye[1], c.Center[2]*w-eye[2]
	along := x*c.Axis[0] + y*c.Axis[1] + z*c.Axis[2] - c.Radius*w*(1+c.Spread)
	return along > 0 && along*along > c.Spread*c.Spread*(x*x+y*y+z*z)
}

// A Mesh is the clusters of one GeoSet. Its slices have room after their ends
// for a vector load to overrun.
type Mesh struct {
	Corners  int // of each element
	Clusters []Cluster
	// Coords holds, from 3*FirstVertex, a cluster's x values, then its y values,
	// then its z values.
	Coords []float32
	// Elements holds, from 2*FirstElement, a word for each of a cluster's
	// elements whose low bytes are its corners' places in the cluster, then each
	// element's number in the GeoSet.
	Elements []uint32

	source []uint32 // the GeoSet's number for each vertex; kept only if it can move
	place  []uint32 // for Recut
}

// New returns the mesh of the given elements. If movable is set, Move may be
// called with it.
func New(coords []mgl32.Vec3, e *pr.Elements, movable bool) *Mesh {
	c := cutter{
		Mesh:  &Mesh{Corners: e.Corners, Elements: make([]uint32, 0, 2*e.Len()+vir.MaxLanes)},
		e:     e,
		place: make([]uint32, len(coords)),
	}
	c.source = make([]uint32, 0, min(len(e.Indices), 2*len(coords)))
	c.split(spatialOrder(coords, e))
	m := c.Mesh
	m.fill(coords, true)
	if !movable {
		m.source = nil
	}
	return m
}

// Move makes m a copy of from with its vertices at coords, reusing m's memory.
func (m *Mesh) Move(from *Mesh, coords []mgl32.Vec3) {
	m.Corners, m.Elements, m.source = from.Corners, from.Elements, from.source
	m.Clusters = append(m.Clusters[:0], from.Clusters...)
	m.fill(coords, false)
}

// Vertex returns vertex i of cluster c.
func (m *Mesh) Vertex(c *Cluster, i uint8) mgl32.Vec3 {
	at := 3*c.FirstVertex + int32(i)
	return mgl32.Vec3{m.Coords[at], m.Coords[at+c.Vertices], m.Coords[at+2*c.Vertices]}
}

// Element returns the places in c of its element i's corners, and that
// element's number in the GeoSet.
func (m *Mesh) Element(c *Cluster, i int32) (corners [3]uint8, number uint32) {
	w := m.Elements[2*c.FirstElement+i]
	return [3]uint8{uint8(w), uint8(w >> 8), uint8(w >> 16)}, m.Elements[2*c.FirstElement+c.Elements+i]
}

// fill copies the vertices into place and bounds each cluster. Normal cones cost
// more than they save on a mesh that is drawn once, so they are optional.
func (m *Mesh) fill(coords []mgl32.Vec3, cones bool) {
	n := 3 * len(m.source)
	m.Coords = slices.Grow(m.Coords[:0], n+vir.MaxLanes)[:n]
	for i := range m.Clusters {
		c := &m.Clusters[i]
		source := m.source[c.FirstVertex:][:c.Vertices]
		for k := range int32(3) {
			out := m.Coords[3*c.FirstVertex+k*c.Vertices:][:len(source)]
			lo, hi := float32(math.MaxFloat32), float32(-math.MaxFloat32)
			for j, v := range source {
				x := coords[v][k]
				out[j], lo, hi = x, min(lo, x), max(hi, x)
			}
			c.Center[k] = lo/2 + hi/2
			c.Extent[k] = max(hi-c.Center[k], c.Center[k]-lo)
		}
		c.Axis, c.Spread, c.Radius = mgl32.Vec3{}, 1, c.Extent.Len()
		if cones && m.Corners == 3 && len(m.Clusters) > 1 {
			m.fitCone(c)
		}
	}
}

func (m *Mesh) fitCone(c *Cluster) {
	var store [MaxElements]mgl32.Vec3
	var sum mgl32.Vec3
	normals := store[:0]
	for i := range c.Elements {
		v, _ := m.Element(c, i)
		p := m.Vertex(c, v[0])
		n := m.Vertex(c, v[1]).Sub(p).Cross(m.Vertex(c, v[2]).Sub(p))
		if n == (mgl32.Vec3{}) {
			continue
		}
		n = n.Normalize()
		normals, sum = append(normals, n), sum.Add(n)
	}
	axis, least := sum.Normalize(), float32(1)
	for _, n := range normals {
		least = min(least, n.Dot(axis))
	}
	if len(normals) > 0 && least > 0.05 { // false too if anything was not finite
		c.Axis, c.Spread = axis, float32(math.Sqrt(float64(max(0, 1-least*least))))+0.01
	}
}
