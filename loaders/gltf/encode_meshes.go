package gltf

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	qgltf "github.com/qmuntal/gltf"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// A shapeKey is a geometry, with the transform that is applied to its vertices and
// the texture coordinates that its material needs.
type shapeKey struct {
	geometry *pr.Cache
	matrix   mgl64.Mat4
	needs    [2]bool
}

type meshKey struct {
	set    *pr.GeoSet
	matrix mgl64.Mat4
}

// These tables are indexed by the number of corners, and of numbers in a vector.
var (
	listModes   = [...]qgltf.PrimitiveMode{1: qgltf.PrimitivePoints, 2: qgltf.PrimitiveLines, 3: qgltf.PrimitiveTriangles}
	vectorTypes = [...]qgltf.AccessorType{2: qgltf.AccessorVec2, 3: qgltf.AccessorVec3, 4: qgltf.AccessorVec4}
)

// mesh returns the mesh of a GeoSet whose vertices m transforms, or nil if it is empty.
func (e *encoder) mesh(set *pr.GeoSet, m mgl64.Mat4) *int {
	if i, ok := e.meshOf[meshKey{set, m}]; ok || set.Elements().Len() == 0 {
		return i
	}
	if set.Geometry().Primitive != nil {
		e.warn("glTF has no procedural primitives, so they are left out")
		return nil
	}
	key := shapeKey{geometry: set.Cache(), matrix: m}
	for _, use := range set.State().Appearance().WithDefaults().Material.Maps() {
		key.needs[use.UV&1] = key.needs[use.UV&1] || use.Texture != nil
	}
	p, ok := e.shapeOf[key]
	if !ok {
		p = e.primitive(set, key)
		e.shapeOf[key] = p
	}
	p.Attributes = maps.Clone(p.Attributes) // a program may edit one mesh of the document
	p.Material = new(e.material(set.State()))
	e.meshOf[meshKey{set, m}] = new(add(&e.Meshes, &qgltf.Mesh{Primitives: []*qgltf.Primitive{&p}}))
	return e.meshOf[meshKey{set, m}]
}

func (e *encoder) primitive(set *pr.GeoSet, key shapeKey) qgltf.Primitive {
	g := perVertex(set)
	turn := key.matrix.Mat3()
	mirrored := key.matrix.Det() < 0 && g.Prim == pr.Triangles
	for i := 0; mirrored && i < len(g.Indices); i += 3 {
		g.Indices[i], g.Indices[i+1] = g.Indices[i+1], g.Indices[i]
	}
	if len(g.Attribs) > 0 {
		e.warn("shader attributes are not written")
	}
	p := qgltf.Primitive{Attributes: map[string]int{}, Mode: listModes[g.Prim.Corners()]}
	indices := qgltf.Accessor{ComponentType: qgltf.ComponentUint, Count: len(g.Indices), Type: qgltf.AccessorScalar}
	p.Indices = new(e.addAccessor(g.Indices, indices, qgltf.TargetElementArrayBuffer))
	attribute := func(name string, values []float32, a qgltf.Accessor) {
		if len(values) > 0 {
			a.ComponentType = qgltf.ComponentFloat
			a.Count = len(g.Coords)
			a.Type = vectorTypes[len(values)/a.Count]
			p.Attributes[name] = e.addAccessor(mapped(values, finiteOrZero), a, qgltf.TargetArrayBuffer)
		}
	}

	coords := mapped(g.Coords, func(v mgl32.Vec3) mgl32.Vec3 { return apply(turn, v) })
	box := pr.EmptyBox()
	for _, v := range coords {
		box = box.Extend(mgl64.Vec3{float64(finiteOrZero(v[0])), float64(finiteOrZero(v[1])), float64(finiteOrZero(v[2]))})
	}
	attribute("POSITION", flatten(coords), qgltf.Accessor{Min: box.Min[:], Max: box.Max[:]})
	forNormals := normalMatrix(turn)
	attribute("NORMAL", flatten(mapped(g.Normals, func(n mgl32.Vec3) mgl32.Vec3 { return direction(forNormals, n) })), qgltf.Accessor{})
	attribute("COLOR_0", mapped(flatten(g.Colors), unit), qgltf.Accessor{})
	if len(g.Normals) > 0 {
		attribute("TANGENT", flatten(mapped(g.Tangents, func(t mgl32.Vec4) mgl32.Vec4 {
			if t[3] < 0 != mirrored {
				return direction(turn, t.Vec3()).Vec4(-1)
			}
			return direction(turn, t.Vec3()).Vec4(1)
		})), qgltf.Accessor{})
	}
	for i, uv := range g.UV {
		// The sets must be numbered without a gap.
		if len(uv) == 0 && (key.needs[i] || i == 0 && (key.needs[1] || len(g.UV[1]) > 0)) {
			uv = make([]mgl32.Vec2, len(g.Coords))
		}
		attribute(fmt.Sprint("TEXCOORD_", i), flatten(uv), qgltf.Accessor{})
	}
	return p
}

