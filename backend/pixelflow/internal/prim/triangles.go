package prim

import (
	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/pr"
)

// Geometry is the triangles that a primitive subdivides into, in memory that is reused.
type Geometry struct {
	pr.Geometry
	layout Layout
	extra  []Field // the layout's fields after the normal and texture coordinates
}

// Reset empties g.
func (g *Geometry) Reset() {
	g.Coords = g.Coords[:0]
	g.Indices = g.Indices[:0]
	g.Normals = g.Normals[:0]
	g.Colors = g.Colors[:0]
	g.Tangents = g.Tangents[:0]
	for i := range g.UV {
		g.UV[i] = g.UV[i][:0]
	}
	for i := range g.Attribs {
		g.Attribs[i].Values = g.Attribs[i].Values[:0]
	}
}

// Add appends the triangles in a list, with normals if they are smooth.
func (g *Geometry) Add(l *List, smooth bool) {
	if g.layout != l.Layout {
		g.setLayout(l.Layout)
	}
	for i := range l.Len() {
		triangle := triangleRecord(l.record(i))
		for corner := range 3 {
			g.addVertex(triangle.position(corner), triangle.data(corner), smooth)
		}
	}
}

func (g *Geometry) setLayout(l Layout) {
	g.layout = l
	g.extra = l.Fields()[2:]
	g.Attribs = nil
	for _, f := range g.extra {
		if f.Name != Color {
			g.Attribs = append(g.Attribs, pr.Attrib{Name: f.Name, Size: f.Size})
		}
	}
}

func (g *Geometry) addVertex(position, data []float32, smooth bool) {
	g.Indices = append(g.Indices, uint32(len(g.Coords)))
	g.Coords = append(g.Coords, mgl32.Vec3(position))
	g.UV[0] = append(g.UV[0], mgl32.Vec2(data[lang.DataUV:]))
	if smooth {
		g.Normals = append(g.Normals, mgl32.Vec3(data[lang.DataNormal:]))
	}
	attribs := g.Attribs
	for _, f := range g.extra {
		values := data[f.Offset:][:f.Size]
		if f.Name == Color {
			g.Colors = append(g.Colors, mgl32.Vec4(values))
			continue
		}
		attribs[0].Values = append(attribs[0].Values, values...)
		attribs = attribs[1:]
	}
}
