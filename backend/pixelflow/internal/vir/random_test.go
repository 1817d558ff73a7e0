package vir

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"
)

const (
	inputWords  = 1024
	outputWords = 1 << 15
)

// An arena is the memory of a random program.
type arena struct {
	input  *[inputWords]int32
	output *[outputWords]int32
	fields [32]int32
}

var awkward = []float32{
	0, float32(math.Copysign(0, -1)), 1, -1, 0.5, -0.5, 1.5, 2.5, 1 << 31, -1 << 31, 1e-40, 3e38,
	float32(math.Inf(1)), float32(math.Inf(-1)), float32(math.NaN()),
}

func randomWord(r *rand.Rand) int32 {
	switch r.IntN(8) {
	case 0:
		return int32(math.Float32bits(pick(r, awkward)))
	case 1:
		return r.Int32N(40) - 4
	case 2:
		return int32(r.Uint32())
	}
	return int32(math.Float32bits(float32(r.NormFloat64() * 10)))
}

func newArena(seed uint64) *arena {
	r := rand.New(rand.NewPCG(seed, 1))
	a := &arena{input: new([inputWords]int32), output: new([outputWords]int32)}
	for i := range a.input {
		a.input[i] = randomWord(r)
	}
	copy(a.fields[:], a.input[100:])
	return a
}

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// A scope is what a random program may use at some point.
type scope struct {
	f      []F
	i      []I
	m      []M
	s      []S
	varF   []VarF
	varI   []VarI
	varM   []VarM
	varS   []VarS
	depth  int
	inLoop bool
}

// An author writes a random program.
type author struct {
	*rand.Rand
	scope
	b       *Builder
	window  int // how far back it looks for arguments, which sets the register pressure
	budget  int
	written int // bytes of output given out
}

func recent[T any](a *author, from []T) T { return pick(a.Rand, from[max(0, len(from)-a.window):]) }

func (a *author) F() F {
	if a.IntN(10) == 0 {
		return a.b.F(pick(a.Rand, awkward))
	}
	return recent(a, a.f)
}

func (a *author) I() I {
	if a.IntN(10) == 0 {
		return a.b.I(randomWord(a.Rand))
	}
	return recent(a, a.i)
}

func (a *author) M() M {
	if a.IntN(30) == 0 {
		return a.b.M(a.IntN(2) == 0)
	}
	return recent(a, a.m)
}

func (a *author) S() S {
	if a.IntN(5) == 0 {
		return a.b.S(pick(a.Rand, []int{0, 1, -1, 3, 64, 255, 1000, 4096, -5000, 1 << 30, math.MinInt, math.MaxInt / 3}))
	}
	return recent(a, a.s)
}

// bits returns the bits of a float, with every NaN the same.
func (a *author) bits() I {
	x := a.F()
	return x.Eq(x).SelectI(x.Bits(), a.b.I(0x7fc00000))
}

func (a *author) input() P {
	p := a.b.Arg().Const().LoadP().Off(4 * a.IntN(200))
	if a.IntN(2) == 0 {
		p = p.Add(a.S().And(a.b.S(252)))
	}
	if a.IntN(2) == 0 {
		p = p.Const()
	}
	return p
}

func (a *author) field() P {
	return a.b.Arg().Const().Off(int(unsafe.Offsetof(arena{}.fields)) + 4*a.IntN(32))
}

// output returns room for that many vectors.
func (a *author) output(vectors int) P {
	size := 4*a.b.Lanes()*vectors + 16
	if a.written+size > 4*outputWords {
		a.written = 0
	}
	p := a.b.Arg().Off(int(unsafe.Offsetof(arena{}.output))).Const().LoadP().Off(a.written)
	a.written += size
	if a.IntN(3) == 0 {
		p = p.Add(a.S().And(a.b.S(12)))
	}
	return p
}

