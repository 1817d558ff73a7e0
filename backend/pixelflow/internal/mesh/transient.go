package mesh

import (
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// Recut makes m the mesh of triangles that are drawn only once, reusing its memory.
// They are taken in the order given, in which neighbours are usually close together.
func (m *Mesh) Recut(coords []mgl32.Vec3, e *pr.Elements) {
	m.Corners, m.Clusters, m.source = e.Corners, m.Clusters[:0], m.source[:0]
	m.Elements = slices.Grow(m.Elements[:0], 2*e.Len()+vir.MaxLanes)
	m.place = slices.Grow(m.place[:0], len(coords))[:len(coords)]
	clear(m.place)
	c := cutter{m, e, m.place}
	var keys [MaxVertices / 3]uint64
	for first := 0; first < e.Len(); first += len(keys) {
		for i := range keys {
			keys[i] = uint64(first + i)
		}
		c.add(keys[:min(len(keys), e.Len()-first)])
	}
	m.fill(coords, false)
}

// ClearBoxes makes m a mesh of direct primitives, with none yet. Its Corners is 0, and
// each of its clusters is the one primitive that FirstElement numbers.
func (m *Mesh) ClearBoxes() { m.Corners, m.Clusters = 0, m.Clusters[:0] }

// AddBox adds primitive i, unless its box is empty.
func (m *Mesh) AddBox(i int, box pr.Box) {
	if box.Empty() {
		return
	}
	c := Cluster{FirstElement: int32(i), Spread: 1}
	for k := range 3 {
		c.Center[k], c.Extent[k] = float32(box.Center()[k]), float32(box.Size()[k]/2)
	}
	m.Clusters = append(m.Clusters, c)
}
