package demo

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// wheelHeight is that of the aircraft's centre line when it stands on its wheels.
const wheelHeight = 2.2

// aircraft returns a twin turboprop that faces +Y. Its gear and propellers are named DCSs.
func aircraft() pf.Node {
	white, red, dark := rgb{0.82, 0.82, 0.8}, rgb{0.7, 0.05, 0.02}, rgb{0.015, 0.02, 0.03}
	livery := picture(256, 256, clamped, func(u, v float64) (rgb, float64) {
		down := math.Abs(math.Mod(u+0.75, 1) - 0.5) // from 0 on top to a half underneath
		switch {
		case v > 0.075 && v < 0.115 && down < 0.19, v > 0.2 && v < 0.66 && math.Abs(down-0.205) < 0.02 && math.Mod(v*24, 1) < 0.5:
			return dark, 1
		case v < 0.025, down > 0.25 && down < 0.3:
			return red, 1
		}
		return white, 1
	})
	hull := pr.NewGeoState(pr.Appearance{Material: &pr.Material{Color: mgl32.Vec4{1, 1, 1, 1}, Roughness: 0.3, ColorMap: pr.Map{Texture: livery}}})
	plain, trim, rubber := paint(white, 0.35), paint(red, 0.35), paint(dark, 0.8)

	var k kit
	forward := func(x, y, z float64) mgl64.Mat4 { return place(x, y, z, 0, -90) } // turns a lathe's axis to +Y
	k.add(hull, builder.Lathe([]mgl64.Vec2{{0, -10}, {0.3, -9.6}, {0.8, -6.5}, {1.2, -3.5}, {1.3, -1}, {1.3, 5}, {1.15, 6.6}, {0.8, 7.8}, {0.4, 8.6}, {0, 8.9}}, 24, 60), forward(0, 0, 0))
	k.add(trim, slab(0.22, mgl64.Vec2{-5.6, 0.6}, mgl64.Vec2{-8.3, 4.3}, mgl64.Vec2{-9.9, 4.3}, mgl64.Vec2{-9.3, 0.2}), place(0, 0, 0, 90, 90))
	parts := pf.NewGroup()
	for _, side := range []float64{-1, 1} {
		mirror := mgl64.Scale3D(side, 1, 1)
		k.add(plain, slab(0.3, mgl64.Vec2{0, 2.1}, mgl64.Vec2{9.6, 1.4}, mgl64.Vec2{9.6, 0}, mgl64.Vec2{0, -0.8}), mirror.Mul4(place(0, 0, 1.1, 0, 0, -2)))
		k.add(trim, slab(0.26, mgl64.Vec2{9.6, 1.4}, mgl64.Vec2{11, 1.1}, mgl64.Vec2{11, 0.2}, mgl64.Vec2{9.6, 0}), mirror.Mul4(place(0, 0, 1.1, 0, 0, -2)))
		k.add(plain, slab(0.16, mgl64.Vec2{0, -8.1}, mgl64.Vec2{3.6, -9}, mgl64.Vec2{3.6, -9.9}, mgl64.Vec2{0, -9.9}), mirror.Mul4(place(0, 0, 4.3)))
		k.add(plain, builder.Lathe([]mgl64.Vec2{{0, -1.8}, {0.5, -0.3}, {0.62, 1.8}, {0.45, 3.2}, {0, 3.9}}, 14, 60), forward(3.7*side, 0, 0.75))
		var blades kit
		blades.add(rubber, builder.Box(3.3, 0.06, 0.24), place(0, 0, 0))
		blades.add(rubber, builder.Box(0.24, 0.06, 3.3), place(0, 0, 0))
		for _, part := range []pf.Node{hinge("propeller", 3.7*side, 3.4, 0.75, blades.geode()), hinge("gear", 3.7*side, -0.2, 0.6, leg(0.6, 0.5, rubber))} {
			must(0, parts.AddChild(part))
		}
	}
	lamps := must(pf.NewLightPoint(pr.LightPointState{Size: 0.3, MinPixels: 2, MaxPixels: 5},
		pf.Lamp{Position: mgl32.Vec3{-11.1, 0.6, 1.6}, Color: mgl32.Vec4{1, 0.05, 0.02, 1}}, pf.Lamp{Position: mgl32.Vec3{11.1, 0.6, 1.6}, Color: mgl32.Vec4{0.1, 1, 0.2, 1}},
		pf.Lamp{Position: mgl32.Vec3{0, -10.2, 0}, Color: mgl32.Vec4{1, 1, 1, 1}}))
	return pf.NewGroup(k.geode(), parts, hinge("gear", 0, 6, -0.5, leg(-0.5, 0.35, rubber)), lamps)
}

