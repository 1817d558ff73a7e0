package prim

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

const source = `
primitive ball(vec3 vertex, float radius = 1, inout varying float px_shader_z) {
    pfman_primitive_bounds_hint = {vertex - radius, vertex + radius};
    vec3 way = px_object_direction, start = px_object_origin - vertex;
    float a = dot(way, way), b = dot(way, start), square = b * b - a * (dot(start, start) - radius * radius);
    float depth = px_depth((-b - sqrt(max(square, 0))) / a);
    if (square >= 0 && depth > px_shader_z) px_shader_z = depth;
}

// Halves a triangle's first edge until it is no longer than a pixel.
primitive halve(vec3 vertex[]) {
    vec3 middle = (vertex[0] + vertex[1]) / 2;
    if (length(vertex[1] - vertex[0]) * px_pixels_per_unit(middle) > 1) {
        vec3 left[3] = {vertex[0], middle, vertex[2]}, right[3] = {middle, vertex[1], vertex[2]};
        halve(left);
        halve(right);
    } else {
        triangle(vertex);
    }
}

primitive plain(vec3 vertex[], float weight = 7, interpolation_data interp_data[]) { triangle(vertex, interp_data); }

primitive endless(vec3 vertex) { endless(vertex); }

primitive row(vec3 vertex) {
    for (int i = 0; i < 500; i++) ball(vertex + vec3(i, 0, 0), 0.5);
}
`

// A primitive is a pfman function as a pr.Primitive.
type primitive struct {
	function *lang.Function
	kernels  *Kernels
}

func (p *primitive) Bounds(prims *pr.Prims, boxes []pr.Box) error {
	return Bounds(p.kernels, p.function, prims, boxes)
}

func onEveryTier(t *testing.T, name string, test func(t *testing.T, p *primitive)) {
	program, err := lang.Compile(&syntax.Source{Name: "test.pfman", Text: source}, nil)
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(program.Entries, func(f *lang.Function) bool { return f.Name == name })
	for tier := vir.None; tier <= vir.AVX512; tier++ {
		if tier.Supported() {
			t.Run(tier.String(), func(t *testing.T) { test(t, &primitive{program.Entries[i], &Kernels{Tier: tier}}) })
		}
	}
}

func (p *primitive) prims(t *testing.T, g pr.Geometry) *pr.Prims {
	t.Helper()
	g.Prim, g.Primitive = pr.Procedural, p
	set, err := pr.NewGeoSet(g, nil)
	if err != nil {
		t.Fatal(err)
	}
	prims := set.Prims(pr.Stamp{})
	return &prims
}

func (p *primitive) records(t *testing.T, g pr.Geometry) []*List {
	t.Helper()
	prims := p.prims(t, g)
	b, err := BindingOf(p.function, prims)
	if err != nil {
		t.Fatal(err)
	}
	lists, err := b.Fill(nil, prims, 0, prims.Len())
	if err != nil {
		t.Fatal(err)
	}
	return lists
}

func (p *primitive) expand(t *testing.T, g pr.Geometry, d Detail) ([]*List, error) {
	t.Helper()
	return new(Expander).Expand(nil, p.kernels, p.records(t, g), d, "")
}

var oneTriangle = pr.Geometry{
	Coords:  []mgl32.Vec3{{0, 0, 0}, {8, 0, 0}, {0, 4, 0}},
	UV:      [2][]mgl32.Vec2{{{0, 0}, {1, 0}, {0, 1}}},
	Lengths: []int{3},
}

func TestARecordIsArgumentsAndThenEachPointsData(t *testing.T) {
	onEveryTier(t, "plain", func(t *testing.T, p *primitive) {
		g := oneTriangle
		g.Colors, g.ColorBinding = []mgl32.Vec4{{0.1, 0.2, 0.3, 0.4}}, pr.Overall
		g.Attribs = []pr.Attrib{{Name: "heat", Size: 1, Values: []float32{20, 30, 40}}}
		want := []float32{
			0, 0, 0, 8, 0, 0, 0, 4, 0, // vertex
			7,                                     // weight
			0, 0, 0, 0, 0, 0.1, 0.2, 0.3, 0.4, 20, // normal, texture coordinates, colour, heat
			0, 0, 0, 1, 0, 0.1, 0.2, 0.3, 0.4, 30,
			0, 0, 0, 0, 1, 0.1, 0.2, 0.3, 0.4, 40,
		}
		l := p.records(t, g)[0]
		if !slices.Equal(l.Records, want) || l.Layout.Find("heat") != (Field{"heat", 9, 1}) {
			t.Fatalf("the record is %v, with the layout %q", l.Records, l.Layout)
		}

		lists, err := p.expand(t, g, noView)
		if err != nil {
			t.Fatal(err)
		}
		var out Geometry
		out.Add(lists[0], false)
		if !slices.Equal(out.Coords, g.Coords) || !slices.Equal(out.UV[0], g.UV[0]) || out.Colors[2] != g.Colors[0] ||
			!slices.Equal(out.Attribs[0].Values, g.Attribs[0].Values) || len(out.Normals) != 0 {
			t.Errorf("the triangle comes out as %+v", out.Geometry)
		}
	})
}

