package world

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Demo returns the world that perfly shows when it is given no file: a ring of
// coloured pillars on a floor.
func Demo() (*World, error) {
	cube, err := unitCube()
	if err != nil {
		return nil, err
	}
	block := func(name string, m mgl64.Mat4, color mgl32.Vec3) pf.Node {
		state := pr.NewGeoState(pr.Appearance{Material: &pr.Material{Color: color.Vec4(1), Roughness: 0.6}})
		placed := pf.NewSCS(m, pf.NewGeode(cube.WithState(state)))
		placed.SetName(name)
		return placed
	}
	nodes := []pf.Node{block("floor", mgl64.Translate3D(0, 0, -0.5).Mul4(mgl64.Scale3D(30, 30, 0.5)), mgl32.Vec3{0.4, 0.4, 0.38})}
	for i := range 12 {
		angle := float64(i) * math.Pi / 6
		hue := func(third float64) float32 { return float32(0.42 + 0.38*math.Cos(angle-third*2*math.Pi/3)) }
		m := mgl64.HomogRotate3DZ(angle).Mul4(mgl64.Translate3D(0, 10, 0)).Mul4(mgl64.Scale3D(2, 2, 6+3*math.Cos(angle)))
		nodes = append(nodes, block("pillar", m, mgl32.Vec3{hue(0), hue(1), hue(2)}))
	}
	w := New("demo", nodes...)
	w.Lighting = Sun
	return w, nil
}

// unitCube returns a cube that stands on the origin.
func unitCube() (*pr.GeoSet, error) {
	g := pr.Geometry{Prim: pr.Quads, Indices: []uint32{0, 2, 3, 1, 4, 5, 7, 6, 0, 1, 5, 4, 2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5}}
	for i := range 8 {
		g.Coords = append(g.Coords, mgl32.Vec3{float32(i&1) - 0.5, float32(i>>1&1) - 0.5, float32(i >> 2)})
	}
	return pr.NewGeoSet(g, nil)
}
