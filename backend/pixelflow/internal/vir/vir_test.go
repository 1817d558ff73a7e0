package vir

import (
	"flag"
	"io"
	"math"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"sync"
	"testing"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir/ir"
)

var seeds = flag.Uint64("seeds", 400, "how many random programs to try on each tier")

var fusedOps = []ir.Op{ir.MulAdd, ir.MulSub, ir.NegMulAdd}

func supportedTiers() []Tier {
	return slices.DeleteFunc([]Tier{None, NEON, AVX2, AVX512}, func(t Tier) bool { return !t.Supported() })
}

// everyWay runs f on each tier, interpreted and, where possible, native.
func everyWay(t *testing.T, f func(t *testing.T, newBuilder func() *Builder)) {
	for tier := range AVX512 + 1 {
		t.Run(tier.String()+"-interpreted", func(t *testing.T) {
			f(t, func() *Builder { return NewBuilder(tier, Options{Interpret: true}) })
		})
		if tier != None && tier.Supported() {
			t.Run(tier.String(), func(t *testing.T) { f(t, func() *Builder { return NewBuilder(tier, Options{}) }) })
			t.Run(tier.String()+"-wide", func(t *testing.T) {
				f(t, func() *Builder { return NewBuilder(tier, Options{Wide: true}) })
			})
		}
	}
}

func compile(t testing.TB, b *Builder) *Kernel {
	t.Helper()
	k, err := b.Compile()
	if err != nil {
		t.Fatal(err)
	}
	return k
}

func run[T any](t *testing.T, b *Builder, data []T) {
	t.Helper()
	compile(t, b).Run(unsafe.Pointer(&data[0]), new(Scratch))
}

func bitsOf(x float32) int32 { return int32(math.Float32bits(x)) }

var nan, inf = float32(math.NaN()), float32(math.Inf(1))

func TestArithmetic(t *testing.T) {
	floats := func(f func(x, y F) F) func(x, y I) I {
		return func(x, y I) I { return f(F(x), F(y)).Bits() }
	}
	truth := func(m M) I { return m.SelectI(m.b.I(1), m.b.I(0)) }
	cases := []struct {
		name       string
		f          func(x, y I) I
		x, y, want int32
	}{
		{"min of NaN", floats(F.Min), bitsOf(nan), bitsOf(2), bitsOf(2)},
		{"max of NaN", floats(F.Max), bitsOf(nan), bitsOf(2), bitsOf(2)},
		{"min of zeros", floats(F.Min), signBit, 0, 0},
		{"divide", floats(F.Div), bitsOf(3), bitsOf(4), bitsOf(0.75)},
		{"muladd", floats(func(x, y F) F { return x.MulAdd(y, x) }), bitsOf(3), bitsOf(5), bitsOf(18)},
		{"mulsub", floats(func(x, y F) F { return x.MulSub(y, x) }), bitsOf(3), bitsOf(5), bitsOf(12)},
		{"negmuladd", floats(func(x, y F) F { return x.NegMulAdd(y, x) }), bitsOf(3), bitsOf(5), bitsOf(-12)},
		{"round", floats(func(x, y F) F { return x.Round().Add(y.Floor()) }), bitsOf(2.5), bitsOf(-0.5), bitsOf(1)},
		{"trunc", func(x, _ I) I { return F(x).Trunc() }, bitsOf(-2.9), 0, -2},
		{"trunc of NaN", func(x, _ I) I { return F(x).Trunc() }, bitsOf(nan), 0, math.MinInt32},
		{"round too large", func(x, _ I) I { return F(x).RoundInt() }, bitsOf(3e9), 0, math.MinInt32},
		{"NaN differs", func(x, y I) I { return truth(F(x).Ne(F(y))) }, bitsOf(nan), bitsOf(nan), 1},
		{"NaN is unordered", func(x, y I) I { return truth(F(x).Ge(F(y))) }, bitsOf(nan), 0, 0},
		{"at most", func(x, y I) I { return truth(x.Le(y)) }, 7, 7, 1},
		{"unsigned min", I.MinU, -1, 9, 9},
		{"and not", I.AndNot, 0b1100, 0b1010, 0b0100},
		{"long shift", I.ShlV, 1, 256, 0},
		{"shift right", I.ShrV, -1, 28, 15},
		{"add halves", I.Add16, 0x0001_ffff, 0x0001_0001, 0x0002_0000},
		{"subtract halves", I.Sub16, 0x0002_0000, 0x0001_0001, 0x0001_ffff},
		{"multiply halves", I.MulQ15, 0x4000_c000, 0x0101_0100, 0x0081_ff80},
		{"shift halves", func(x, y I) I { return x.Shl16(4).Or(y.Shr16(12)) }, 0x1234_f678, 0x5001_9000, 0x2345_6789},
		{"scalars", func(x, y I) I { return x.First().Sar(1).Max(y.First().TrailingZeros()).Splat() }, -8, 48, 4},
	}
	everyWay(t, func(t *testing.T, newBuilder func() *Builder) {
		for _, c := range cases {
			b := newBuilder()
			if got, ok := c.f(b.I(c.x), b.I(c.y)).Const(); !ok || got != c.want {
				t.Errorf("%s folds to %#x (%v), want %#x", c.name, got, ok, c.want)
			}
			b.Arg().StoreI(c.f(b.Arg().SplatI(), b.Arg().Off(4).SplatI()))
			data := append([]int32{c.x, c.y}, make([]int32, b.Lanes()-2)...)
			if run(t, b, data); !slices.Equal(data, slices.Repeat([]int32{c.want}, b.Lanes())) {
				t.Errorf("%s gives %#x, want %#x", c.name, data, c.want)
			}
		}
	})
}

