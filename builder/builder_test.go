package builder

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func at(x, y, z float64) Vertex { return Vertex{Position: mgl64.Vec3{x, y, z}} }

// bare returns g with positions alone.
func bare(g pr.Geometry) pr.Geometry { return pr.Geometry{Coords: g.Coords, Indices: g.Indices} }

func near(a, b mgl32.Vec3) bool { return a.Sub(b).Len() < 1e-5 }

func TestCubeNormals(t *testing.T) {
	for name, c := range map[string]struct {
		b                 Builder
		vertices, normals int
	}{
		"creased":    {Builder{}, 24, 24},
		"wide angle": {Builder{CreaseAngle: 90}, 8, 8},
		"one group":  {Builder{Smoothing: 3}, 8, 8},
		"flat":       {Builder{Smoothing: Flat}, 8, 0},
	} {
		if err := c.b.Add(bare(Box(2, 2, 2)), mgl64.Ident4()); err != nil {
			t.Fatal(err)
		}
		g := c.b.GeoSets()[0].Geometry()
		if len(g.Coords) != c.vertices || len(g.Normals) != c.normals || len(g.Indices) != 36 || g.UV[0] != nil || g.Colors != nil {
			t.Fatalf("%s: got %+v", name, g)
		}
		for i, n := range g.Normals {
			// A face's normal reaches 1 along its corner, and the diagonal √3.
			want := map[int]float64{24: 1, 8: math.Sqrt(3)}[c.normals]
			if math.Abs(float64(n.Dot(g.Coords[i]))-want) > 1e-6 {
				t.Errorf("%s: normal at %v is %v", name, g.Coords[i], n)
			}
		}
	}
}

func TestRidge(t *testing.T) {
	left, right, up := mgl32.Vec3{-1, 0, 1}.Normalize(), mgl32.Vec3{1, 0, 1}.Normalize(), mgl32.Vec3{0, 0, 1}
	for _, c := range []struct {
		first, second Smoothing
		want          [2]mgl32.Vec3
	}{{1, 1, [2]mgl32.Vec3{up, up}}, {1, 2, [2]mgl32.Vec3{left, right}}, {1, ByAngle, [2]mgl32.Vec3{left, right}}} {
		// The slopes differ in state and texture, which must not make a crease.
		b := Builder{Smoothing: c.first}
		b.Polygon(at(0, 0, 1), at(0, 1, 1), at(-1, 1, 0), at(-1, 0, 0))
		b.Smoothing, b.State = c.second, pr.NewGeoState(pr.Appearance{})
		b.Polygon(Vertex{Position: mgl64.Vec3{0, 0, 1}, UV: [2]mgl32.Vec2{{1, 1}}}, at(1, 0, 0), at(1, 1, 0), at(0, 1, 1))
		for i, set := range b.GeoSets() {
			if got := set.Geometry().Normals[0]; !near(got, c.want[i]) {
				t.Errorf("groups %d and %d: slope %d has normal %v, want %v", c.first, c.second, i, got, c.want[i])
			}
		}
	}
}

func TestBatches(t *testing.T) {
	var b Builder
	red, nan := pr.NewGeoState(pr.Appearance{}), float32(math.NaN())
	for _, state := range []*pr.GeoState{nil, red, nil} {
		b.State = state
		b.Polygon(at(0, 0, 0), at(1, 0, 0), Vertex{Position: mgl64.Vec3{math.Copysign(0, -1), 1, 0}, Normal: mgl32.Vec3{nan}})
	}
	b.Polygon(at(0, 1, 0), at(1, 0, 0), at(1, 1, 0))
	b.Line(at(0, 0, 0), at(1, 0, 0), Vertex{Color: mgl32.Vec4{1, 0, 0, 1}})
	b.Point(at(0, 0, 0))
	b.Polygon(at(0, 0, 0), at(1, 0, 0))
	b.Point(at(math.NaN(), 0, 0))
	b.Line(at(0, 0, 0), at(1e300, 0, 0))

	var got [][4]int
	sets := b.GeoSets()
	for _, set := range sets {
		g := set.Geometry()
		got = append(got, [4]int{int(g.Prim), set.Elements().Len(), len(g.Coords), len(g.Normals)})
	}
	want := [][4]int{{int(pr.Triangles), 3, 4, 4}, {int(pr.Triangles), 1, 3, 3}, {int(pr.Lines), 2, 3, 0}, {int(pr.Points), 1, 1, 0}}
	if !slices.Equal(got, want) || sets[1].State() != red || b.Dropped() != 3 || b.GeoSets() != nil {
		t.Errorf("got %v with %d dropped, want %v with 3", got, b.Dropped(), want)
	}
	if c := sets[2].Geometry().Colors; c[0] != (mgl32.Vec4{1, 1, 1, 1}) || c[2] != (mgl32.Vec4{1, 0, 0, 1}) {
		t.Errorf("line colours are %v", c)
	}
}

