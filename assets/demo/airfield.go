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
	"golang.org/x/image/font/gofont/gobold"
)

// The runway runs north from its threshold, along X = 0.
const runwayStart, runwayEnd, runwayWidth = -100, 900, 32

func (w *World) airfield() pf.Node {
	font := must(pf.ParseFont(gobold.TTF))
	sign := must(pf.NewText(font, "REPRISE", pf.TextStyle{Size: 9.5, Depth: 0.8, Justify: pf.JustifyCenter, State: pr.NewGeoState(pr.Appearance{
		Material: &pr.Material{Color: mgl32.Vec4{0.75, 0.08, 0.03, 1}, Emissive: rgb{0.25, 0.015, 0.005}, Roughness: 0.5},
	})}))
	flood := pr.Light{Kind: pr.PointLight, Color: rgb{1, 0.8, 0.5}, Intensity: 900, Position: mgl64.Vec3{-62, -22, 20}, Range: 90}
	return pf.NewGroup(
		named("runway", runway(font)), named("lights", w.runwayLights()), w.air.byNight(named("floodlight", pf.NewLightSource(flood))),
		named("hangar", pf.NewSCS(place(-82, 32, 0), hangar(), named("sign", pf.NewSCS(place(0, -17, 15.2), sign)))),
		named("tower", pf.NewSCS(place(-46, 96, 0), w.tower())), named("tanks", tanks()), named("fire", pf.NewSCS(place(-52, -112, 0), fire())),
		w.camera("tower", mgl64.Vec3{-40, 90, 27}, mgl64.Vec3{0, -60, 0}),
	)
}

// runway returns the paving, with the markings as decals.
func runway(font *pf.Font) pf.Node {
	worn := picture(64, 64, pr.Sampler{}, func(u, v float64) (rgb, float64) {
		return rgb{1, 1, 1}.Mul(float32(0.7 + 0.2*noise(16*u, 2*v, 2) + 0.1*noise(32*u, 32*v, 32))), 1
	})
	flat := func(c rgb) *pr.GeoState {
		m := pr.Material{Color: c.Vec4(1), Roughness: 1, ColorMap: pr.Map{Texture: worn, Transform: mgl32.Scale2D(1.0/32, 1.0/48)}}
		return pr.NewGeoState(pr.Appearance{Material: &m, Shader: must(shaders().Shader("matte")), CastShadows: pr.Off})
	}
	asphalt, concrete, white, yellow := flat(rgb{0.085, 0.085, 0.095}), flat(rgb{0.33, 0.32, 0.3}), flat(rgb{0.9, 0.9, 0.9}), flat(rgb{0.85, 0.6, 0.04})
	const middle, length = (runwayStart + runwayEnd) / 2, runwayEnd - runwayStart

	var paving, marks kit
	paving.patch(asphalt, 0, middle, runwayWidth, length+16)
	paving.patch(concrete, -82, -22, 88, 80)
	paving.patch(asphalt, -27, -40, 22, 18)
	marks.patch(yellow, -50, -40, 64, 0.5)
	marks.patch(yellow, -82, -12, 0.5, 55)
	for y := runwayStart + 70.0; y < runwayEnd-60; y += 40 {
		marks.patch(white, 0, y, 0.9, 22)
	}
	numbers := pf.NewGroup()
	for _, side := range []float64{-1, 1} {
		marks.patch(white, side*15, middle, 0.7, length)
		end := middle + side*length/2
		for _, x := range []float64{-12, -9, -6, -3, 3, 6, 9, 12} {
			marks.patch(white, x, end-side*14, 1.7, 24)
		}
		marks.patch(white, -8, end-side*150, 4, 36)
		marks.patch(white, 8, end-side*150, 4, 36)
		text := must(pf.NewText(font, map[float64]string{-1: "36", 1: "18"}[side], pf.TextStyle{Size: 15, Justify: pf.JustifyCenter, State: white}))
		must(0, numbers.AddChild(pf.NewSCS(place(0, end-side*34, 0, 90+90*side, -90).Mul4(mgl64.Scale3D(1, 1, 1.8)), text)))
	}
	return pf.NewLayer(paving.geode(), named("markings", pf.NewGroup(marks.geode(), numbers)))
}

