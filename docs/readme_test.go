package docs_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"testing"
	"testing/fstest"
	"time"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/terrain"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
)

// The README's pictures stand in a row, so they have the shape of the demo's.
const readmeWidth, readmeHeight = 480, 252

func TestPicturesOfARobot(t *testing.T) {
	arm := must(loaders.Load("../apps/python/examples/arm.urdf"))
	floor := geode(builder.Grid(40, 40, 1, 1), paint(0.22, 0.25, 0.3, 0.8))
	things := []pf.Node{floor}
	for i, x := range []float64{-0.75, 0, 0.75} {
		robot := arm.Robot.Copy()
		values := make([]float64, len(robot.DOFs()))
		for j, dof := range robot.DOFs() {
			values[j] = dof.Upper // opens the gripper
			if dof.Angular {
				values[j] = 0.7 + 0.45*math.Sin(float64(2*i+3*j))
			}
		}
		values[0] = -0.4 - 0.7*float64(i) // the base turns each arm another way
		must(0, robot.SetValues(values))
		things = append(things, at(x, 0, 0, robot.Root()))
	}
	view := stand(things...)
	view.LookAt(mgl64.Vec3{0.6, -2.1, 1}, mgl64.Vec3{0.1, -0.1, 0.3})
	view.FOV = 27
	view.Occlusion = true
	check(t, "robot", render(t, mp.Config{Width: readmeWidth, Height: readmeHeight}, view))
}

func TestPicturesOfTerrain(t *testing.T) {
	files := fstest.MapFS{"volcano.dt1": {Data: volcano()}}
	ground := must(terrain.Open(t.Context(), []string{"volcano.dt1"}, terrain.Options{FS: files}))
	world := earth.NewFrame(ground.Center())
	pager := mp.NewPager(mp.PagerConfig{})
	defer pager.Close()

	tree := ground.NewTree(pager, world)
	tree.SetMaxError(4)
	view := pf.NewChannel(pf.NewScene(tree))
	afternoon := time.Date(2024, time.June, 22, 0, 0, 0, 0, time.UTC)
	view.EarthSky = &pf.EarthSky{ToSun: world.ToSun(afternoon), Scattering: true}
	view.FOV = 28
	view.Exposure = 0.7
	camera := earth.Pose{Place: ground.Center(), Heading: 15}.Forward(-16000)
	camera.Height = 3300
	camera.Pitch = -4
	world.SetView(view, camera)

	renderer := must(pixelflow.New(pixelflow.Config{Samples: 4}))
	config := mp.Config{Width: readmeWidth, Height: readmeHeight, Pager: pager}
	check(t, "terrain", must(mp.Render(t.Context(), renderer, config, view)).NRGBA)
}

// volcano returns a DTED file of a peak among ridges, in the degree north-east of 46° N 122° W.
func volcano() []byte {
	const (
		posts       = 1201 // along each side
		headersSize = 3428
		header      = "UHL11220000W0460000N00300030NA  U              12011201"
		// The distances between posts, in kilometres.
		eastward, northward = 0.064, 0.093
	)
	data := fmt.Appendf(nil, "%-*s", headersSize, header)
	for column := range posts {
		data = append(data, 0xaa, 0, 0, 0, 0, 0, 0, 0) // starts a column
		for row := range posts {
			height := volcanoHeight(eastward*float64(column-posts/2), northward*float64(row-posts/2))
			data = binary.BigEndian.AppendUint16(data, uint16(height))
		}
		data = append(data, 0, 0, 0, 0) // no checksum
	}
	return data
}

// volcanoHeight returns the height in metres at a point that is given in kilometres from the peak.
func volcanoHeight(x, y float64) float64 {
	height := 500 + 3200/(1+(x*x+y*y)/12)
	// Add ever smaller ridges, each set turned from the last.
	for size := 2.2; size > 0.1; size /= 2.1 {
		wave := math.Sin(x/size + 1.3*math.Sin(0.7*y/size))
		height += 210 * size * (0.6 - math.Abs(wave))
		x, y = 0.6*x+0.8*y, 0.6*y-0.8*x
	}
	return height
}