func TestAddMirrored(t *testing.T) {
	var b Builder
	if err := b.Add(Sphere(1, 64), mgl64.Scale3D(-1, 2, 3)); err != nil {
		t.Fatal(err)
	}
	checkSolid(t, "ellipsoid", b.GeoSets()[0].Geometry(), 4*math.Pi/3*6)
	if b.Add(pr.Geometry{Indices: []uint32{0, 1, 2}}, mgl64.Ident4()) == nil {
		t.Error("bad geometry was accepted")
	}
}

func TestNodeKeepsThousandths(t *testing.T) {
	for _, width := range []float64{10, 9000, 90000} {
		var b Builder
		var want []mgl64.Vec3
		r := rand.New(rand.NewPCG(1, 0))
		for range 500 {
			want = append(want, mgl64.Vec3{512345 + width*r.Float64(), 6123456 + width*r.Float64(), r.Float64()})
			b.Point(Vertex{Position: want[len(want)-1]})
		}
		for set, m := range pf.GeoSets(b.Node()) {
			for _, c := range set.Geometry().Coords {
				p := mgl64.TransformCoordinate(precision.Widen(c), m)
				want = slices.DeleteFunc(want, func(w mgl64.Vec3) bool { return longest(w.Sub(p)) < 3e-4 })
			}
		}
		if len(want) > 0 {
			t.Errorf("width %g: %d points have moved", width, len(want))
		}
	}
}

func TestSmoothKeepsAttributes(t *testing.T) {
	g := bare(Cone(1, 1, 1000))
	g.ColorBinding = pr.PerPrimitive
	for i := range len(g.Indices) / 3 {
		g.Colors = append(g.Colors, mgl32.Vec4{float32(i)})
	}
	set, err := Smooth(rebuilt(g, nil), 30)
	if err != nil {
		t.Fatal(err)
	}
	g = set.Geometry()
	checkSolid(t, "cone", g, math.Pi/3)
	for corner, i := range g.Indices {
		if g.Colors[i][0] != float32(corner/3) {
			t.Fatalf("triangle %d has colour %v", corner/3, g.Colors[i])
		}
	}
	if _, err := Smooth(rebuilt(pr.Geometry{Prim: pr.Points}, nil), 30); err == nil {
		t.Error("points were smoothed")
	}
}

func TestTangentsSplitAtMirror(t *testing.T) {
	g := Grid(2, 1, 2, 1)
	for i, c := range g.Coords {
		g.UV[0][i][0] = mgl32.Abs(c[0])
	}
	set, err := AddTangents(rebuilt(g, nil))
	if err != nil {
		t.Fatal(err)
	}
	if g = set.Geometry(); len(g.Coords) != 8 {
		t.Errorf("%d vertices, want 8", len(g.Coords))
	}
	for corner, i := range g.Indices {
		// Either way the bitangent is +Y, toward the top of the image.
		if want := [2]mgl32.Vec4{{-1, 0, 0, -1}, {1, 0, 0, 1}}[corner/6]; g.Tangents[i] != want {
			t.Errorf("corner %d has tangent %v, want %v", corner, g.Tangents[i], want)
		}
	}
	if _, err := AddTangents(rebuilt(bare(g), nil)); err == nil {
		t.Error("tangents came from nothing")
	}
}
