package tiles

import (
	"bytes"
	"errors"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/loaders/internal/feature"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// maxPoints is the most in one tile.
const maxPoints = 1 << 24

// The states of points.
var (
	opaquePoints  = pr.NewGeoState(pr.Appearance{Cull: pr.CullNone})
	blendedPoints = pr.NewGeoState(pr.Appearance{Cull: pr.CullNone, Alpha: pr.AlphaBlend})
)

// points decodes a pnts: a point cloud.
func (d *contentDecoder) points(data []byte) (pf.Node, error) {
	t, err := d.split(data, tablesHeaderSize)
	if err != nil {
		return nil, err
	}
	if bytes.Contains(t.values["extensions"], []byte("3DTILES_draco_point_compression")) {
		return nil, errors.New("its points are compressed with Draco, which is supported only in glTF")
	}
	t.readCount("POINTS_LENGTH", maxPoints)
	origin, position := t.positions()
	normal := t.directions("NORMAL", "NORMAL_OCT16P", uint8s)
	ids := t.each("BATCH_ID", uint16s, 1)
	if t.err != nil {
		return nil, t.err
	}
	g := pr.Geometry{Prim: pr.Points, Coords: vectors(t.count, position), Normals: vectors(t.count, normal)}
	g.Colors, g.ColorBinding = t.colors()
	if t.err != nil {
		return nil, t.err
	}
	state := opaquePoints
	if slices.ContainsFunc(g.Colors, func(c mgl32.Vec4) bool { return c[3] < 1 }) {
		state = blendedPoints
	}
	set, err := pr.NewGeoSet(g, state)
	if err != nil {
		return nil, err
	}
	if t.batch != nil {
		features := feature.Set{Null: -1, Table: t.batch}
		for i := 0; ids != nil && i < t.count; i++ {
			features.IDs = append(features.IDs, float32(ids.at(i)[0]))
		}
		feature.Of(set).All = []feature.Set{features}
	}
	return pf.NewSCS(d.matrix.Mul4(mgl64.Translate3D(origin.Elem())), pf.NewGeode(set)), nil
}

// vectors returns the first n of some vectors, or nil if there is no function for them.
func vectors(n int, at func(i int) mgl64.Vec3) []mgl32.Vec3 {
	if at == nil {
		return nil
	}
	all := make([]mgl32.Vec3, n)
	for i := range all {
		all[i] = precision.Narrow(at(i))
	}
	return all
}

// linearLevels has the linear value of each sRGB byte.
var linearLevels = sync.OnceValue(func() (levels *[256]float32) {
	levels = new([256]float32)
	for i := range levels {
		levels[i] = float32(srgb.Decode(float64(i) / 255))
	}
	return levels
})

// colors returns the linear colours of the points, from whichever form the table has.
func (t *tables) colors() ([]mgl32.Vec4, pr.Binding) {
	levels := linearLevels()
	linear := func(c [4]float64) mgl32.Vec4 {
		return mgl32.Vec4{levels[uint8(c[0])], levels[uint8(c[1])], levels[uint8(c[2])], float32(c[3] / 255)}
	}
	rgba := t.each("RGBA", uint8s, 4)
	rgb := t.each("RGB", uint8s, 3)
	packed := t.each("RGB565", uint16s, 1)
	if rgba == nil && rgb == nil && packed == nil {
		constant, ok := t.global("CONSTANT_RGBA", uint8s, 4)
		if !ok {
			constant = [4]float64{190, 190, 190, 255}
		}
		return []mgl32.Vec4{linear(constant)}, pr.Overall
	}
	all := make([]mgl32.Vec4, t.count)
	for i := range all {
		var c [4]float64
		switch {
		case rgba != nil:
			c = rgba.at(i)
		case rgb != nil:
			c = rgb.at(i)
			c[3] = 255
		default:
			bits := int(packed.at(i)[0])
			c = [4]float64{float64(bits >> 11 * 255 / 31), float64(bits >> 5 & 63 * 255 / 63), float64(bits & 31 * 255 / 31), 255}
		}
		all[i] = linear(c)
	}
	return all, pr.PerVertex
}
