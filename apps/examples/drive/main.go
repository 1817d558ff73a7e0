// Drive is a car on hilly ground, which it follows by intersection. The arrow keys steer it and
// change its speed.
package main

import (
	"context"
	"log"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/hajimehoshi/ebiten/v2"
	"github.com/reprise3d/reprise/apps/window"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func main() {
	car := pf.NewDCS(pf.NewSCS(mgl64.Translate3D(0, 0, 0.6), pf.NewGeode(painted(builder.Box(1.8, 4, 1), mgl32.Vec4{0.8, 0.02, 0.02, 1}))))
	car.SetMask(pf.Isect, 0) // so that it does not find itself
	scene := pf.NewScene(hills(), car)

	pipe := mp.NewPipe(must(pixelflow.New(pixelflow.Config{Samples: 4})), mp.Config{Timing: mp.Timing{Rate: 60, Phase: mp.Limit}})
	defer pipe.Close()
	view := pipe.NewChannel(scene)
	view.EarthSky, view.Fog = &pf.EarthSky{Hour: 16, Shadows: true, ShadowRange: 60}, pr.Fog{Mode: pr.Exp2Fog, Density: 0.005}

	var ground pf.Hit
	at, heading, speed := mgl64.Vec3{}, 0.0, 8.0
	err := window.Run(context.Background(), "Drive", pipe, func(t mp.Tick) {
		heading += 60 * t.Delta * axis(ebiten.KeyArrowLeft, ebiten.KeyArrowRight)
		speed += 10 * t.Delta * axis(ebiten.KeyArrowUp, ebiten.KeyArrowDown)
		forward, up := pf.HPR(heading, 0, 0).Col(1), mgl64.Vec3{0, 0, 1}
		next := at.Add(forward.Mul(speed * t.Delta))

		now := scene.Snapshot()
		defer now.Release()
		if now.Nearest(pr.Segment{From: next.Add(up.Mul(50)), To: next.Sub(up.Mul(50))}, pf.Query{}, &ground) { // or else it is at the edge
			at = ground.Point
			right := forward.Cross(ground.Normal).Normalize()
			car.SetMatrix(mgl64.Translate3D(at.Elem()).Mul4(mgl64.Mat3FromCols(right, ground.Normal.Cross(right), ground.Normal).Mat4()))
		}
		view.LookAt(at.Sub(forward.Mul(14)).Add(up.Mul(7)), at.Add(up))
	})
	if err != nil {
		log.Fatal(err)
	}
}

func axis(more, less ebiten.Key) (v float64) {
	if ebiten.IsKeyPressed(more) {
		v++
	}
	if ebiten.IsKeyPressed(less) {
		v--
	}
	return v
}

func hills() pf.Node {
	g := builder.Grid(800, 800, 200, 200)
	for i, p := range g.Coords {
		x, y := float64(p[0]), float64(p[1])
		g.Coords[i][2] = float32(7*math.Sin(x/40)*math.Cos(y/55) + 2*math.Sin((x+y)/17))
		g.Colors = append(g.Colors, mgl32.Vec4{1, 0.9 + 0.1*float32(math.Sin(x*y)), 1, 1})
	}
	return builder.BreakUp(0, must(builder.Smooth(painted(g, mgl32.Vec4{0.15, 0.35, 0.06, 1}), 180)))
}

func painted(g pr.Geometry, color mgl32.Vec4) *pr.GeoSet {
	return must(pr.NewGeoSet(g, pr.NewGeoState(pr.Appearance{Material: &pr.Material{Color: color, Roughness: 0.8}})))
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
