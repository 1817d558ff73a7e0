package vir

import (
	"math"
	"testing"
)

// apply returns f of each of xs.
func apply(t *testing.T, b *Builder, f func(F) F, xs []float32) []float32 {
	data := append(append([]float32(nil), xs...), make([]float32, MaxLanes)...)
	b.For(b.S(0), b.S(4*len(xs)), 4*b.Lanes(), func(i S) { b.Arg().Add(i).StoreF(f(b.Arg().Add(i).LoadF())) })
	run(t, b, data)
	return data[:len(xs)]
}

func TestMaths(t *testing.T) {
	rcp := func(x float64) float64 { return 1 / x }
	rsqrt := func(x float64) float64 { return 1 / math.Sqrt(x) }
	cases := []struct {
		name     string
		f        func(F) F
		want     func(float64) float64
		from, to float64
		relative float64
		absolute float64
		special  []float32
	}{
		{"Rcp", F.Rcp, rcp, 0.01, 100, 0x1p-22, 0, []float32{0, inf, nan}},
		{"RcpFast", F.RcpFast, rcp, 0.01, 100, 0x1p-11, 0, []float32{0, inf, nan}},
		{"Rsqrt", F.Rsqrt, rsqrt, 0.01, 100, 0x1p-21, 0, []float32{0, -1, inf, nan}},
		{"RsqrtFast", F.RsqrtFast, rsqrt, 0.01, 100, 0x1p-11, 0, []float32{0, -1, inf, nan}},
		{"Exp2", F.Exp2, math.Exp2, -125, 127.9, 3e-7, 0, []float32{0, 3, -200, 128, inf, -inf, nan}},
		{"Exp", F.Exp, math.Exp, -87, 88.7, 4e-7, 0, []float32{0, -200, 100, inf, -inf, nan}},
		{"Log2", F.Log2, math.Log2, 0.01, 4, 5e-7, 0, []float32{0, 1, 8, 0x1p100, -1, inf, -inf, nan}},
		{"Log", F.Log, math.Log, 1e-30, 1e30, 5e-7, 0, []float32{0, 1}},
		{"Pow", func(x F) F { return x.Pow(x.b.F(2.4)) }, func(x float64) float64 { return math.Pow(x, float64(float32(2.4))) }, 0.05, 4, 1e-6, 0, []float32{0, 1, -1}},
		{"Pow whole", func(x F) F { return x.Pow(x.b.F(5)) }, func(x float64) float64 { return math.Pow(x, 5) }, -3, 3, 3e-7, 0, []float32{0, -2}},
		{"Pow of 0", func(x F) F { return x.b.F(0).Pow(x) }, func(x float64) float64 { return math.Pow(0, x) }, 0.1, 3, 0, 0, []float32{0, -1}},
		{"Sin", F.Sin, math.Sin, -10_000, 10_000, 0, 3e-7, []float32{0, inf, nan}},
		{"Cos", F.Cos, math.Cos, -10_000, 10_000, 0, 3e-7, []float32{0, inf, nan}},
		{"Tan", F.Tan, math.Tan, -1.57, 1.57, 1e-6, 0, []float32{0}},
		{"Asin", F.Asin, math.Asin, -1, 1, 5e-7, 0, []float32{0, 1, -1, 2, nan}},
		{"Acos", F.Acos, math.Acos, -1, 1, 5e-7, 0, []float32{0, 1, -1, 2, nan}},
		{"Atan2 left", func(x F) F { return x.Atan2(x.b.F(-2)) }, func(x float64) float64 { return math.Atan2(x, -2) }, -20, 20, 5e-7, 0, []float32{0, inf, nan}},
		{"Atan2 diagonal", func(x F) F { return x.Atan2(x) }, func(x float64) float64 { return math.Atan2(x, x) }, -1, 1, 5e-7, 0, []float32{0, nan}},
	}
	everyWay(t, func(t *testing.T, newBuilder func() *Builder) {
		for _, c := range cases {
			xs := make([]float32, 2000)
			for i := range xs {
				xs[i] = float32(c.from + (c.to-c.from)*float64(i)/float64(len(xs)-1))
			}
			for i, got := range apply(t, newBuilder(), c.f, xs) {
				if want := c.want(float64(xs[i])); !(math.Abs(float64(got)-want) <= c.absolute+c.relative*math.Abs(want)) {
					t.Errorf("%s(%v) = %v, want %v", c.name, xs[i], got, want)
					break
				}
			}
			for i, got := range apply(t, newBuilder(), c.f, c.special) {
				want := float32(c.want(float64(c.special[i])))
				if got != want && !(math.IsNaN(float64(got)) && math.IsNaN(float64(want))) {
					t.Errorf("%s(%v) = %v, want exactly %v", c.name, c.special[i], got, want)
				}
			}
		}
	})
}
