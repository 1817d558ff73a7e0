package pf_test

import (
	"fmt"
	"image"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// quadtree returns groups over n by n blocks.
func quadtree(x, y, n int, block func(x, y int) pf.Node) pf.Node {
	if n == 1 {
		return block(x, y)
	}
	n /= 2
	return pf.NewGroup(quadtree(x, y, n, block), quadtree(x, y+n, n, block), quadtree(x+n, y, n, block), quadtree(x+n, y+n, n, block))
}

// town returns 36,864 placed objects on 64 by 64 blocks: under a quadtree, and
// shuffled.
func town() (tree pf.Node, shuffled []pf.Node) {
	w := newWorld(1)
	var houses []pf.Node
	for k := range 24 {
		houses = append(houses, pf.NewGeode(cuboid(14+6*w.Float32(), 14+6*w.Float32(), 12+w.Float32()*float32(12+3*k), 19, pick(w, w.sets).State())))
	}
	lot, bush := pf.NewGeode(cuboid(60, 60, 0.01, 1, paint(0, 1, 0))), pf.NewGeode(cuboid(8, 0.01, 9, 1, paint(0, 0.5, 0)))
	tree = quadtree(-32, -32, 64, func(i, j int) pf.Node {
		g := pf.NewGroup()
		place := func(n pf.Node, x, y, heading float64) {
			m := mgl64.Translate3D(60*float64(i)+30+x, 60*float64(j)+30+y, 0).Mul4(pf.HPR(heading, 0, 0).Mat4())
			check(g.AddChild(pf.NewSCS(m, n)))
			shuffled = append(shuffled, pf.NewSCS(m, n))
		}
		place(lot, 0, 0, 0)
		for _, c := range [][2]float64{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}} {
			place(pick(w, houses), 11*c[0], 11*c[1], 90*float64(w.IntN(4)))
			place(bush, 25*c[0], (2+22*w.Float64())*c[1], 360*w.Float64())
		}
		return g
	})
	w.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	return tree, shuffled
}

func benchTowns(b *testing.B, run func(*testing.B, *pf.Scene)) {
	b.Run("quadtree", func(b *testing.B) {
		tree, _ := town()
		run(b, pf.NewScene(pf.NewDCS(tree)))
	})
	b.Run("flat", func(b *testing.B) {
		_, all := town()
		run(b, pf.NewScene(pf.NewDCS(all...)))
	})
	for _, name := range []string{"jumbled", "partition"} {
		b.Run(name, func(b *testing.B) {
			_, all := town()
			var groups []pf.Node // of objects that have nothing to do with each other
			for some := range slices.Chunk(all, 9) {
				groups = append(groups, pf.NewGroup(some...))
			}
			if name == "partition" {
				groups = []pf.Node{pf.NewPartition(groups...)}
			}
			run(b, pf.NewScene(pf.NewDCS(groups...)))
		})
	}
}

func BenchmarkCull(b *testing.B) {
	benchTowns(b, func(b *testing.B, scene *pf.Scene) {
		c := pf.NewChannel(scene)
		c.Size, c.FOV, c.Camera.Frustum.Far = image.Pt(1280, 720), 60, 2000
		var p pf.Pass
		check(p.Capture(c))
		frames, items := 0, 0
		frame := func() {
			t := float64(frames%120) / 120
			c.SetView(vec{-600 + 900*t, 0.7, 4 + 130*t*t}, 57*t*t-90, -19*t, 0)
			check(p.Capture(c))
			frames, items = frames+1, items+p.Cull(false).Items
		}
		cold := coldMedian(frame)
		for b.Loop() {
			frame()
		}
		b.ReportMetric(cold, "cold-ns/op")
		b.ReportMetric(float64(items)/float64(frames), "items")
	})
}

