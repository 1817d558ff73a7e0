// Fly is an aircraft over terrain, placed by latitude and longitude, with a radar altimeter.
// The arrow keys bank it and raise its nose. Its arguments are elevation files or their URLs,
// and with none it flies over a mountain that it makes up.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"time"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/hajimehoshi/ebiten/v2"
	"github.com/reprise3d/reprise/apps/window"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders/terrain"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

const (
	speed     = 250 // metres a second
	gravity   = 9.81
	clearance = 100 // the least height above the ground, in metres
)

func main() {
	files, options := os.Args[1:], terrain.Options{}
	if len(files) == 0 {
		files, options.FS = mountain()
	}
	ground := must(terrain.Open(context.Background(), files, options))
	world := earth.NewFrame(ground.Center())
	pager := mp.NewPager(mp.PagerConfig{})
	defer pager.Close()

	pose := earth.Pose{Place: ground.Center(), Heading: 60}.Forward(-15000)
	aircraft := world.NewNode(pose, airframe())
	aircraft.SetMask(pf.Isect, 0) // so that the altimeter does not find it
	scene := pf.NewScene(ground.NewTree(pager, world), aircraft)
	// The ground below is out of view, so this keeps it loaded at its finest.
	below := pager.Hold(mgl64.Vec3{}, 300)

	pipe := mp.NewPipe(must(pixelflow.New(pixelflow.Config{Samples: 4})), mp.Config{Pager: pager, Timing: mp.Timing{Rate: 60, Phase: mp.Limit}})
	defer pipe.Close()
	view := pipe.NewChannel(scene)
	afternoon := time.Date(2024, time.June, 21, 15, 0, 0, 0, time.UTC).Add(-time.Duration(pose.Lon / 15 * float64(time.Hour)))
	view.EarthSky = &pf.EarthSky{ToSun: world.ToSun(afternoon), Scattering: true}
	gauges := pf.NewSketch(1)
	pipe.AddChannel(pf.NewHUD(gauges))

	err := window.Run(context.Background(), "Fly", pipe, func(t mp.Tick) {
		pose.Roll += (60*axis(ebiten.KeyArrowRight, ebiten.KeyArrowLeft) - pose.Roll) * min(2*t.Delta, 1)
		pose.Pitch += (20*axis(ebiten.KeyArrowDown, ebiten.KeyArrowUp) - pose.Pitch) * min(t.Delta, 1)
		pose.Heading += mgl64.RadToDeg(gravity*math.Tan(mgl64.DegToRad(pose.Roll))/speed) * t.Delta
		pose.Height += speed * math.Sin(mgl64.DegToRad(pose.Pitch)) * t.Delta
		pose = pose.Forward(speed * t.Delta)

		// The beam starts high above, in case the aircraft has flown into a hill.
		const above = 9000
		now := scene.Snapshot()
		defer now.Release()
		var echo pf.Hit
		radar := "---"
		if now.Nearest(world.Plumb(earth.Place{Lat: pose.Lat, Lon: pose.Lon, Height: above}), pf.Query{}, &echo) {
			elevation := above - echo.Distance
			pose.Height = max(pose.Height, elevation+clearance)
			radar = fmt.Sprintf("%.0f m", pose.Height-elevation)
			below.Center = echo.Point
		}
		aircraft.SetPose(pose)

		chase := earth.Pose{Place: pose.Place, Heading: pose.Heading, Pitch: -6}.Forward(-40)
		chase.Height += 9
		world.SetView(view, chase)
		gauges.Clear()
		gauges.Label(mgl64.Vec3{20, 0, 50}, fmt.Sprintf("Radar %s\n%v", radar, pose.Place), pf.LabelStyle{Size: 22})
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

// airframe returns a fuselage, wings, a tailplane and a fin. Its nose points along +Y.
func airframe() pf.Node {
	red := pr.NewGeoState(pr.Appearance{Material: &pr.Material{Color: mgl32.Vec4{0.8, 0.02, 0.02, 1}, Roughness: 0.5}})
	part := func(width, length, height, y, z float64) pf.Node {
		shape := pf.NewGeode(must(pr.NewGeoSet(builder.Sphere(0.5, 24), red)))
		return pf.NewSCS(mgl64.Translate3D(0, y, z).Mul4(mgl64.Scale3D(width, length, height)), shape)
	}
	return pf.NewGroup(part(2, 14, 2, 0, 0), part(18, 3.5, 0.5, 1, 0), part(6, 1.8, 0.3, -6, 0.3), part(0.3, 2, 3.4, -6, 1.5))
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
