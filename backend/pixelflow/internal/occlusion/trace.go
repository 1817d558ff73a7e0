package occlusion

import (
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A transfer is the light at some place for a sky of radiance 1. For each sector of the sky alone
// it has the sum of red, green and blue. For the whole sky it then has red and blue, and green is
// what those leave of the sum of the sectors. Light from every sector is taken to end up with
// that same colour.
type transfer [sectors + 2]float32

const (
	red    = sectors
	blue   = sectors + 1
	colors = 3
)

// A gathered is what one probe's rays have found. Each part is the mean over all directions ω.
type gathered struct {
	open    float32    // 1 where the sky is seen
	openWay [3]float32 // that times ω
	bounced transfer   // the light from surfaces
	// bouncedWay is the sum of its colours, times ω.
	bouncedWay [3]float32
	// weight is 1 for a probe; see fillSolids. Until balance it is the sum of the colours.
	weight float32
}

// A hit is what a ray met: the number of a probe beside the surface, above the surface's albedo.
// It is escaped for one that met nothing.
const escaped = -1

// A tracing is the argument of the kernels that work on one vector of probes.
type tracing struct {
	// For each lane:
	start   [3][vir.MaxLanes]float32
	pattern [vir.MaxLanes]int32

	rays  *[raysPerProbe]ray
	cubes *cube
	size  [3]float32
	// These start at the vector's first probe. Hits has a vector for each ray, and normals one
	// for each axis.
	hits     *int32
	normals  *float32
	gathered *gathered
	lit      *transfer
	// earlier has the lit of every probe, from the bounce before.
	earlier *transfer
	// share is how much of this bounce counts toward bounced.
	share float32
}

// A tracer writes a kernel whose argument is a tracing.
type tracer struct {
	*vir.Builder
	t  *tracing
	at func(field any) vir.P
}

func newTracer(tier vir.Tier) tracer {
	k := tracer{Builder: vir.NewBuilder(tier, vir.Options{})}
	k.t, k.at = vmath.Struct[tracing](k.Arg().Const())
	return k
}

// A laneRay is each lane's ray of one number.
type laneRay struct {
	direction, step, perStep vmath.Vec3
	sector                   vir.I
	hit                      vir.P // where its hits are kept
}

func (k tracer) eachRay(body func(laneRay)) {
	pattern := k.at(&k.t.pattern).LoadI()
	k.For(k.S(0), k.S(raysPerProbe), 1, func(i vir.S) {
		r, field := vmath.Struct[ray](k.at(&k.t.rays).LoadP().Add(i.Mul(k.S(int(unsafe.Sizeof(ray{}))))).Const())
		lookUp := func(tables *[3][16]float32) (v vmath.Vec3) {
			for axis := range v {
				v[axis] = field(&tables[axis]).LookupF(pattern)
			}
			return v
		}
		body(laneRay{
			direction: lookUp(&r.direction),
			step:      lookUp(&r.step),
			perStep:   lookUp(&r.perStep),
			sector:    field(&r.sector).LookupI(pattern),
			hit:       vmath.Word(k.at(&k.t.hits).LoadP(), i.Mul(k.S(k.Lanes()))),
		})
	})
}

// march follows a ray from cube to cube, and returns its hit and how many steps long it is.
// From a cube at distance d it goes d-1 steps, or 1, so it reaches a solid cube only from one
// that touches it.
func (k tracer) march(r laneRay) (hit vir.I, length vir.F) {
	var start, size vmath.Vec3
	end := k.F(1e9) // where it leaves the grid
	for axis := range start {
		start[axis] = k.at(&k.t.start[axis]).LoadF()
		size[axis] = k.at(&k.t.size[axis]).SplatF()
		wall := r.step[axis].Gt(k.F(0)).Select(size[axis].Sub(k.F(0.01)), k.F(0.01))
		end = end.Min(wall.Sub(start[axis]).Mul(r.perStep[axis]))
	}

	steps, previous, result := k.VarF(k.F(0)), k.VarI(k.I(0)), k.VarI(k.I(escaped))
	going := k.VarM(k.F(0).Lt(end))
	k.While(func() vir.S { return going.Get().Any() }, func() {
		p := r.step.ScaleAdd(steps.Get().Min(end), start).Map(vir.F.Floor)
		index := p[2].MulAdd(size[1], p[1]).MulAdd(size[0], p[0]) // exact, being under 2^24
		word := k.at(&k.t.cubes).LoadP().Const().Gather(index.Trunc().Shl(2), 1)[0]
		low := word.And(k.I(lowMask))

		stopped := going.Get().And(word.Lt(k.I(0)))
		result.Set(stopped.SelectI(previous.Get().AndNot(k.I(lowMask)).Or(low), result.Get()))
		previous.Set(word)
		moving := going.Get().AndNot(stopped)
		next := steps.Get().Add(low.Sub(k.I(1)).Max(k.I(1)).Float())
		steps.Set(moving.Select(next, steps.Get()))
		going.Set(moving.And(next.Lt(end)))
	})
	return result.Get(), steps.Get()
}

// sums are variables that add up over a probe's rays.
type sums []vir.VarF

func (k tracer) newSums(n int) (s sums) {
	for range n {
		s = append(s, k.VarF(k.F(0)))
	}
	return s
}

func (s sums) add(weight vir.F, values ...vir.F) {
	for i, v := range values {
		s[i].Set(v.MulAdd(weight, s[i].Get()))
	}
}

func (s sums) get() (values []vir.F) {
	for _, v := range s {
		values = append(values, v.Get())
	}
	return values
}

// scatter stores whole groups of four values at the same place in each lane's record.
func (k tracer) scatter(p vir.P, recordBytes uintptr, values []vir.F) {
	offsets := k.Iota().Mul(k.I(int32(recordBytes)))
	for i := 0; i < len(values); i += 4 {
		v := values[i:]
		p.Off(4*i).Scatter(offsets, v[0].Bits(), v[1].Bits(), v[2].Bits(), v[3].Bits())
	}
}

// cosineWeight returns one ray's part in the brightness of a white surface with the given
// normal. That brightness is the integral of L cos θ / π, and a ray stands for 4π / rays.
func (k tracer) cosineWeight(normal, direction vmath.Vec3) vir.F {
	return normal.Dot(direction).Max(k.F(0)).Mul(k.F(4.0 / raysPerProbe))
}

// trace writes the kernel that sends the rays. It finds where the sky is open, which way the
// nearest surfaces face, and how brightly the sky itself lights them.
func (k tracer) trace() {
	one := k.F(1)
	open, away := k.newSums(4), k.newSums(3)
	k.eachRay(func(r laneRay) {
		hit, length := k.march(r)
		r.hit.StoreI(hit)
		free := hit.Eq(k.I(escaped))
		open.add(free.Select(k.F(1.0/raysPerProbe), k.F(0)), one, r.direction[0], r.direction[1], r.direction[2])
		away.add(free.Select(k.F(0), length.MulAdd(length, one).Rcp().Neg()), r.direction[:]...)
	})
	k.scatter(k.at(&k.t.gathered).LoadP(), unsafe.Sizeof(gathered{}), open.get())
	normal := vmath.Vec3(away.get()).Unit()
	for axis, v := range normal {
		k.at(&k.t.normals).LoadP().Off(4 * axis * k.Lanes()).StoreF(v)
	}

	lit := k.newSums(len(transfer{}))
	k.eachRay(func(r laneRay) {
		var sky []vir.F
		for sector := range int32(sectors) {
			sky = append(sky, r.sector.Eq(k.I(sector)).Select(k.F(colors), k.F(0)))
		}
		weight := r.hit.LoadI().Eq(k.I(escaped)).Select(k.cosineWeight(normal, r.direction), k.F(0))
		lit.add(weight, append(sky, one, one)...)
	})
	k.scatter(k.at(&k.t.lit).LoadP(), unsafe.Sizeof(transfer{}), lit.get())
}

// reflected returns the transfer that comes back along each lane's ray, and its colours' sum.
func (k tracer) reflected(r laneRay) (light []vir.F, sum vir.F) {
	hit := r.hit.LoadI().Max(k.I(0)) // an escape becomes probe 0, which has no light
	var albedo vmath.Vec3
	for c := range albedo {
		root := hit.Shr(4 * c).And(k.I(albedoSteps)).Float()
		albedo[c] = root.Mul(root).Mul(k.F(mostAlbedo / (albedoSteps * albedoSteps)))
	}
	offsets := hit.Shr(lowBits).Mul(k.I(int32(unsafe.Sizeof(transfer{}))))
	for _, word := range k.at(&k.t.earlier).LoadP().Const().Gather(offsets, len(transfer{})) {
		light = append(light, word.AsFloat())
	}

	arriving, arrivingSum := colorOf(light)
	sum = arriving.Dot(albedo)
	kept := sum.Mul(arrivingSum.RcpFast())
	for sector := range sectors {
		light[sector] = light[sector].Mul(kept)
	}
	light[red] = light[red].Mul(albedo[0])
	light[blue] = light[blue].Mul(albedo[2])
	return light, sum
}

// colorOf returns the red, green and blue of a transfer, and their sum, which is never 0.
func colorOf(light []vir.F) (color vmath.Vec3, sum vir.F) {
	b := light[0].Builder()
	sum = b.F(1e-12)
	for _, v := range light[:sectors] {
		sum = sum.Add(v)
	}
	return vmath.Vec3{light[red], sum.Sub(light[red]).Sub(light[blue]).Max(b.F(0)), light[blue]}, sum
}

// bounce writes the kernel that passes the light on once: from the surfaces that the rays met,
// to the probe and to the surfaces beside it.
func (k tracer) bounce() {
	var normal vmath.Vec3
	for axis := range normal {
		normal[axis] = k.at(&k.t.normals).LoadP().Off(4 * axis * k.Lanes()).LoadF()
	}
	const channels = len(transfer{})
	lit, mix, moments := k.newSums(channels), k.newSums(channels), k.newSums(4)
	k.eachRay(func(r laneRay) {
		light, sum := k.reflected(r)
		cosine := k.cosineWeight(normal, r.direction)
		lit.add(cosine, light...)
		moments.add(sum.Mul(k.F(1.0/raysPerProbe)), r.direction[0], r.direction[1], r.direction[2], k.F(1))

		// A probe has one mix of colours and sectors for all directions. It mostly serves the
		// surface beside it, which its own light does not reach, so that light counts little.
		const behind = 0.1
		mix.add(cosine.Add(k.F(behind/raysPerProbe)), light...)
	})
	k.scatter(k.at(&k.t.lit).LoadP(), unsafe.Sizeof(transfer{}), lit.get())

	found := append(mix.get(), moments.get()...)
	sofar := k.at(&k.t.gathered).LoadP().Off(int(unsafe.Offsetof(gathered{}.bounced)))
	for i, before := range sofar.Gather(k.Iota().Mul(k.I(int32(unsafe.Sizeof(gathered{})))), len(found)) {
		found[i] = found[i].MulAdd(k.at(&k.t.share).SplatF(), before.AsFloat())
	}
	k.scatter(sofar, unsafe.Sizeof(gathered{}), found)
}

// balance ends the bounces, by scaling a probe's mix to the amount of light that it has.
func (g *gathered) balance() {
	sum := float32(1e-30)
	for _, v := range g.bounced[:sectors] {
		sum += v
	}
	for i := range g.bounced {
		g.bounced[i] = g.bounced[i] / sum * g.weight
	}
	g.weight = 1
}