// slab returns a flat outline, that thick about Z = 0.
func slab(thickness float64, outline ...mgl64.Vec2) pr.Geometry {
	g := builder.Extrude([][]mgl64.Vec2{outline}, thickness, 10)
	for i := range g.Coords {
		g.Coords[i][2] -= float32(thickness / 2)
	}
	return g
}

func hinge(name string, x, y, z float64, part pf.Node) pf.Node {
	d := named(name, pf.NewDCS(part))
	d.SetTrans(x, y, z)
	return d
}

// leg returns a strut and its wheels, which hang from a hinge at height z.
func leg(z, radius float64, rubber *pr.GeoState) pf.Node {
	var k kit
	length := z + wheelHeight - radius
	k.box(paint(rgb{0.4, 0.4, 0.42}, 0.4), 0, 0, -length, 0.16, 0.16, length)
	k.add(rubber, builder.Cylinder(radius, 0.56, 14), place(-0.28, 0, -length, 0, 0, 90))
	return k.geode()
}

// The circuit is flown anticlockwise: north over the runway, and back to the west of it.
const (
	legStart, legEnd, turnRadius = -900.0, 1300.0, 330.0
	circuitLength                = 2*(legEnd-legStart) + 2*math.Pi*turnRadius
	airspeed                     = 34.0
)

// circuit returns the place that is some distance round it, from the start of the final approach.
func circuit(distance float64) mgl64.Vec3 {
	distance = math.Mod(distance+circuitLength, circuitLength)
	along := math.Mod(distance, circuitLength/2)
	sin, cos := math.Sincos(max(along-(legEnd-legStart), 0) / turnRadius)
	x, y := turnRadius*cos, min(along-(legEnd-legStart)/2, (legEnd-legStart)/2)+turnRadius*sin
	if distance >= circuitLength/2 {
		x, y = -x, -y
	}
	touchdown, liftoff := 60-legStart, 380-legStart
	z := 190 * ramp(distance, liftoff, liftoff+1900)
	if toGo := math.Mod(touchdown-distance+circuitLength, circuitLength); toGo < circuitLength/2 {
		z = 190 * math.Tanh(toGo*toGo/(toGo+60)/1900) / math.Tanh(circuitLength/2/1930)
	}
	return mgl64.Vec3{x - turnRadius, y + (legStart+legEnd)/2, z + wheelHeight}
}

// flight returns an aircraft that touches and goes, and its clone on the apron.
func (w *World) flight() pf.Node {
	model := aircraft()
	parked := named("parked aircraft", pf.NewSCS(place(-74, -20, wheelHeight, 215), pf.Clone(model)))
	hinges := map[string][]*pf.DCS{}
	for v := range pf.Walk(model) {
		if d, ok := v.Node.(*pf.DCS); ok {
			hinges[d.Name()] = append(hinges[d.Name()], d)
		}
	}
	beam := pr.Light{Kind: pr.SpotLight, Color: rgb{1, 0.95, 0.8}, Intensity: 9000, Position: mgl64.Vec3{0, 9, -0.5}, Direction: mgl64.Vec3{0, 1, -0.2}, InnerCone: 6, OuterCone: 16, Range: 220}
	plane := named("aircraft", pf.NewDCS(model, w.air.byNight(pf.NewLightSource(beam)), w.camera("chase", mgl64.Vec3{-13, -34, 7}, mgl64.Vec3{0, 20, 0})))
	everyFrame(plane, func(seconds float64) {
		at := -172 - legStart + airspeed*seconds
		p, behind, ahead := circuit(at), circuit(at-60), circuit(at+60)
		way, turn := circuit(at+1).Sub(p), p.Sub(behind).Normalize().Cross(ahead.Sub(p).Normalize())[2]
		plane.SetTrans(p.Elem())
		plane.SetRot(mgl64.RadToDeg(math.Atan2(-way[0], way[1])), mgl64.RadToDeg(way[2])+4*ramp(p[2], wheelHeight, 5), -110*turn)
		for _, d := range hinges["gear"] {
			d.SetRot(0, 90*ramp(p[2], 45, 70), 0)
		}
		for _, d := range hinges["propeller"] {
			d.SetRot(0, 0, 20+1130*seconds)
		}
	})
	return pf.NewGroup(plane, parked)
}
