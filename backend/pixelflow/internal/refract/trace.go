package refract

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Glass is a surface of glass at the points being shaded.
type Glass struct {
	// Position is the point, and Normal and ToEye are unit vectors there.
	Position, Normal, ToEye vmath.Vec3
	IOR, Roughness          vir.F
	// Solid says that Thickness, in the world's units, may be more than zero.
	Solid     bool
	Thickness vir.F
	// Disperses says that Dispersion may be more than zero.
	Disperses  bool
	Dispersion vir.F
	// Surroundings returns the light that comes from a direction, for rays that leave the
	// picture. It may be nil, and then they see the picture's edge.
	Surroundings func(direction vmath.Vec3, roughness vir.F) vmath.Vec3
}

// A Sight is what is seen through glass, before the glass dims it.
type Sight struct {
	Light vmath.Vec3
	// Background is the share of the pixel that is seen that is plain background.
	Background vir.F
	// Inside is the length of the path within the solid.
	Inside vir.F
}

// Straight returns what the backdrop holds at a point of the picture.
func (r *Reader) Straight(x, y vir.F) (light vmath.Vec3, background vir.F) {
	t := r.color(spot{x, y})
	return vmath.Vec3(t[:3]), t[3]
}

// Trace returns what is seen through g.
func (r *Reader) Trace(g Glass) Sight {
	g.IOR = g.IOR.Clamp(r.F(1), r.F(100))
	if !g.Solid {
		// A thin wall passes a mirror image of its reflection's lobe, which is twice as wide
		// as the microfacets are steep. It closes up as the index nears that of air.
		spread := g.alpha().Mul(vmath.Saturate(g.IOR.MulSub(r.F(2), r.F(2)))).Mul(r.F(2))
		return r.look(g, g.Position, g.ToEye.Map(vir.F.Neg), spread, r.F(0))
	}

	way := r.cross(g)
	if !g.Disperses {
		return r.lookBeyond(g, way, g.IOR)
	}
	// By the Abbe number, the index differs by (n - 1) × dispersion / 20 from red to blue.
	halfSpread := g.IOR.Sub(r.F(1)).Mul(g.Dispersion).Mul(r.F(0.025))
	colors := vmath.NewVar3(vmath.All(r.F(0)))
	background, inside := r.VarF(r.F(1)), r.VarF(r.F(0))
	r.For(r.S(0), r.S(len(colors)), 1, func(i vir.S) {
		channel := i.Splat()
		ior := channel.Sub(r.I(1)).Float().MulAdd(halfSpread, g.IOR).Max(r.F(1))
		sight := r.lookBeyond(g, way, ior)
		for k := range colors {
			colors[k].Set(channel.Eq(r.I(int32(k))).Select(sight.Light[k], colors[k].Get()))
		}
		background.Set(background.Get().Min(sight.Background))
		inside.Set(inside.Get().Max(sight.Inside))
	})
	return Sight{colors.Get(), background.Get(), inside.Get()}
}

func (g *Glass) alpha() vir.F { return vmath.Saturate(g.Roughness.Mul(g.Roughness)) }

// bend applies Snell's law to a unit direction. The normal faces against it, and ratio is
// the index that it leaves over the one that it enters. It also reports where there is no
// way through, and the direction is then meaningless.
func bend(d, normal vmath.Vec3, ratio vir.F) (bent vmath.Vec3, trapped vir.M) {
	b := ratio.Builder()
	// The part of d along the surface is scaled by the ratio, and the rest makes it unit.
	cosine := d.Dot(normal)
	level := normal.ScaleAdd(cosine.Neg(), d).Scale(ratio)
	rest := b.F(1).Sub(level.Dot(level))
	return normal.ScaleAdd(rest.Max(b.F(0)).Sqrt().Neg(), level), rest.Lt(b.F(0))
}

// A crossing is the way through a solid.
type crossing struct {
	length vir.F
	slab   vir.F      // what the length would be through a slab
	inward vmath.Vec3 // the unit normal of the far side, facing back into the solid
}

// reach is how many times its thickness away a solid's far side is looked for. Beyond that,
// the mesh is taken to be the outside of a hollow thing.
const reach = 3

// cross finds the far side. Where there is none to be seen, as for an open sheet, the solid
// is a slab of its thickness.
func (r *Reader) cross(g Glass) crossing {
	d, _ := bend(g.ToEye.Map(vir.F.Neg), g.Normal, g.IOR.Rcp())
	thickness := g.Thickness.Max(r.F(1e-20))
	slab := thickness.Div(d.Dot(g.Normal).Neg().Max(r.F(0.2)))

	point := func(share vir.F) vmath.Vec3 { return d.ScaleAdd(share.Mul(thickness).Mul(r.F(reach)), g.Position) }
	share := r.search(func(share vir.F) vir.F {
		p := point(share)
		return r.exitDistance(r.project(p)).Sub(r.along(p))
	})
	outward := r.exitNormal(r.project(point(share)))

	// The mesh gives way to the slab gradually, over the last thickness of the reach.
	found := outward.Dot(outward).Gt(r.F(1e-6))
	trust := found.Select(vmath.Saturate(share.NegMulAdd(r.F(reach), r.F(reach))), r.F(0))
	return crossing{
		slab:   slab,
		length: slab.Lerp(share.Mul(thickness).Mul(r.F(reach)), trust),
		inward: g.Normal.Lerp(outward.Unit().Map(vir.F.Neg), trust).Unit(),
	}
}

