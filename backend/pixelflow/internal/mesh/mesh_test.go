package mesh

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// torus returns a closed, bumpy torus of 2n² triangles that face outward.
func torus(n int) ([]mgl32.Vec3, *pr.Elements) {
	var coords []mgl32.Vec3
	e := &pr.Elements{Corners: 3}
	at := func(i, j int) uint32 { return uint32(i%n*n + j%n) }
	for i := range n {
		for j := range n {
			u, v := 2*math.Pi*float64(i)/float64(n), 2*math.Pi*float64(j)/float64(n)
			tube := 1 + 0.05*math.Sin(9*u)*math.Sin(5*v)
			ring := 3 + tube*math.Cos(v)
			coords = append(coords, mgl32.Vec3{float32(ring * math.Cos(u)), float32(ring * math.Sin(u)), float32(tube * math.Sin(v))})
			e.Indices = append(e.Indices, at(i, j), at(i+1, j), at(i+1, j+1), at(i, j), at(i+1, j+1), at(i, j+1))
		}
	}
	return coords, e
}

// unwelded gives every corner a vertex of its own, as flat shading does.
func unwelded(coords []mgl32.Vec3, e *pr.Elements) ([]mgl32.Vec3, *pr.Elements) {
	var out []mgl32.Vec3
	separate := &pr.Elements{Corners: e.Corners}
	for i, v := range e.Indices {
		out = append(out, coords[v])
		separate.Indices = append(separate.Indices, uint32(i))
	}
	return out, separate
}

func scattered(rng *rand.Rand, elements, corners int) ([]mgl32.Vec3, *pr.Elements) {
	coords := make([]mgl32.Vec3, 2*elements+1)
	for i := range coords {
		coords[i] = mgl32.Vec3{rng.Float32(), rng.Float32(), rng.Float32()}
	}
	e := &pr.Elements{Corners: corners}
	for range elements * corners {
		e.Indices = append(e.Indices, uint32(rng.IntN(len(coords))))
	}
	return coords, e
}

// ordinaryClusters yields m's clusters, or for a cloud their parts.
func ordinaryClusters(m *Mesh) iter.Seq[*Cluster] {
	return func(yield func(*Cluster) bool) {
		for i := range m.Clusters {
			c := &m.Clusters[i]
			if !m.Cloud {
				yield(c)
				continue
			}
			for first := int32(0); first < c.Elements; first += MaxElements {
				yield(new(Unpacked).Part(c, first))
			}
		}
	}
}

// checkHolds fails unless m has each element once, with its corners in place and in its box.
func checkHolds(t *testing.T, m *Mesh, coords []mgl32.Vec3, e *pr.Elements) {
	t.Helper()
	seen := make([]int, e.Len())
	for c := range ordinaryClusters(m) {
		if c.Vertices > MaxVertices || c.Elements > MaxElements || c.Elements == 0 {
			t.Fatalf("a cluster has %d vertices and %d elements", c.Vertices, c.Elements)
		}
		for j := range c.Elements {
			corners, number := c.Element(j)
			seen[number]++
			for k, vertex := range corners[:m.Corners] {
				p := c.Vertex(vertex)
				if want := coords[e.Indices[int(number)*e.Corners+k]]; p != want {
					t.Fatalf("corner %d of element %d is at %v, want %v", k, number, p, want)
				}
				for axis := range 3 {
					if mgl32.Abs(p[axis]-c.Center[axis]) > c.Extent[axis] {
						t.Fatalf("%v is outside its box, %v ± %v", p, c.Center, c.Extent)
					}
				}
			}
		}
	}
	if i := slices.IndexFunc(seen, func(n int) bool { return n != 1 }); i >= 0 {
		t.Fatalf("element %d is in %d clusters", i, seen[i])
	}
}

