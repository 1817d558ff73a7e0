// Custom draws a primitive and a surface of its own, and writes them to custom.png.
package main

import (
	"context"
	"image/png"
	"log"
	"os"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

const source = `
// A tetrahedron that is four smaller ones, and so on until they are a few pixels across.
primitive sponge(vec3 vertex[]) {
    bool small = distance(vertex[0], vertex[1]) * px_pixels_per_unit(vertex[0]) < 24;
    for (int i = 0; i < 4; i++) {
        if (small) triangle({vertex[i], vertex[i ^ 1], vertex[i ^ 2]});
        else sponge({(vertex[0] + vertex[i]) / 2, (vertex[1] + vertex[i]) / 2, (vertex[2] + vertex[i]) / 2, (vertex[3] + vertex[i]) / 2});
    }
}

surface rainbow(float waves = 1) {
    Color base = 0.5 + 0.45 * cos(waves * px_object_position.z + vec3(0, 2, 4));
    px_rc_co = standard(base, 0, 0.5, px_material_normal, px_rc_eye, px_ambient);
}`

func main() {
	program := must(pfman.Compile(pfman.Source{Name: "custom.pfman", Text: source}))
	sponge := must(pr.NewGeoSet(pr.Geometry{
		Prim: pr.Procedural, Primitive: must(program.Primitive("sponge")),
		Coords: []mgl32.Vec3{{1, 1, 1}, {1, -1, -1}, {-1, 1, -1}, {-1, -1, 1}}, Lengths: []int{4},
	}, pr.NewGeoState(pr.Appearance{Shader: must(program.Shader("rainbow")), Params: []pr.Param{{Name: "waves", Value: []float32{2.5}}}})))

	view := pf.NewChannel(pf.NewScene(pf.NewGeode(sponge)))
	view.EarthSky = &pf.EarthSky{Hour: 10, Shadows: true}
	view.LookAt(mgl64.Vec3{1.5, -4, 1.2}, mgl64.Vec3{})
	frame := must(mp.Render(context.Background(), must(pixelflow.New(pixelflow.Config{Samples: 4})), mp.Config{Width: 600, Height: 500}, view))
	out := must(os.Create("custom.png"))
	must(0, png.Encode(out, frame.NRGBA))
	must(0, out.Close())
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
