package assets

import (
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/pr"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

const side = 120 // of a test's picture

func param(name string, values ...float32) pr.Param { return pr.Param{Name: name, Value: values} }

// made returns one of the library's primitives, with those sequence points.
func made(name string, points []mgl32.Vec3, params ...pr.Param) pr.Geometry {
	return pr.Geometry{Prim: pr.Procedural, Primitive: must(Primitive(name)), Coords: points, Lengths: []int{len(points)}, Params: params}
}

func set(g pr.Geometry, a pr.Appearance) *pr.GeoSet { return must(pr.NewGeoSet(g, pr.NewGeoState(a))) }

// seenFrom returns a list of the sets, with IDs from 1, seen looking at the origin.
func seenFrom(eye mgl64.Vec3, sets ...*pr.GeoSet) *pr.DispList {
	l := new(pr.DispList)
	l.View.Camera = pr.LookAt(eye, mgl64.Vec3{}, pr.Perspective(50, 1, 0.1, 100))
	l.View.Lights = []pr.Light{{Color: mgl32.Vec3{1, 1, 1}, Intensity: 3, Direction: mgl64.Vec3{0.3, 0.5, -1}}}
	for i, s := range sets {
		l.Add(pr.Item{GeoSet: s, ID: uint32(i + 1)})
	}
	return l
}

func draw(t testing.TB, l *pr.DispList, c pixelflow.Config) *pr.Frame {
	t.Helper()
	f := pr.NewFrame(side, side, pr.OutputDepth|pr.OutputIDs|pr.OutputNormals)
	if _, err := l.Draw(must(pixelflow.New(c)), f); err != nil {
		t.Fatal(err)
	}
	return f
}

// sight returns the segment through a pixel's centre, from the near plane to the far.
func sight(c pr.Camera, pixel int) pr.Segment {
	x, y := (float64(pixel%side)+0.5)/side, (float64(pixel/side)+0.5)/side
	return pr.Segment{From: c.Point(x, y, c.Frustum.Near), To: c.Point(x, y, c.Frustum.Far)}
}

// differing counts the bytes in which two frames are more than slack apart.
func differing(a, b *pr.Frame, slack int) (n int) {
	for i := range a.Pix {
		if d := int(a.Pix[i]) - int(b.Pix[i]); max(d, -d) > slack {
			n++
		}
	}
	return n
}
