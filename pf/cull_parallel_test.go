package pf_test

import (
	"image"
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// mixedGraph returns a random graph of about that many leaves, with narrow and wide groups.
func mixedGraph(rng *rand.Rand, leaf pf.Node, leaves int) pf.Node {
	place := mgl64.Translate3D(4*rng.NormFloat64(), 4*rng.NormFloat64(), rng.NormFloat64())
	if leaves <= 1 {
		return pf.NewSCS(place, leaf)
	}
	kids := []pf.Node{leaf}
	n := min([]int{2, 5, 300}[rng.IntN(3)], leaves)
	for range n {
		kids = append(kids, mixedGraph(rng, leaf, leaves/n))
	}
	var group pf.Node = pf.NewSCS(place, kids...)
	if rng.IntN(4) == 0 {
		group = pf.NewPartition(kids...)
	}
	if rng.IntN(4) == 0 {
		group.SetAccent(pr.Accent{Fade: 0.5})
	}
	return group
}

func TestCullingOnManyCoresGivesTheSameList(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	set, err := pr.NewGeoSet(pr.Geometry{Coords: []mgl32.Vec3{{}, {1, 0, 0}, {0, 0, 1}}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(3) {
		rng, leaf := rand.New(rand.NewPCG(seed, 0)), pf.NewGeode(set)
		members := make([]pf.Node, 10_000) // enough to be searched on all cores
		for i := range members {
			members[i] = mixedGraph(rng, leaf, 1)
		}
		crowd := pf.NewGroup(members...)
		c := pf.NewChannel(pf.NewScene(mixedGraph(rng, leaf, 9000), leaf, crowd, mixedGraph(rng, leaf, 6000)))
		c.Size = image.Pt(80, 60)
		c.Lights = []pr.Light{{Intensity: 1, Color: mgl32.Vec3{1, 1, 1}, Direction: mgl64.Vec3{1, 0, -1}, Shadows: true}}
		c.LookAt(mgl64.Vec3{0, -25, 3}, mgl64.Vec3{})
		var passes [2]pf.Pass
		var stats [2]pf.CullStats
		for i, cores := range []int{1, 4} {
			runtime.GOMAXPROCS(cores)
			for range 2 { // the second reuses the first's memory
				if err := passes[i].Capture(c); err != nil {
					t.Fatal(err)
				}
				stats[i] = passes[i].Cull(false)
			}
			defer passes[i].Release()
		}
		if stats[0] != stats[1] || stats[0].Items < 1000 {
			t.Errorf("seed %d: one core counts %+v, and four %+v", seed, stats[0], stats[1])
		}
		if !reflect.DeepEqual(passes[0].DispList().Items(), passes[1].DispList().Items()) {
			t.Errorf("seed %d: the lists differ", seed)
		}
	}
}
