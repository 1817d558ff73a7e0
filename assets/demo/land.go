package demo

import "math"

const waterLevel = -1.5

// valley returns how far a place is outside the level floor of the valley, in metres.
func valley(x, y float64) float64 { return math.Hypot((x-90)/0.75, max(math.Abs(y-200)-650, 0)) - 380 }

// shore returns roughly how far a place is from the lake, negative within it.
func shore(x, y float64) float64 {
	return math.Hypot((x-300)/1.45, (y+58)/1.1) - 150 + 50*(noise(x/90, y/90, 1<<20)-0.5)
}

// height returns that of the ground.
func height(x, y float64) float64 {
	z, out := -0.25, valley(x, y)
	if out > 0 {
		z += 130 * ramp(out, 0, 750) * rough(x/520, y/520, 4)
	}
	if far := ramp(math.Hypot(x, y-200), 1500, 3400); far > 0 {
		ridge := 1 - math.Abs(2*rough(x/1500+3, y/1500, 6)-1)
		z += 760 * far * ridge * ridge * (0.35 + noise(x/2100, y/2100, 1<<20))
	}
	z += 9 * ramp(math.Hypot(x-330, y-350), 260, 0) // the town's hill
	return z - (z+5)*ramp(shore(x, y), 22, -30)
}

// wooded returns how thick the trees are, from 0 to 1, where the ground has height z.
func wooded(x, y, z float64) float64 {
	open := max(ramp(valley(x, y), 40, -60), ramp(z, 330, 430), ramp(math.Hypot(x-townX, y-townY), 260, 200))
	return (1 - open) * ramp(rough(x/330+9, y/330, 3), 0.47, 0.54)
}

var crops = []rgb{{0.13, 0.22, 0.04}, {0.2, 0.26, 0.055}, {0.42, 0.33, 0.1}, {0.1, 0.19, 0.045}, {0.25, 0.27, 0.06}, {0.2, 0.13, 0.065}, {0.15, 0.24, 0.05}}

// groundColor returns the colour of ground of height z, whose normal has that Z.
func groundColor(x, y, z, up float64) rgb {
	patchy := rough(x/60, y/60, 2)
	c := blend(rgb{0.1, 0.2, 0.035}, rgb{0.2, 0.27, 0.06}, patchy)
	if math.Abs(x) < 130 && valley(x, y) < 0 { // the airfield is mown in stripes
		c = c.Mul(float32(1 + 0.07*math.Sin(x/3)))
	}

	u, v := (0.9*x+0.44*y)/150, (0.9*y-0.44*x)/110
	u += chance(0, int(math.Floor(v)), 1)
	field := crops[int(chance(int(math.Floor(u)), int(math.Floor(v)), 2)*float64(len(crops)))]
	hedge := ramp(min(0.5-math.Abs(u-math.Floor(u)-0.5), 0.5-math.Abs(v-math.Floor(v)-0.5)), 0.035, 0.01)
	farmed := ramp(valley(x, y), -70, -40) * ramp(z, 190, 130) * ramp(math.Hypot(x-townX, y-townY), 190, 220)
	c = blend(c, blend(field, rgb{0.04, 0.09, 0.025}, hedge), farmed)

	c = blend(c, rgb{0.03, 0.075, 0.028}.Mul(float32(0.7+0.6*patchy)), wooded(x, y, z))
	c = blend(c, rgb{0.19, 0.17, 0.15}, max(ramp(up, 0.86, 0.74), ramp(z+120*patchy, 430, 560)))
	c = blend(c, rgb{0.85, 0.87, 0.92}, ramp(z+200*patchy+300*up, 930, 990))
	return blend(c, rgb{0.45, 0.38, 0.24}, ramp(z, -0.6, -1.3))
}
