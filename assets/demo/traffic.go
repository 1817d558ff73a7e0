package demo

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// traffic returns the town's roads, and clones of a few cars that drive round them.
func (w *World) traffic() pf.Node {
	paving, lines := roads()
	// The cars feel for the ground in a scene of the roads alone, which is never paged out.
	ground := pf.NewScene(pf.NewGeode(paving.GeoSets()...)).Snapshot()
	all := pf.NewGroup(named("roads", pf.NewLayer(paving, lines)))
	var models []pf.Node
	for _, c := range []rgb{{0.65, 0.04, 0.03}, {0.04, 0.15, 0.55}, {0.8, 0.8, 0.8}, {0.85, 0.55, 0.03}} {
		models = append(models, car(c))
	}
	var hit pf.Hit
	for i := range 22 {
		way, radius := float64(i%2*2-1), roadRadii[min(i%3, 1)]
		d := named("car", pf.Clone(models[i/2%len(models)]).(*pf.DCS))
		everyFrame(d, func(seconds float64) {
			angle := 2.4*float64(i) + way*11*seconds/radius
			p, ahead := around(radius+1.8*way, angle), around(radius+1.8*way, angle+way/100)
			if ground.Nearest(pr.Segment{From: p.Add(mgl64.Vec3{0, 0, 5}), To: p.Sub(mgl64.Vec3{0, 0, 5})}, pf.Query{}, &hit) {
				right := ahead.Sub(p).Cross(hit.Normal).Normalize()
				d.SetMatrix(mgl64.Translate3D(hit.Point.Elem()).Mul4(mgl64.Mat3FromCols(right, hit.Normal.Cross(right), hit.Normal).Mat4()))
			}
		})
		if must(0, all.AddChild(d)); i == 1 {
			must(0, d.AddChild(w.camera("car", mgl64.Vec3{0, -9, 3.5}, mgl64.Vec3{0, 10, 2})))
		}
	}
	return all
}

func roads() (paving, lines *pf.Geode) {
	var road, marks kit
	flat := func(c rgb) *pr.GeoState {
		return pr.NewGeoState(pr.Appearance{Material: &pr.Material{Color: c.Vec4(1), Roughness: 1}, CastShadows: pr.Off})
	}
	asphalt, verge, white := flat(rgb{0.07, 0.07, 0.08}), flat(rgb{0.3, 0.29, 0.26}), flat(rgb{0.8, 0.8, 0.8})
	for _, radius := range roadRadii {
		n := int(radius * 1.5)
		for i := range n {
			// A road is level from side to side, and its verges slope into the ground.
			at := func(i int, off float64) mgl64.Vec3 {
				angle := 2 * math.Pi * float64(i%n) / float64(n)
				return around(radius+off, angle).Vec2().Vec3(around(radius, angle)[2] + 0.35 - 0.4*max(math.Abs(off)-3.8, 0))
			}
			strip := func(k *kit, s *pr.GeoState, from, to float64) {
				k.polygon(s, at(i, from), at(i, to), at(i+1, to), at(i+1, from))
			}
			strip(&road, verge, -6, -3.8)
			strip(&road, asphalt, -3.8, 3.8)
			if strip(&road, verge, 3.8, 6); i%2 == 0 {
				strip(&marks, white, -0.08, 0.08)
			}
		}
	}
	return road.geode(), marks.geode()
}

// car returns one that stands on the origin and faces +Y.
func car(color rgb) pf.Node {
	var k kit
	body, dark := paint(color, 0.3), paint(rgb{0.015, 0.02, 0.03}, 0.3)
	sideways := place(0, 0, 0, 90, 90) // an outline's X runs forward and its Y up
	k.add(body, slab(1.75, mgl64.Vec2{-2.1, 0.3}, mgl64.Vec2{2.1, 0.3}, mgl64.Vec2{2.1, 0.75}, mgl64.Vec2{1, 0.95}, mgl64.Vec2{-2.05, 0.95}), sideways)
	k.add(dark, slab(1.6, mgl64.Vec2{-1.8, 0.95}, mgl64.Vec2{1, 0.95}, mgl64.Vec2{0.35, 1.42}, mgl64.Vec2{-1.3, 1.42}), sideways)
	k.box(body, 0, -0.47, 1.42, 1.62, 1.7, 0.06)
	var lamps []pf.Lamp
	for _, side := range []float32{-1, 1} {
		k.add(dark, builder.Cylinder(0.33, 1.8, 12), place(-0.9, 1.3*float64(side), 0.33, 0, 0, 90))
		lamps = append(lamps, pf.Lamp{Position: mgl32.Vec3{0.6 * side, 2.15, 0.65}, Color: mgl32.Vec4{1, 1, 0.85, 1}, Direction: mgl32.Vec3{0, 1, 0}},
			pf.Lamp{Position: mgl32.Vec3{0.6 * side, -2.15, 0.75}, Color: mgl32.Vec4{1, 0.03, 0.02, 1}, Direction: mgl32.Vec3{0, -1, 0}})
	}
	state := pr.LightPointState{Size: 0.22, MinPixels: 1.2, MaxPixels: 16, Lobes: pr.OneWay, LobeWidth: 170, LobeHeight: 170, Falloff: 0.4}
	return pf.NewDCS(k.geode(), must(pf.NewLightPoint(state, lamps...)))
}