// addAccessor writes a slice of 32-bit numbers, which a describes.
func (e *encoder) addAccessor(values any, a qgltf.Accessor, target qgltf.Target) int {
	data, err := binary.Append(nil, binary.LittleEndian, values)
	a.BufferView = e.addView(data, target)
	e.err = cmp.Or(e.err, err)
	return add(&e.Accessors, &a)
}

// perVertex returns a GeoSet as indexed triangles, lines or points whose arrays are
// all bound to vertices. The indices are a copy.
func perVertex(set *pr.GeoSet) pr.Geometry {
	g := set.GeometryAt(pr.Stamp{})
	e := set.Elements()
	g.Prim = map[int]pr.PrimType{1: pr.Points, 2: pr.Lines, 3: pr.Triangles}[e.Corners]
	g.Indices = slices.Clone(e.Indices)
	if g.NormalBinding == pr.PerVertex && g.ColorBinding == pr.PerVertex {
		return g
	}
	for i := range g.Indices {
		g.Indices[i] = uint32(i)
	}
	g.Normals = atCorners(g.Normals, g.NormalBinding, e)
	g.Colors = atCorners(g.Colors, g.ColorBinding, e)
	g.Coords = atCorners(g.Coords, pr.PerVertex, e)
	g.Tangents = atCorners(g.Tangents, pr.PerVertex, e)
	g.UV = [2][]mgl32.Vec2{atCorners(g.UV[0], pr.PerVertex, e), atCorners(g.UV[1], pr.PerVertex, e)}
	return g
}

func atCorners[T any](values []T, b pr.Binding, e *pr.Elements) (out []T) {
	for i := 0; len(values) > 0 && i < len(e.Indices); i++ {
		out = append(out, values[[...]int{pr.PerVertex: int(e.Indices[i]), pr.PerPrimitive: e.Prim(i / e.Corners), pr.Overall: 0}[b]])
	}
	return out
}

func mapped[T any](values []T, f func(T) T) []T {
	out := make([]T, len(values))
	for i, v := range values {
		out[i] = f(v)
	}
	return out
}

func apply(m mgl64.Mat3, v mgl32.Vec3) mgl32.Vec3 {
	return precision.Narrow(m.Mul3x1(precision.Widen(v)))
}

// direction is like apply, but the result has unit length whatever v is.
func direction(m mgl64.Mat3, v mgl32.Vec3) mgl32.Vec3 {
	d := m.Mul3x1(precision.Widen(v))
	length := d.Len()
	if length == 0 || length*0 != 0 {
		return mgl32.Vec3{0, 0, 1}
	}
	return precision.Narrow(d.Mul(1 / length))
}

func finiteOrZero(x float32) float32 {
	if x*0 != 0 {
		return 0
	}
	return x
}

// unit limits x to the range from 0 to 1.
func unit(x float32) float32 { return mgl32.Clamp(finiteOrZero(x), 0, 1) }

func unit3(v mgl32.Vec3) [3]float32 { return [3]float32(mapped(v[:], unit)) }
