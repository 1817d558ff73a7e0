package pr

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
)

// A PrimType says how vertices form primitives.
type PrimType uint8

// The primitive types. Strips and fans are divided by [Geometry.Lengths].
const (
	Triangles PrimType = iota
	TriangleStrips
	TriangleFans
	Quads
	Lines
	LineStrips
	Points
	// Procedural primitives are of the kind that [Geometry.Primitive] says. Lengths
	// divides the vertices into their sequence points; without it, each has one.
	Procedural
)

// Corners returns the number of vertices in each element that t is drawn with:
// 3 for surfaces, 2 for lines and 1 for points. A procedural primitive counts as a point.
func (t PrimType) Corners() int {
	switch t {
	case Points, Procedural:
		return 1
	case Lines, LineStrips:
		return 2
	}
	return 3
}

// stride returns the vertices in one primitive, or 0 for strips and fans.
func (t PrimType) stride() int {
	switch t {
	case TriangleStrips, TriangleFans, LineStrips, Procedural:
		return 0
	case Quads:
		return 4
	}
	return t.Corners()
}

// A Binding says what each normal or colour belongs to. An empty array is off,
// whatever its binding.
type Binding uint8

// The bindings.
const (
	PerVertex    Binding = iota // one for each coordinate
	PerPrimitive                // one for each point, line, triangle, quad, strip or fan
	Overall                     // one for the whole GeoSet
)

// Geometry describes the shape of a [GeoSet]. Only Coords is required.
type Geometry struct {
	Prim   PrimType
	Coords []mgl32.Vec3
	// Indices lists the vertices in drawing order. If it is nil, each vertex is
	// used once, in turn.
	Indices []uint32
	// Lengths gives the number of vertices in each strip or fan. If it is nil,
	// there is one.
	Lengths []int

	// Normals need not have unit length. Without them, surfaces are shaded flat
	// and lines and points are not lit.
	Normals       []mgl32.Vec3
	NormalBinding Binding
	// Colors multiply the material's colour.
	Colors       []mgl32.Vec4
	ColorBinding Binding
	// UV holds two sets of texture coordinates, for each vertex.
	UV [2][]mgl32.Vec2
	// Tangents orient normal maps, for each vertex; the bitangent is
	// w * cross(normal, tangent). Without them, texture coordinates do.
	Tangents []mgl32.Vec4
	// Attribs holds further values for shaders, for each vertex.
	Attribs []Attrib

	// Primitive is the kind of a Procedural primitive. It takes its parameters from
	// Attribs of their names, or else from Params, which cannot be live.
	Primitive Primitive
	Params    []Param

	// MorphTo gives a second position for each vertex. [Item.Morph] moves the
	// vertices toward it, as a level of detail does before it switches.
	MorphTo []mgl32.Vec3

	// Live holds the arrays that change. Each stands in for the array of the
	// same name, which must be nil.
	Live LiveArrays
}

// LiveArrays are the parts of a [Geometry] that can change from frame to frame.
type LiveArrays struct {
	Coords, Normals  *Flux[mgl32.Vec3]
	Colors, Tangents *Flux[mgl32.Vec4]
	UV               [2]*Flux[mgl32.Vec2]
}

// An Attrib gives a shader's varying parameter a value at each vertex.
type Attrib struct {
	Name   string
	Size   int       // numbers for each vertex
	Values []float32 // Size times the number of vertices
	// Binding may be other than PerVertex only for procedural primitives.
	Binding Binding
}

// at returns g with its live arrays replaced by their values at s.
func (g Geometry) at(s Stamp) Geometry {
	if g.Live == (LiveArrays{}) {
		return g
	}
	fix(&g.Coords, g.Live.Coords, s)
	fix(&g.Normals, g.Live.Normals, s)
	fix(&g.Colors, g.Live.Colors, s)
	fix(&g.Tangents, g.Live.Tangents, s)
	fix(&g.UV[0], g.Live.UV[0], s)
	fix(&g.UV[1], g.Live.UV[1], s)
	g.Live = LiveArrays{}
	return g
}

func fix[E any](array *[]E, f *Flux[E], s Stamp) {
	if f != nil {
		*array = f.At(s)
	}
}

func (l LiveArrays) fluxes() []AnyFlux {
	all := withFlux(withFlux(nil, l.Coords), l.Normals)
	all = withFlux(withFlux(all, l.Colors), l.Tangents)
	return withFlux(withFlux(all, l.UV[0]), l.UV[1])
}

func withFlux[E any](all []AnyFlux, f *Flux[E]) []AnyFlux {
	if f == nil {
		return all
	}
	return append(all, f)
}

