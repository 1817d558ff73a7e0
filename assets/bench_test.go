package assets

import (
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pr"
)

func timeFrames(b *testing.B, l *pr.DispList) {
	l.View.Camera.Frustum = pr.Perspective(50, 16.0/9, 0.1, 1000)
	r, f := must(pixelflow.New(pixelflow.Config{})), pr.NewFrame(1280, 720, 0)
	must(l.Draw(r, f))
	for b.Loop() {
		must(l.Draw(r, f))
	}
}

// The picture is filled by a textured, normal-mapped surface under five lights.
func BenchmarkStandardMaterial(b *testing.B) {
	m := pr.DefaultMaterial()
	for _, use := range []*pr.Map{&m.ColorMap, &m.NormalMap, &m.MetallicRoughnessMap} {
		use.Texture = gray(512, 512, func(x, y int) float64 { return 0.6 + float64((x^y)%16)/50 })
	}
	for name, a := range map[string]pr.Appearance{"built-in": {Material: &m}, "pfman": {Material: &m, Shader: must(Shader("pbr"))}} {
		l := seenFrom(mgl64.Vec3{0, -1.2, 0}, set(builder.Sphere(1, 64), a))
		for i := range 4 {
			l.View.Lights = append(l.View.Lights, pr.Light{Kind: pr.PointLight, Color: mgl32.Vec3{1, 1, 1}, Intensity: 1, Position: mgl64.Vec3{float64(i) - 1.5, -3, 1}})
		}
		b.Run(name, func(b *testing.B) { timeFrames(b, l) })
	}
}

// The picture holds 100,000 spheres, each about eight pixels across.
func BenchmarkSpheres(b *testing.B) {
	rng, eye := rand.New(rand.NewPCG(1, 1)), mgl64.Vec3{0, -100, 0}
	centers := make([]mgl32.Vec3, 100_000)
	for i := range centers {
		centers[i] = mgl32.Vec3{130 * (rng.Float32() - 0.5), 40 * (rng.Float32() - 0.5), 74 * (rng.Float32() - 0.5)}
	}
	b.Run("true", func(b *testing.B) {
		g := made("sphere", centers, param("radius", 0.5))
		g.Lengths = nil
		timeFrames(b, seenFrom(eye, set(g, pr.Appearance{})))
	})
	b.Run("320 triangles", func(b *testing.B) {
		var profile []mgl64.Vec2
		for i := range 12 {
			profile = append(profile, mgl64.Rotate2D(mgl64.DegToRad(180*float64(i)/11)).Mul2x1(mgl64.Vec2{0, -0.5}))
		}
		profile[11][0] = 0
		l, ball := seenFrom(eye), set(builder.Lathe(profile, 16, 180), pr.Appearance{})
		if n := ball.Elements().Len(); n != 320 {
			b.Fatalf("a ball has %d triangles", n)
		}
		for _, c := range centers {
			l.Add(pr.Item{GeoSet: ball, Matrix: new(mgl64.Translate3D(float64(c[0]), float64(c[1]), float64(c[2])))})
		}
		timeFrames(b, l)
	})
}
