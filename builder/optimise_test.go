package builder

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// faces counts the triangles that have some area, by their corners in coords.
func faces(set *pr.GeoSet, coords []mgl32.Vec3) map[[3]mgl32.Vec3]int {
	all := map[[3]mgl32.Vec3]int{}
	for v := range slices.Chunk(set.Elements().Indices, 3) {
		t := [3]mgl32.Vec3{coords[v[0]], coords[v[1]], coords[v[2]]}
		for slices.Compare(t[0][:], t[1][:]) > 0 || slices.Compare(t[0][:], t[2][:]) > 0 {
			t = [3]mgl32.Vec3{t[1], t[2], t[0]}
		}
		if t[0] != t[1] && t[1] != t[2] && t[2] != t[0] {
			all[t]++
		}
	}
	return all
}

func sameFaces(a, b *pr.GeoSet) bool {
	return maps.Equal(faces(a, a.Geometry().Coords), faces(b, b.Geometry().Coords))
}

func shuffled(g pr.Geometry) *pr.GeoSet {
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(g.Indices)/3, func(i, j int) {
		a, b := (*[3]uint32)(g.Indices[3*i:]), (*[3]uint32)(g.Indices[3*j:])
		*a, *b = *b, *a
	})
	return rebuilt(g, nil)
}

func TestStripsAndReorderKeepEveryTriangle(t *testing.T) {
	for seed := range uint64(200) {
		rng, g := rand.New(rand.NewPCG(seed, 0)), pr.Geometry{Coords: Sphere(1, 4).Coords, Indices: []uint32{}}
		for range 3 * rng.IntN(40) {
			g.Indices = append(g.Indices, rng.Uint32N(7))
		}
		for name, f := range map[string]func(*pr.GeoSet) (*pr.GeoSet, error){"Strips": Strips, "Reorder": Reorder} {
			if got, err := f(rebuilt(g, nil)); err != nil || !sameFaces(got, rebuilt(g, nil)) {
				t.Fatalf("seed %d: %s changes the triangles: %v", seed, name, err)
			}
		}
	}
}

func TestStripsAreLong(t *testing.T) {
	set, _ := Strips(rebuilt(Grid(1, 1, 30, 30), nil))
	if g := set.Geometry(); len(g.Indices) > 1800*11/10 {
		t.Errorf("1800 triangles became %d strips of %d indices", len(g.Lengths), len(g.Indices))
	}
}

func TestReorderSparesTheCache(t *testing.T) {
	missesPerTriangle := func(set *pr.GeoSet) float64 {
		var cache []uint32
		for _, v := range set.Elements().Indices {
			if !slices.Contains(cache[max(len(cache)-cacheSize, 0):], v) {
				cache = append(cache, v)
			}
		}
		return float64(len(cache)) / float64(set.Elements().Len())
	}
	before := shuffled(Torus(2, 1, 80, 40))
	after, _ := Reorder(before)
	if b, a := missesPerTriangle(before), missesPerTriangle(after); b < 2.9 || a > 0.75 { // the least possible is 0.5
		t.Errorf("a triangle missed %.2f times, and now misses %.2f", b, a)
	}
}

func TestAFlatGridBecomesTwoTriangles(t *testing.T) {
	set, deviation, _ := Simplify(rebuilt(Grid(4, 2, 20, 10), nil), 0.005)
	if box := set.Bound(pr.Stamp{}); set.Elements().Len() != 2 || deviation > 1e-6 || box.Size()[0] != 4 || box.Size()[1] != 2 {
		t.Errorf("%d triangles are left in %v, with a deviation of %g", set.Elements().Len(), box, deviation)
	}
}