func TestMemory(t *testing.T) {
	// Word i of the input is i. Each case says what word i of the output should be, or -1 if anything.
	cases := []struct {
		name  string
		write func(in, out P, lane I)
		want  func(i, lanes int) int
	}{
		{"gather", func(in, out P, lane I) {
			for i, w := range in.Off(8).Gather(lane.Mul(lane.b.I(12)), 13) {
				out.Off(4 * i * lane.b.Lanes()).StoreI(w)
			}
		}, func(i, lanes int) int { return within(i, 13*lanes, 2+i%lanes*3+i/lanes) }},
		{"scatter", func(_, out P, lane I) {
			out.Scatter(lane.Shr(1).Shl(4), lane, lane, lane, lane.b.I(9))
		}, func(i, lanes int) int { return within(i, 2*lanes, []int{i/4*2 + 1, 9}[i%4/3]) }},
		{"interleave", func(in, out P, _ I) {
			w := in.LoadInterleaved(4)
			out.StoreInterleaved(w[3], w[2], w[1], w[0])
		}, func(i, lanes int) int { return within(i, 4*lanes, i^3) }},
		{"compress", func(_, out P, lane I) {
			out.CompressI(lane, lane.And(lane.b.I(1)).Ne(lane.b.I(0)))
		}, func(i, lanes int) int { return within(i, lanes/2, 2*i+1) }},
		{"masked", func(_, out P, lane I) {
			out.StoreMaskedI(lane, lane.Lt(lane.b.I(3)))
		}, func(i, _ int) int { return []int{i, 0}[min(i/3, 1)] }},
		{"permute", func(in, out P, lane I) {
			out.StoreI(in.PermuteI(lane.Add(lane.b.I(1))))
		}, func(i, lanes int) int { return within(i, lanes, (i+1)%lanes) }},
		{"window", func(in, out P, lane I) {
			out.StoreF(in.WindowF(lane.Shr(1).Add(lane.b.I(70))))
		}, func(i, lanes int) int { return within(i, lanes, 70+i/2) }},
		{"lookup", func(in, out P, lane I) {
			out.StoreI(in.LookupI(lane.Mul(lane.b.I(5))))
		}, func(i, lanes int) int { return within(i, lanes, 5*i%16) }},
	}
	const words = 1024
	everyWay(t, func(t *testing.T, newBuilder func() *Builder) {
		for _, c := range cases {
			b, data := newBuilder(), make([]int32, 2*words)
			for i := range int32(words) {
				data[i] = i
			}
			c.write(b.Arg(), b.Arg().Off(4*words), b.Iota())
			run(t, b, data)
			for i, got := range data[words:] {
				if want := c.want(i, b.Lanes()); want >= 0 && int(got) != want {
					t.Fatalf("%s: word %d is %d, want %d", c.name, i, got, want)
				}
			}
		}
	})
}

func within(i, n, want int) int {
	if i >= n {
		return -1
	}
	return want
}

func TestControl(t *testing.T) {
	everyWay(t, func(t *testing.T, newBuilder func() *Builder) {
		b := newBuilder()
		// The steps that the Collatz sequence takes from 27 to 1.
		n, steps := b.VarS(b.Arg().LoadS()), b.VarS(b.S(0))
		b.While(func() S { return n.Get().Ne(b.S(1)) }, func() {
			b.IfElse(n.Get().And(b.S(1)),
				func() { n.Set(n.Get().Mul(b.S(3)).Add(b.S(1))) },
				func() { n.Set(n.Get().Shr(1)) })
			steps.Set(steps.Get().Add(b.S(1)))
		})
		b.Arg().StoreS(steps.Get())
		// The first Fibonacci number above 100, and how many turns were left.
		x, y, left := b.VarI(b.I(0)), b.VarI(b.I(1)), b.VarS(b.S(0))
		b.For(b.S(50), b.S(0), -1, func(i S) {
			left.Set(i)
			b.If(x.Get().Gt(b.I(100)).All(), b.Break)
			sum := x.Get().Add(y.Get())
			x.Set(y.Get())
			y.Set(sum)
		})
		b.Arg().Off(4).StoreS(x.Get().First())
		b.Arg().Off(8).StoreS(left.Get())
		data, want := []int32{27, 0, 0}, []int32{111, 144, 38}
		if run(t, b, data); !slices.Equal(data, want) {
			t.Errorf("got %v, want %v", data, want)
		}
	})
}

