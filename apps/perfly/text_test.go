package main

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"
	"unicode"
)

// oneFacet returns a text STL file of a triangle that faces the default camera.
func oneFacet(name string) string {
	return "solid " + name + "\nfacet\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 0 1\nendfacet\nendsolid\n"
}

func TestControlCodesNeverReachTheTerminal(t *testing.T) {
	t.Chdir(t.TempDir())
	const forged = "\x1b[2J\u009b\nforged"
	name, _ := json.Marshal(forged)
	write(t, "a.gltf", strings.ReplaceAll(`{"asset":{"version":"2.0"},"extensionsUsed":[NAME],"images":[{"uri":NAME}],"textures":[{"source":0}],
		"cameras":[{"perspective":{"yfov":1}}],"nodes":[{"name":NAME,"camera":0}],"animations":[{"name":NAME}]}`, "NAME", string(name)))
	for _, args := range [][]string{
		{"info", "-tree", "a.gltf"},
		{"info", "-tree", "-json", "a.gltf"},
		{"info", forged + ".obj"},
		{"info", "-" + forged},
		{"render", "-o", forged + "/a.png", "a.gltf"},
		{"render", "-o", forged + ".exe", "a.gltf"},
		{"render", "-o", "a.png", "-path=" + forged, "a.gltf"},
		{"render", "-o", "a.png", "-camera", "none", "a.gltf"},
	} {
		var out bytes.Buffer
		run(t.Context(), args, &out, &out)
		isControl := func(r rune) bool { return unicode.IsControl(r) && r != '\n' }
		if s := out.String(); strings.ContainsFunc(s, isControl) || strings.Contains(s, "\nforged") || !strings.Contains(s, "forged") {
			t.Errorf("%q prints %q", args, s)
		}
	}
}

func TestNamesAreNoFormulas(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a.stl", oneFacet("=1+2"))
	perfly(t, 0, "render -size 16x16 -shading unlit -ids i.npy -id-names n.csv a.stl")
	if table := string(read(t, "n.csv")); !strings.Contains(table, ",'=1+2") {
		t.Errorf("the table is %q", table)
	}
}

func TestPercentSignsInFolders(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, dir := range []string{"100%done", "take0"} {
		if err := os.Mkdir(dir, 0o777); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{
		"100%done/f%02d.png": "100%done/f07.png", "100%done/f.png": "100%done/f0007.png",
		"no%20dir/f.png": "no%20dir/f0007.png", "take%d/f.png": "take7/f.png",
	} {
		if got := numbered(name, 7); got != want {
			t.Errorf("%s gives %s, want %s", name, got, want)
		}
	}
}
