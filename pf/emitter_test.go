package pf_test

import (
	"math"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// drops are born ten times a second, and last for one.
func drops() pf.Particles {
	return pf.Particles{Rate: 10, Life: 1, Size: [2]float64{1, 3}, Color: [2]mgl32.Vec4{{1, 0, 0, 1}, {0, 0, 1, 0}}}
}

// particlesAt runs a scene through some times, and returns the items of the last.
func particlesAt(t *testing.T, c *pf.Channel, times ...float64) []pr.Item {
	for i, seconds := range times {
		c.Scene.App(uint64(i), seconds)
	}
	return shoot(t, c).items
}

func placeOf(it pr.Item) vec { return apply(matrixOf(it), vec{}) }

func TestParticlesMoveAndAgeByTheFormula(t *testing.T) {
	for name, c := range map[string]struct {
		drag float64
		want vec // half a second after birth
	}{
		"thrown":  {0, vec{2, 20, -1}},
		"dragged": {2, vec{2 * (1 - 1/math.E), 20 + 1.5/math.E, -2 / math.E}},
	} {
		p := drops()
		p.Velocity, p.Gravity, p.Wind, p.Drag = vec{4, 0, 0}, vec{0, 0, -8}, vec{0, 3, 0}, c.drag
		oldest := particlesAt(t, channel(at(0, 20, 0, must(pf.NewEmitter(p)))), 0, 0.2, 0.5)[0]
		accent := oldest.Extras.Accent
		if !nearVec(placeOf(oldest), c.want) || !near(matrixOf(oldest).Col(0).Len(), 2) || accent.Tint != (mgl32.Vec4{0.5, 0, 0.5, 1}) || accent.Fade != 0.5 {
			t.Errorf("%s: it is at %v, want %v; its accent is %+v", name, placeOf(oldest), c.want, accent)
		}
	}
}

func TestMovingEmitterLeavesAnEvenTrail(t *testing.T) {
	e := must(pf.NewEmitter(drops()))
	car := pf.NewDCS(e)
	car.SetCallbacks(pf.App, pf.Callbacks{Pre: func(v *pf.Traversal) pf.Result {
		car.SetTrans(10*v.Seconds, 30, 0)
		return pf.Continue
	}})
	c := channel(car)
	items := particlesAt(t, c, 0, 0.37, 1.25)
	for i, it := range items {
		if !nearVec(placeOf(it), vec{float64(3 + i), 30, 0}) {
			t.Errorf("particle %d is at %v", i, placeOf(it))
		}
	}
	if len(items) != 10 || !near(must(pf.WorldBox(c.Scene, e)).Min[0], 3-2.9) {
		t.Errorf("there are %d, in %v", len(items), must(pf.WorldBox(c.Scene, e)))
	}
	e.SetRate(0)
	if n := len(particlesAt(t, c, 1.75)); n != 5 || len(particlesAt(t, c, 3)) != 0 || !e.Bound().Empty() {
		t.Errorf("half a life after it stops, there are %d", n)
	}
}

func TestWarmParticlesFollowFromTheSeedAndTheTime(t *testing.T) {
	places := func(seed uint64, times ...float64) (all []vec) {
		p := pf.Smoke()
		p.Seed = seed
		for _, it := range particlesAt(t, channel(at(0, 40, 0, must(pf.NewEmitter(p)))), times...) {
			all = append(all, placeOf(it))
		}
		return all
	}
	same := func(a, b []vec) bool {
		for i := range a {
			if len(a) != len(b) || !nearVec(a[i], b[i]) {
				return false
			}
		}
		return len(a) > 30
	}
	want := places(1, 2.03)
	if !same(places(1, 0, 0.1, 1.7, 2.03), want) || !same(places(1, 0, 1e7, 2.03), want) || same(places(2, 2.03), want) {
		t.Error("the particles depend on earlier frames, or not on the seed")
	}
}

func TestBadParticlesAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*pf.Particles){
		"Life of 0":    func(p *pf.Particles) { p.Life = 0 },
		"the limit is": func(p *pf.Particles) { p.Rate = 1e9 },
		"not finite":   func(p *pf.Particles) { p.Wind[1] = math.NaN() },
		"Size":         func(p *pf.Particles) { p.Size = [2]float64{} },
		"no opacity":   func(p *pf.Particles) { p.Color = [2]mgl32.Vec4{} },
	} {
		p := drops()
		spoil(&p)
		if _, err := pf.NewEmitter(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
	for _, p := range []pf.Particles{pf.Smoke(), pf.Dust(), pf.Rain(), pf.Snow()} {
		must(pf.NewEmitter(p))
	}
}