// BenchmarkCullOutOfView puts more and more towns behind the eye.
func BenchmarkCullOutOfView(b *testing.B) {
	for _, towns := range []int{1, 10} {
		b.Run(fmt.Sprint(towns, " towns"), func(b *testing.B) {
			scene := pf.NewScene()
			for i := range towns {
				tree, _ := town()
				check(scene.AddChild(pf.NewSCS(mgl64.Translate3D(0, -4000*float64(i), 0), tree)))
			}
			c := pf.NewChannel(scene)
			c.Size, c.Camera.Eye, c.Camera.Frustum.Far = image.Pt(1280, 720), vec{0, 0, 50}, 2000
			var p pf.Pass
			check(p.Capture(c))
			for b.Loop() {
				check(p.Capture(c))
				p.Cull(false)
			}
		})
	}
}

// Half the segments sweep from the street, and half drop from above.
func BenchmarkIntersect(b *testing.B) {
	w := newWorld(1)
	var segs []pr.Segment
	for i := range 50_000 {
		from := vec{float64(i/10_000)*400 - 800, 0.7, 2}
		segs = append(segs, pr.Segment{From: from, To: from.Add(pf.HPR(float64(i%625)*360/625, float64(i/625%16)*2.3-23, 0).Col(1).Mul(300))})
	}
	for range 50_000 {
		p := w.point(1900)
		segs = append(segs, pr.Segment{From: vec{p[0], p[1], 200}, To: vec{p[0], p[1], -5}})
	}
	benchTowns(b, func(b *testing.B, scene *pf.Scene) {
		s := scene.Snapshot()
		s.Intersect(segs[47_000:53_000], pf.Query{}, nil) // builds the hierarchies
		b.Run("nearest", func(b *testing.B) {
			var h pf.Hit
			for i := 0; b.Loop(); i++ {
				s.Nearest(segs[i%len(segs)], pf.Query{}, &h)
			}
		})
		b.Run("distance", func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				s.Distance(segs[i%len(segs)], pf.Query{})
			}
		})
	})
}

// crowd returns a scene of DCSs in rows, in one group or under a four-way tree,
// and 100 of them.
func crowd(shape string, nodes int) (scene *pf.Scene, movers [100]*pf.DCS) {
	w, shared, side := newWorld(1), leaf(), int(math.Sqrt(float64(nodes)))
	level := make([]pf.Node, nodes)
	for i := range level {
		d := pf.NewDCS(shared)
		d.SetTrans(float64(3*(i%side)), float64(3*(i/side)), 0)
		level[i] = d
	}
	for i := range movers {
		movers[i] = pick(w, level).(*pf.DCS)
	}
	for shape == "tree" && len(level) > 4 {
		var up []pf.Node
		for four := range slices.Chunk(level, 4) {
			up = append(up, pf.NewGroup(four...))
		}
		level = up
	}
	return pf.NewScene(level...), movers
}

// BenchmarkMove100 is APP's cost for a frame in which 100 nodes move, with two
// older frames still in the pipeline. The cold figure follows a pass over 16 MB,
// which clears the caches as drawing a frame does.
func BenchmarkMove100(b *testing.B) {
	for _, shape := range []string{"tree", "flat"} {
		for _, nodes := range []int{10_000, 1_000_000} {
			b.Run(fmt.Sprint(shape, "/", nodes), func(b *testing.B) {
				scene, movers := crowd(shape, nodes)
				held, n := [3]*pf.Snapshot{scene.Snapshot(), scene.Snapshot(), scene.Snapshot()}, 0
				frame := func() {
					n++
					for _, d := range movers {
						d.SetRot(float64(n), 0, 0)
					}
					held[n%3].Release()
					scene.App(uint64(n), 0)
					held[n%3] = scene.Snapshot()
				}
				runtime.GC()
				cold := coldMedian(frame)
				b.ReportAllocs()
				for b.Loop() {
					frame()
				}
				b.ReportMetric(cold, "cold-ns/op")
			})
		}
	}
}

// coldMedian returns f's median time in nanoseconds, when it starts with the
// caches full of something else.
func coldMedian(f func()) float64 {
	other := make([]byte, 16<<20)
	var times []time.Duration
	for range 121 {
		for i := 0; i < len(other); i += 64 {
			other[i]++
		}
		start := time.Now()
		f()
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	return float64(times[len(times)/2])
}
