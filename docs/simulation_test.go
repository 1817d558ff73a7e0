package docs_test

import (
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// outdoors returns a view of things on a field.
func outdoors(sky pf.EarthSky, things ...pf.Node) *pf.Channel {
	c := pf.NewChannel(pf.NewScene(append(things, geode(builder.Grid(4000, 4000, 1, 1), paint(0.06, 0.1, 0.04, 1)))...))
	c.LookAt(mgl64.Vec3{0, -13, 4}, mgl64.Vec3{0, 0, 2.5})
	c.EarthSky = &sky
	return c
}

func TestPicturesOfEverydayTasks(t *testing.T) {
	ring, notes := geode(builder.Torus(1, 0.4, 48, 24), paint(0.7, 0.7, 0.7, 0.4)), pf.NewSketch(1)
	things := []pf.Node{notes}
	for i, c := range []struct {
		name   string
		accent pr.Accent
	}{
		{"tint", pr.Accent{Tint: mgl32.Vec4{1, 0.1, 0.1, 1}}},
		{"fade", pr.Accent{Fade: 0.7}},
		{"glow, outline", pr.Accent{Glow: mgl32.Vec3{0.3, 0.15, 0}, Outline: mgl32.Vec4{1, 0.7, 0, 1}}},
	} {
		d := pf.NewDCS(ring)
		d.SetTrans(4.2*float64(i-1), -1, 1.6)
		d.SetRot(0, 55, 0)
		d.SetAccent(c.accent)
		things = append(things, d)
		notes.Label(mgl64.Vec3{4.2 * float64(i-1), -1, 3.5}, c.name, pf.LabelStyle{Size: 14, Justify: pf.JustifyCenter})
	}
	notes.Box(must(pf.WorldBox(nil, things[1])), mgl32.Vec4{1, 1, 0, 1})
	notes.Axes(must(pf.WorldMatrix(nil, things[2])), 1.8)

	day, evening := pf.EarthSky{Hour: 14, Shadows: true}, pf.EarthSky{Hour: 16.5, Scattering: true}
	check(t, "tasks", sheet(t, 420, 250, 2, outdoors(day, things...), outdoors(day, must(pf.NewEmitter(pf.Smoke()))),
		outdoors(evening, must(pf.NewEmitter(pf.Rain()))), outdoors(evening, must(pf.NewEmitter(pf.Snow())))))
}

func TestPicturesOfTheSky(t *testing.T) {
	const radius = 6371e3
	var views []*pf.Channel
	for _, v := range []struct{ hour, height, pitch float64 }{{12, 300, 15}, {17.9, 300, 15}, {18.35, 300, 15}, {18.3, 300e3, -20}} {
		c := pf.NewChannel(pf.NewScene())
		c.Globe = pr.Globe{Center: mgl64.Vec3{0, 0, -radius}, Radius: radius}
		c.SetView(mgl64.Vec3{0, 0, v.height}, 80, v.pitch, 0)
		c.FOV, c.EarthSky = 55, &pf.EarthSky{Hour: v.hour, Scattering: true}
		views = append(views, c)
	}
	check(t, "sky", sheet(t, 210, 150, 4, views...))
}
