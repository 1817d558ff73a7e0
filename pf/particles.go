package pf

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// Particles describes what an [Emitter] gives off. [Smoke], [Dust], [Rain] and [Snow]
// return ones to use or to start from, in metres and seconds with Z up.
type Particles struct {
	// Seed chooses the random numbers. The same seed, times and motion give the same particles.
	Seed uint64
	// Rate is the number born in each second, and Life the seconds that each lasts.
	// Their product may be up to [MaxParticles].
	Rate, Life float64
	// Warm starts the emitter as if it had long been running. If it also stands still at one
	// rate, its particles depend on the time alone, and not on the frames before.
	Warm bool

	// A particle is born anywhere in Box, with Velocity plus a random one of up to Spread.
	// These are in the coordinates of the Emitter's parent, and all the rest in the world's.
	Box      pr.Box
	Velocity mgl64.Vec3
	Spread   float64
	// Gravity is its acceleration. Drag is the rate, for each second, at which its velocity
	// tends to that of the Wind. Flutter is how far it sways from its path.
	Gravity, Wind mgl64.Vec3
	Drag, Flutter float64

	// Size is its width, and Color its colour and opacity, at birth and at death. It also
	// fades in over the first tenth of its life. A colour above 1 suits what is lit from all sides.
	Size  [2]float64
	Color [2]mgl32.Vec4
	// Streak stretches it along the way that it moves in that many seconds.
	Streak float64
	// State, if set, is that of the square that each is drawn as, which has texture
	// coordinates. By default it is a soft, round puff that the scene's lights fall on.
	State *pr.GeoState
}

// MaxParticles is the most that one [Emitter] may have alive.
const MaxParticles = 1 << 20

// Smoke returns the plume of a chimney or a small fire.
func Smoke() Particles {
	return Particles{
		Rate: 7, Life: 5, Warm: true,
		Velocity: mgl64.Vec3{0, 0, 2}, Spread: 0.6,
		Gravity: mgl64.Vec3{0, 0, 0.6}, Drag: 0.5, Flutter: 0.2,
		Size:  [2]float64{1, 3.6},
		Color: [2]mgl32.Vec4{{0.12, 0.12, 0.12, 0.85}, {0.45, 0.45, 0.45, 0}},
	}
}

// Dust returns the cloud that a wheel throws up.
func Dust() Particles {
	return Particles{
		Rate: 20, Life: 1.6,
		Velocity: mgl64.Vec3{0, 0, 1.2}, Spread: 1.2,
		Gravity: mgl64.Vec3{0, 0, -0.2}, Drag: 1.5,
		Size:  [2]float64{0.8, 2.6},
		Color: [2]mgl32.Vec4{{0.55, 0.43, 0.28, 0.55}, {0.62, 0.52, 0.38, 0}},
	}
}

// Rain returns a shower 30 metres across, around an Emitter that is kept near the eye.
func Rain() Particles {
	fall := mgl64.Vec3{0, 0, -8}
	return Particles{
		Rate: 3000, Life: 1.5, Warm: true,
		Box:      pr.Box{Min: mgl64.Vec3{-15, -15, 2}, Max: mgl64.Vec3{15, 15, 10}},
		Velocity: fall, Spread: 0.3,
		Gravity: fall, Drag: 1,
		Size: [2]float64{0.02, 0.02}, Streak: 0.05,
		Color: [2]mgl32.Vec4{{1.4, 1.5, 1.6, 0.7}, {1.4, 1.5, 1.6, 0.7}},
	}
}

// Snow returns a snowfall 30 metres across, around an Emitter that is kept near the eye.
func Snow() Particles {
	fall := mgl64.Vec3{0, 0, -1}
	return Particles{
		Rate: 700, Life: 8, Warm: true,
		Box:      pr.Box{Min: mgl64.Vec3{-15, -15, 0}, Max: mgl64.Vec3{15, 15, 9}},
		Velocity: fall, Spread: 0.3,
		Gravity: fall, Drag: 1, Flutter: 0.15,
		Size:  [2]float64{0.09, 0.09},
		Color: [2]mgl32.Vec4{{2, 2, 2, 1}, {2, 2, 2, 0.8}},
	}
}

