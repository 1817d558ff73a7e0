package air

import "math"

// Azimuths is the number of rays in a [Ring].
const Azimuths = 9

// cosAzimuth returns the cosine of ray i's angle from the sun, measured on the level. The sine
// of half that angle rises in equal steps, which puts most rays on the sun's side.
func cosAzimuth(i int) float64 {
	half := float64(i) / (Azimuths - 1)
	return 1 - 2*half*half
}

// A Ring is the light along the rays at one angle above level, from the sun's side round to
// the other. The air takes the same share away from each.
type Ring struct {
	// Broad is the radiance that changes slowly with direction. Lobe is that which must still
	// be multiplied by [LobeShape], and so is mostly seen around the sun.
	Broad, Lobe [Azimuths]Color
	// Ground is the radiance of the ground where the ray ends on it, before the air dims that.
	Ground [Azimuths]Color
	// Clear is the share of light that passes the ray's whole length.
	Clear Color
}

// LobeShape returns Henyey and Greenstein's phase function, for the cosine of the angle to the sun.
func LobeShape(cos float64) float64 {
	const g = Anisotropy
	d := 1 + g*g - 2*g*cos
	return (1 - g*g) / (4 * math.Pi * d * math.Sqrt(d))
}

// MoleculeShape returns Rayleigh's phase function, likewise.
func MoleculeShape(cos float64) float64 { return 3 * (1 + cos*cos) / (16 * math.Pi) }

// CosToSun returns the cosine of the angle between the sun and ray i of a ring.
func (a *Air) CosToSun(direction float64, i int) float64 {
	return direction*a.sun + math.Sqrt((1-direction*direction)*(1-a.sun*a.sun))*cosAzimuth(i)
}

// Radiance returns all the light along ray i of a ring in that direction.
func (a *Air) Radiance(r *Ring, direction float64, i int) (c Color) {
	lobe := LobeShape(a.CosToSun(direction, i))
	for k := range c {
		c[k] = r.Broad[i][k] + lobe*r.Lobe[i][k] + r.Clear[k]*r.Ground[i][k]
	}
	return c
}

// Ring returns the light from a direction. Grounded says whether the rays end on the ground,
// which is the caller's to say since both are wanted at the horizon.
func (a *Air) Ring(direction float64, grounded bool) Ring {
	return a.ring(direction, grounded, glows())
}

// A march adds up the light along the rays of a ring, from the eye outward.
type march struct {
	*Air
	Ring
	direction float64
	glows     *[glowSteps + 1]Color // nil for single scattering alone
	cosToSun  [Azimuths]float64
}

func (a *Air) ring(direction float64, grounded bool, glows *[glowSteps + 1]Color) Ring {
	m := march{Air: a, direction: direction, glows: glows}
	m.Clear = Color{1, 1, 1}
	for i := range m.cosToSun {
		m.cosToSun[i] = a.CosToSun(direction, i)
	}

	// The ray is nearest the globe's centre at a distance of closest, and meets a sphere of
	// some height that far on either side.
	eye := a.radius + a.height
	closest := -eye * direction
	halfChord := func(height float64) float64 {
		return math.Sqrt(max(closest*closest-(a.height-height)*(eye+a.radius+height), 0))
	}
	start, end := max(closest-halfChord(top), 0), closest+halfChord(top)
	if grounded {
		end = closest - halfChord(0)
	}
	lowest := min(max(closest, start), end)
	m.leg(start, lowest, true)
	m.leg(lowest, end, false)
	if grounded {
		m.lightGround(end)
	}
	for i := 0; i < Azimuths && glows != nil; i++ {
		m.Broad[i] = saturated(m.Broad[i])
	}
	return m.Ring
}

// saturated moves c away from grey, but no further than takes half of its least part away.
func saturated(c Color) Color {
	mean, least := (c[0]+c[1]+c[2])/3, min(c[0], c[1], c[2])
	if !(mean > least) {
		return c
	}
	return mix(Color{mean, mean, mean}, c, min(saturation, 1+least/2/(mean-least)))
}

// leg marches between two distances, in steps that are shortest at the lower end, where
// the air is densest.
func (m *march) leg(from, to float64, falling bool) {
	const mostSteps, shortestStep = 10, 1000
	if !(to > from) {
		return
	}
	steps := min(math.Ceil((to-from)/shortestStep), mostSteps)
	at := func(step float64) float64 {
		if falling {
			left := 1 - step/steps
			return to - (to-from)*left*left
		}
		return from + (to-from)*step*step/(steps*steps)
	}
	for step := 0.0; step < steps; step++ {
		m.step(at(step), at(step+1))
	}
}

func (m *march) heightAt(distance float64) float64 {
	eye := m.radius + m.height
	return max(math.Sqrt(eye*eye+distance*(2*eye*m.direction+distance))-m.radius, 0)
}

// sunAt returns the direction of the sun at a point of ray i, where up has turned with the globe.
func (m *march) sunAt(distance, height float64, i int) float64 {
	return min(max(((m.radius+m.height)*m.sun+distance*m.cosToSun[i])/(m.radius+height), -1), 1)
}

