package docs_test

import (
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
)

func TestPicturesOfOcclusion(t *testing.T) {
	stone := paint(0.75, 0.72, 0.66, 0.9)
	scene := pf.NewScene(
		at(0, 0, -0.1, geode(builder.Box(14, 14, 0.2), stone)),
		at(0, 3, 1.5, geode(builder.Box(9, 0.3, 3), paint(0.7, 0.15, 0.1, 0.9))),
		at(0, 1.6, 3.15, geode(builder.Box(9, 3.2, 0.3), stone)),
		at(0.4, -1.6, 0.6, geode(builder.Sphere(0.6, 32), stone)),
	)
	column := geode(builder.Box(0.4, 0.4, 3), stone)
	for x := -4.0; x <= 4; x += 2 {
		must(0, scene.AddChild(at(x, 0.3, 1.5, column)))
	}
	var views []*pf.Channel
	for _, on := range []bool{false, true} {
		c := pf.NewChannel(scene)
		c.LookAt(mgl64.Vec3{4.5, -7, 2}, mgl64.Vec3{0, 1, 1.3})
		c.FOV, c.Background, c.Ambient = 38, mgl32.Vec4{0.75, 0.85, 1, 1}, mgl32.Vec3{1, 1, 1}
		c.Occlusion = on
		views = append(views, c)
	}
	check(t, "occlusion", sheet(t, 440, 280, 2, views...))
}
