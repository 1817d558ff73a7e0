package prim

import (
	"slices"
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
	_               [3]float32 // makes its size a multiple of four words, as gathers read
}

// PlacementWords is the size of a Placement.
const PlacementWords = int(unsafe.Sizeof(Placement{}) / 4)

// The words at which a Placement's fields start.
const (
	matrixWord  = int(unsafe.Offsetof(Placement{}.Matrix) / 4)
	inverseWord = int(unsafe.Offsetof(Placement{}.Inverse) / 4)
	timeWord    = int(unsafe.Offsetof(Placement{}.Time) / 4)
)

// Set makes p the placement by m.
func (p *Placement) Set(m *raster.Affine, time float32) {
	p.Matrix = *m
	p.Time = time
	// The columns of the inverse are where it takes the three axes, and the origin.
	for column := range 4 {
		v := mgl32.Ident4().Col(column)
		solved := m.Solve(v.Vec3(), v[3])
		for row, x := range solved {
			p.Inverse[row][column] = x
		}
	}
}

// Args is what a kernel needs to draw one record.
type Args struct {
	Placement
	Record   *float32
	Textures *texture.Bound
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

// NewTracer returns a Tracer for the [Args] at args.
func NewTracer(k Kind, projection, args vir.P) *Tracer {
	a, at := vmath.Struct[Args](args.Const())
	record := at(&a.Record).LoadP().Const()
	return &Tracer{
		Lowering:   lang.New(args.Builder(), k.Function, k.Layout.Shape(k.Points, "")),
		Kind:       k,
		Projection: projection,
		Textures:   at(&a.Textures).LoadP(),
		Placement:  func(i int) vir.F { return at(&a.Placement).Off(4 * i).SplatF() },
		Record:     func(i int) vir.F { return record.Off(4 * i).SplatF() },
	}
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
	forward = func(row, column int) vir.F { return t.Placement(matrixWord + 4*row + column) }
	inverse = func(row, column int) vir.F { return t.Placement(inverseWord + 4*row + column) }
	return forward, inverse
}

// Hoist writes the primitive's uniform work. Call it ahead of a loop that Run is in.
func (t *Tracer) Hoist() {
	anywhere := lang.Dual{V: t.F(0)}
	t.Lowering.Hoist(t.host(anywhere, anywhere))
}

// Run writes the primitive for the point (x, y) of the picture.
func (t *Tracer) Run(x, y vir.F) (Trace, error) {
	pixelX := lang.Dual{V: x, DX: t.F(1), DY: t.F(0)}
	pixelY := lang.Dual{V: y, DX: t.F(0), DY: t.F(1)}
	out, err := t.Lowering.Run(t.host(pixelX, pixelY))
	if err != nil {
		return Trace{}, err
	}
	z := out[lang.DepthName][0]
	trace := Trace{Depth: z, Data: out[lang.ResultName], Normal: out["px_material_normal"]}
	copy(trace.Data[lang.DataUV:], out["px_shader_texcoord"])

	projection, at := t.projection()
	inView := z.V.Gt(at(&projection.Far).SplatF()).And(z.V.Le(at(&projection.Near).SplatF()))
	trace.Depth.V = inView.Select(z.V, t.F(0))

	origin, direction := t.ray(pixelX, pixelY)
	distance := t.depthOrDistance(z)
	for axis := range origin {
		trace.Position = append(trace.Position, direction[axis].MulAdd(distance, origin[axis]))
	}
	if trace.Normal == nil {
		trace.Normal = t.defaultNormal(&trace)
	}
	return trace, nil
}

// defaultNormal returns the normal in a trace's data. Where that is zero it returns the
// shape's own: the cross product of how the position changes down and across the picture.
func (t *Tracer) defaultNormal(trace *Trace) []lang.Dual {
	toShadingSpace := Transform(t.Matrices())
	given := vmath.Vec3(lang.Values(toShadingSpace(syntax.AsNormal, trace.Data[lang.DataNormal:][:3])))
	var across, down vmath.Vec3
	for axis, p := range trace.Position {
		across[axis] = p.Full().DX
		down[axis] = p.Full().DY
	}
	isGiven := given.Dot(given).Gt(t.F(0))
	normal := vmath.Select(isGiven, given, down.Unit().Cross(across.Unit()))
	return lang.Flat(normal[:]...)
}

func (t *Tracer) projection() (*raster.Projection, func(any) vir.P) {
	return vmath.Struct[raster.Projection](t.Projection.Const())
}

// ray returns the ray through a point of the picture, which advances one unit along
// the line of sight. It is [raster.Projection.Ray].
func (t *Tracer) ray(x, y lang.Dual) (origin, direction []lang.Dual) {
	projection, at := t.projection()
	evaluate := func(v *[3]mgl32.Vec3) (out []lang.Dual) {
		for axis := range 3 {
			term := func(i int) lang.Dual { return lang.Dual{V: at(&v[i][axis]).SplatF()} }
			out = append(out, x.MulAdd(term(0), y.MulAdd(term(1), term(2))))
		}
		return out
	}
	return evaluate(&projection.Origins), evaluate(&projection.Directions)
}

// depthOrDistance turns a distance along the line of sight into a depth. The function is
// its own inverse, so it also turns a depth into a distance.
func (t *Tracer) depthOrDistance(v lang.Dual) lang.Dual {
	projection, at := t.projection()
	far := lang.Dual{V: at(&projection.FarDistance).SplatF()}
	ortho := at(&projection.OrthoMask).SplatI().Ne(t.I(0))
	return lang.Choose(ortho, far.Sub(v), lang.Dual{V: t.F(1)}.Div(v))
}

// host returns the primitive's host at the point (x, y) of the picture.
func (t *Tracer) host(x, y lang.Dual) *lang.Host {
	h := t.Kind.host(hostParts{
		word:     t.Record,
		textures: t.Textures,
		input:    func(name string) []lang.Dual { return t.input(name, x, y) },
		call:     func(name string, args []lang.Dual) []lang.Dual { return t.call(name, args, x, y) },
	})
	h.Transform = Transform(t.Matrices())
	return h
}

func (t *Tracer) input(name string, x, y lang.Dual) []lang.Dual {
	projection, at := t.projection()
	_, inverse := t.Matrices()
	origin, direction := t.ray(x, y)
	switch name {
	case "px_object_origin":
		return inverse.Apply(origin, true)
	case "px_object_direction":
		return inverse.Apply(direction, false)
	case "px_pixel":
		return []lang.Dual{x, y}
	case "px_size":
		return lang.Flat(at(&projection.Size.X).SplatI().Float(), at(&projection.Size.Y).SplatI().Float())
	case "px_time":
		return lang.Flat(t.Placement(timeWord))
	case "px_near":
		return lang.Flat(at(&projection.NearDistance).SplatF())
	case lang.DepthName:
		return lang.Flat(at(&projection.Far).SplatF())
	}
	// The rest are outputs, which start at zero. The longest is the bounds hint.
	const longestOutput = 6
	return slices.Repeat(lang.Flat(t.F(0)), longestOutput)
}

func (t *Tracer) call(name string, args []lang.Dual, x, y lang.Dual) []lang.Dual {
	switch name {
	case "linear_expr":
		return []lang.Dual{LinearExpr(args, x, y)}
	case "px_depth":
		return []lang.Dual{t.depthOrDistance(args[0])}
	}
	return t.project(args)
}

// project is pfman's px_project: it returns the clip coordinates of a point in shading space.
func (t *Tracer) project(point []lang.Dual) []lang.Dual {
	projection, at := t.projection()
	xyz := Matrix(func(row, column int) vir.F { return at(&projection.Matrix[row][column]).SplatF() })
	w := Matrix(func(_, column int) vir.F { return at(&projection.Matrix[3][column]).SplatF() })
	return append(xyz.Apply(point, true), w.Apply(point, true)[0])
}