func (g Geometry) clone() Geometry {
	g.Coords, g.MorphTo = slices.Clone(g.Coords), slices.Clone(g.MorphTo)
	g.Indices, g.Lengths = slices.Clone(g.Indices), slices.Clone(g.Lengths)
	g.Normals, g.Colors, g.Tangents = slices.Clone(g.Normals), slices.Clone(g.Colors), slices.Clone(g.Tangents)
	g.UV = [2][]mgl32.Vec2{slices.Clone(g.UV[0]), slices.Clone(g.UV[1])}
	g.Attribs, g.Params = slices.Clone(g.Attribs), cloneParams(g.Params)
	for i := range g.Attribs {
		g.Attribs[i].Values = slices.Clone(g.Attribs[i].Values)
	}
	return g
}

// used returns the length of the sequence of vertices that primitives are cut
// from.
func (g *Geometry) used() int {
	if g.Indices != nil {
		return len(g.Indices)
	}
	return len(g.Coords)
}

func (g Geometry) validate() error {
	if l := g.Live; l.Coords != nil && g.Coords != nil || l.Normals != nil && g.Normals != nil ||
		l.Colors != nil && g.Colors != nil || l.Tangents != nil && g.Tangents != nil ||
		l.UV[0] != nil && g.UV[0] != nil || l.UV[1] != nil && g.UV[1] != nil {
		return errors.New("an array is given both fixed and live")
	}
	g = g.at(Stamp{})
	prims, err := g.countPrims()
	if err != nil {
		return err
	}
	if err := cmp.Or(g.validateProcedural(), g.validateArrays(prims)); err != nil {
		return err
	}
	for i, v := range g.Indices {
		if int(v) >= len(g.Coords) {
			return fmt.Errorf("index %d uses vertex %d, but there are only %d", i, v, len(g.Coords))
		}
	}
	for _, coords := range [][]mgl32.Vec3{g.Coords, g.MorphTo} {
		for i, p := range coords {
			if !finite(p) {
				return fmt.Errorf("vertex %d is not finite: %v", i, p)
			}
		}
	}
	return nil
}

func finite(p mgl32.Vec3) bool { return p[0]*0+p[1]*0+p[2]*0 == 0 }

func (g *Geometry) countPrims() (int, error) {
	n, stride := g.used(), g.Prim.stride()
	switch {
	case g.Prim > Procedural:
		return 0, fmt.Errorf("unknown primitive type %d", g.Prim)
	case n > math.MaxInt32 || len(g.Coords) > math.MaxInt32:
		return 0, errors.New("more than 2³¹ vertices")
	case stride > 0 && g.Lengths != nil:
		return 0, errors.New("lengths are given, but the primitives are not strips or fans")
	case stride > 0 && n%stride != 0:
		return 0, fmt.Errorf("%d vertices do not divide into primitives of %d", n, stride)
	case stride > 0:
		return n / stride, nil
	case g.Lengths == nil && g.Prim == Procedural:
		return n, nil
	case g.Lengths == nil:
		return 1, nil
	}
	total := 0
	for i, l := range g.Lengths {
		if l < 0 || l > n {
			return 0, fmt.Errorf("strip %d has length %d, but there are %d vertices", i, l, n)
		}
		total += l
	}
	if total != n {
		return 0, fmt.Errorf("lengths add up to %d, but there are %d vertices", total, n)
	}
	return len(g.Lengths), nil
}

func (g *Geometry) validateArrays(prims int) error {
	if max(g.NormalBinding, g.ColorBinding) > Overall {
		return errors.New("unknown binding")
	}
	n := len(g.Coords)
	bound := [...]int{PerVertex: n, PerPrimitive: prims, Overall: 1}
	for _, a := range []struct {
		name       string
		have, want int
	}{
		{"normals", len(g.Normals), bound[g.NormalBinding]},
		{"colours", len(g.Colors), bound[g.ColorBinding]},
		{"texture coordinates", len(g.UV[0]), n},
		{"second texture coordinates", len(g.UV[1]), n},
		{"tangents", len(g.Tangents), n},
		{"morph positions", len(g.MorphTo), n},
	} {
		if a.have != 0 && a.have != a.want {
			return fmt.Errorf("%d %s are given, but %d are needed", a.have, a.name, a.want)
		}
	}
	for _, a := range g.Attribs {
		if a.Size < 1 || a.Size > 16 || a.Binding > Overall || len(a.Values) != a.Size*bound[a.Binding] {
			return fmt.Errorf("attribute %q has %d values of size %d, which do not suit its binding; sizes run from 1 to 16", a.Name, len(a.Values), a.Size)
		}
	}
	return nil
}