func TestOptimisation(t *testing.T) {
	b := NewBuilder(None, Options{})
	x := b.Arg().LoadF()
	unused, steady := b.VarF(x), b.VarF(x.Mul(b.F(1)).Add(b.F(0)))
	b.For(b.S(0), b.Arg().LoadS(), 1, func(S) {
		unused.Set(unused.Get().Add(b.Arg().Gather(x.Trunc(), 4)[2].Float()))
		steady.Set(b.M(false).Select(unused.Get(), steady.Get()))
	})
	b.Arg().StoreF(steady.Get().Mul(b.F(1).Add(b.F(2))))
	b.If(x.Lt(b.F(3)).Any(), func() { b.Arg().Off(256).StoreF(x.Sqrt().Sub(x.Sqrt())) })
	const want = `v1 = arg
v2 = consts 0
v3 = constv 0x40400000
v4 = load v1
v5 = mulf v4 v3
store v1 v5
v7 = ltf v4 v3
v8 = bits v7
if.ne v8 v2
  v10 = sqrt v4
  v11 = subf v10 v10
  store v1 v11 256
else
endif
`
	if got := compile(t, b).String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestMistakes(t *testing.T) {
	for want, write := range map[string]func(b *Builder){
		"load is used after the body": func(b *Builder) {
			var x F
			b.If(b.Arg().LoadS(), func() { x = b.Arg().LoadF() })
			b.Arg().StoreF(x)
		},
		"variable is used after the body": func(b *Builder) {
			var v VarF
			b.If(b.Arg().LoadS(), func() { v = b.VarF(b.F(0)) })
			v.Set(b.F(1))
		},
		"unset":           func(b *Builder) { b.F(1).Add(F{}) },
		"another builder": func(b *Builder) { b.Arg().StoreF(NewBuilder(None, Options{}).F(1)) },
		"outside a loop":  (*Builder).Break,
		"never ends":      func(b *Builder) { b.While(func() S { return b.S(1) }, func() {}) },
		"gather of 33":    func(b *Builder) { b.Arg().Gather(b.Iota(), 33) },
		"scatter of 2":    func(b *Builder) { b.Arg().Scatter(b.Iota(), b.I(0), b.I(0)) },
		"too large":       func(b *Builder) { b.Arg().Off(math.MaxInt32).LoadF() },
	} {
		b := NewBuilder(Best(), Options{})
		write(b)
		if _, err := b.Compile(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one that says %q", err, want)
		}
	}
}

// A program this long spills beyond the short addressing modes and branches
// further than the short jumps.
func TestLongProgram(t *testing.T) {
	const n = 80_000
	for _, tier := range supportedTiers() {
		b := NewBuilder(tier, Options{})
		b.If(b.Arg().LoadS(), func() {
			terms := []I{b.Arg().LoadI()}
			for i := range int32(n) {
				terms = append(terms, terms[0].Add(b.I(i)))
			}
			sum := b.I(0)
			for _, term := range terms[1:] {
				sum = sum.Add(term)
			}
			b.Arg().StoreI(sum)
		})
		data := slices.Repeat([]uint32{1}, b.Lanes())
		if run(t, b, data); data[b.Lanes()-1] != n*(n+1)/2 {
			t.Errorf("%v: the sum is %d, want %d", tier, data[b.Lanes()-1], uint32(n*(n+1)/2))
		}
	}
}

// counter returns a kernel that adds 1 to a vector 10,000 times.
func counter(t *testing.T, tier Tier) *Kernel {
	b := NewBuilder(tier, Options{})
	p := b.Arg().LoadP()
	b.For(b.S(0), b.S(10_000), 1, func(S) { p.StoreI(p.LoadI().Add(b.I(1))) })
	return compile(t, b)
}

func TestRunAllocatesNothing(t *testing.T) {
	for _, tier := range supportedTiers() {
		k, s, p := counter(t, tier), new(Scratch), new([MaxLanes]int32)
		if n := testing.AllocsPerRun(3, func() { k.Run(unsafe.Pointer(&p), s) }); n != 0 {
			t.Errorf("%v: %v allocations a run", tier, n)
		}
	}
}

func TestSurvivesCollectorAndProfiler(t *testing.T) {
	if pprof.StartCPUProfile(io.Discard) == nil {
		defer pprof.StopCPUProfile()
	}
	const rounds, runs = 20, 50
	shared := counter(t, Best())
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			s, p := new(Scratch), new([MaxLanes]int32)
			for range rounds {
				own := counter(t, Best()) // unmapped while the others run
				for range runs {
					shared.Run(unsafe.Pointer(&p), s)
					own.Run(unsafe.Pointer(&p), s)
				}
				runtime.GC()
			}
			if want := int32(rounds * runs * 20_000); p[0] != want {
				t.Errorf("counted to %d, want %d", p[0], want)
			}
		})
	}
	wg.Wait()
}
