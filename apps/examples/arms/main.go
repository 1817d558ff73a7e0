// Arms draws 64 copies of a robot in one batch, each with its own pose and camera, as a
// training loop would. It prints how many views it draws in a second.
//
//	go run ./apps/examples/arms apps/python/examples/arm.urdf
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"image/png"
	"log"
	"math"
	"os"
	"time"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/robot"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

const copies, size = 64, 128

var (
	output   = flag.String("o", "arms.png", "a file for the last batch, or nothing")
	steps    = flag.Int("steps", 20, "how many batches to time")
	shadows  = flag.Bool("shadows", true, "let the light cast shadows")
	autoLOD  = flag.Bool("auto-lod", false, "draw simpler levels of detail")
	allowDir = flag.String("allow-dir", ".", "another folder that meshes may be in")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	if flag.NArg() != 1 {
		return errors.New("usage: arms [flags] ROBOT.urdf")
	}
	model, err := loaders.LoadWith(context.Background(), flag.Arg(0), loaders.Options{AllowDirs: []string{*allowDir}})
	if err != nil {
		return err
	}
	if model.Robot == nil {
		return fmt.Errorf("%s holds no robot", flag.Arg(0))
	}
	floor, err := pr.NewGeoSet(builder.Grid(3, 3, 1, 1), nil)
	if err != nil {
		return err
	}
	var arms []*robot.Robot
	var channels []*pf.Channel
	for i := range copies {
		arm := model.Robot.Copy()
		arms = append(arms, arm)
		channels = append(channels, newCamera(pf.NewScene(arm.Root(), pf.NewGeode(floor)), float64(i)))
	}

	config := pixelflow.Config{ShadowLOD: 1} // texel
	if *autoLOD {
		config.AutoLOD = 1 // pixel
	}
	renderer, err := pixelflow.New(config)
	if err != nil {
		return err
	}
	batch := mp.NewBatch(renderer)
	images := pr.NewFrame(size, copies*size, pr.OutputDepth) // images.Depth is [copies][size][size]
	dofs := model.Robot.DOFs()
	values := make([]float64, len(dofs))
	var start time.Time
	for step := range *steps + 1 {
		if step == 1 {
			start = time.Now() // the first batch also prepares the meshes
		}
		for i, arm := range arms {
			wave(values, dofs, 0.1*float64(step)+float64(i))
			if err := arm.SetValues(values); err != nil {
				return err
			}
		}
		if _, err := batch.Draw(images, channels); err != nil {
			return err
		}
	}
	fmt.Printf("%.0f views a second\n", float64(*steps*copies)/time.Since(start).Seconds())
	return save(images)
}

// newCamera returns a channel that looks at the robot from some angle around it.
func newCamera(scene *pf.Scene, angle float64) *pf.Channel {
	c := pf.NewChannel(scene)
	c.LookAt(mgl64.Vec3{1.4 * math.Cos(angle), 1.4 * math.Sin(angle), 0.9}, mgl64.Vec3{0, 0, 0.35})
	c.Background = mgl32.Vec4{0, 0, 0, 1}
	c.Ambient = mgl32.Vec3{0.2, 0.2, 0.2}
	c.Lights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 2.5, Direction: mgl64.Vec3{-1, 0.6, -2}, Shadows: *shadows}}
	return c
}

// wave sets values that swing through the middle half of each joint's range.
func wave(values []float64, dofs []robot.DOF, phase float64) {
	for i, dof := range dofs {
		lower, upper := max(dof.Lower, -math.Pi), min(dof.Upper, math.Pi)
		values[i] = lower + (upper-lower)*(0.5+0.25*math.Sin(phase+2*float64(i)))
	}
}

func save(images *pr.Frame) error {
	if *output == "" {
		return nil
	}
	file, err := os.Create(*output)
	if err != nil {
		return err
	}
	return errors.Join(png.Encode(file, images.NRGBA), file.Close())
}
