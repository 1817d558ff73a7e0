package vir

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"unsafe"
)

// BenchmarkGather fetches from the first-level cache. It reports the time for one vector of lanes.
func BenchmarkGather(b *testing.B) {
	const count = 1024
	data := new([4 * count]int32)
	for i := range count {
		data[i] = 4*count + 32*rand.Int32N(count/4)
	}
	for _, tier := range supportedTiers() {
		for _, n := range []int{1, 2, 4, 8, 16} {
			b.Run(fmt.Sprintf("%v/%d", tier, n), func(b *testing.B) {
				g := NewBuilder(tier, Options{})
				sum := g.VarI(g.I(0))
				g.For(g.S(0), g.S(4*count), 4*g.Lanes(), func(i S) {
					words := g.Arg().Gather(g.Arg().Add(i).LoadI(), n)
					for _, w := range words[1:] {
						words[0] = words[0].Xor(w)
					}
					sum.Set(sum.Get().Add(words[0]))
				})
				g.Arg().Off(4 * count).StoreI(sum.Get())
				k, s := compile(b, g), new(Scratch)
				for b.Loop() {
					k.Run(unsafe.Pointer(data), s)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*count/g.Lanes()), "ns/vector")
			})
		}
	}
}

func BenchmarkCall(b *testing.B) {
	k, s := compile(b, NewBuilder(Best(), Options{})), new(Scratch)
	for b.Loop() {
		k.Run(nil, s)
	}
}

// BenchmarkCompile builds and compiles a random program. It reports the time for
// a thousand instructions.
func BenchmarkCompile(b *testing.B) {
	for _, statements := range []int{300, 3000, 30_000} {
		b.Run(fmt.Sprint(statements), func(b *testing.B) {
			total := 0
			for b.Loop() {
				g := NewBuilder(Best(), Options{})
				writeRandom(g, 1, statements)
				total += g.Len()
				compile(b, g)
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(total), "ms/1000")
		})
	}
}
