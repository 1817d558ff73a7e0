// Package mesh cuts a GeoSet into small clusters (also called meshlets). Each is laid out
// for vector loads, and has bounds by which it can be rejected whole.
//
// [Cut] divides the elements into pieces of space, sorts each piece along a Morton
// curve, and cuts the curve into clusters. The mesh that it returns never changes, so
// any number of views may draw it at once. [Mesh.Move] and [Mesh.Recut] fill a mesh of
// the caller's own, for geometry that changes from frame to frame.
package mesh

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/internal/spatial"
	"github.com/reprise3d/reprise/pr"
)

// A Mesh is the clusters of one GeoSet.
type Mesh struct {
	// Corners is the number of vertices in each element: 3, 2 or 1. It is 0 for a mesh
	// of direct primitives, which has only their boxes.
	Corners  int
	Clusters []Cluster
	// Cloud says that the clusters are many points, in a layout of their own: see [Cluster.Points].
	Cloud  bool
	points *pr.Elements // of a cloud, for Move
	// Hierarchy, if it is not nil, says that the clusters are of many levels of detail,
	// of which a [Selection] chooses some.
	Hierarchy *Hierarchy

	// Version is a random number that changes whenever the clusters do, unless they are boxes.
	Version uint64

	blocks *blocks       // only for a large mesh
	reused *reusedMemory // only for a mesh that is filled again and again
}

// reusedMemory is what Move and Recut keep, so that a steady frame allocates nothing.
type reusedMemory struct {
	words   []uint32
	builder *clusterBuilder
}

// Move makes m a copy of from, which must be movable, with its vertices at coords. It
// reuses m's memory, and shares from's elements.
func (m *Mesh) Move(from *Mesh, coords []mgl32.Vec3) {
	m.Corners = from.Corners
	m.Clusters = append(m.Clusters[:0], from.Clusters...)
	m.Cloud = from.Cloud
	if m.Cloud {
		m.moveCloud(from.points.Indices, coords)
	} else {
		m.moveClusters(coords)
	}
	m.seal()
}

func (m *Mesh) moveClusters(coords []mgl32.Vec3) {
	size := vir.MaxLanes // room for the last vector load to overrun
	for i := range m.Clusters {
		size += 3 * int(m.Clusters[i].Vertices)
	}
	words := m.reuseWords(size)
	for i := range m.Clusters {
		c := &m.Clusters[i]
		c.setCoords(words, coords, c.sources())
		words = words[3*c.Vertices:]
	}
}

// Recut makes m the mesh of elements that will not be drawn for long, reusing its memory.
// They are taken in the order given, in which neighbours are usually close together.
func (m *Mesh) Recut(coords []mgl32.Vec3, e *pr.Elements) {
	memory := m.memory()
	if memory.builder == nil {
		memory.builder = new(clusterBuilder)
	}
	b := memory.builder
	b.reset(coords, e, false)

	// This many elements fit in a cluster even if they share no vertex.
	var numbers [MaxVertices / 3]spatial.Key
	for first := 0; first < e.Len(); first += len(numbers) {
		n := min(len(numbers), e.Len()-first)
		for i := range n {
			numbers[i] = spatial.Key(first + i)
		}
		b.add(numbers[:n])
	}
	m.Corners = e.Corners
	m.Clusters = b.finish(m.Clusters[:0], m.reuseWords(b.size()))
	m.seal()
}

func (m *Mesh) memory() *reusedMemory {
	if m.reused == nil {
		m.reused = new(reusedMemory)
	}
	return m.reused
}

// reuseWords returns n words of m's own, whose values are left from their last use.
func (m *Mesh) reuseWords(n int) []uint32 {
	memory := m.memory()
	memory.words = slices.Grow(memory.words[:0], n)[:n]
	return memory.words
}

// ClearBoxes makes m a mesh of direct primitives, with none yet.
func (m *Mesh) ClearBoxes() {
	m.Corners = 0
	m.Clusters = m.Clusters[:0]
}

// AddBox adds a cluster that stands for direct primitive i, unless its box is empty.
func (m *Mesh) AddBox(i int, box pr.Box) {
	if box.Empty() {
		return
	}
	c := Cluster{FirstElement: int32(i), Spread: noCone}
	center, size := box.Center(), box.Size()
	for axis := range 3 {
		c.Center[axis] = float32(center[axis])
		c.Extent[axis] = float32(size[axis] / 2)
	}
	m.Clusters = append(m.Clusters, c)
}