// meanDensity returns the mean of exp(-h/scale) as h runs from one height to another.
func meanDensity(from, to, scale float64) float64 {
	low, rise := min(from, to), math.Abs(to-from)/scale
	if rise < 1e-6 {
		return math.Exp(-low / scale)
	}
	return math.Exp(-low/scale) * -math.Expm1(-rise) / rise
}

// step adds the light that is scattered toward the eye between two distances.
//
// Over the step, let the air take away σ of the light in each metre and add S. Then it adds
// S (1 - exp(-σ length)) / σ in all, which is right however thick the step is.
func (m *march) step(from, to float64) {
	near, far := m.heightAt(from), m.heightAt(to)
	molecules := meanDensity(near, far, MoleculeHeight)
	haze := m.Haze * meanDensity(near, far, m.HazeHeight)
	var weight Color
	for k := range weight {
		taken := Molecules[k]*molecules + haze
		passed := math.Exp(-taken * (to - from))
		weight[k] = m.gain * m.Clear[k] * (1 - passed) / taken
		m.Clear[k] *= passed
	}

	middle := (from + to) / 2
	height := m.heightAt(middle)
	lights := m.lightsAt(middle, height)
	for i := range Azimuths {
		direct, glow := &lights[i].direct, &lights[i].glow
		shape := MoleculeShape(m.cosToSun[i])
		for k := range 3 {
			byMolecules := Molecules[k] * molecules * (shape*direct[k] + glow[k])
			byHaze := haze * (hazeEven/(4*math.Pi)*direct[k] + (hazeEven+hazeLobe)*glow[k])
			m.Broad[i][k] += weight[k] * (byMolecules + byHaze)
			m.Lobe[i][k] += weight[k] * haze * hazeLobe * direct[k]
		}
	}
}

// A light is the sun's irradiance at a point, and the mean radiance there from elsewhere.
type light struct{ direct, glow Color }

// lightsAt returns the light at some distance along each ray.
func (m *march) lightsAt(distance, height float64) (all [Azimuths]light) {
	const last = Azimuths - 1
	// Near the eye, with the sun well up, the light differs so little from ray to ray that
	// the first and the last give the rest.
	smooth := distance/m.radius < 0.1*m.sun
	for i := range all {
		if !smooth || i == 0 || i == last {
			all[i].direct, all[i].glow = m.lightAt(height, m.sunAt(distance, height, i))
		}
	}
	for i := 1; smooth && i < last; i++ {
		share := (1 - cosAzimuth(i)) / 2
		all[i] = light{mix(all[0].direct, all[last].direct, share), mix(all[0].glow, all[last].glow, share)}
	}
	return all
}

func mix(a, b Color, share float64) Color {
	return Color{a[0] + share*(b[0]-a[0]), a[1] + share*(b[1]-a[1]), a[2] + share*(b[2]-a[2])}
}

func (m *march) lightAt(height, sun float64) (direct, glow Color) {
	direct, glow = m.sunlightAt(height, sun), glowAt(m.glows, sun)
	for k := range 3 {
		direct[k] *= m.irradiance
		glow[k] *= m.irradiance
		if m.glows != nil {
			glow[k] += nightGlow[k]
		}
	}
	return direct, glow
}

// lightGround finds the radiance of the matte ground at a distance.
func (m *march) lightGround(distance float64) {
	for i, l := range m.lightsAt(distance, 0) {
		sun := m.sunAt(distance, 0, i)
		for k := range 3 {
			m.Ground[i][k] = m.ground[k] * (l.direct[k]*max(sun, 0)/math.Pi + l.glow[k])
		}
	}
}

// Mean returns the mean radiance all round, in one direction.
func (a *Air) Mean(direction float64) Color { return a.mean(direction, glows()) }

func (a *Air) mean(direction float64, glows *[glowSteps + 1]Color) (sum Color) {
	r := a.ring(direction, direction < a.Horizon(), glows)
	for i := range Azimuths {
		for k, v := range a.Radiance(&r, direction, i) {
			sum[k] += azimuthShares[i] * v
		}
	}
	return sum
}

// Skylight returns the radiance of a white, level surface near the ground below the eye, if
// the sky lights it and the sun does not. That is the mean of the sky over equal steps in the
// square of the direction, since such rings light the surface equally.
func (a *Air) Skylight() (sum Color) {
	const rings = 4
	low := *a
	low.height = min(a.height, MoleculeHeight/4)
	for j := range rings {
		for k, v := range low.Mean(math.Sqrt((float64(j) + 0.5) / rings)) {
			sum[k] += v / rings
		}
	}
	return sum
}

// azimuthShares holds the share of a ring that each ray stands for: half way to each neighbour.
var azimuthShares = func() (shares [Azimuths]float64) {
	for i := range shares {
		shares[i] = (math.Acos(cosAzimuth(min(i+1, Azimuths-1))) - math.Acos(cosAzimuth(max(i-1, 0)))) / (2 * math.Pi)
	}
	return shares
}()
