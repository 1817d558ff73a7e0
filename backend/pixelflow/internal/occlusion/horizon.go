package occlusion

import (
	"math"
	"sync"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Each pixel searches two slices of the picture at right angles, both ways, in a few steps.
// The 16 pixels of a 4x4 block turn their slices differently, and space their steps differently.
const (
	patternSide = 4
	searchSteps = 4
)

// A searchPattern is how the pixels of one row search, by their column modulo 4. The tables are
// as long as a lookup needs.
type searchPattern struct {
	cos, sin [16]float32
	// reach is how far each step goes, as a share of the radius.
	reach [searchSteps][16]float32
}

var searchPatterns = sync.OnceValue(func() *[patternSide]searchPattern {
	// A Bayer matrix gives neighbours very different values. Its transpose, shifted, is unrelated.
	bayer := [patternSide][patternSide]float64{{0, 8, 2, 10}, {12, 4, 14, 6}, {3, 11, 1, 9}, {15, 7, 13, 5}}
	all := new([patternSide]searchPattern)
	for y := range all {
		p := &all[y]
		for lane := range p.cos {
			x := lane % patternSide
			sin, cos := math.Sincos(math.Pi / 2 * (bayer[y][x] + 0.5) / 16)
			p.cos[lane] = float32(cos)
			p.sin[lane] = float32(sin)
			jitter := (bayer[(x+y/2)%patternSide][(y+1)%patternSide] + 0.5) / 16
			for step := range p.reach {
				share := (float64(step) + jitter) / searchSteps
				p.reach[step][lane] = float32(share * share) // what is nearest matters most
			}
		}
	}
	return all
})

// A rowKernel writes a kernel that works along one row of a screen.
type rowKernel struct {
	*vir.Builder
	args   *rowArgs
	inArgs func(field any) vir.P
	screen *Screen
	at     func(field any) vir.P
}

func newRowKernel(tier vir.Tier) rowKernel {
	k := rowKernel{Builder: vir.NewBuilder(tier, vir.Options{})}
	k.args, k.inArgs = vmath.Struct[rowArgs](k.Arg().Const())
	k.screen, k.at = vmath.Struct[Screen](k.inArgs(&k.args.screen).LoadP().Const())
	return k
}

func (k rowKernel) number(field *float32) vir.F { return k.at(field).SplatF() }

// eachVector calls body with the first column of each vector in the row.
func (k rowKernel) eachVector(body func(left vir.S)) {
	k.For(k.S(0), k.inArgs(&k.args.width).LoadS(), k.Lanes(), body)
}

// pixel returns the number of the pixel that lies dy rows below column left of this row.
func (k rowKernel) pixel(left vir.S, dy int) vir.S {
	return k.inArgs(&k.args.y).LoadS().Add(k.S(dy)).Mul(k.at(&k.screen.pitch).LoadS()).Add(left)
}

// value returns the address of a vector in a plane, at an offset from the one in hand.
func (k rowKernel) value(plane **float32, left vir.S, dx, dy int) vir.P {
	return vmath.Word(k.at(plane).LoadP(), k.pixel(left, dy)).Off(4 * dx)
}

// widthAt returns the width that the frustum's measures stand for at a distance.
func (k rowKernel) widthAt(distance vir.F) vir.F {
	return distance.MulAdd(k.number(&k.screen.spread[0]), k.number(&k.screen.spread[1]))
}

// point returns what a pixel sees at a distance, along the screen's axes.
func (k rowKernel) point(x, y, distance vir.F) vmath.Vec3 {
	s, width := k.screen, k.widthAt(distance)
	return vmath.Vec3{
		x.MulAdd(k.number(&s.step[0]), k.number(&s.first[0])).Mul(width),
		y.MulAdd(k.number(&s.step[1]), k.number(&s.first[1])).Mul(width),
		distance,
	}
}

func (k rowKernel) toWorld(v vmath.Vec3) vmath.Vec3 {
	axis := func(i int) vmath.Vec3 { return vmath.Splat(k.at(&k.screen.axes[i])) }
	return axis(0).ScaleAdd(v[0], axis(1).ScaleAdd(v[1], axis(2).Scale(v[2])))
}

// nearerSide returns the distance of one of the two neighbours that lie either way along
// (dx, dy), and +1 or -1 for which. It takes the one that is more likely on the same surface:
// that whose own next neighbour lines up better with the pixel.
func (k rowKernel) nearerSide(left vir.S, dx, dy int) (distance, side vir.F) {
	at := func(steps int) vir.F { return k.value(&k.screen.distances, left, steps*dx, steps*dy).LoadF() }
	bend := func(sign int) vir.F {
		step := at(sign).Sub(at(0))
		return at(2 * sign).Sub(at(sign)).Sub(step).Abs().Add(step.Abs().Mul(k.F(0.1)))
	}
	forward := bend(1).Le(bend(-1))
	return forward.Select(at(1), at(-1)), forward.Select(k.F(1), k.F(-1))
}

// A surface is what a vector of pixels sees, along the screen's axes.
type surface struct {
	x, y                    vir.F
	position, normal, toEye vmath.Vec3
	// Horizons are searched for this many pixels, which is 1/perRadius in the world.
	pixels, perRadius vir.F
}

func (k rowKernel) surfaceAt(left vir.S) (p surface) {
	s := k.screen
	p.x = k.Iota().Add(left.Splat()).Float()
	p.y = k.inArgs(&k.args.y).SplatI().Float()
	distance := k.value(&s.distances, left, 0, 0).LoadF()
	p.position = k.point(p.x, p.y, distance)
	p.toEye = p.position.Sub(k.point(p.x, p.y, k.F(0))).Scale(distance.Rcp().Neg()).Unit()

	beside, side := k.nearerSide(left, 1, 0)
	across := k.point(p.x.Add(side), p.y, beside).Sub(p.position).Scale(side).Unit()
	beside, side = k.nearerSide(left, 0, 1)
	down := k.point(p.x, p.y.Add(side), beside).Sub(p.position).Scale(side).Unit()
	// A surface one pixel thin has no neighbours to tell its normal. The eye sees it, at least.
	p.normal = p.toEye.ScaleAdd(k.F(1e-3), down.Cross(across)).Unit()

	pixel := k.widthAt(distance).Mul(k.number(&s.step[1]))
	p.pixels = k.number(&s.radius).Div(pixel).Min(k.number(&s.radiusPixels)).Max(k.F(leastSearch))
	p.perRadius = p.pixels.Mul(pixel).Rcp()
	return p
}

// horizon searches one way across the picture. It returns the cosine of the angle between the
// eye and the highest thing that it finds, which is at least level, that of the surface itself.
func (k rowKernel) horizon(p *surface, dx, dy, level vir.F, reach []vir.F) vir.F {
	s, highest := k.screen, level
	for _, share := range reach {
		pixels := share.MulAdd(p.pixels, k.F(1))
		x := dx.MulAdd(pixels, p.x).Round().Max(k.F(0)).Min(k.number(&s.last[0]))
		y := dy.MulAdd(pixels, p.y).Round().Max(k.F(0)).Min(k.number(&s.last[1]))
		offset := y.Trunc().Mul(k.at(&s.pitch).SplatI()).Add(x.Trunc()).Shl(2)
		distance := k.at(&s.distances).LoadP().Const().Gather(offset, 1)[0].AsFloat()
		to := k.point(x, y, distance).Sub(p.position)
		squared := to.Dot(to).Max(k.F(1e-30))
		perLength := squared.RsqrtFast()

		// A thing counts less as it nears the radius. That also keeps what is far in front of a
		// surface from drawing a dark outline on it.
		const fadeFrom = 0.5
		length := squared.Mul(perLength).Mul(p.perRadius)
		near := length.NegMulAdd(k.F(1/(1-fadeFrom)), k.F(1/(1-fadeFrom)))
		// It must rise clear of the surface, whose own pixels lie a little off the slice.
		const leastRise, fullRise = 0.08, 0.2
		rise := p.normal.Dot(to).Mul(perLength).MulSub(k.F(1/(fullRise-leastRise)), k.F(leastRise/(fullRise-leastRise)))

		cosine := p.toEye.Dot(to).Mul(perLength)
		highest = highest.Max(level.Lerp(cosine, vmath.Saturate(near.Min(rise))))
	}
	return highest
}

// openness returns how much light one side of a slice lets in, up to a horizon at angle h from
// the eye. This is the integral of Jimenez and others, "Practical Realtime Strategies for
// Accurate Indirect Occlusion". With the normal's parts along the eye and across the slice,
//
//	∫ (along cos θ + across sin θ) sin θ dθ  =  (along sin² h + across (h - sin h cos h)) / 2.
func (k rowKernel) openness(cosine, along, across vir.F) vir.F {
	cosine = cosine.Max(k.F(-1)).Min(k.F(1))
	sineSquared := cosine.NegMulAdd(cosine, k.F(1))
	// This arc cosine is good to 0.01, and its error cancels where nothing is in the way.
	size := cosine.Abs()
	angle := size.MulAdd(k.F(-0.156583), k.F(math.Pi/2)).Mul(k.F(1).Sub(size).Sqrt())
	angle = cosine.Lt(k.F(0)).Select(k.F(math.Pi).Sub(angle), angle)
	return along.MulAdd(sineSquared, across.Mul(sineSquared.Max(k.F(0)).Sqrt().NegMulAdd(cosine, angle)))
}

// search returns the share of the light that nearby surfaces let by, and the normal bent away
// from them.
func (k rowKernel) search(p *surface) (share vir.F, bent vmath.Vec3) {
	row := k.inArgs(&k.args.y).LoadS().And(k.S(patternSide - 1))
	pattern, field := vmath.Struct[searchPattern](
		k.inArgs(&k.args.patterns).LoadP().Add(row.Mul(k.S(int(unsafe.Sizeof(searchPattern{}))))).Const())
	column := p.x.Trunc()
	cos, sin := field(&pattern.cos).LookupF(column), field(&pattern.sin).LookupF(column)
	var reach []vir.F
	for step := range pattern.reach {
		reach = append(reach, field(&pattern.reach[step]).LookupF(column))
	}

	along := p.normal.Dot(p.toEye).Max(k.F(1e-3))
	whole, blocked, push := k.F(1e-6), k.F(0), vmath.All(k.F(0))
	for _, way := range [2][2]vir.F{{cos, sin}, {sin.Neg(), cos}} {
		onScreen := vmath.Vec3{way[0], way[1], k.F(0)}
		tangent := p.toEye.ScaleAdd(onScreen.Dot(p.toEye).Neg(), onScreen).Unit()
		for _, sign := range [2]vir.F{k.F(1), k.F(-1)} {
			across := p.normal.Dot(tangent).Mul(sign)
			level := across.Mul(along.MulAdd(along, across.Mul(across)).Rsqrt()).Neg()
			horizon := k.horizon(p, way[0].Mul(sign), way[1].Mul(sign), level, reach)
			all := k.openness(level, along, across)
			lost := all.Sub(k.openness(horizon, along, across)).Max(k.F(0))
			whole = whole.Add(all)
			blocked = blocked.Add(lost)
			push = tangent.ScaleAdd(lost.Mul(sign).Neg(), push)
		}
	}
	// A wall takes half the light, and then bends the normal by about 45 degrees.
	perWhole := whole.Rcp()
	return vmath.Saturate(blocked.NegMulAdd(perWhole, k.F(1))), push.ScaleAdd(perWhole.Mul(k.F(3)), p.normal).Unit()
}

// gather writes the kernel that fills a row of the raw planes.
func (k rowKernel) gather(hasVolume bool) {
	s, one := k.screen, k.F(1)
	k.eachVector(func(left vir.S) {
		open := Light{Near: one, Open: one, Environment: one, Bounced: vmath.All(k.F(0))}
		seen := k.value(&s.distances, left, 0, 0).LoadF().Lt(k.F(nothing))
		store := func(l Light) {
			for i, v := range l.values() {
				const most = 1e9 // which also turns NaN into a number
				k.value(&s.raw[i], left, 0, 0).StoreF(seen.Select(v.Max(k.F(0)).Min(k.F(most)), open.values()[i]))
			}
		}
		k.IfElse(seen.Any(), func() {
			p := k.surfaceAt(left)
			near, bent := k.search(&p)
			found := open
			if hasVolume {
				found = FarLight(k.at(&s.Field), k.toWorld(p.position), k.toWorld(p.normal), k.toWorld(bent), k.toWorld(p.toEye))
			}
			found.Near = near
			store(found)
		}, func() { store(open) })
	})
}

// blur writes the kernel that turns a row of the raw planes into samples. It averages five
// pixels square, of which the outer ones count half, so that each of the 16 patterns counts
// the same. A pixel counts less the further it lies from the surface's plane.
func (k rowKernel) blur() {
	s, one := k.screen, k.F(1)
	k.eachVector(func(left vir.S) {
		distance := k.value(&s.distances, left, 0, 0).LoadF()
		store := func(v [rawPlanes]vir.F) {
			out := k.at(&s.samples).LoadP().Add(k.pixel(left, 0).Shl(4))
			out.StoreInterleaved(distance.Bits(), packLanes(v[0], v[1]), packLanes(v[2], v[3]), packLanes(v[4], v[5]))
		}
		raw := func(dx, dy int) (v [rawPlanes]vir.F) {
			for i := range v {
				v[i] = k.value(&s.raw[i], left, dx, dy).LoadF()
			}
			return v
		}
		k.IfElse(distance.Lt(k.F(nothing)).Any(), func() {
			slope := func(dx, dy int) vir.F {
				beside, side := k.nearerSide(left, dx, dy)
				return beside.Sub(distance).Mul(side)
			}
			slopeX, slopeY := slope(1, 0), slope(0, 1)
			const tolerancePixels = 8
			pixel := k.widthAt(distance).Mul(k.number(&s.step[1]))
			perTolerance := pixel.MulAdd(k.F(tolerancePixels), slopeX.Abs().Add(slopeY.Abs()).Min(pixel.Mul(k.F(50)))).RcpFast()

			sums, total := raw(0, 0), one
			for dy := -border; dy <= border; dy++ {
				inRow := slopeY.MulAdd(k.F(float32(dy)), distance)
				for dx := -border; dx <= border; dx++ {
					if dx == 0 && dy == 0 {
						continue
					}
					miss := k.value(&s.distances, left, dx, dy).LoadF().Sub(slopeX.MulAdd(k.F(float32(dx)), inRow)).Mul(perTolerance)
					weight := miss.NegMulAdd(miss, one).Max(k.F(0)).Mul(k.F(edgeWeight(dx) * edgeWeight(dy)))
					total = total.Add(weight)
					for i, v := range raw(dx, dy) {
						sums[i] = v.MulAdd(weight, sums[i])
					}
				}
			}
			for i := range sums {
				sums[i] = sums[i].Mul(total.Rcp())
			}
			store(sums)
		}, func() { store(raw(0, 0)) })
	})
}

func edgeWeight(offset int) float32 {
	if offset == -border || offset == border {
		return 0.5
	}
	return 1
}
