package demo

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/assets"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// The town is rings of houses about a church, on both sides of two ring roads.
const townX, townY = 265, 310

var roadRadii = []float64{62, 138}

// around returns the point of the ground at a radius and an angle from the town's centre.
func around(radius, angle float64) mgl64.Vec3 {
	sin, cos := math.Sincos(angle)
	radius *= 1 + 0.07*math.Sin(3*angle)
	x, y := townX+radius*cos, townY+radius*sin
	return mgl64.Vec3{x, y, height(x, y)}
}

func (w *World) town() pf.Node {
	glass := pr.NewGeoState(pr.Appearance{LiveMaterial: w.air.glass})
	var designs []pf.Node
	for i, h := range []house{
		{11, 8, 2, rgb{0.4, 0.12, 0.06}, true, rgb{0.08, 0.085, 0.1}}, {14, 9, 3, rgb{0.5, 0.24, 0.11}, true, rgb{0.3, 0.08, 0.04}},
		{10, 8, 2, rgb{0.8, 0.75, 0.62}, false, rgb{0.42, 0.11, 0.04}}, {13, 8, 1, rgb{0.3, 0.09, 0.06}, true, rgb{0.13, 0.1, 0.09}},
		{12, 9, 2, rgb{0.75, 0.52, 0.2}, false, rgb{0.3, 0.08, 0.04}}, {15, 10, 3, rgb{0.72, 0.74, 0.75}, false, rgb{0.1, 0.11, 0.14}},
	} {
		designs = append(designs, h.levels(glass, i))
	}
	houses, gardens := named("houses", pf.NewPartition()), named("gardens", pf.NewBillboard(pf.Axial))
	var lamps []pf.Lamp
	for ring, road := range roadRadii {
		for _, side := range []float64{-1, 1} {
			n := int((road + 15*side) / 3.3)
			for i := range n {
				angle, salt := 2*math.Pi*float64(i)/float64(n), 2*ring+int(side)
				p := around(road+15*side, angle)
				if garden := around(road+(29+6*chance(i, salt, 9))*side, angle+0.05); chance(i, salt, 10) < 0.6 {
					gardens.AddGeoSet(trees()[i%3], garden)
				}
				if chance(i, salt, 11) < 0.88 {
					design := designs[int(chance(i, salt, 12)*float64(len(designs)))]
					must(0, houses.AddChild(named("house", pf.NewSCS(place(p[0], p[1], p[2], mgl64.RadToDeg(angle)-90*side), design))))
				}
				lamps = append(lamps, pf.Lamp{Position: precision.Narrow(around(road+4.5*side, angle+0.06).Add(mgl64.Vec3{0, 0, 6})), Color: mgl32.Vec4{1, 0.6, 0.2, 1}})
			}
		}
	}
	return pf.NewGroup(houses, gardens, named("church", pf.NewSCS(place(townX, townY, height(townX, townY), 70), church(glass))),
		w.air.byNight(named("street lamps", must(pf.NewLightPoint(pr.LightPointState{Size: 0.5, MinPixels: 1.5, MaxPixels: 8}, lamps...)))))
}

type house struct {
	width, depth float64
	storeys      int
	wall         rgb
	brick        bool
	roof         rgb
}

func bricks(c rgb) *pr.GeoState {
	return pr.NewGeoState(pr.Appearance{Shader: must(assets.Shader("brick")), Params: []pr.Param{param("color", c[:]...), param("size", 0.45, 0.16), param("joint", 0.02)}})
}