func (a *author) float() F {
	switch a.IntN(12) {
	case 0, 1, 2, 3:
		return pick(a.Rand, []func(F, F) F{F.Add, F.Sub, F.Mul, F.Div, F.Min, F.Max})(a.F(), a.F())
	case 4:
		return pick(a.Rand, []func(F) F{F.Neg, F.Abs, F.Sqrt, F.Floor, F.Round, F.Rcp, F.Rsqrt, F.RcpFast, F.RsqrtFast})(a.F())
	case 5:
		return pick(a.Rand, []func(F, F, F) F{F.MulAdd, F.MulSub, F.NegMulAdd})(a.F(), a.F(), a.F())
	case 6:
		// Products of small integers are exact, so fusing them changes nothing.
		small := func() value {
			if a.IntN(4) == 0 {
				return a.b.F(float32(2 + a.IntN(9))).value
			}
			return recent(a, a.i).Shr(24).Add(a.b.I(1)).Float().value
		}
		return F{small().op(pick(a.Rand, fusedOps), small(), small())}
	case 7:
		return a.M().Select(a.F(), a.F())
	case 8:
		return pick(a.Rand, []func(I) F{I.Float, I.AsFloat})(a.I())
	case 9:
		return a.field().SplatF()
	case 10:
		window := func(p P) F { return p.WindowF(a.b.Iota().Add(a.S().Splat().And(a.b.I(63))).Shr(a.IntN(3))) }
		return pick(a.Rand, []func(P) F{P.LoadF, P.SplatF, window})(a.input())
	}
	return pick(a.Rand, a.varF).Get()
}

func (a *author) int() I {
	switch a.IntN(14) {
	case 0, 1, 2, 3:
		return pick(a.Rand, []func(I, I) I{
			I.Add, I.Sub, I.Mul, I.And, I.Or, I.Xor, I.AndNot, I.Min, I.Max, I.MinU, I.ShlV, I.ShrV, I.Add16, I.Sub16,
		})(a.I(), a.I())
	case 4:
		return pick(a.Rand, []func(I, int) I{I.Shl, I.Shr, I.Sar, I.Shl16, I.Shr16})(a.I(), a.IntN(34))
	case 5:
		return pick(a.Rand, []func(I) I{I.Abs, I.Neg})(a.I())
	case 6:
		return pick(a.Rand, []func(F) I{F.Trunc, F.RoundInt})(a.F())
	case 7:
		return a.M().SelectI(a.I(), pick(a.Rand, []I{a.I(), a.b.I(0)}))
	case 8:
		return pick(a.Rand, []I{a.bits(), a.S().Splat(), a.b.Iota(), a.field().SplatI(), a.I().MulQ15(a.I().Or(a.b.I(0x10001)))})
	case 9:
		return pick(a.Rand, []func(P, I) I{P.PermuteI, P.LookupI})(a.input(), a.I())
	case 10:
		words := a.input().Gather(a.I().And(a.b.I(1020)), pick(a.Rand, []int{1, 2, 3, 4, 7, 8, 12, 32}))
		a.i = append(a.i, words[1:]...)
		return words[0]
	case 12:
		logic := []func(I, I) I{I.And, I.Or, I.Xor, I.AndNot}
		x, y := pick(a.Rand, logic)(a.I(), a.I()), a.I()
		if a.IntN(2) == 0 {
			x, y = y, x
		}
		return pick(a.Rand, logic)(x, y)
	case 11:
		a.i = append(a.i, a.input().LoadInterleaved(4)...)
	}
	return pick(a.Rand, a.varI).Get()
}

func (a *author) mask() M {
	switch a.IntN(7) {
	case 0, 1:
		return pick(a.Rand, []func(F, F) M{F.Lt, F.Le, F.Gt, F.Ge, F.Eq, F.Ne})(a.F(), a.F())
	case 2:
		return pick(a.Rand, []func(I, I) M{I.Lt, I.Le, I.Gt, I.Ge, I.Eq, I.Ne})(a.I(), a.I())
	case 3, 4:
		return pick(a.Rand, []func(M, M) M{M.And, M.And, M.Or, M.Xor, M.AndNot})(a.M(), a.M())
	case 5:
		return pick(a.Rand, []M{a.M().Not(), a.M().And(a.mask())})
	}
	return pick(a.Rand, a.varM).Get()
}