func (w *World) runwayLights() pf.Node {
	lamp := func(x, y float64, c rgb) pf.Lamp {
		return pf.Lamp{Position: precision.Narrow(mgl64.Vec3{x, y, 0.7}), Color: c.Vec4(1), Direction: mgl32.Vec3{0, -1, 0.1}}
	}
	warm, state := rgb{1, 0.85, 0.55}, pr.LightPointState{Size: 0.55, MinPixels: 1.8, MaxPixels: 7, FogScale: 0.3}
	var edge, approach []pf.Lamp
	for y := float64(runwayStart); y <= runwayEnd; y += 25 {
		edge = append(edge, lamp(-17.5, y, warm), lamp(17.5, y, warm))
	}
	for x := -16.0; x <= 16; x += 2 {
		approach = append(approach, lamp(x, runwayStart-10, rgb{0.1, 1, 0.3}), lamp(x, runwayEnd+10, rgb{1, 0.05, 0.02}), lamp(x, runwayStart-160, warm))
	}
	// A flash runs toward the threshold along the line of approach lights.
	rabbit := named("sequenced flashers", pf.NewSequence())
	for y := runwayStart - 300.0; y < runwayStart-10; y += 20 {
		approach = append(approach, lamp(-2, y, warm), lamp(0, y, warm), lamp(2, y, warm))
		must(0, rabbit.AddChild(must(pf.NewLightPoint(pr.LightPointState{Size: 1.3, MinPixels: 3, MaxPixels: 10}, lamp(0, y+1, rgb{1, 1, 1})))))
	}
	rabbit.SetTimes(0.07)
	rabbit.SetRepeats(-1)
	var posts kit
	steel := paint(rgb{0.55, 0.3, 0.03}, 0.6)
	for _, l := range approach {
		posts.box(steel, float64(l.Position[0]), float64(l.Position[1])+0.3, -0.3, 0.25, 0.25, 1)
	}
	edges := named("edge lights", must(pf.NewLightPoint(state, edge...)))
	state.Lobes, state.LobeWidth, state.LobeHeight, state.Falloff, state.Ambient = pr.OneWay, 160, 120, 0.3, 0.25
	return pf.NewGroup(w.air.byNight(edges), named("approach lights", must(pf.NewLightPoint(state, approach...))), rabbit, posts.geode())
}

func hangar() pf.Node {
	arch := []mgl64.Vec2{{-22, 0}, {22, 0}}
	for i := range 17 {
		sin, cos := math.Sincos(math.Pi * (0.2 + 0.6*float64(i)/16))
		arch = append(arch, mgl64.Vec2{27.2 * cos, 16*sin - 1})
	}
	var shell, door kit
	shell.add(paint(rgb{0.55, 0.58, 0.6}, 0.5), builder.Extrude([][]mgl64.Vec2{arch}, 36, 30), place(0, 18, 0, 0, 90))
	door.face(paint(rgb{0.015, 0.017, 0.02}, 1), mgl64.Vec3{-10, -18, 0}, mgl64.Vec3{20, 0, 0}, mgl64.Vec3{0, 0, 8})
	blue := paint(rgb{0.04, 0.13, 0.3}, 0.5)
	for _, x := range []float64{-20, -15, 10.2, 15.2} {
		door.face(blue, mgl64.Vec3{x, -18, 0}, mgl64.Vec3{4.8, 0, 0}, mgl64.Vec3{0, 0, 8})
	}
	return pf.NewLayer(shell.geode(), door.geode())
}