func TestSubdivisionFollowsPixelsPerUnit(t *testing.T) {
	onEveryTier(t, "halve", func(t *testing.T, p *primitive) {
		d := Detail{W: mgl32.Vec4{1, 0, 0, -0.5}, Scale: 100, Least: 0.25}
		var want []float32 // the x at which each triangle starts
		var halve func(from, to float32)
		halve = func(from, to float32) {
			middle := (from + to) / 2
			if (to-from)*100/max(middle-0.5, 0.25) <= 1 {
				want = append(want, from)
				return
			}
			halve(from, middle)
			halve(middle, to)
		}
		halve(0, 8)
		if got := d.PixelsPerUnit(mgl32.Vec3{4.5, 9, 9}); got != 25 {
			t.Errorf("a unit is %v pixels, want 25", got)
		}

		lists, err := p.expand(t, oneTriangle, d)
		if err != nil || len(lists) != 1 {
			t.Fatal(lists, err)
		}
		var got []float32
		for i := range lists[0].Len() {
			got = append(got, lists[0].record(i)[0])
		}
		slices.Sort(got)
		if !slices.Equal(got, want) {
			t.Errorf("%d triangles, want %d", len(got), len(want))
		}
	})
}

func TestQueuesGrowAndHintsBoundEachCall(t *testing.T) {
	onEveryTier(t, "row", func(t *testing.T, p *primitive) {
		lists, err := p.expand(t, pr.Geometry{Coords: []mgl32.Vec3{{0, 2, 3}}}, noView)
		if err != nil || len(lists) != 1 || lists[0].Len() != 500 {
			t.Fatal(lists, err)
		}
		err = new(Expander).Hints(p.kernels, lists[0], noView, func(i int, box pr.Box) {
			if x := float64(i); box != (pr.Box{Min: mgl64.Vec3{x - 0.5, 1.5, 2.5}, Max: mgl64.Vec3{x + 0.5, 2.5, 3.5}}) {
				t.Fatalf("ball %d has the box %v", i, box)
			}
		})
		if err != nil {
			t.Fatal(err)
		}
	})
}

func TestEndlessSubdivisionIsAnError(t *testing.T) {
	onEveryTier(t, "endless", func(t *testing.T, p *primitive) {
		_, err := p.expand(t, pr.Geometry{Coords: []mgl32.Vec3{{}}}, noView)
		if err == nil || !strings.Contains(err.Error(), "more than 32 times over") {
			t.Errorf("the error is %v", err)
		}
	})
}

func TestASegmentMeetsABallWhereTheQuadraticSays(t *testing.T) {
	onEveryTier(t, "ball", func(t *testing.T, p *primitive) {
		center, radius := mgl64.Vec3{1, 2, 3}, 2.0
		prims := p.prims(t, pr.Geometry{
			Coords:  []mgl32.Vec3{{1, 2, 3}},
			Attribs: []pr.Attrib{{Name: "radius", Size: 1, Values: []float32{2}}},
		})
		rng := rand.New(rand.NewPCG(1, 2))
		random := func() mgl64.Vec3 { return mgl64.Vec3{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()} }
		for range 100 {
			way := random().Normalize()
			miss := way.Cross(random()) // from the centre to the closest point of the line
			if math.Abs(miss.Len()-radius) < 0.1 {
				continue
			}
			seg := pr.Segment{From: center.Add(miss).Sub(way.Mul(50)), To: center.Add(miss).Add(way.Mul(50))}
			halfChord := math.Sqrt(radius*radius - miss.LenSqr())
			normal := miss.Sub(way.Mul(halfChord)).Normalize()

			along, at, ok := Intersect(p.kernels, p.function, prims, 0, seg)
			if ok != (miss.Len() < radius) {
				t.Fatalf("a line %v from the centre meets the ball: %v", miss.Len(), ok)
			}
			if ok && (math.Abs(100*along-(50-halfChord)) > 1e-4 || at.Normal.Normalize().Sub(normal).Len() > 1e-3) {
				t.Fatalf("the hit is at %v with the normal %v, want %v and %v", 100*along, at.Normal, 50-halfChord, normal)
			}
		}
	})
}

func TestASegmentMeetsASubdividedTriangle(t *testing.T) {
	onEveryTier(t, "plain", func(t *testing.T, p *primitive) {
		prims := p.prims(t, oneTriangle)
		along, at, ok := Intersect(p.kernels, p.function, prims, 0, pr.Segment{From: mgl64.Vec3{2, 2, 1}, To: mgl64.Vec3{2, 2, -3}})
		if !ok || math.Abs(along-0.25) > 1e-9 || at.UV != (mgl32.Vec2{0.25, 0.5}) || at.Normal != (mgl64.Vec3{0, 0, 1}) {
			t.Errorf("got %v, %+v, %v", along, at, ok)
		}
		if _, _, ok := Intersect(p.kernels, p.function, prims, 0, pr.Segment{From: mgl64.Vec3{6, 2, 1}, To: mgl64.Vec3{6, 2, -3}}); ok {
			t.Error("a segment beside the triangle meets it")
		}
	})
}

func TestAPlacementHoldsTheInverse(t *testing.T) {
	m := mgl64.Translate3D(1, 2, 3).Mul4(mgl64.HomogRotate3DX(0.7)).Mul4(mgl64.Scale3D(2, 3, 4))
	inverse := m.Inv()
	forward, want := raster.Relative(&m, &mgl64.Vec3{}), raster.Relative(&inverse, &mgl64.Vec3{})
	var p Placement
	p.Set(&forward, 0)
	for row := range want {
		if p.Inverse[row].Sub(want[row]).Len() > 1e-6 {
			t.Errorf("row %d is %v, want %v", row, p.Inverse[row], want[row])
		}
	}
}
