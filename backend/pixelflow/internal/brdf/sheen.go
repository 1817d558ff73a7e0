package brdf

import (
	"math"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/internal/material"
)

// A sheen is KHR_materials_sheen: fibres that stand up from the surface, after Conty and
// Kulla, "Production Friendly Microfacet Sheen BRDF". With α the roughness squared,
//
//	D = (2 + 1/α) sin(θh)^(1/α) / 2π,
//	V = 1 / (4 (n·l) (n·v) (1 + Λ(n·v) + Λ(n·l))).
//
// What lies under it is dimmed by the sheen's brightest colour times its albedo E, at the
// angle of the eye or of the light, whichever takes more.
type sheen struct {
	view
	under            BRDF
	color            vmath.Vec3
	roughness, alpha vir.F
	table            vir.P
	// cells holds the albedo toward the eye, by where the light comes from.
	cells     []vir.F
	eyeLambda vir.F
}

// minSheenRoughness keeps the exponent of D within what float32 can follow.
const minSheenRoughness = 0.07

func newSheen(under BRDF, in Inputs, toEye vmath.Vec3, table vir.P) *sheen {
	s := &sheen{view: newView(in.vector(material.Normal), toEye), under: under, table: table}
	s.color = in.vector(material.Sheen).Map(vmath.Saturate)
	s.roughness = in.number(material.SheenRoughness).Clamp(s.F(minSheenRoughness), s.F(1))
	s.alpha = square(s.roughness)
	s.cells = s.lookUp(s.nv)
	s.eyeLambda = s.lambda(s.nv)
	return s
}

// sheenFit holds a to e in the paper's fit of log Λ, at α = 1 and at α = 0:
//
//	L(x) = a / (1 + b x^c) + d x + e.
var sheenFit = [5][2]float32{
	{21.5473, 25.3245}, {3.82987, 3.32435}, {0.19823, 0.16801}, {-1.97760, -1.27393}, {-4.32054, -4.85967},
}

// lambda returns Smith's Λ for a direction with the given cosine. The fit covers cosines
// up to ½, and is turned about that point for the rest.
func (s *sheen) lambda(cosine vir.F) vir.F {
	var k [len(sheenFit)]vir.F
	for i, ends := range sheenFit {
		k[i] = s.F(ends[0]).Lerp(s.F(ends[1]), square(oneMinus(s.alpha)))
	}
	fit := func(x vir.F) vir.F {
		return k[0].Div(k[1].MulAdd(x.Pow(k[2]), s.F(1))).Add(k[3].MulAdd(x, k[4]))
	}
	half := s.F(0.5)
	near := fit(cosine.Min(oneMinus(cosine)).Max(s.F(1e-6)))
	return cosine.Lt(half).Select(near, fit(half).MulSub(s.F(2), near)).Exp()
}

// passed returns the share of light that gets past fibres of the given albedo.
func (s *sheen) passed(albedo vir.F) vir.F { return brightest(s.color).NegMulAdd(albedo, s.F(1)) }

func (s *sheen) Light(toLight vmath.Vec3) vmath.Vec3 {
	at := s.incidence(toLight)
	perAlpha := s.alpha.Rcp()
	logSin2 := oneMinus(square(at.nh)).Max(s.F(1e-8)).Log2()
	power := logSin2.Mul(perAlpha).Mul(s.F(0.5)).Max(s.F(-40)).Exp2()
	distribution := perAlpha.Add(s.F(2)).Mul(power).Mul(s.F(1 / (2 * math.Pi)))
	// The n·l of V cancels that of the angle of incidence.
	lambdas := s.eyeLambda.Add(s.lambda(at.nl)).Add(s.F(1))
	fibres := at.nl.Gt(s.F(0)).Select(distribution.Div(lambdas.Mul(s.nv).Mul(s.F(4))), s.F(0))

	albedo := s.cells[sheenTotal].Max(s.lookUp(at.signedNL.Abs())[sheenTotal])
	return s.color.ScaleAdd(fibres, s.under.Light(toLight).Scale(s.passed(albedo)))
}

// sheenBlur is the roughness at which one look into the environment covers a cell.
const sheenBlur = 0.5

// Environment looks once into each cell of the hemisphere.
func (s *sheen) Environment(e Environment) vmath.Vec3 {
	level := s.normal.ScaleAdd(s.signedNV.Neg(), s.toEye)
	forward := vmath.Select(level.Dot(level).Gt(s.F(1e-8)), level.Unit(), perpendicular(s.normal))
	side := s.normal.Cross(forward)

	gathered := vmath.All(s.F(0))
	for i, c := range sheenCells {
		x, y, z := c.middle()
		inPlane := forward.ScaleAdd(s.F(x), s.normal.Scale(s.F(z)))
		light := e.Reflection(side.ScaleAdd(s.F(y), inPlane), s.F(sheenBlur))
		if c.paired() {
			mirrored := e.Reflection(side.ScaleAdd(s.F(-y), inPlane), s.F(sheenBlur))
			light = light.Lerp(mirrored, s.F(0.5))
		}
		gathered = light.ScaleAdd(s.cells[i], gathered)
	}
	return s.over(s.under.Environment(e), gathered)
}

// over returns the fibres' own light, laid over what comes from under them.
func (s *sheen) over(under, fibres vmath.Vec3) vmath.Vec3 {
	return s.color.MulAdd(fibres, under.Scale(s.passed(s.cells[sheenTotal])))
}

func (s *sheen) Ambient() vmath.Vec3 {
	return s.over(s.under.Ambient(), vmath.All(s.cells[sheenTotal]))
}

func (s *sheen) Emitted() vir.F { return s.under.Emitted() }

func (s *sheen) Transmitted() vmath.Vec3 {
	return s.under.Transmitted().Scale(s.passed(s.cells[sheenTotal]))
}