func (a *author) scalar() S {
	switch a.IntN(8) {
	case 0, 1, 2:
		return pick(a.Rand, []func(S, S) S{S.Add, S.Sub, S.Mul, S.And, S.Or, S.Xor, S.Min, S.Max})(a.S(), a.S())
	case 3:
		return pick(a.Rand, []func(S, int) S{S.Shl, S.Shr, S.Sar})(a.S(), a.IntN(66))
	case 4:
		return pick(a.Rand, []func(M) S{M.Bits, M.Count})(a.M())
	case 5:
		return pick(a.Rand, []S{a.I().First(), a.S().TrailingZeros(), a.input().LoadS(), a.field().LoadS()})
	case 6:
		return a.condition()
	}
	return pick(a.Rand, a.varS).Get()
}

func (a *author) condition() S {
	switch a.IntN(4) {
	case 0:
		return pick(a.Rand, []func(M) S{M.Any, M.All})(a.M())
	case 1:
		return a.S().And(a.b.S(1 << a.IntN(4)))
	}
	return pick(a.Rand, []func(S, S) S{S.Lt, S.Le, S.Gt, S.Ge, S.Eq, S.Ne})(a.S(), a.S())
}

func (a *author) store() {
	offsets := func() I { return a.I().And(a.b.I(int32(4*a.b.Lanes() - 4))) }
	switch a.IntN(9) {
	case 0, 1:
		a.output(1).StoreI(a.bits())
	case 2:
		a.output(1).StoreI(a.I())
	case 3:
		a.input().Add(a.S().Sar(36)).Prefetch()
		a.output(1).StoreS(a.S())
	case 4:
		a.output(1).StoreMaskedI(a.I(), a.M())
	case 5:
		// What follows the packed lanes is unspecified, so overwrite it.
		p, m := a.output(2), a.M()
		p.CompressI(a.I(), m)
		p.Add(m.Count().Shl(2)).StoreI(a.b.I(0))
	case 6:
		a.output(2).Scatter(offsets(), []I{a.I(), a.I(), a.I(), a.I()}[:pick(a.Rand, []int{1, 4})]...)
	case 7:
		a.output(4).StoreInterleaved(a.I(), a.I(), a.I(), a.I())
	case 8:
		// A load must see the stores before it and not those after.
		p := a.output(1)
		p.StoreI(a.I())
		a.i = append(a.i, p.LoadI())
		p.StoreI(a.I())
	}
}

func (a *author) assign() {
	switch a.IntN(6) {
	case 0:
		pick(a.Rand, a.varF).Set(a.float())
	case 1:
		pick(a.Rand, a.varI).Set(a.int())
	case 2:
		pick(a.Rand, a.varM).Set(a.mask())
	case 3:
		pick(a.Rand, a.varS).Set(a.scalar())
	case 4:
		exchange(pick(a.Rand, a.varI), pick(a.Rand, a.varI))
		exchange(pick(a.Rand, a.varM), pick(a.Rand, a.varM))
		exchange(pick(a.Rand, a.varS), pick(a.Rand, a.varS))
	case 5:
		a.declare()
	}
}

func exchange[T F | I | M | S](x, y Var[T]) {
	was := x.Get()
	x.Set(y.Get())
	y.Set(was)
}

func (a *author) declare() {
	a.varF, a.varI = append(a.varF, a.b.VarF(a.F())), append(a.varI, a.b.VarI(a.I()))
	a.varM, a.varS = append(a.varM, a.b.VarM(a.M())), append(a.varS, a.b.VarS(a.S()))
}

