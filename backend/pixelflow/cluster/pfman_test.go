package cluster_test

import (
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

const (
	library = `float stripe(float x) { return step(0.5, fract(x)); }`
	shaders = `
#include "library.pfman"
surface striped(float count = 2) { px_rc_co = vec3(stripe(px_shader_texcoord.x * count + px_time), 0.5, 0.2); }
light amber() { px_rc_cl = px_rc_cl * vec3(1, 0.7, 0.3); }
atmosphere haze() { px_rc_co = mix(px_rc_co, vec3(0.5, 0.5, 0.6), saturate(px_distance / 40)); }
image negative() { px_rc_co = 1 - 0.25 * px_rc_co; }
primitive sail(vec3 vertex, float height = 1) {
	pfman_primitive_bounds_hint[0] = vertex;
	pfman_primitive_bounds_hint[1] = vertex + 1;
	float corners[3][3];
	corners[0] = vertex;
	corners[1] = vertex + vec3(0.05, 0, 0);
	corners[2] = vertex + vec3(0, 0, height);
	triangle(corners);
}
`
)

func testPfman(t *testing.T, _ *cluster.Renderer, check func(*pr.DispList)) {
	program, err := pfman.Compile(pfman.Source{Name: "shaders.pfman", Text: shaders}, pfman.Source{Name: "library.pfman", Text: library})
	if err != nil {
		t.Fatal(err)
	}
	l, count := garden(), pr.NewFlux([]float32{3})
	place(l, card(), pr.Appearance{Shader: must(program.Shader("striped")), Params: []pr.Param{{Name: "count", Live: count}}}, 0, 0, 1)
	sails := pr.Geometry{Prim: pr.Procedural, Primitive: must(program.Primitive("sail"))}
	heights := pr.Attrib{Name: "height", Size: 1, Binding: pr.PerPrimitive}
	for i := range 5000 { // enough to be cut up
		sails.Coords = append(sails.Coords, mgl32.Vec3{float32(i%70) / 16, float32(i/70) / 32, 0})
		heights.Values = append(heights.Values, float32(1+i%7)/40)
	}
	sails.Attribs = []pr.Attrib{heights}
	place(l, sails, pr.Appearance{}, -2, 0, 1)
	l.View.Time, l.View.Lights[0].Shader, l.View.Atmosphere.Shader = 0.25, must(program.Shader("amber")), must(program.Shader("haze"))
	check(l)
	count.Update(func(v []float32) { v[0] = 5 })
	l.View.Image.Shader = must(program.Shader("negative"))
	check(l)
}
