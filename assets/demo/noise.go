package demo

import "math"

func clamp(x float64) float64 { return min(max(x, 0), 1) }

// ramp rises smoothly from 0 to 1 as x goes from one value to another.
func ramp(x, from, to float64) float64 {
	t := clamp((x - from) / (to - from))
	return t * t * (3 - 2*t)
}

func blend(a, b rgb, t float64) rgb { return a.Add(b.Sub(a).Mul(float32(t))) }

// chance returns a number from 0 to 1 that depends only on its arguments.
func chance(i, j, salt int) float64 {
	h := uint32(i)*0x8da6b343 ^ uint32(j)*0xd8163841 ^ uint32(salt)*0xcb1ab31f
	h = (h ^ h>>15) * 0x2c1b3c6d
	h = (h ^ h>>13) * 0x297a2d39
	return float64(h>>8) / (1 << 24)
}

// noise varies smoothly from 0 to 1, with features a unit apart. It repeats every period
// units, which is a power of two.
func noise(x, y float64, period int) float64 {
	left, bottom := math.Floor(x), math.Floor(y)
	at := func(i, j int) float64 { return chance((int(left)+i)&(period-1), (int(bottom)+j)&(period-1), 7) }
	s, t := ramp(x-left, 0, 1), ramp(y-bottom, 0, 1)
	return (at(0, 0)*(1-s)+at(1, 0)*s)*(1-t) + (at(0, 1)*(1-s)+at(1, 1)*s)*t
}

// rough adds octaves of noise, and lies between 0 and 1.
func rough(x, y float64, octaves int) float64 {
	sum, total, strength := 0.0, 0.0, 1.0
	for range octaves {
		sum, total = sum+strength*noise(x, y, 1<<20), total+strength
		x, y, strength = 1.6*x+1.2*y+17, 1.6*y-1.2*x+5, strength/2
	}
	return sum / total
}
