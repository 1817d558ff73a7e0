package prim

import (
	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/pr"
)

// Geometry is triangles that are made afresh for each view, in memory that is reused.
type Geometry struct {
	pr.Geometry
	layout Layout
	fields []Field
}

// Reset empties g.
func (g *Geometry) Reset() {
	g.Coords, g.Indices, g.Normals, g.Colors, g.Tangents = g.Coords[:0], g.Indices[:0], g.Normals[:0], g.Colors[:0], g.Tangents[:0]
	g.UV[0], g.UV[1] = g.UV[0][:0], g.UV[1][:0]
	for i := range g.Attribs {
		g.Attribs[i].Values = g.Attribs[i].Values[:0]
	}
}

// Add appends the triangles in a list, with normals if they are smooth.
func (g *Geometry) Add(l *List, smooth bool) {
	if g.layout != l.Layout {
		g.layout, g.fields, g.Attribs = l.Layout, l.Layout.Fields(), nil
		for _, f := range g.fields[2:] {
			if f.Name != Color {
				g.Attribs = append(g.Attribs, pr.Attrib{Name: f.Name, Size: f.Size})
			}
		}
	}
	width := (l.Stride - 9) / 3
	for i := range 3 * l.Len() {
		record := l.Records[i/3*l.Stride:]
		data, attrib := record[9+i%3*width:], 0
		g.Indices, g.Coords = append(g.Indices, uint32(len(g.Coords))), append(g.Coords, mgl32.Vec3(record[i%3*3:]))
		if g.UV[0] = append(g.UV[0], mgl32.Vec2(data[lang.DataUV:])); smooth {
			g.Normals = append(g.Normals, mgl32.Vec3(data[lang.DataNormal:]))
		}
		for _, f := range g.fields[2:] {
			if f.Name == Color {
				g.Colors = append(g.Colors, mgl32.Vec4(data[f.Offset:]))
			} else {
				g.Attribs[attrib].Values = append(g.Attribs[attrib].Values, data[f.Offset:][:f.Size]...)
				attrib++
			}
		}
	}
}
