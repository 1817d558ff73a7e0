package air

import (
	"math"
	"testing"
)

var grey = Color{0.1, 0.1, 0.1}

func sine(degrees float64) float64 { return math.Sin(degrees * math.Pi / 180) }

func TestColumnAgreesWithASum(t *testing.T) {
	a := New(0, 0, 1, 0, grey)
	for _, c := range [][2]float64{{0, 90}, {0, 20}, {0, 3}, {0, 0}, {5000, -1}, {30e3, -4}} {
		height, direction := c[0], sine(c[1])
		const step = 100.0
		sum, r := 0.0, EarthRadius+height
		for s := step / 2; s < 2000e3; s += step {
			sum += step * math.Exp(-(math.Sqrt(r*r+2*r*direction*s+s*s)-EarthRadius)/MoleculeHeight)
		}
		if got := a.column(height, direction, MoleculeHeight); math.Abs(got/sum-1) > 0.2 {
			t.Errorf("from %g m at %g°, the column is %.0f m, want %.0f", height, c[1], got, sum)
		}
	}
}

// With the sun overhead and the eye looking up, light that is scattered at any height crosses
// all the air once. So molecules send E β H P exp(-τ) to the eye.
func TestZenithUnderAnOverheadSun(t *testing.T) {
	a := New(0, 0, 1, 0, grey)
	a.Haze = 1e-12
	ring := a.ring(1, false, nil)
	for k := range 3 {
		depth := Molecules[k] * MoleculeHeight
		want := a.gain * sunlight * depth * MoleculeShape(1) * math.Exp(-depth-ozone[k]*ozoneThickness)
		if got := ring.Broad[0][k]; math.Abs(got/want-1) > 0.03 || math.Abs(ring.Clear[k]-math.Exp(-depth)) > 1e-3 {
			t.Errorf("colour %d: radiance %g and transmittance %g, want %g and %g", k, got, ring.Clear[k], want, math.Exp(-depth))
		}
	}
}

func TestPhaseFunctionsAddUpToOne(t *testing.T) {
	for name, shape := range map[string]func(float64) float64{"lobe": LobeShape, "molecules": MoleculeShape} {
		const steps = 100_000
		sum := 0.0
		for i := range steps {
			sum += shape(2*(float64(i)+0.5)/steps-1) * 4 * math.Pi / steps
		}
		if math.Abs(sum-1) > 1e-3 {
			t.Errorf("%s: %g", name, sum)
		}
	}
}

func TestTheDayFadesThroughRedToNight(t *testing.T) {
	noon, sunset, night := New(0, 0, sine(60), 0, grey), New(0, 0, sine(1), 0, grey), New(0, 0, sine(-40), 0, grey)
	if c := noon.Mean(sine(45)); c[2] < 2*c[0] {
		t.Errorf("the sky at noon is %v, which is not blue", c)
	}
	if c := sunset.Sun(); c[0] < 3*c[2] || night.Sun() != (Color{}) {
		t.Errorf("the sun is %v as it sets, and %v at night", c, night.Sun())
	}
	last := math.Inf(1)
	for degrees := 0.0; degrees > -30; degrees -= 2 {
		a := New(0, 0, sine(degrees), 0, grey)
		light := a.Skylight()[1]
		if !(light > 0 && light <= last*1.001) || light > noon.Skylight()[1] {
			t.Errorf("with the sun at %g°, the sky gives %g, after %g", degrees, light, last)
		}
		last = light
	}
}

func TestEveryViewIsFinite(t *testing.T) {
	for _, radius := range []float64{0, 1, 1737e3} {
		for _, height := range []float64{-50, 0, 3e3, 80e3, 4e5, 4e8, math.NaN()} {
			for _, visibility := range []float64{0, 0.1, 500, math.Inf(1)} {
				a := New(radius, height, -0.05, visibility, grey)
				for _, direction := range []float64{-1, a.Horizon(), a.Edge()} {
					c := a.Mean(direction)
					if sum := c[0] + c[1] + c[2] + a.Sun()[0]; !(sum >= 0 && sum < 1e3) {
						t.Errorf("radius %g, height %g, visibility %g, direction %g: %v", radius, height, visibility, direction, c)
					}
				}
			}
		}
	}
}
