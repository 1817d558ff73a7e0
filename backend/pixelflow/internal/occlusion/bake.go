package occlusion

import (
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// Parallel calls task for each number below n, on any goroutines, and returns when all are done.
type Parallel = func(n int, task func(i int))

// A scene gets cubes in proportion to its triangles, which is a fair guide both to the size of
// its details and to how long it takes to load in any case.
const (
	cubesPerTriangle = 512
	leastCubes       = 1 << 17
)

// Bake returns the volume of some scenery, or nil if nothing in it blocks light.
func Bake(items []pr.Item, code *Code, parallel Parallel) *Volume {
	blockers := findBlockers(items, parallel)
	if len(blockers) == 0 {
		return nil
	}
	triangles := 0
	for i := range blockers {
		triangles += blockers[i].triangles
	}
	v := newVoxels(extent(blockers), min(max(cubesPerTriangle*min(triangles, mostCubes), leastCubes), mostCubes))
	v.fill(blockers, triangles, parallel)
	v.measureDistances()
	p := newProbes(v)
	p.labelCubes(v, parallel)

	b := newBaker(v, p, code, parallel)
	b.run(code.trace(), 0)
	b.bounceAll()
	return newVolume(v, p, b.gathered, parallel)
}

// A baker holds the arrays of a bake, which are indexed by probe.
type baker struct {
	voxels   *voxels
	probes   *probes
	code     *Code
	parallel Parallel

	hits     []int32
	normals  []float32
	gathered []gathered
	// lit is the brightness of a white surface beside each probe, by the latest bounce alone.
	lit, earlier []transfer
}

func newBaker(v *voxels, p *probes, code *Code, parallel Parallel) *baker {
	n := len(p.cubes)
	return &baker{
		voxels:   v,
		probes:   p,
		code:     code,
		parallel: parallel,
		hits:     make([]int32, raysPerProbe*n),
		normals:  make([]float32, 3*n),
		gathered: make([]gathered, n),
		lit:      make([]transfer, n),
		earlier:  make([]transfer, n),
	}
}

// bounceAll passes the light on a few times. After that each bounce is nearly the one before
// times a constant ratio r, so the last counts 1 + r + r² + ... = 1 / (1 - r) times.
func (b *baker) bounceAll() {
	const bounces, mostRatio = 4, 0.85
	before := 0.0
	for bounce := 1; bounce <= bounces; bounce++ {
		b.lit, b.earlier = b.earlier, b.lit
		b.earlier[0] = transfer{}
		total := 0.0
		for i := range b.earlier[:b.probes.count] {
			total += float64(b.earlier[i][red] + b.earlier[i][blue])
		}
		if total == 0 {
			total = 1e-30
		}
		share := 1.0
		if bounce == bounces {
			share = 1 / (1 - min(total/before, mostRatio))
		}
		b.run(b.code.bounce(), float32(share))
		before = total
	}
}

// run runs a kernel on every vector of probes.
func (b *baker) run(kernel *vir.Kernel, share float32) {
	const probesPerTask = 1024
	n, lanes := len(b.probes.cubes), b.code.tier.Lanes()
	b.parallel((n+probesPerTask-1)/probesPerTask, func(task int) {
		var scratch vir.Scratch
		t := &tracing{rays: rays(), cubes: &b.voxels.cubes[0], earlier: &b.earlier[0], share: share}
		for axis, size := range b.voxels.size {
			t.size[axis] = float32(size)
		}
		for first := task * probesPerTask; first < min((task+1)*probesPerTask, n); first += lanes {
			for lane, index := range b.probes.cubes[first:][:lanes] {
				t.place(lane, int(index), b.voxels.size)
			}
			t.hits = &b.hits[raysPerProbe*first]
			t.normals = &b.normals[3*first]
			t.gathered = &b.gathered[first]
			t.lit = &b.lit[first]
			kernel.Run(unsafe.Pointer(t), &scratch)
		}
	})
}

// place puts a lane's probe in the middle of a cube.
func (t *tracing) place(lane, index int, size [3]int) {
	t.pattern[lane] = 0
	for axis := range 3 {
		at := index % size[axis]
		index /= size[axis]
		t.start[axis][lane] = float32(at) + 0.5
		t.pattern[lane] |= int32(at/probeSpacing%2) << axis
	}
}
