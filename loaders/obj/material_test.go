package obj_test

import (
	"image/color"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"

	st "github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/pr"
)

func textured() st.Files {
	return st.Files{
		"m.obj": "mtllib lib\\a b.mtl\n" + vertices + "usemtl Material #25\n" + face,
		"lib/a b.mtl": "newmtl Material #25\nKd 0 0 0\nKs 1\nNs 50\nd -halo 0.5\nmap_Kd -s 2 4 -o 0.25 0.5 0 -clamp on leaf 1.png # leaf\n" +
			"bump -imfchan l blue.png -bm 0.5\nnewmtl b\nPr 0.5\nmap_Pm grey.png\nmap_d grey.png\n",
		"lib/leaf 1.png": st.PNG(color.NRGBA{0, 255, 0, 255}, color.NRGBA{}),
		"lib/blue.png":   st.PNG(color.NRGBA{128, 128, 255, 255}),
		"lib/grey.png":   st.PNG(color.NRGBA{100, 100, 100, 255}),
	}
}

func TestMapOptions(t *testing.T) {
	m := st.Looks(format.Must(t, textured(), "m.obj"))[0].Material
	if m.Color != (mgl32.Vec4{1, 1, 1, 0.5}) || m.Specular != (mgl32.Vec3{1, 1, 1}) || m.Shininess != 50 || m.Model != pr.Phong {
		t.Errorf("got %+v", m)
	}
	// In the file (1, 0.25) goes to (2.25, 1.5); pr's v is 1 minus the file's.
	if got := m.ColorMap.Transform.Mul3x1(mgl32.Vec3{1, 0.75, 1}); got != (mgl32.Vec3{2.25, -0.5, 1}) || m.ColorMap.Texture.Sampler().WrapV != pr.Clamp {
		t.Errorf("the map takes the point to %v", got)
	}
	if m.NormalMap.Texture == nil || m.NormalMap.Strength != 0.5 || m.BumpMap.Texture != nil {
		t.Errorf("the blue bump map is not a normal map: %+v", m)
	}
}

func lookOf(t *testing.T, statements string) pr.Appearance {
	files := textured()
	files["lib/a b.mtl"] = "newmtl material_#25\n" + statements
	return st.Looks(format.Must(t, files, "m.obj"))[0]
}

func TestOpacity(t *testing.T) {
	for statements, want := range map[string]struct {
		opacity float32
		mode    pr.AlphaMode
		mapped  bool
	}{
		"Tr 1":                                {1, 0, false},
		"Tr 0.25":                             {0.75, pr.AlphaBlend, false},
		"d 1\nTr 0.25":                        {1, 0, false},
		"Tr 1\nd 0,5":                         {0.5, pr.AlphaBlend, false},
		"map_Kd leaf 1.png":                   {1, 0, false},
		"map_Kd leaf 1.png\nmap_d leaf 1.png": {1, pr.AlphaMask, false},
		"map_d \"grey.png\"":                  {1, pr.AlphaBlend, true},
	} {
		if a := lookOf(t, statements); a.Material.Color[3] != want.opacity || a.Alpha != want.mode || (a.Material.AlphaMap.Texture != nil) != want.mapped {
			t.Errorf("%q: opacity %g in mode %d, want %v", statements, a.Material.Color[3], a.Alpha, want)
		}
	}
}

func TestPhysicalMaps(t *testing.T) {
	m := lookOf(t, "map_Pr blue.png\nmap_Pm grey.png\nbump grey.png").Material
	if pix := m.MetallicRoughnessMap.Texture.Pix(pr.Stamp{}); m.Model != pr.MetallicRoughness || m.Metallic != 1 || pix[1] != 128 || pix[2] != 100 || m.BumpMap.Texture == nil {
		t.Errorf("got %+v with texels %v", m, pix)
	}
}

func TestLibraries(t *testing.T) {
	for _, c := range []struct{ model, materials, warning string }{
		{"usemtl red\n" + face + "usemtl blue\n" + face + "mtllib r 1.mtl b.mtl\n", "red blue", ""},
		{"mtllib \"r 1.mtl\"\nmtllib b.mtl\n" + face + "usemtl blue\n" + face, " blue", ""},
		{"mtllib r 1.mtl\n" + face, "red", ""},
		{"usemtl own\n" + face, "own", "taking materials from m.mtl"},
		{"mtllib bad.mtl\n" + face, "bad", "bad.mtl:2: texture: gone.png"},
	} {
		files := st.Files{"m.obj": vertices + c.model, "r 1.mtl": "newmtl red", "b.mtl": "newmtl blue", "m.mtl": "newmtl own", "bad.mtl": "newmtl bad\nmap_Kd gone.png"}
		root, warnings, err := format.Load(files, "m.obj")
		if err != nil {
			t.Fatal(err)
		}
		var names []string
		for _, look := range st.Looks(root) {
			names = append(names, look.Material.Name)
		}
		if !slices.Equal(names, strings.Split(c.materials, " ")) || !strings.Contains(strings.Join(warnings, ""), c.warning) || c.warning == "" && warnings != nil {
			t.Errorf("%q: materials %q and warnings %q", c.model, names, warnings)
		}
	}
}
