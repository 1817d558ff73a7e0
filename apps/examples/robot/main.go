// Robot looks at a crate with a calibrated camera and a lidar. It needs no display, prints what
// the sensors measure, and writes the picture to robot.png.
package main

import (
	"context"
	"fmt"
	"image/png"
	"log"
	"math"
	"os"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func main() {
	thing := func(name string, g pr.Geometry, x, y, z float64) pf.Node {
		leaf := pf.NewGeode(must(pr.NewGeoSet(g, nil)))
		leaf.SetName(name)
		return pf.NewSCS(mgl64.Translate3D(x, y, z), leaf)
	}
	scene := pf.NewScene(thing("floor", builder.Grid(20, 20, 1, 1), 0, 0, 0),
		thing("crate", builder.Box(1, 1, 1), 0, 3, 0.5), thing("drum", builder.Cylinder(0.4, 1.2, 32), 2, 2, 0))

	// The camera is half a metre up and looks along +Y. In OpenCV's axes, y is down and z forward.
	camera := pf.NewChannel(scene)
	camera.SetPinhole(pf.Pinhole{Fx: 300, Fy: 300, Cx: 320, Cy: 240, Width: 640, Height: 480})
	camera.SetOpenCVPose(mgl64.Mat3FromRows(mgl64.Vec3{1, 0, 0}, mgl64.Vec3{0, 0, -1}, mgl64.Vec3{0, 1, 0}), mgl64.Vec3{0, 0.5, 0})
	camera.EarthSky = &pf.EarthSky{Hour: 15, Shadows: true}
	config := mp.Config{Width: 640, Height: 480, Outputs: pr.OutputDepth | pr.OutputIDs | pr.OutputNormals}
	frame := must(mp.Render(context.Background(), must(pixelflow.New(pixelflow.Config{})), config, camera))
	for _, row := range []int{240, 390} {
		pixel := row*640 + 320
		fmt.Printf("pixel (320, %d): %s, %.3f m deep\n", row, scene.Object(frame.IDs[pixel]).Name(), frame.Depth[pixel])
	}

	var beams []pr.Segment
	for degrees := 0.0; degrees < 360; degrees += 45 {
		sin, cos := math.Sincos(mgl64.DegToRad(degrees))
		beams = append(beams, pr.Segment{From: mgl64.Vec3{0, 0, 0.3}, To: mgl64.Vec3{10 * cos, 10 * sin, 0.3}})
	}
	now := scene.Snapshot()
	defer now.Release()
	for _, hit := range now.Intersect(beams, pf.Query{}, nil) {
		fmt.Printf("lidar at %d°: %s, %.2f m\n", 45*hit.Segment, hit.Path[len(hit.Path)-1].Name(), hit.Distance)
	}

	out := must(os.Create("robot.png"))
	must(0, png.Encode(out, frame.NRGBA))
	must(0, out.Close())
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
