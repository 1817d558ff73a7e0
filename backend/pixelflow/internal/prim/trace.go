package prim

import (
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A Placement is what a direct primitive knows of the item that it belongs to.
type Placement struct {
	// Matrix leads from its own coordinates to shading space, and Inverse back.
	Matrix, Inverse raster.Affine
	Time            float32
	_               [3]float32
}

// PlacementWords is the size of a Placement.
const PlacementWords = int(unsafe.Sizeof(Placement{}) / 4)

// Set makes p the placement by m.
func (p *Placement) Set(m *raster.Affine, time float32) {
	p.Matrix, p.Time = *m, time
	for k, v := range [4]mgl32.Vec4{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}} {
		column := m.Solve(v.Vec3(), v[3])
		p.Inverse[0][k], p.Inverse[1][k], p.Inverse[2][k] = column.Elem()
	}
}

// A Tracer writes the code of a direct primitive into a kernel.
type Tracer struct {
	*lang.Lowering
	Kind Kind
	// Projection is the address of a raster.Projection, and Textures of a texture.Bound.
	Projection, Textures vir.P
	// Placement and Record return the words of those.
	Placement, Record func(int) vir.F
}

// A Trace is what a direct primitive is at a vector of points in the picture.
type Trace struct {
	// Depth is 0 where it is not seen.
	Depth    lang.Dual
	Position []lang.Dual // in shading space
	// Normal is in shading space, and not of unit length. Data is as its Layout says.
	Normal, Data []lang.Dual
}

// Matrices returns access to the placement's matrix and its inverse.
func (t *Tracer) Matrices() (forward, inverse Matrix) {
	return func(i, j int) vir.F { return t.Placement(4*i + j) }, func(i, j int) vir.F { return t.Placement(12 + 4*i + j) }
}

// Hoist writes the primitive's uniform work. Call it ahead of a loop that Run is in.
func (t *Tracer) Hoist() { t.Lowering.Hoist(t.host(lang.Dual{V: t.F(0)}, lang.Dual{V: t.F(0)})) }

// Run writes the primitive for the point (x, y) of the picture.
func (t *Tracer) Run(x, y vir.F) (Trace, error) {
	px, py := lang.Dual{V: x, DX: t.F(1), DY: t.F(0)}, lang.Dual{V: y, DX: t.F(0), DY: t.F(1)}
	out, err := t.Lowering.Run(t.host(px, py))
	if err != nil {
		return Trace{}, err
	}
	proj, at := t.projection()
	z := out[lang.DepthName][0]
	trace := Trace{Depth: z, Data: out[lang.ResultName], Normal: out["px_material_normal"]}
	trace.Depth.V = z.V.Gt(at(&proj.Far).SplatF()).And(z.V.Le(at(&proj.Near).SplatF())).Select(z.V, t.F(0))
	copy(trace.Data[lang.DataUV:], out["px_shader_texcoord"])

	origin, direction := t.ray(px, py)
	distance := t.depthOf(z)
	for i := range origin {
		trace.Position = append(trace.Position, direction[i].MulAdd(distance, origin[i]))
	}
	if trace.Normal == nil {
		trace.Normal = t.ownNormal(&trace)
	}
	return trace, nil
}

// ownNormal returns the normal in a trace's data or, where that is zero, its shape's.
func (t *Tracer) ownNormal(trace *Trace) []lang.Dual {
	given := vmath.Vec3(lang.Values(Transform(t.Matrices())(syntax.AsNormal, trace.Data[lang.DataNormal:][:3])))
	var across, down vmath.Vec3
	for i, p := range trace.Position {
		across[i], down[i] = p.Full().DX, p.Full().DY
	}
	n := vmath.Select(given.Dot(given).Gt(t.F(0)), given, down.Unit().Cross(across.Unit()))
	return lang.Flat(n[:]...)
}

func (t *Tracer) projection() (*raster.Projection, func(any) vir.P) {
	return vmath.Struct[raster.Projection](t.Projection.Const())
}

// ray returns the ray through a point of the picture, which advances one unit along
// the line of sight.
func (t *Tracer) ray(x, y lang.Dual) (origin, direction []lang.Dual) {
	proj, at := t.projection()
	along := func(v *[3]mgl32.Vec3) (out []lang.Dual) {
		k := func(term, axis int) lang.Dual { return lang.Dual{V: at(&v[term][axis]).SplatF()} }
		for axis := range 3 {
			out = append(out, x.MulAdd(k(0, axis), y.MulAdd(k(1, axis), k(2, axis))))
		}
		return out
	}
	return along(&proj.Origins), along(&proj.Directions)
}

// depthOf returns the depth of a distance along the line of sight, or the reverse.
func (t *Tracer) depthOf(v lang.Dual) lang.Dual {
	proj, at := t.projection()
	far := lang.Dual{V: at(&proj.FarDistance).SplatF()}
	return lang.Choose(at(&proj.OrthoMask).SplatI().Ne(t.I(0)), far.Sub(v), lang.Dual{V: t.F(1)}.Div(v))
}

func (t *Tracer) host(x, y lang.Dual) *lang.Host {
	proj, at := t.projection()
	forward, inverse := t.Matrices()
	h := t.Kind.host(t.Record, t.Textures, func(name string) []lang.Dual {
		origin, direction := t.ray(x, y)
		zero := t.F(0)
		switch name {
		case "px_object_origin":
			return inverse.Apply(origin, true)
		case "px_object_direction":
			return inverse.Apply(direction, false)
		case "px_pixel":
			return []lang.Dual{x, y}
		case "px_size":
			return lang.Flat(at(&proj.Size.X).SplatI().Float(), at(&proj.Size.Y).SplatI().Float())
		case "px_time":
			return lang.Flat(t.Placement(24))
		case "px_near":
			return lang.Flat(at(&proj.NearDistance).SplatF())
		case lang.DepthName:
			return lang.Flat(at(&proj.Far).SplatF())
		}
		return lang.Flat(zero, zero, zero, zero, zero, zero)
	}, func(name string, args []lang.Dual) []lang.Dual {
		switch name {
		case "linear_expr":
			return []lang.Dual{LinearExpr(args, x, y)}
		case "px_depth":
			return []lang.Dual{t.depthOf(args[0])}
		}
		rows := func(first int) Matrix {
			return func(i, j int) vir.F { return at(&proj.Matrix[min(first+i, 3)][j]).SplatF() }
		}
		return append(rows(0).Apply(args, true), rows(3).Apply(args, true)[0])
	})
	h.Transform = Transform(forward, inverse)
	return h
}

// LinearExpr is pfman's linear_expr. It fuses nothing, so that opposite coefficients
// give exactly opposite values.
func LinearExpr(k []lang.Dual, x, y lang.Dual) lang.Dual {
	return k[0].Mul(x).Add(k[1].Mul(y)).Add(k[2])
}

// Args is what a kernel needs to draw one record.
type Args struct {
	Placement
	Record   *float32
	Textures *texture.Bound
}

// NewTracer returns a Tracer for the [Args] at args.
func NewTracer(k Kind, projection, args vir.P) *Tracer {
	a, at := vmath.Struct[Args](args.Const())
	record := at(&a.Record).LoadP().Const()
	return &Tracer{
		Lowering: lang.New(args.Builder(), k.Function, k.Layout.Shape(k.Points, "")), Kind: k,
		Projection: projection, Textures: at(&a.Textures).LoadP(),
		Placement: func(i int) vir.F { return at(&a.Placement).Off(4 * i).SplatF() },
		Record:    func(i int) vir.F { return record.Off(4 * i).SplatF() },
	}
}
