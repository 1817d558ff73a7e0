package loaders_test

import (
	"slices"
	"testing"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func loadSided(t *testing.T, name, data string, twoSided bool) pf.Node {
	fsys := fstest.MapFS{name: {Data: []byte(data)}, "m.mtl": {Data: []byte("newmtl a\nnewmtl b\nnewmtl c\n")}}
	m, err := loaders.LoadWith(t.Context(), name, loaders.Options{FS: fsys, TwoSided: twoSided, Up: source.ZUp})
	check(err)
	return m.Root
}

const squareOBJ = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0.1\n"

func TestBothSidesAreShownAndFaceAsTheirNormals(t *testing.T) {
	for name, data := range map[string]string{
		"backward.obj": squareOBJ + "vn 0 0 1\nf 1//1 3//1 4//1 2//1\n",
		"mixed.obj":    squareOBJ + "s 1\nf 1 2 3\nf 2 3 4\n",
		"m.stl":        "solid\nfacet\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendfacet\nendsolid\n",
		"m.ply": "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n" +
			"property float nx\nproperty float ny\nproperty float nz\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n" +
			"0 0 0 0 0 -1\n1 0 0 0 0 -1\n0 1 0 0 0 -1\n3 0 1 2\n",
	} {
		if cull := sourcetest.Looks(loadSided(t, name, data, false))[0].Cull; cull != 0 {
			t.Errorf("%s: by default the culling is %d", name, cull)
		}
		root := loadSided(t, name, data, true)
		if cull := sourcetest.Looks(root)[0].Cull; cull != pr.CullNone {
			t.Errorf("%s: the culling is %d", name, cull)
		}
		for c := range slices.Chunk(sourcetest.Corners(root), 3) {
			up := c[1].Position.Sub(c[0].Position).Cross(c[2].Position.Sub(c[0].Position)).Normalize()[2]
			for _, corner := range c {
				if n := corner.Normal; n.Len() > 0 && float64(n[2])*up < 0.9 {
					t.Errorf("%s: a triangle that faces %.1f along Z has the normal %v", name, up, n)
				}
			}
		}
	}
}

func TestFacesThatAreBackToBackStayCulled(t *testing.T) {
	root := loadSided(t, "m.obj", "mtllib m.mtl\n"+squareOBJ+"usemtl a\nf 1 2 3\nusemtl b\nf 2 1 3\nusemtl c\nf 2 4 3\n", true)
	for i, want := range []pr.CullFace{pr.CullBack, pr.CullBack, pr.CullNone} {
		if got := sourcetest.Looks(root)[i].Cull; got != want {
			t.Errorf("material %d has the culling %d, want %d", i, got, want)
		}
	}
}
