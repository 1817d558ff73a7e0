package obj_test

import (
	"image/color"
	"strings"
	"testing"

	st "github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/pf"
)

func TestNamesMayHoldHashes(t *testing.T) {
	files := st.Files{
		"lot #A.mtl": "newmtl Paint #FF0000\nnewmtl Paint #BB00FF # mauve\nnewmtl wood #oak\nmap_Kd grain #b.png #old\n" +
			"newmtl Material # 2\nnewmtl Material # 3\nnewmtl #1\nnewmtl steel\n",
		"grain #b.png": st.PNG(color.NRGBA{A: 255}),
		"m.obj":        "mtllib lot #A.mtl #materials\nv 0 0 0\nv 1 0 0\nv 0 1 0\no Door #A # left\n",
	}
	uses := [][2]string{
		{"Paint #FF0000", "Paint #FF0000"}, {"Paint #BB00FF", "Paint #BB00FF"}, {"wood", "wood #oak"},
		{"Material # 2", "Material # 2"}, {"#1", "#1"}, {"steel #shiny", "steel"},
	}
	for _, use := range uses {
		files["m.obj"] += "usemtl " + use[0] + "\nf 1 2 3\n"
	}
	root := format.Must(t, files, "m.obj")
	looks := st.Looks(root)
	for i, use := range uses {
		if got := looks[i].Material.Name; got != use[1] {
			t.Errorf("usemtl %s gives %q, want %q", use[0], got, use[1])
		}
	}
	if outline := pf.Outline(root); !strings.Contains(outline, `"Door #A"`) || looks[2].Material.ColorMap.Texture == nil {
		t.Errorf("the texture is missing, or the name from:\n%s", outline)
	}
}