func TestEveryElementIsInOneCluster(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for corners := 1; corners <= 3; corners++ {
		for _, n := range []int{0, 1, 64, 65, 129, 1000, 2*pieceElements + 1} {
			coords, e := scattered(rng, n, corners)
			checkHolds(t, Cut(coords, e, Options{}), coords, e)
			checkHolds(t, Cut(coords, e, Options{Movable: true}), coords, e)
			var m Mesh
			m.Recut(coords, e)
			checkHolds(t, &m, coords, e)

			clear(coords) // all in one place, so that no plane parts them
			checkHolds(t, Cut(coords, e, Options{}), coords, e)
		}
	}
}

// concurrently is an [Options.Parallel] that gives every task a goroutine.
func concurrently(n int, task func(int)) {
	var workers sync.WaitGroup
	for i := range n {
		workers.Go(func() { task(i) })
	}
	workers.Wait()
}

func sameClusters(a, b *Mesh) bool {
	return slices.EqualFunc(a.Clusters, b.Clusters, func(a, b Cluster) bool {
		return slices.Equal(a.Words(), b.Words()) && slices.Equal(a.Coords(), b.Coords())
	})
}

func TestALargeCutIsManyTasksAndTheSameMesh(t *testing.T) {
	coords, e := torus(200)
	fewest := math.MaxInt
	shared := Cut(coords, e, Options{Parallel: func(n int, task func(int)) {
		fewest = min(fewest, n)
		concurrently(n, task)
	}})
	if fewest < 4 || fewest == math.MaxInt {
		t.Errorf("a step in cutting %d triangles has %d tasks", e.Len(), fewest)
	}
	if !sameClusters(shared, Cut(coords, e, Options{})) {
		t.Error("many workers and one make different clusters")
	}
}

func TestClustersStaySmallOnAVastFloor(t *testing.T) {
	coords, e := torus(60)
	n := uint32(len(coords))
	coords = append(coords, mgl32.Vec3{-1e6, 0, 0}, mgl32.Vec3{1e6, 0, 0}, mgl32.Vec3{0, 1e6, 0})
	e.Indices = append(e.Indices, n, n+1, n+2)
	rand.New(rand.NewPCG(3, 4)).Shuffle(e.Len(), func(i, j int) {
		a, b := (*[3]uint32)(e.Indices[3*i:]), (*[3]uint32)(e.Indices[3*j:])
		*a, *b = *b, *a
	})
	m := Cut(coords, e, Options{})
	var radii []float32
	for _, c := range m.Clusters {
		radii = append(radii, c.Radius)
	}
	slices.Sort(radii)
	if median := radii[len(radii)/2]; median > 2.5 {
		t.Errorf("the median cluster has a radius of %v, on a torus of radius 4", median)
	}
}

func TestFlatShadingAddsNoVertices(t *testing.T) {
	vertices := func(m *Mesh) (n int32) {
		for _, c := range m.Clusters {
			n += c.Vertices
		}
		return n
	}
	coords, e := torus(40)
	smooth := Cut(coords, e, Options{})
	coords, e = unwelded(coords, e)
	flat := Cut(coords, e, Options{})
	checkHolds(t, flat, coords, e)
	if vertices(flat) != vertices(smooth) {
		t.Errorf("flat shading has %d vertices, and smooth shading %d", vertices(flat), vertices(smooth))
	}
}

func TestMoveLeavesTheSharedMeshAlone(t *testing.T) {
	coords, e := unwelded(torus(20))
	shared := Cut(coords, e, Options{Movable: true})
	rng := rand.New(rand.NewPCG(5, 6))
	apart := slices.Clone(coords)
	for i := range apart {
		apart[i][2] += rng.Float32() // vertices that were at one position part
	}
	var moved Mesh
	moved.Move(shared, apart)
	checkHolds(t, &moved, apart, e)
	checkHolds(t, shared, coords, e)

	var recut Mesh
	recut.Recut(apart, e)
	again := func() {
		moved.Move(shared, apart)
		recut.Recut(apart, e)
	}
	if n := testing.AllocsPerRun(3, again); n != 0 {
		t.Errorf("refilling meshes allocates %v times", n)
	}
}