func (a *author) nested(inLoop bool, n int) {
	outer := a.scope
	a.depth++
	a.inLoop = a.inLoop || inLoop
	a.statements(n)
	a.scope = outer
}

func (a *author) control() {
	body := func() { a.nested(false, a.IntN(1+a.IntN(60))) }
	switch b := a.b; a.IntN(5) {
	case 0:
		b.If(a.condition(), body)
	case 1:
		b.IfElse(a.condition(), body, body)
	case 2, 3:
		b.For(b.S(0), a.S().And(b.S(3)).Add(b.S(a.IntN(2))), 1, func(i S) {
			a.s = append(a.s, i)
			a.nested(true, a.IntN(1+a.IntN(100)))
			a.s = a.s[:len(a.s)-1]
		})
	case 4:
		if a.inLoop {
			b.If(a.condition(), func() {
				a.nested(false, a.IntN(2)*a.IntN(8))
				b.Break()
			})
		}
	}
}

func (a *author) statements(n int) {
	for ; n > 0 && a.budget > 0; n, a.budget = n-1, a.budget-1 {
		switch k := a.IntN(100); {
		case k < 22:
			a.f = append(a.f, a.float())
		case k < 44:
			x := a.int()
			a.i = append(a.i, x)
		case k < 54:
			a.m = append(a.m, a.mask())
		case k < 66:
			a.s = append(a.s, a.scalar())
		case k < 80:
			a.assign()
		case k < 93:
			a.store()
		case a.depth < 4:
			a.control()
		}
	}
}

// writeRandom writes a program of about size statements.
func writeRandom(b *Builder, seed uint64, size int) {
	a := &author{Rand: rand.New(rand.NewPCG(seed, 2)), b: b, budget: size}
	a.window = pick(a.Rand, []int{2, 6, 20, 80})
	in := b.Arg().LoadP()
	for i := range a.window {
		at := in.Off(28 * i)
		a.f, a.i = append(a.f, at.LoadF()), append(a.i, at.Off(4).LoadI())
		a.m, a.s = append(a.m, at.LoadF().Lt(b.F(1))), append(a.s, at.LoadS())
	}
	for range 1 + a.IntN(a.window)/2 {
		a.declare()
	}
	a.statements(size)
	for i := range a.varF {
		a.f = []F{a.varF[i].Get()}
		a.output(1).StoreI(a.bits())
		a.output(1).StoreI(a.varI[i].Get())
		a.output(1).StoreS(a.varM[i].Get().Bits())
		a.output(1).StoreS(a.varS[i].Get().Xor(a.varS[i].Get().Shr(32)))
	}
}

func runRandom(t *testing.T, tier Tier, options Options, seed uint64, s *Scratch) (*Kernel, []int32) {
	b := NewBuilder(tier, options)
	writeRandom(b, seed, 10+int(seed%7*seed%400))
	k, err := b.Compile()
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	if k.Native() == options.Interpret {
		t.Fatalf("seed %d: Native() = %v", seed, k.Native())
	}
	a := newArena(seed)
	k.Run(unsafe.Pointer(a), s)
	return k, a.output[:]
}

func TestRandomProgramsAgree(t *testing.T) {
	for _, tier := range supportedTiers()[1:] {
		t.Run(tier.String(), func(t *testing.T) {
			var s Scratch
			for seed := range *seeds {
				wide := seed%3 == 0
				_, want := runRandom(t, tier, Options{Exact: true, Wide: wide, Interpret: true}, seed, &s)
				k, got := runRandom(t, tier, Options{Exact: true, Wide: wide}, seed, &s)
				if slices.Equal(got, want) {
					continue
				}
				i := 0
				for got[i] == want[i] {
					i++
				}
				t.Fatalf("seed %d: output byte %d is %#x, but %#x when interpreted\n%v", seed, 4*i, got[i], want[i], k)
			}
		})
	}
}