func (w *World) tower() pf.Node {
	var k kit
	white := paint(rgb{0.75, 0.73, 0.68}, 0.7)
	k.box(white, -8, 0, 0, 22, 12, 5)
	k.add(white, builder.Lathe([]mgl64.Vec2{{3, 0}, {2.3, 18}, {5, 20}, {5, 21}, {0, 21}}, 8, 10), place(0, 0, 0))
	k.add(pr.NewGeoState(pr.Appearance{LiveMaterial: w.air.glass}), builder.Lathe([]mgl64.Vec2{{4.4, 21}, {5.2, 24}}, 8, 10), place(0, 0, 0))
	k.add(paint(rgb{0.6, 0.07, 0.03}, 0.6), builder.Lathe([]mgl64.Vec2{{0, 24}, {5.8, 24}, {5.8, 24.5}, {0.1, 25.6}, {0.05, 30}}, 8, 10), place(0, 0, 0))
	return k.geode()
}

// tanks returns fuel tanks and a radome, which are true spheres.
func tanks() pf.Node {
	g := pr.Geometry{
		Prim: pr.Procedural, Primitive: must(assets.Primitive("sphere")), Coords: []mgl32.Vec3{{44, 10, 6}, {58, 16, 6}, {48, 28, 6}, {62, 300, 17}},
		Attribs: []pr.Attrib{{Name: "radius", Size: 1, Values: []float32{5, 5, 5, 7.5}}},
	}
	var legs kit
	steel := paint(rgb{0.3, 0.32, 0.34}, 0.6)
	for i, c := range g.Coords {
		for k := range 6 {
			sin, cos := math.Sincos(float64(k) * math.Pi / 3)
			reach := 0.85 * float64(g.Attribs[0].Values[i])
			legs.box(steel, float64(c[0])+reach*cos, float64(c[1])+reach*sin, -0.3, 0.5, 0.5, float64(c[2]))
		}
	}
	return pf.NewGroup(leaf(g, paint(rgb{0.8, 0.8, 0.78}, 0.3)), legs.geode())
}

// fire returns the fire service's practice blaze: a loop of pictures, each with its own light.
func fire() pf.Node {
	const frames = 12
	flames := named("flames", pf.NewSequence())
	for i := range frames {
		texture := picture(48, 64, clamped, func(u, v float64) (rgb, float64) {
			rise := v + float64(i)/frames
			lick := 0.6*noise(6*u, 4*rise, 4) + 0.4*noise(13*u, 8*rise, 8)
			heat := (1.15*v - 6*(u-0.5)*(u-0.5) + 0.9*(lick-0.62)) * ramp(v, 1, 0.9)
			return blend(blend(rgb{0.8, 0.05, 0}, rgb{1, 0.4, 0.02}, ramp(heat, 0.1, 0.5)), rgb{1, 0.9, 0.4}, ramp(heat, 0.5, 1)), ramp(heat, 0.02, 0.3)
		})
		picture := card(7, 9, pr.Appearance{
			Material: &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{1, 1, 1, 1}, ColorMap: pr.Map{Texture: texture}}, Alpha: pr.AlphaBlend, CastShadows: pr.Off,
		})
		glow := pr.Light{Kind: pr.PointLight, Color: rgb{1, 0.4, 0.1}, Intensity: float32(90 + 50*chance(i, 0, 8)), Position: mgl64.Vec3{0, 0, 4}, Range: 26}
		must(0, flames.AddChild(pf.NewGroup(pf.NewBillboard(pf.Axial, picture), pf.NewLightSource(glow))))
	}
	flames.SetTimes(0.07)
	flames.SetRepeats(-1)
	var pit kit
	pit.add(paint(rgb{0.12, 0.11, 0.1}, 1), builder.Lathe([]mgl64.Vec2{{6, -0.3}, {5.5, 0.5}, {5, 0.5}, {4.8, 0}, {0, 0}}, 20, 20), place(0, 0, 0))
	return pf.NewGroup(pit.geode(), flames)
}
