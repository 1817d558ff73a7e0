package demo

import (
	"embed"
	"image"
	"image/color"
	"math"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/internal/srgb"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// must is for what can fail only through a mistake in this package.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

//go:embed demo.pfman
var files embed.FS

var shaders = sync.OnceValue(func() *pfman.Program { return must(pfman.LoadFS(files, "demo.pfman")) })

func named[N pf.Node](name string, n N) N {
	n.SetName(name)
	return n
}

// everyFrame has APP call move with the time, as it reaches n.
func everyFrame(n pf.Node, move func(seconds float64)) {
	n.SetCallbacks(pf.App, pf.Callbacks{Pre: func(t *pf.Traversal) pf.Result {
		move(t.Seconds)
		return pf.Continue
	}})
}

type rgb = mgl32.Vec3

func paint(c rgb, roughness float32) *pr.GeoState {
	return pr.NewGeoState(pr.Appearance{Material: &pr.Material{Color: c.Vec4(1), Roughness: roughness}})
}

func param(name string, values ...float32) pr.Param { return pr.Param{Name: name, Value: values} }

func leaf(g pr.Geometry, s *pr.GeoState) *pf.Geode { return pf.NewGeode(must(pr.NewGeoSet(g, s))) }

// place returns a rotation by heading, pitch and roll, as many as are given, and then a shift.
func place(x, y, z float64, hpr ...float64) mgl64.Mat4 {
	var angles mgl64.Vec3
	copy(angles[:], hpr)
	return mgl64.Translate3D(x, y, z).Mul4(pf.HPR(angles.Elem()).Mat4())
}

// A kit gathers shapes into a Geode, with a GeoSet for each state.
type kit struct{ builder.Builder }

func (k *kit) add(s *pr.GeoState, g pr.Geometry, m mgl64.Mat4) {
	k.State = s
	must(0, k.Add(g, m))
}

// box adds one that stands on (x, y, z).
func (k *kit) box(s *pr.GeoState, x, y, z, width, depth, height float64) {
	k.add(s, builder.Box(width, depth, height), place(x, y, z+height/2))
}

// patch adds a level rectangle about (x, y), whose texture coordinates are in metres.
func (k *kit) patch(s *pr.GeoState, x, y, width, depth float64) {
	k.face(s, mgl64.Vec3{x - width/2, y - depth/2, 0}, mgl64.Vec3{width, 0, 0}, mgl64.Vec3{0, depth, 0})
}

// face adds the rectangle with two sides that leave a corner anticlockwise. Its texture
// coordinates are in metres.
func (k *kit) face(s *pr.GeoState, corner, right, up mgl64.Vec3) {
	k.polygon(s, corner, corner.Add(right), corner.Add(right).Add(up), corner.Add(up))
}

func (k *kit) polygon(s *pr.GeoState, points ...mgl64.Vec3) {
	right := points[1].Sub(points[0]).Normalize()
	normal := right.Cross(points[2].Sub(points[0])).Normalize()
	corners := make([]builder.Vertex, len(points))
	for i, p := range points {
		corners[i] = builder.Vertex{Position: p, Normal: precision.Narrow(normal), UV: [2]mgl32.Vec2{{float32(p.Dot(right)), float32(p.Dot(right.Cross(normal)))}}}
	}
	k.State = s
	k.Polygon(corners...)
}

func (k *kit) geode() *pf.Geode { return pf.NewGeode(k.GeoSets()...) }

// picture returns a texture of linear colours and opacities, which it asks for at the centres
// of its texels, from (0, 0) at the top left to (1, 1).
func picture(width, height int, s pr.Sampler, at func(u, v float64) (rgb, float64)) *pr.Texture {
	img, encode := image.NewNRGBA(image.Rect(0, 0, width, height)), encoding()
	for i := range width * height {
		c, alpha := at((float64(i%width)+0.5)/float64(width), (float64(i/width)+0.5)/float64(height))
		level := func(k int) uint8 { return encode[int(min(max(c[k], 0), 1)*float32(len(encode)-1))] }
		img.SetNRGBA(i%width, i/width, color.NRGBA{level(0), level(1), level(2), uint8(255 * clamp(alpha))})
	}
	return must(pr.NewTexture(img, s))
}

var encoding = sync.OnceValue(func() (table *[4096]uint8) {
	table = new([4096]uint8)
	for i := range table {
		table[i] = uint8(math.Round(255 * srgb.Encode(float64(i)/4095)))
	}
	return table
})

var clamped = pr.Sampler{WrapU: pr.Clamp, WrapV: pr.Clamp}

// card returns an upright picture that stands on the origin, for a billboard. It is lit as
// if it leant back, so that it looks round.
func card(width, height float32, a pr.Appearance) *pr.GeoSet {
	return must(pr.NewGeoSet(pr.Geometry{
		Prim: pr.Quads, Coords: []mgl32.Vec3{{-width / 2, 0, 0}, {width / 2, 0, 0}, {width / 2, 0, height}, {-width / 2, 0, height}},
		Normals: []mgl32.Vec3{{-1, -0.6, 0.4}, {1, -0.6, 0.4}, {0.6, -0.3, 1}, {-0.6, -0.3, 1}}, UV: [2][]mgl32.Vec2{{{0, 1}, {1, 1}, {1, 0}, {0, 0}}},
	}, pr.NewGeoState(a)))
}