func TestSimplifyKeepsSeamsAndClosure(t *testing.T) {
	faceted, _ := Smooth(rebuilt(Torus(2, 1, 60, 30), nil), 0)
	for name, g := range map[string]pr.Geometry{"smooth": Torus(2, 1, 60, 30), "faceted": faceted.Geometry()} {
		set, deviation, _ := Simplify(shuffled(g), 0.1)
		if n := set.Elements().Len(); n > 360 || n < 340 {
			t.Errorf("%s: %d of 3600 triangles are left", name, n)
		}
		g, furthest, edges := set.Geometry(), 0.0, map[[2]mgl32.Vec3]int{}
		for v := range slices.Chunk(g.Indices, 3) {
			middle := precision.Widen(g.Coords[v[0]].Add(g.Coords[v[1]]).Add(g.Coords[v[2]])).Mul(1.0 / 3)
			furthest = max(furthest, math.Abs(math.Hypot(middle.Vec2().Len()-2, middle[2])-1))
			for k := range 3 {
				a, b := v[k], v[(k+1)%3]
				if edges[[2]mgl32.Vec3{g.Coords[a], g.Coords[b]}]++; g.UV[0][a].Sub(g.UV[0][b]).Len() > 0.4 {
					t.Fatalf("%s: an edge crosses a seam, from %v to %v", name, g.UV[0][a], g.UV[0][b])
				}
			}
		}
		for e, n := range edges {
			if n != 1 || edges[[2]mgl32.Vec3{e[1], e[0]}] != 1 {
				t.Fatalf("%s: edge %v is open or doubled", name, e)
			}
		}
		if furthest > 0.15 || deviation < furthest/3 || deviation > furthest*3 {
			t.Errorf("%s: the surface has moved %.3f, and the estimate is %.3f", name, furthest, deviation)
		}
	}
}

func TestEachLevelMorphsIntoTheNext(t *testing.T) {
	hill := Grid(2, 2, 24, 24)
	for i, p := range hill.Coords {
		hill.Coords[i][2] = 1 - p.LenSqr()
	}
	lod := Chain(0, rebuilt(Sphere(1, 64), nil), rebuilt(hill, nil), rebuilt(Box(1, 1, 1), nil))
	if lod.NumChildren() < 4 || !slices.IsSortedFunc(lod.Ranges(), cmp.Compare) || len(lod.Ranges()) != lod.NumChildren()+1 {
		t.Fatalf("there are %d levels, with ranges %v", lod.NumChildren(), lod.Ranges())
	}
	for i := 1; i < lod.NumChildren(); i++ {
		for k, coarse := range lod.Child(i).(*pf.Geode).GeoSets() {
			fine := lod.Child(i - 1).(*pf.Geode).GeoSets()[k]
			morphed := fine.Geometry().MorphTo
			if morphed == nil {
				morphed = fine.Geometry().Coords
			}
			if !maps.Equal(faces(fine, morphed), faces(coarse, coarse.Geometry().Coords)) {
				t.Errorf("set %d of level %d does not morph into the next", k, i-1)
			}
		}
	}
	coarsest := lod.Child(lod.NumChildren() - 1).(*pf.Geode).GeoSets()[1].Geometry().Coords
	for _, p := range hill.Coords {
		if max(p[0], -p[0], p[1], -p[1]) == 1 && !slices.Contains(coarsest, p) {
			t.Fatalf("the border has lost %v", p)
		}
	}
}

func TestAutoLODKeepsInstancing(t *testing.T) {
	ball, box := pf.NewGeode(rebuilt(Sphere(1, 32), nil)), pf.NewGeode(rebuilt(Box(1, 1, 1), nil))
	one, other, own, outside := pf.NewDCS(ball), pf.NewDCS(ball, box), pf.NewLOD(ball), pf.NewGroup(ball)
	AutoLOD(pf.NewGroup(one, other, own), 1)
	lod, ok := one.Child(0).(*pf.LOD)
	if !ok || other.Child(0) != lod || lod.Child(0) != ball || other.Child(1) != box || len(box.Parents()) != 1 || own.Child(0) != ball || outside.Child(0) != ball {
		t.Errorf("the graph is\n%s", pf.Outline(pf.NewGroup(one, other, own, outside)))
	}
}

func BenchmarkChain(b *testing.B) {
	set := rebuilt(Torus(2, 1, 500, 100), nil)
	for b.Loop() {
		Chain(1, set)
	}
}
