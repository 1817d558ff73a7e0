package occlusion

import (
	"math"
	"sync/atomic"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// voxels are a scene as a grid of cubes. Cube (x, y, z) spans one unit from that point, and is
// solid if any triangle touches it, so a ray that moves from cube to cube cannot slip through
// a surface.
type voxels struct {
	origin mgl64.Vec3 // of the grid, in the world
	side   float64    // of a cube, in the world
	size   [3]int     // each is even
	cubes  []cube     // x runs fastest
}

// A cube is one word, so that a ray reads one word at each step.
//
//	solid:  1  size of the triangle (19 bits)  albedo (12 bits)
//	empty:  0  a probe beside it (19 bits)     distance to a solid cube (12 bits)
type cube = uint32

const (
	solidBit  = 1 << 31
	lowBits   = 12
	lowMask   = 1<<lowBits - 1
	mostCubes = 1 << 21 // which have an eighth as many probes
)

func (v *voxels) index(x, y, z int) int { return (z*v.size[1]+y)*v.size[0] + x }

// newVoxels returns an empty grid of about that many cubes, which covers box.
func newVoxels(box pr.Box, cubes int) *voxels {
	// The grid has two probes' worth of cubes to spare all round, and no side too long for the
	// float32 steps of a ray.
	const padding, longest = 4, 1024
	extent := box.Size()
	count := func(axis int, side float64) int { return 2*int(math.Ceil(extent[axis]/side/2)) + 2*padding }
	side := max(extent[0], extent[1], extent[2]) / longest
	for count(0, side)*count(1, side)*count(2, side) > cubes {
		side *= 1.02
	}

	v := &voxels{side: side, size: [3]int{count(0, side), count(1, side), count(2, side)}}
	for axis := range 3 {
		v.origin[axis] = box.Center()[axis] - side*float64(v.size[axis])/2
	}
	v.cubes = make([]cube, v.size[0]*v.size[1]*v.size[2])
	return v
}

// A batch is some of one blocker's triangles: from first to end, by step.
type batch struct {
	blocker          *blocker
	first, end, step int
}

const (
	trianglesPerTask = 4096
	// Beyond this many triangles in all, small items with fine meshes have only a sample drawn.
	manyTriangles = 1 << 20
)

// fill makes solid every cube that a blocker touches.
func (v *voxels) fill(blockers []blocker, triangles int, parallel Parallel) {
	var batches []batch
	var tasks []int // the first batch of each
	inTask := trianglesPerTask
	for i := range blockers {
		b := &blockers[i]
		step := 1
		if triangles > manyTriangles {
			step = max(b.triangles/v.enoughTriangles(b.box), 1)
		}
		for first := 0; first < b.triangles; first += step * trianglesPerTask {
			if inTask >= trianglesPerTask {
				tasks = append(tasks, len(batches))
				inTask = 0
			}
			end := min(first+step*trianglesPerTask, b.triangles)
			batches = append(batches, batch{b, first, end, step})
			inTask += (end-first)/step + 1
		}
	}
	tasks = append(tasks, len(batches))
	parallel(len(tasks)-1, func(task int) {
		for _, b := range batches[tasks[task]:tasks[task+1]] {
			v.fillBatch(b)
		}
	})
}

// enoughTriangles returns how many evenly spread triangles leave no hole in a surface that
// fits in box: several for each cube on the box's sides.
func (v *voxels) enoughTriangles(box pr.Box) int {
	s := box.Size().Mul(1 / v.side)
	return int(min(16*(s[0]*s[1]+s[1]*s[2]+s[2]*s[0]), math.MaxInt32)) + 12
}

func (v *voxels) fillBatch(b batch) {
	toGrid := mgl64.Scale3D(1/v.side, 1/v.side, 1/v.side).
		Mul4(mgl64.Translate3D(v.origin.Mul(-1).Elem())).
		Mul4(*b.blocker.matrix)
	mesh := b.blocker.mesh
	albedo := packAlbedo(b.blocker.surface.color.Vec3())
	for i := b.first; i < b.end; i += b.step {
		var corners [3]mgl64.Vec3
		for k := range corners {
			p := &mesh.coords[mesh.indices[3*i+k]]
			for axis := range 3 {
				m := toGrid[axis:]
				corners[k][axis] = m[0]*float64(p[0]) + m[4]*float64(p[1]) + m[8]*float64(p[2]) + m[12]
			}
		}
		if len(mesh.colors) > 0 {
			own, vertex := b.blocker.surface.color, mesh.colors[mesh.indices[3*i]]
			albedo = packAlbedo(mgl32.Vec3{own[0] * vertex[0], own[1] * vertex[1], own[2] * vertex[2]})
		}
		v.fillTriangle(&corners, albedo)
	}
}

// An albedo has four bits for the square root of each of red, green and blue, red lowest.
const (
	albedoSteps = 15
	// No surface passes on all its light, or a closed room would grow brighter without end.
	mostAlbedo = 0.95
)

func packAlbedo(color mgl32.Vec3) (packed cube) {
	for i, c := range color {
		if c > 0 {
			level := math.Round(albedoSteps * math.Sqrt(min(float64(c)/mostAlbedo, 1)))
			packed |= cube(level) << (4 * i)
		}
	}
	return packed
}

// fillTriangle makes solid the cubes that a triangle touches. It looks along the axis that the
// triangle faces most, and fills a run of cubes in each column that it overlaps.
func (v *voxels) fillTriangle(p *[3]mgl64.Vec3, albedo cube) {
	var first, last [3]int
	for axis := range 3 {
		least := min(p[0][axis], p[1][axis], p[2][axis])
		most := max(p[0][axis], p[1][axis], p[2][axis])
		if !(most >= 0 && least < float64(v.size[axis])) {
			return
		}
		first[axis] = int(max(least, 0))
		last[axis] = int(min(most, float64(v.size[axis]-1)))
	}
	normal := p[1].Sub(p[0]).Cross(p[2].Sub(p[0]))
	area := normal.Len()
	if !(area > 0) || math.IsInf(area, 0) {
		return
	}

	// Where triangles share a cube, the largest gives its colour, whichever comes first.
	value := solidBit | math.Float32bits(float32(min(area, 1)))&^lowMask | albedo
	if first == last {
		v.raise(v.index(first[0], first[1], first[2]), value)
		return
	}

	along := 0
	for axis := range 3 {
		if math.Abs(normal[axis]) > math.Abs(normal[along]) {
			along = axis
		}
	}
	across, up := (along+1)%3, (along+2)%3

	// Edge k's function is a·across + b·up + c, positive inside. A unit square reaches half of
	// |a| + |b| further than its centre does.
	var edges [3]struct{ a, b, c float64 }
	sign := math.Copysign(1, normal[along])
	for k := range edges {
		from, to, e := p[k], p[(k+1)%3], &edges[k]
		e.a = sign * (from[up] - to[up])
		e.b = sign * (to[across] - from[across])
		e.c = (math.Abs(e.a)+math.Abs(e.b))/2 - e.a*from[across] - e.b*from[up]
	}
	slopeAcross, slopeUp := -normal[across]/normal[along], -normal[up]/normal[along]
	rise := (math.Abs(slopeAcross) + math.Abs(slopeUp)) / 2

	var at [3]int
	for at[up] = first[up]; at[up] <= last[up]; at[up]++ {
		for at[across] = first[across]; at[across] <= last[across]; at[across]++ {
			x, y := float64(at[across])+0.5, float64(at[up])+0.5
			inside := true
			for _, e := range &edges {
				inside = inside && e.a*x+e.b*y+e.c >= 0
			}
			if !inside {
				continue
			}
			height := p[0][along] + slopeAcross*(x-p[0][across]) + slopeUp*(y-p[0][up])
			bottom := int(max(height-rise, float64(first[along])))
			top := int(math.Floor(min(height+rise, float64(last[along]))))
			for at[along] = bottom; at[along] <= top; at[along]++ {
				v.raise(v.index(at[0], at[1], at[2]), value)
			}
		}
	}
}

// raise sets a cube to value, unless it holds more.
func (v *voxels) raise(i int, value cube) {
	for {
		old := atomic.LoadUint32(&v.cubes[i])
		if old >= value || atomic.CompareAndSwapUint32(&v.cubes[i], old, value) {
			return
		}
	}
}