// levels returns a house with bricks, frames and a chimney, which fades to one without.
func (h house) levels(glass *pr.GeoState, salt int) pf.Node {
	plain, wall := paint(h.wall, 0.9), paint(h.wall, 0.9)
	if h.brick {
		plain, wall = paint(blend(h.wall, rgb{0.52, 0.49, 0.43}, 0.16), 0.9), bricks(h.wall)
	}
	roof, white, eaves := paint(h.roof, 0.8), paint(rgb{0.8, 0.8, 0.78}, 0.7), 3*float64(h.storeys)
	var near, far, frames, panes kit
	near.gabled(wall, roof, h.width, h.depth, eaves)
	near.box(roof, h.width/3, 0.8, eaves+2, 0.9, 0.9, h.depth/2-0.6)
	far.gabled(plain, roof, h.width, h.depth, eaves)
	unlit := paint(rgb{0.02, 0.035, 0.06}, 0.25)
	for side := range 4 {
		sin, cos := math.Sincos(float64(side) * math.Pi / 2)
		right, out := mgl64.Vec3{cos, sin, 0}, mgl64.Vec3{sin, -cos, 0}
		size := [2]float64{h.width, h.depth}
		columns := int(size[side%2] / 3)
		for i := range columns * h.storeys {
			at := out.Mul(size[1-side%2] / 2).Add(right.Mul(3*float64(i%columns) - 1.5*float64(columns-1))).Add(mgl64.Vec3{0, 0, 1 + 3*float64(i/columns)})
			frames.face(white, at.Sub(right.Mul(0.7)), right.Mul(1.4), mgl64.Vec3{0, 0, 1.6})
			pane := glass
			if chance(i, side, salt) < 0.4 {
				pane = unlit
			}
			for _, left := range []float64{-0.6, 0.04} {
				panes.face(pane, at.Add(right.Mul(left)).Add(mgl64.Vec3{0, 0, 0.1}), right.Mul(0.56), mgl64.Vec3{0, 0, 1.4})
			}
		}
	}
	windows := panes.geode()
	lod := pf.NewLOD(pf.NewLayer(near.geode(), frames.geode(), windows), pf.NewLayer(far.geode(), windows))
	must(0, lod.SetRanges(0, 380, 9000))
	lod.SetBlend(pf.BlendFade, 40)
	return lod
}

// gabled adds walls, which reach below the ground, and a roof whose ridge runs along X.
func (k *kit) gabled(wall, roof *pr.GeoState, width, depth, eaves float64) {
	x, y, ridge := width/2, depth/2, eaves+0.42*depth
	for _, s := range []float64{-1, 1} {
		k.face(wall, mgl64.Vec3{-s * x, -s * y, -2}, mgl64.Vec3{s * width, 0, 0}, mgl64.Vec3{0, 0, eaves + 2})
		k.polygon(wall, mgl64.Vec3{s * x, -s * y, -2}, mgl64.Vec3{s * x, s * y, -2}, mgl64.Vec3{s * x, s * y, eaves}, mgl64.Vec3{s * x, 0, ridge}, mgl64.Vec3{s * x, -s * y, eaves})
		slope := math.Hypot(y, ridge-eaves) + 0.7
		k.add(roof, builder.Box(width+0.8, slope, 0.2), place(0, 0, ridge+0.1, 90+90*s, mgl64.RadToDeg(math.Atan(0.84))).Mul4(place(0, -slope/2, 0)))
	}
}

func church(glass *pr.GeoState) pf.Node {
	stone, slate := bricks(rgb{0.55, 0.47, 0.35}), paint(rgb{0.1, 0.22, 0.19}, 0.6)
	var k, windows kit
	k.gabled(stone, slate, 30, 13, 11)
	for side := range 4 {
		sin, cos := math.Sincos(float64(side) * math.Pi / 2)
		right, out := mgl64.Vec3{cos, sin, 0}, mgl64.Vec3{sin, -cos, 0}
		foot := out.Mul(4).Add(mgl64.Vec3{-18, 0, -2})
		k.face(stone, foot.Sub(right.Mul(4)), right.Mul(8), mgl64.Vec3{0, 0, 29})
		windows.face(glass, foot.Sub(right).Add(mgl64.Vec3{0, 0, 22}), right.Mul(2), mgl64.Vec3{0, 0, 4})
		for x := -10.0; x < 11 && side%2 == 0; x += 5 {
			windows.face(glass, out.Mul(6.5).Add(right.Mul(x-0.8)).Add(mgl64.Vec3{0, 0, 3}), right.Mul(1.6), mgl64.Vec3{0, 0, 6})
		}
	}
	k.add(slate, builder.Lathe([]mgl64.Vec2{{0, 27}, {6.2, 27}, {3.6, 30}, {0, 49}}, 4, 5), place(-18, 0, 0, 45))
	return pf.NewLayer(k.geode(), windows.geode())
}
