// Drive is a car on hilly ground, which it follows by intersection, with a rival at its heels.
// It has a chase camera, a rear-view mirror, a HUD and dust. The arrow keys steer it and change
// its speed.
package main

import (
	"context"
	"fmt"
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
	player, rival := newCar(0, 0), newCar(-3.2, -8)
	rival.SetAccent(pr.Accent{Glow: mgl32.Vec3{0.1, 0.04, 0}, Outline: mgl32.Vec4{1, 0.7, 0, 1}})
	tag := pf.NewSketch(0)
	tag.Label(mgl64.Vec3{0, 0, 2.2}, "rival", pf.LabelStyle{Justify: pf.JustifyCenter})
	must(0, rival.AddChild(tag))
	scene := pf.NewScene(hills(), player.DCS, rival.DCS)

	pipe := mp.NewPipe(must(pixelflow.New(pixelflow.Config{Samples: 4})), mp.Config{Timing: mp.Timing{Rate: 60, Phase: mp.Limit}})
	defer pipe.Close()
	view := pipe.NewChannel(scene)
	view.EarthSky = &pf.EarthSky{Hour: 16, Shadows: true, ShadowRange: 60}
	view.Fog = pr.Fog{Mode: pr.Exp2Fog, Density: 0.005}
	view.Follow, view.FollowMode = player.DCS, pf.FollowHeading
	view.LookAt(mgl64.Vec3{0, -19, 6}, mgl64.Vec3{0, 0, 0})

	mirror := &pf.Channel{Master: view, Own: pf.OwnView | pf.OwnProjection, Follow: player.DCS, Mirror: true, FOV: 30}
	mirror.Area = pf.Area{Left: 0.33, Top: 0.02, Right: 0.67, Bottom: 0.2}
	mirror.SetView(mgl64.Vec3{0, -1, 2}, 180, -8, 0)
	pipe.AddChannel(mirror)

	hud := pf.NewSketch(4)
	pipe.AddChannel(pf.NewHUD(hud))

	err := window.Run(context.Background(), "Drive", pipe, func(t mp.Tick) {
		player.heading += 60 * t.Delta * axis(ebiten.KeyArrowLeft, ebiten.KeyArrowRight)
		player.speed += 10 * t.Delta * axis(ebiten.KeyArrowUp, ebiten.KeyArrowDown)
		rival.heading, rival.speed = player.heading, player.speed+math.Sin(t.Seconds)

		now := scene.Snapshot()
		defer now.Release()
		player.drive(now, t.Delta)
		rival.drive(now, t.Delta)

		hud.Clear()
		w, h := float64(pipe.Size().X), float64(pipe.Size().Y)
		hud.Box(pr.Box{Min: mgl64.Vec3{0.33 * w, 0, 0.8 * h}, Max: mgl64.Vec3{0.67 * w, 0, 0.98 * h}}, mgl32.Vec4{0, 0, 0, 1}) // the mirror's frame
		hud.Label(mgl64.Vec3{30, 0, 30}, fmt.Sprintf("%.0f km/h", 3.6*player.speed), pf.LabelStyle{Size: 36})
	})
	if err != nil {
		log.Fatal(err)
	}
}

type car struct {
	*pf.DCS
	dust           *pf.Emitter
	at             mgl64.Vec3
	heading, speed float64
}

func newCar(x, y float64) *car {
	body := pf.NewGeode(painted(builder.Box(1.8, 4, 0.7), mgl32.Vec4{0.8, 0.02, 0.02, 1}))
	cabin := pf.NewGeode(painted(builder.Box(1.6, 2, 0.5), mgl32.Vec4{0.02, 0.03, 0.05, 1}))
	c := &car{dust: must(pf.NewEmitter(pf.Dust())), at: mgl64.Vec3{x, y, 0}, speed: 8}
	place := mgl64.Translate3D
	c.DCS = pf.NewDCS(pf.NewSCS(place(0, 0, 0.5), body), pf.NewSCS(place(0, -0.3, 1.1), cabin), pf.NewSCS(place(0, -2, 0.2), c.dust))
	c.SetMask(pf.Isect, 0) // so that it does not find itself
	return c
}

// drive moves c on for some seconds, and stands it on the ground.
func (c *car) drive(now *pf.Snapshot, seconds float64) {
	forward, above := pf.HPR(c.heading, 0, 0).Col(1), mgl64.Vec3{0, 0, 50}
	next := c.at.Add(forward.Mul(c.speed * seconds))
	var ground pf.Hit
	if now.Nearest(pr.Segment{From: next.Add(above), To: next.Sub(above)}, pf.Query{}, &ground) { // or else it is at the edge
		c.at = ground.Point
		right := forward.Cross(ground.Normal).Normalize()
		c.SetMatrix(mgl64.Translate3D(c.at.Elem()).Mul4(mgl64.Mat3FromCols(right, ground.Normal.Cross(right), ground.Normal).Mat4()))
	}
	c.dust.SetRate(3 * math.Abs(c.speed))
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
