package gltf_test

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"log"
	"testing"
	"testing/fstest"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func encoded(t testing.TB, root pf.Node) []byte {
	var out bytes.Buffer
	if _, err := gltf.Encode(&out, root); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// showcase has instancing, mirrors, a shear, lights, bindings and most of a material.
func showcase() pf.Node {
	img := image.NewNRGBA(image.Rect(0, 0, 4, 4))
	for i := range 16 {
		img.SetNRGBA(i%4, i/4, color.NRGBA{uint8(16 * i), 200, uint8(255 - 9*i), uint8(255 * (i % 3 / 2))})
	}
	texture := must(pr.NewTexture(img, pr.Sampler{WrapU: pr.Mirror, Mag: pr.Nearest}))
	geode := func(g pr.Geometry, a pr.Appearance) pf.Node {
		return pf.NewGeode(must(pr.NewGeoSet(g, pr.NewGeoState(a))))
	}
	ball := geode(builder.Sphere(1, 8), pr.Appearance{Material: &pr.Material{
		Color: mgl32.Vec4{1, 0.5, 1, 1}, Roughness: 0.4, Specular: mgl32.Vec3{0.1, 0.2, 0.3}, Clearcoat: 0.5, ClearcoatRoughness: 0.3,
		ColorMap: pr.Map{Texture: texture, Transform: mgl32.HomogRotate2D(0.3).Mul3(mgl32.Scale2D(2, -3))},
	}})
	flag := geode(pr.Geometry{
		Prim: pr.Quads, Coords: []mgl32.Vec3{{0, 0, 0}, {2, 0, 0}, {2, 0, 2}, {0, 0, 2}}, UV: [2][]mgl32.Vec2{1: {{0, 1}, {1, 1}, {1, 0}, {0, 0}}},
		Colors: []mgl32.Vec4{{1, 0.5, 0, 1}}, ColorBinding: pr.PerPrimitive,
	}, pr.Appearance{Alpha: pr.AlphaMask, Material: &pr.Material{Model: pr.Unlit, Color: mgl32.Vec4{1, 1, 1, 1}, AlphaMap: pr.Map{Texture: texture, UV: 1}}})
	shear := mgl64.Mat4{1, 0, 0, 0, 0, 1, 0, 0, 0.7, 0, -1, 0, -2, 0, -1, 1}
	return pf.NewGroup(flag, pf.NewSCS(mgl64.Translate3D(2, 0, -1).Mul4(mgl64.Scale3D(-1, 1, 0.5)), ball),
		pf.NewSCS(shear, pf.NewSCS(mgl64.HomogRotate3DZ(1), ball)),
		pf.NewLightSource(pr.Light{Color: mgl32.Vec3{2, 1, 1}, Intensity: 1, Direction: mgl64.Vec3{1, 2, -1}}),
		pf.NewLightSource(pr.Light{Kind: pr.SpotLight, Color: mgl32.Vec3{0, 1, 0}, Intensity: 30, Position: mgl64.Vec3{2, -3, 0}, Direction: mgl64.Vec3{0, 3, -1}, OuterCone: 15}))
}

func TestEncodedGraphLoadsBackToTheSamePicture(t *testing.T) {
	back := must(loaders.LoadWith(t.Context(), "a.glb", loaders.Options{FS: fstest.MapFS{"a.glb": {Data: encoded(t, showcase())}}}))
	var pictures [2]*pr.Frame
	for i, root := range []pf.Node{showcase(), back.Root} {
		ch := pf.NewChannel(pf.NewScene(root))
		ch.LookAt(mgl64.Vec3{0.1, -7, 0.2}, mgl64.Vec3{})
		pictures[i] = must(mp.Render(t.Context(), must(pixelflow.New(pixelflow.Config{})), mp.Config{Width: 120, Height: 90}, ch))
	}
	drawn, differ := 0, 0
	for i, v := range pictures[0].Pix {
		if d := int(v) - int(pictures[1].Pix[i]); d > 1 || d < -1 {
			differ++
		} else if v > 0 {
			drawn++
		}
	}
	if drawn < 4000 || differ > 12 {
		t.Errorf("%d bytes agree and %d differ", drawn, differ)
	}
}

func ExampleEncode() {
	box, err := pr.NewGeoSet(builder.Box(1, 1, 1), nil)
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	warnings, err := gltf.Encode(&file, pf.NewLOD(pf.NewGeode(box), pf.NewGroup()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(gltf.Sniff(file.Bytes()), warnings)
	// Output: true [only the finest level of each LOD is written]
}