func (p *Particles) validate() error {
	vectors := p.Box.Min.Len() + p.Box.Max.Len() + p.Velocity.Len() + p.Gravity.Len() + p.Wind.Len()
	numbers := p.Rate + p.Life + p.Spread + p.Drag + p.Flutter + p.Streak + p.Size[0] + p.Size[1]
	switch {
	case !finite(vectors + numbers + float64(p.Color[0].Len()+p.Color[1].Len())):
		return fmt.Errorf("particles have a number that is not finite: %+v", *p)
	case p.Life <= 0 || p.Rate < 0:
		return fmt.Errorf("particles have a Life of %g seconds and a Rate of %g; the first must be positive, and the second not negative", p.Life, p.Rate)
	case p.Rate*p.Life > MaxParticles:
		return fmt.Errorf("particles' Rate and Life would keep %g alive; the limit is %d", p.Rate*p.Life, MaxParticles)
	case min(p.Size[0], p.Size[1]) < 0 || p.Size == [2]float64{}:
		return fmt.Errorf("particles have a Size of %v; it must be positive at birth or at death", p.Size)
	case p.Color[0][3] <= 0 && p.Color[1][3] <= 0:
		return fmt.Errorf("particles have a Color of %v, with no opacity", p.Color)
	case p.Drag < 0:
		return fmt.Errorf("particles have a negative Drag, %g", p.Drag)
	}
	return nil
}

// A particle is all that need be kept of one: the rest follows from its age.
type particle struct {
	born               float64 // seconds
	position, velocity mgl64.Vec3
	phase              float64 // of its flutter, in radians
}

// newParticle returns particle number n, in the coordinates of the Emitter's parent.
// Each has random numbers of its own, so those that are never made need none drawn.
func (p *Particles) newParticle(n uint64) particle {
	var source rand.PCG
	source.Seed(p.Seed, n*0x9e3779b97f4a7c15) // spread out, so that neighbours start unlike
	uniform := func() float64 { return float64(source.Uint64()>>11) / (1 << 53) }

	var out particle
	for k := range 3 {
		out.position[k] = p.Box.Min[k] + uniform()*(p.Box.Max[k]-p.Box.Min[k])
	}
	// A point that is uniform in a ball: its height on the unit sphere is uniform, by
	// Archimedes' theorem, and so is the cube of its radius.
	z := 2*uniform() - 1
	sin, cos := math.Sincos(2 * math.Pi * uniform())
	across := math.Sqrt(1 - z*z)
	out.velocity = p.Velocity.Add(mgl64.Vec3{across * cos, across * sin, z}.Mul(p.Spread * math.Cbrt(uniform())))
	out.phase = 2 * math.Pi * uniform()
	return out
}

// move returns where a particle is at an age, and its velocity then.
//
// With drag k, gravity g and wind w, the velocity obeys v' = g + k (w - v). With
// a = g + k (w - v₀), its acceleration at birth, the solution is
//
//	v = v₀ + a f,         where f = (1 - exp(-k t)) / k
//	x = x₀ + v₀ t + a F,  where F = (t - f) / k is the integral of f.
//
// As k tends to 0, f tends to t and F to t²/2.
func (p *Particles) move(q *particle, age float64) (position, velocity mgl64.Vec3) {
	f, integral := age, age*age/2
	if k := p.Drag; k*age > 1e-6 {
		f = -math.Expm1(-k*age) / k
		integral = (age - f) / k
	}
	for i := range 3 {
		a := p.Gravity[i] + p.Drag*(p.Wind[i]-q.velocity[i])
		velocity[i] = q.velocity[i] + a*f
		position[i] = q.position[i] + q.velocity[i]*age + a*integral
	}
	if p.Flutter != 0 {
		// Three sways, whose rates in radians a second have no common period.
		for i, rate := range [...]float64{2.3, 1.7, 1.1} {
			position[i] += p.Flutter * min(age, 1) * math.Sin(rate*age+float64(i+1)*q.phase)
		}
	}
	return position, velocity
}
