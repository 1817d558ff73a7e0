package bvh

import (
	"math"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"testing"
)

// walk returns how often each item is yielded, by the native code or its portable twin.
func walk(t *Tree, from, to [3]float64, share float64, portable bool) map[uint32]int {
	yielded := map[uint32]int{}
	var w Walk
	w.Begin(t, &from, &to)
	if !portable {
		for w.Next(share) {
			yielded[w.Tag().Element]++
		}
		return yielded
	}
	stack := make([]waiting, 4096)
	copy(stack, w.near[:])
	copy(stack, w.far)
	w.limit = float32(max(share*w.length-w.skipped, 0)*(1+distanceError)) + w.padding
	for w.depth > 0 {
		w.leaf, w.lanes, w.depth = descendGeneric(&w.line, t.nodes, t.packs, stack, w.depth)
		for ; w.lanes != 0; w.lanes &= w.lanes - 1 {
			w.lane = bits.TrailingZeros32(w.lanes)
			yielded[w.Tag().Element]++
		}
	}
	return yielded
}

// volumeSign returns the sign of the volume of a tetrahedron, without rounding.
func volumeSign(a, b, c, d [3]float64) int {
	exact := func(x float64) *big.Float { return new(big.Float).SetPrec(1024).SetFloat64(x) }
	at := func(p [3]float64, axis int) *big.Float { return exact(0).Sub(exact(p[axis%3]), exact(a[axis%3])) }
	sum := exact(0)
	for k := range 3 {
		minor := exact(0).Mul(at(c, k+1), at(d, k+2))
		minor.Sub(minor, exact(0).Mul(at(c, k+2), at(d, k+1)))
		sum.Add(sum, minor.Mul(minor, at(b, k)))
	}
	return sum.Sign()
}

func widened(corners [3][3]float32) (p [3][3]float64) {
	for k := range 9 {
		p[k/3][k%3] = float64(corners[k/3][k%3])
	}
	return p
}

// meets is the definition: the ends are on opposite sides of the triangle's plane, and the
// segment passes each edge on the same side. Touching counts.
func meets(from, to [3]float64, p [3][3]float64) bool {
	before, after := volumeSign(p[0], p[1], p[2], from), volumeSign(p[0], p[1], p[2], to)
	u, v, w := volumeSign(from, to, p[0], p[1]), volumeSign(from, to, p[1], p[2]), volumeSign(from, to, p[2], p[0])
	return before != after && before*after <= 0 && (min(u, v, w) >= 0 || max(u, v, w) <= 0)
}

func scatter(rng *rand.Rand, n int, scale, shift float64) []Item {
	items := make([]Item, n)
	for i := range items {
		items[i].Tag.Element = uint32(i)
		for axis := range 3 {
			middle, size := 100*rng.Float64(), float64(rng.IntN(4)) // flat along some axes
			for k := range 3 {
				items[i].Corners[k][axis] = float32((middle + size*rng.Float64() + shift) * scale)
			}
		}
	}
	return items
}

func treeOf(items []Item) *Tree {
	t := new(Tree)
	t.Build(len(items), func(i int) Item { return items[i] })
	return t
}

// The segments are aimed at corners and edges, where rounding decides.
func TestAWalkYieldsEveryTriangleThatIsMet(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct{ scale, shift, away float64 }{
		{1, 0, 50}, {1, -50, 0.01}, {1, 1e4, 50}, {1, 0, 1e9}, {1e-30, 0, 50}, {1e15, 0, 50}, {1e20, 0, 50}, {1e34, 0, 50},
	} {
		items := scatter(rng, 2000, c.scale, c.shift)
		tree := treeOf(items)
		met, others := 0, 0
		const trials = 300
		for trial := range trials {
			target := uint32(rng.IntN(len(items)))
			p, along := widened(items[target].Corners), float64(trial%2)*rng.Float64()
			var from, to [3]float64
			for axis := range 3 {
				point := p[0][axis] + along*(p[1][axis]-p[0][axis])
				step := float64(rng.IntN(3)-1) * rng.Float64() * c.away * c.scale // often along an axis
				from[axis], to[axis] = point-step*float64(trial%5), point+step*float64(trial%3)
			}
			if !meets(from, to, p) {
				continue
			}
			met++
			for _, portable := range []bool{false, true} {
				yielded := walk(tree, from, to, 1, portable)
				others += len(yielded) - 1
				if yielded[target] != 1 {
					t.Fatalf("%+v: %v to %v meets %v, which is yielded %d times (portable: %v)", c, from, to, p, yielded[target], portable)
				}
			}
		}
		if met < trials/5 || c.scale == 1 && others > 5*met {
			t.Errorf("%+v: %d segments met their triangles, and %d others were yielded", c, met, others)
		}
	}
}

// A pile of large boxes and triangles overflows the stack that a walk starts with.
func TestBoxesAmongTrianglesAndALimit(t *testing.T) {
	var items []Item
	for i := range 30_000 {
		x := float32(i)
		it := Item{Corners: [3][3]float32{{x, -1, -1}, {x, 2, -1}, {x, -1, 2}}, Tag: Tag{Element: uint32(i)}}
		if i%3 == 0 {
			it.IsBox, it.Corners = true, [3][3]float32{{x, -1, -1}, {1e5, 1, 1}, {1e5, 1, 1}}
		}
		items = append(items, it)
	}
	tree := treeOf(items)
	for _, portable := range []bool{false, true} {
		for _, last := range []int{10, 29_999} {
			yielded := walk(tree, [3]float64{-0.5, 0, 0}, [3]float64{49_999.5, 0, 0}, float64(last+1)/50_000, portable)
			for i := range items {
				if n := yielded[uint32(i)]; (n == 1) != (i <= last) || n > 1 {
					t.Fatalf("up to item %d, item %d is yielded %d times (portable: %v)", last, i, n, portable)
				}
			}
		}
	}
}

func TestRefitFollowsTheTriangles(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	items := scatter(rng, 500, 1, 0)
	items[7].Corners[0][0] = float32(math.NaN())
	tree := treeOf(items)
	snug := tree.Refit(func(tag Tag) [3][3]float32 { return items[tag.Element].Corners })
	items = scatter(rng, 500, 1, 300)
	if loose := tree.Refit(func(tag Tag) [3][3]float32 { return items[tag.Element].Corners }); loose < 3*snug {
		t.Errorf("a shuffled tree costs %v, and a snug one %v", loose, snug)
	}
	for i, it := range items {
		if walk(tree, [3]float64{}, widened(it.Corners)[1], 1, false)[uint32(i)] != 1 {
			t.Fatalf("triangle %d is not found in its new place", i)
		}
	}
	if len(walk(new(Tree), [3]float64{}, [3]float64{1, 1, 1}, 1, false)) != 0 {
		t.Error("an empty tree yields something")
	}
}

func BenchmarkBuild(b *testing.B) {
	items := scatter(rand.New(rand.NewPCG(5, 6)), 1_000_000, 1, 0)
	for b.Loop() {
		treeOf(items)
	}
}