func TestAClusterFacesAwayOnlyIfEachTriangleDoes(t *testing.T) {
	coords, e := torus(120)
	m := Cut(coords, e, Options{})
	rng := rand.New(rand.NewPCG(7, 8))
	rejected := 0
	const eyes = 20
	for trial := range eyes {
		eye := mgl32.Vec3{rng.Float32() - 0.5, rng.Float32() - 0.5, rng.Float32() - 0.5}.Mul(30)
		w := float32(trial % 2)
		for i := range m.Clusters {
			c := &m.Clusters[i]
			if !c.FacesAway(&eye, w) {
				continue
			}
			rejected++
			for j := range c.Elements {
				v, _ := c.Element(j)
				p := c.Vertex(v[0])
				normal := c.Vertex(v[1]).Sub(p).Cross(c.Vertex(v[2]).Sub(p))
				if normal.Dot(p.Mul(w).Sub(eye)) <= 0 {
					t.Fatalf("cluster %d is rejected, but its triangle %d faces %v", i, j, eye)
				}
			}
		}
	}
	if share := float64(rejected) / float64(eyes*len(m.Clusters)); share < 0.15 {
		t.Errorf("cones reject only %.2f of the clusters, though half of the triangles face away", share)
	}
}

func TestACloudInSpatialOrderIsNotCopied(t *testing.T) {
	coords, _ := scattered(rand.New(rand.NewPCG(9, 10)), 20_000, 1)
	e := &pr.Elements{Corners: 1}
	for i := range coords {
		e.Indices = append(e.Indices, uint32(i))
	}
	copied := Cut(coords, e, Options{})
	checkHolds(t, copied, coords, e)
	var sorted []mgl32.Vec3
	for i := range copied.Clusters {
		c := &copied.Clusters[i]
		if c.Numbers() == nil || c.Radius > 0.8 {
			t.Fatalf("cluster %d has a radius of %v, or is not sorted", i, c.Radius)
		}
		sorted = append(sorted, c.Points()...)
	}

	inPlace := Cut(sorted, e, Options{})
	checkHolds(t, inPlace, sorted, e)
	if &inPlace.Clusters[1].Points()[0] != &sorted[CloudPoints] {
		t.Error("points that were in order have been copied")
	}
}

func TestBoxesStandForDirectPrimitives(t *testing.T) {
	var m Mesh
	m.ClearBoxes()
	m.AddBox(0, pr.EmptyBox())
	m.AddBox(1, pr.Box{Min: mgl64.Vec3{1, 2, 3}, Max: mgl64.Vec3{3, 6, 9}})
	want := Cluster{Center: mgl32.Vec3{2, 4, 6}, Extent: mgl32.Vec3{1, 2, 3}, FirstElement: 1, Spread: noCone}
	if len(m.Clusters) != 1 || m.Clusters[0] != want {
		t.Errorf("got %+v, want %+v", m.Clusters, want)
	}
}

func BenchmarkCut(b *testing.B) {
	coords, e := torus(708) // a million triangles
	for b.Loop() {
		Cut(coords, e, Options{})
	}
}

func TestAMovedCloudHasEachPointAtItsVertex(t *testing.T) {
	const n = 2*CloudPoints + 7
	for _, shuffled := range []bool{false, true} {
		before, after := make([]mgl32.Vec3, n), make([]mgl32.Vec3, n)
		e := &pr.Elements{Corners: 1}
		for i := range n {
			before[i], after[i] = mgl32.Vec3{float32(i), 0, 0}, mgl32.Vec3{0, float32(i), 1}
			vertex := i
			if shuffled {
				vertex = i * 100 % n
			}
			e.Indices = append(e.Indices, uint32(vertex))
		}
		var moved Mesh
		moved.Move(Cut(before, e, Options{Movable: true}), after)
		points := 0
		for _, c := range moved.Clusters {
			for k, p := range c.Points() {
				element := c.FirstElement + int32(k)
				if c.Numbers() != nil {
					element = int32(c.Numbers()[k])
				}
				if p != after[e.Indices[element]] || p.Sub(c.Center).Len() > c.Radius {
					t.Fatalf("point %d is at %v, in a cluster around %v", element, p, c.Center)
				}
				points++
			}
		}
		if !moved.Cloud || points != n {
			t.Errorf("there are %d points", points)
		}
	}
}