// search returns a number from 0 to 1 at which gap goes from positive to negative, or nearly
// 1 if it finds none. It halves the interval a few times, and takes gap to be linear in the
// rest.
func (r *Reader) search(gap func(vir.F) vir.F) vir.F {
	const (
		halvings = 7
		huge     = 1e30
	)
	low, width := r.VarF(r.F(0)), r.VarF(r.F(1))
	lowGap, highGap := r.VarF(r.F(0)), r.VarF(r.F(-huge))
	r.For(r.S(0), r.S(halvings), 1, func(vir.S) {
		width.Set(width.Get().Mul(r.F(0.5)))
		middle := low.Get().Add(width.Get())
		value := gap(middle).Clamp(r.F(-huge), r.F(huge))
		short := value.Gt(r.F(0))
		low.Set(short.Select(middle, low.Get()))
		lowGap.Set(short.Select(value, lowGap.Get()))
		highGap.Set(short.Select(highGap.Get(), value))
	})
	rest := vmath.Saturate(lowGap.Get().Div(lowGap.Get().Sub(highGap.Get())))
	return rest.MulAdd(width.Get(), low.Get())
}

// lookBeyond returns what is seen through a solid, by light for which it has the given index.
func (r *Reader) lookBeyond(g Glass, way crossing, ior vir.F) Sight {
	inside, _ := bend(g.ToEye.Map(vir.F.Neg), g.Normal, ior.Rcp())
	exit := inside.ScaleAdd(way.length, g.Position)
	out, trapped := bend(inside, way.inward, ior)

	// A ray that meets the far side at too flat an angle is reflected. It is then taken to
	// leave by a side that is parallel to the one it came in by, as it does in a block. It
	// goes at least as far as through a slab, and twice that if it has turned back.
	reflected := way.inward.ScaleAdd(inside.Dot(way.inward).Mul(r.F(-2)), inside)
	side := reflected.Dot(g.Normal).Lt(r.F(0)).Select(r.F(1), r.F(-1))
	later, stillTrapped := bend(reflected, g.Normal.Scale(side), ior)
	out = vmath.Select(trapped, vmath.Select(stillTrapped, reflected, later), out)
	slabs := r.along(reflected).Lt(r.F(0)).Select(r.F(2), r.F(1))
	further := trapped.Select(way.slab.MulSub(slabs, way.length).Max(r.F(0)), r.F(0))
	exit = reflected.ScaleAdd(further, exit)
	length := way.length.Add(further)

	// A microfacet that is tilted by δ turns the ray outside by (n - 1) δ, at each of the two
	// sides. Inside, the first has turned it by 1/n of that.
	turn := g.alpha().Mul(ior.Sub(r.F(1)).Min(r.F(1)))
	sight := r.look(g, exit, out, turn.Mul(r.F(math.Sqrt2)), turn.Mul(length).Div(ior))
	sight.Inside = length
	return sight
}

// Reflect returns what is seen from g in a unit direction. Near its outline, glass reflects
// what is behind it, and would otherwise have a rim of the wrong colour. It needs Surroundings.
func (r *Reader) Reflect(g Glass, d vmath.Vec3) Sight {
	spread := g.alpha().Mul(r.F(2))
	light := vmath.NewVar3(g.surroundings(d, spread))
	background := r.VarF(r.F(0))
	onward := r.along(d).Gt(r.F(leastForward))
	r.If(onward.Any(), func() {
		sight := r.look(g, g.Position, d, spread, r.F(0))
		light.Set(vmath.Select(onward, sight.Light, light.Get()))
		background.Set(onward.Select(sight.Background, r.F(0)))
	})
	return Sight{Light: light.Get(), Background: background.Get()}
}

// surroundings returns their light in a cone. A reflection of roughness r spreads by 2 r².
func (g *Glass) surroundings(d vmath.Vec3, spread vir.F) vmath.Vec3 {
	return g.Surroundings(d, spread.Mul(spread.Builder().F(0.5)).Sqrt())
}

// leastForward is the cosine with the line of sight below which a ray has left the picture.
const leastForward = 0.05

// look follows a cone of rays to the backdrop. It starts with a radius, and widens by the
// angle spread.
func (r *Reader) look(g Glass, from, d vmath.Vec3, spread, radius vir.F) Sight {
	// The ray may be endless. This maps it to shares from 0 to 1, which in perspective are
	// evenly spaced across the picture.
	forward := r.along(d)
	scale := r.along(from).Abs().Max(r.F(1e-3)).Div(forward.Max(r.F(leastForward)))
	length := func(share vir.F) vir.F { return scale.Mul(share).Div(r.F(1).Sub(share).Max(r.F(1e-3))) }

	nearest := r.along(g.Position)
	travelled := length(r.search(func(share vir.F) vir.F {
		p := d.ScaleAdd(length(share), from)
		surface := r.distance(r.project(p))
		// What stands in front of the glass cannot be seen through it.
		return surface.Lt(nearest).Select(r.F(Nothing), surface).Sub(r.along(p))
	}))
	end := d.ScaleAdd(travelled, from)
	at := r.project(end)
	outside := r.outside(at).Max(vmath.Saturate(forward.NegMulAdd(r.F(1/leastForward), r.F(2))))

	// If that is all there is to see, the pixel's own backdrop is the better guess.
	hidden := r.distance(at).Lt(nearest)
	own := r.project(g.Position)
	at = spot{hidden.Select(own.x, at.x), hidden.Select(own.y, at.y)}

	t := r.blurred(at, spread.MulAdd(travelled, radius).Mul(r.pixelsPerUnit(end)))
	sight := Sight{Light: vmath.Vec3(t[:3]), Background: t[3], Inside: r.F(0)}
	if g.Surroundings != nil {
		sight.Light = sight.Light.Lerp(g.surroundings(d, spread), outside)
		sight.Background = outside.NegMulAdd(sight.Background, sight.Background)
	}
	return sight
}
