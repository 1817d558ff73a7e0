package shade

import (
	"image"
	"math"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/air"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// viewAir is a pr.Air in the form that kernels read.
type viewAir struct {
	table *airTable // which later views reuse
	toSun mgl32.Vec3
	// sunward is the unit vector that is level and toward the sun.
	sunward             mgl32.Vec3
	lobeColor, sunColor mgl32.Vec3
	// horizon is the sine of its angle above level. perSky and perGround are the reciprocals of
	// the ranges of that sine which the table has above and below it.
	horizon, perSky, perGround float32

	height          float32 // of the eye
	molecules, haze gas
	hazeDensity     float32 // the share of light that a metre takes away at the ground, for a power of 2
}

// A gas is a part of the air that thins out exponentially with height.
type gas struct {
	perHeight float32 // for a power of 2
	level     float32 // see [air.LevelSlope2]
}

func newGas(scale, radius float64) gas {
	return gas{perHeight: float32(math.Log2E / scale), level: float32(air.LevelSlope2(scale, radius))}
}

// An airKey says whether a view has air, and how its haze is found.
type airKey uint8

const (
	noAir airKey = iota
	// From near the ground, the haze changes slowly with direction, and is found for each region.
	lowAir
	// From higher than lowAirHeight, a few pixels may span day and night, so it is found for each.
	highAir
)

const lowAirHeight = 15e3

func (v *viewAir) set(sky *pr.Sky, g pr.Globe, eye mgl64.Vec3) airKey {
	if sky == nil {
		return noAir
	}
	toSun, up := sky.Air.ToSun.Normalize(), g.Up(eye)
	if math.IsNaN(toSun.Len()) {
		return noAir
	}
	ground := sky.Air.Ground
	a := air.New(g.Radius, g.Height(eye), toSun.Dot(up), sky.Air.Visibility, air.Color{float64(ground[0]), float64(ground[1]), float64(ground[2])})
	if v.table == nil {
		v.table = new(airTable)
	}
	v.table.fill(a)

	v.toSun = precision.Narrow(toSun)
	v.sunward = mgl32.Vec3{} // which will do if the sun is overhead
	if level := toSun.Sub(up.Mul(toSun.Dot(up))); level.Len() > 1e-9 {
		v.sunward = precision.Narrow(level.Normalize())
	}
	v.lobeColor, v.sunColor = v.table.lobeColor, v.table.sunColor
	v.horizon = float32(a.Horizon())
	v.perSky = float32(1 / (a.Edge() - a.Horizon()))
	v.perGround = float32(1 / (1 + a.Horizon()))
	v.height = float32(g.Height(eye))
	v.molecules = newGas(air.MoleculeHeight, a.Radius())
	v.haze = newGas(a.HazeHeight, a.Radius())
	v.hazeDensity = float32(a.Haze * math.Log2E)
	if v.height > lowAirHeight {
		return highAir
	}
	return lowAir
}

// airColor returns the light that comes through the air from a unit direction.
func (s *Surface) airColor(way vmath.Vec3) vmath.Vec3 {
	a := &s.view.air
	above := s.upward(way).Sub(s.viewF(&a.horizon))
	isSky := above.Ge(s.F(0))
	cell := s.airCell(way,
		isSky.Select(above.Mul(s.viewF(&a.perSky)), above.Neg().Mul(s.viewF(&a.perGround))),
		isSky.Select(s.F(0), s.F(firstGroundRow)),
		isSky.Select(s.F(skyRows), s.F(groundRows)))
	return s.viewVec(&a.sunColor).ScaleAdd(isSky.Select(s.sunDisc(way), s.F(0)), s.scattered(cell, way))
}

// airCell interpolates some rows of the airTable, in a unit direction that is a share of
// their range from the horizon.
func (s *Surface) airCell(way vmath.Vec3, share, firstRow, rows vir.F) (cell [4]vir.F) {
	const cellBytes = int32(unsafe.Sizeof(mgl32.Vec4{}))
	a, one, up := &s.view.air, s.F(1), s.upward(way)
	// split is splitCell of the square root.
	split := func(share, n vir.F) (first, weight vir.F) {
		at := vmath.Saturate(share).Sqrt().Mul(n.Sub(one))
		first = at.Floor().Min(n.Sub(s.F(2)))
		return first, at.Sub(first)
	}
	row, down := split(share, rows)
	cosAzimuth := way.Dot(s.viewVec(&a.sunward)).Mul(up.NegMulAdd(up, one).Max(s.F(1e-12)).Rsqrt())
	column, across := split(one.Sub(cosAzimuth).Mul(s.F(0.5)), s.F(air.Azimuths))

	table, inTable := vmath.Struct[airTable](s.inView(&a.table).LoadP().Const())
	offsets := row.Add(firstRow).MulAdd(s.F(air.Azimuths), column).Trunc().Mul(s.I(cellBytes))
	upper := inTable(&table.cells[0]).Gather(offsets, 8) // two cells side by side
	lower := inTable(&table.cells[1]).Gather(offsets, 8)
	for k := range cell {
		along := func(words []vir.I) vir.F { return words[k].AsFloat().Lerp(words[4+k].AsFloat(), across) }
		cell[k] = along(upper).Lerp(along(lower), down)
	}
	return cell
}

// sunDisc returns the share of the sun's radiance in a unit direction. Its edge is soft.
func (s *Surface) sunDisc(way vmath.Vec3) vir.F {
	const radius = 0.0075 // in radians; half as large again as it is, as glare makes it seem
	offset := way.Sub(s.viewVec(&s.view.air.toSun))
	inside := vmath.Saturate(offset.Dot(offset).MulAdd(s.F(-1.5/(radius*radius)), s.F(1.5)))
	return inside.Mul(inside).Mul(inside)
}

// scattered returns the light that a cell of an airTable stands for, in a unit direction.
func (s *Surface) scattered(cell [4]vir.F, way vmath.Vec3) vmath.Vec3 {
	const g = air.Anisotropy
	cos := way.Dot(s.viewVec(&s.view.air.toSun))
	root := cos.MulAdd(s.F(-2*g), s.F(1+g*g)).Rsqrt()
	lobe := root.Mul(root).Mul(root).Mul(s.F((1 - g*g) / (4 * math.Pi))) // air.LobeShape
	broad := vmath.Vec3(cell[:3]).Scale(cos.MulAdd(cos, s.F(1)))
	return s.viewVec(&s.view.air.lobeColor).ScaleAdd(lobe.Mul(cell[3]), broad)
}

// regionHaze is an airTable's haze over one region, as a + b x + c y + d x y for its pixel
// (x, y). It is exact at the region's corners.
type regionHaze [4]mgl32.Vec4

func (h *regionHaze) set(scene *Scene, origin image.Point) {
	corner := func(x, y int) mgl32.Vec4 {
		_, way := scene.Projection.Ray(float32(origin.X+x), float32(origin.Y+y))
		way = way.Normalize()
		up := float64(way.Dot(scene.globe.up))
		return scene.air.table.hazeAt(up, float64(way.Dot(scene.air.sunward))/math.Sqrt(max(1-up*up, 1e-12)))
	}
	const size = raster.Size
	first, right, below, last := corner(0, 0), corner(size, 0), corner(0, size), corner(size, size)
	h[0] = first
	h[1] = right.Sub(first).Mul(1.0 / size)
	h[2] = below.Sub(first).Mul(1.0 / size)
	h[3] = last.Sub(right).Sub(below).Add(first).Mul(1.0 / (size * size))
}

// hazed returns color as it is seen through the air.
func (s *Surface) hazed(color vmath.Vec3) vmath.Vec3 {
	if s.key.Scene.air == noAir {
		return color
	}
	a, p, way := &s.view.air, s.Position(), s.ToEye().Map(vir.F.Neg)
	distance := s.airDistance(p)

	// The air is densest at the ray's lower end, so it is reckoned from there.
	rise, slope := s.rise(p), s.upward(way)
	if s.key.Scene.round {
		r := s.viewF(&s.view.globe.toCenter)
		slope = rise.Lt(s.F(0)).Select(r.MulAdd(slope, distance).Div(r.Add(rise)), slope)
	}
	lowest := s.viewF(&a.height).Add(rise.Min(s.F(0))).Max(s.F(0))
	molecules := s.gasCrossed(&a.molecules, lowest, slope, distance)
	haze := s.gasCrossed(&a.haze, lowest, slope, distance).Mul(s.viewF(&a.hazeDensity))

	glow := s.scattered(s.hazeCell(way), way)
	for k := range color {
		left := decay(molecules.MulAdd(s.F(float32(air.Molecules[k]*math.Log2E)), haze).Neg())
		color[k] = glow[k].Lerp(color[k], left)
	}
	return color
}

// hazeCell returns the cell of the haze that the pixel looks into.
func (s *Surface) hazeCell(way vmath.Vec3) (cell [4]vir.F) {
	if a := &s.view.air; s.key.Scene.air == highAir {
		below := s.viewF(&a.horizon).Sub(s.upward(way))
		return s.airCell(way, below.Mul(s.viewF(&a.perGround)), s.F(firstHazeRow), s.F(groundRows))
	}
	for k := range cell {
		term := func(i int) vir.F { return s.at(&s.mem.haze[i][k]).Const().SplatF() }
		cell[k] = term(3).MulAdd(s.y, term(1)).MulAdd(s.x, term(2).MulAdd(s.y, term(0)))
	}
	return cell
}

// gasCrossed returns the amount of a gas along a ray that rises from some height, in metres
// at its density on the ground.
//
// Along the ray the density falls as exp(-k t), where k is the slope over the gas's scale
// height, and its integral is (1 - exp(-k distance)) / k. The slope is steepened to allow
// for the curve of the ground, as in package air.
func (s *Surface) gasCrossed(g *gas, height, slope, distance vir.F) vir.F {
	perHeight := s.viewF(&g.perHeight)
	x := slope.MulAdd(slope, s.viewF(&g.level)).Sqrt().Mul(perHeight).Mul(distance).Mul(s.F(math.Ln2)) // k distance
	// (1 - exp(-x)) / x is within 2% of this ratio, which is exact as x tends to 0 or to infinity.
	const b, c = 0.82, 0.42
	numerator := x.MulAdd(s.F(c), s.F(1))
	mean := numerator.Div(x.MulAdd(x.MulAdd(s.F(c), s.F(b)), s.F(1)))
	return decay(height.Mul(perHeight).Neg()).Mul(distance).Mul(mean)
}
