package mesh

import (
	"slices"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/internal/spatial"
)

// CloudPoints is the most points in a cluster of a cloud. It is a multiple of the longest
// vector. A point costs so little that a cluster needs this many to outweigh its binning.
const CloudPoints = 512

// Points returns the positions in a cluster of a cloud. There is room after them for a
// whole number of vectors.
func (c *Cluster) Points() []mgl32.Vec3 {
	return unsafe.Slice((*mgl32.Vec3)(unsafe.Pointer(c.coords)), c.Elements)
}

// Numbers returns the GeoSet's number for each of Points, with room after them as they have.
// It returns nil if they simply count up from FirstElement.
func (c *Cluster) Numbers() []uint32 {
	if c.elements == nil {
		return nil
	}
	return unsafe.Slice(c.elements, c.Elements)
}

// cloud cuts points into runs. If they are in a good order already, as our loaders leave
// them, the clusters refer to the GeoSet's own array, and take next to no memory.
func (c *cut) cloud() []Cluster {
	if !c.inSpatialOrder() {
		return c.inPieces((*clusterBuilder).sortedCloud)
	}
	n := c.elements.Len()
	clusters := make([]Cluster, (n+CloudPoints-1)/CloudPoints)
	const perTask = 8 * pieceElements / CloudPoints
	c.each((len(clusters)+perTask-1)/perTask, func(task int) {
		for i := task * perTask; i < min((task+1)*perTask, len(clusters)); i++ {
			points := c.coords[i*CloudPoints : min((i+1)*CloudPoints, n)]
			if len(points) < CloudPoints { // the last, which a vector load would overrun
				points = append(make([]mgl32.Vec3, 0, wholeVectors(len(points))), points...)
			}
			clusters[i] = cloudCluster(points)
			clusters[i].FirstElement = int32(i * CloudPoints)
		}
	})
	return clusters
}

func cloudCluster(points []mgl32.Vec3) Cluster {
	c := Cluster{Elements: int32(len(points)), coords: &points[0][0]}
	bounds := spatial.EmptyBox()
	for i := range points {
		bounds.Extend(&points[i])
	}
	c.setBox(&bounds)
	return c
}

// inSpatialOrder reports whether each point is the vertex of its own number, and sorting
// them would not make the clusters much smaller. It tries that on a few stretches.
func (c *cut) inSpatialOrder() bool {
	for i, vertex := range c.elements.Indices {
		if vertex != uint32(i) {
			return false
		}
	}
	const (
		stretch    = 8 * CloudPoints
		mostTrials = 16
		leastGain  = 1.5 // in the sum of the clusters' radii
	)
	b := c.newBuilder()
	defer b.release()
	n := c.elements.Len()
	var asGiven, sorted float64
	for first := 0; first < n; first += max(8*stretch, n/mostTrials) {
		b.keys = b.keys[:0]
		for i := first; i < min(first+stretch, n); i++ {
			b.keys = append(b.keys, spatial.Key(i))
		}
		asGiven += b.sumOfRadii()
		b.sorter.Sort(b.keys, b.centroid)
		sorted += b.sumOfRadii()
	}
	return asGiven <= leastGain*sorted
}

// sumOfRadii returns that of the clusters which b.keys would make, in their present order.
func (b *clusterBuilder) sumOfRadii() (sum float64) {
	for run := range slices.Chunk(b.keys, CloudPoints) {
		bounds := spatial.EmptyBox()
		for _, key := range run {
			bounds.Extend(&b.coords[key.Thing()])
		}
		sum += float64(bounds.Max.Sub(bounds.Min).Len()) / 2
	}
	return sum
}

// sortedCloud returns clusters that hold a sorted copy of the points in b.keys.
func (b *clusterBuilder) sortedCloud() (clusters []Cluster) {
	b.sorter.Sort(b.keys, b.centroid)
	points := make([]mgl32.Vec3, len(b.keys), wholeVectors(len(b.keys)))
	numbers := make([]uint32, len(b.keys), wholeVectors(len(b.keys)))
	for i, key := range b.keys {
		numbers[i] = key.Thing()
		points[i] = b.coords[b.elements.Indices[key.Thing()]]
	}
	for first := 0; first < len(points); first += CloudPoints {
		c := cloudCluster(points[first:min(first+CloudPoints, len(points))])
		c.elements = &numbers[first]
		clusters = append(clusters, c)
	}
	return clusters
}

// moveCloud is Move for a cloud, whose clusters m has been given. Each keeps its points.
func (m *Mesh) moveCloud(vertices []uint32, coords []mgl32.Vec3) {
	room := 0
	for i := range m.Clusters {
		room += wholeVectors(int(m.Clusters[i].Elements))
	}
	points := unsafe.Slice((*mgl32.Vec3)(unsafe.Pointer(&m.reuseWords(3 * room)[0])), room)
	for i := range m.Clusters {
		c := &m.Clusters[i]
		own, numbers := points[:c.Elements], c.Numbers()
		if numbers == nil {
			copy(own, coords[c.FirstElement:])
		}
		for k, number := range numbers {
			own[k] = coords[vertices[number]]
		}
		moved := cloudCluster(own)
		moved.FirstElement, moved.elements = c.FirstElement, c.elements
		*c = moved
		points = points[wholeVectors(len(own)):]
	}
}

// An Unpacked holds some of a cloud's points as an ordinary cluster, for the cases that
// the cloud's own path does not draw.
type Unpacked struct {
	cluster Cluster
	coords  [3*MaxElements + vir.MaxLanes]float32
	words   [2*MaxElements + vir.MaxLanes]uint32
}

// Part returns up to MaxElements of the points of a cloud's cluster, from first on. The
// result is valid until the next call.
func (u *Unpacked) Part(c *Cluster, first int32) *Cluster {
	n := min(c.Elements-first, MaxElements)
	numbers := c.Numbers()
	for i := range n {
		p := &c.Points()[first+i]
		u.coords[i], u.coords[n+i], u.coords[2*n+i] = p[0], p[1], p[2]
		u.words[i] = uint32(i)
		if numbers != nil {
			u.words[n+i] = numbers[first+i]
		} else {
			u.words[n+i] = uint32(c.FirstElement + first + i)
		}
	}
	u.cluster = Cluster{Center: c.Center, Extent: c.Extent, Vertices: n, Elements: n, coords: &u.coords[0], elements: &u.words[0]}
	return &u.cluster
}
