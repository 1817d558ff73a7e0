package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// writePlateau writes a DTED file of 101 by 101 posts, all 1,000 m high, from 46° N 8° E to 46.1° N 8.1° E.
func writePlateau(t *testing.T, name string) {
	data := fmt.Appendf(nil, "%-3428s", "UHL10080000E0460000N00360036NA  U              01010101")
	for range 101 {
		data = append(data, 0xaa, 0, 0, 0, 0, 0, 0, 0)
		for range 101 {
			data = binary.BigEndian.AppendUint16(data, 1000)
		}
		data = append(data, 0, 0, 0, 0)
	}
	write(t, name, string(data))
}

func describeJSON(t *testing.T, line string, more ...string) (d description) {
	t.Helper()
	if err := json.Unmarshal([]byte(perfly(t, 0, "info -json "+line, more...)), &d); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestTerrainIsMeasuredAndMetAtItsFinest(t *testing.T) {
	t.Chdir(t.TempDir())
	writePlateau(t, "n46e008.dt1")
	d := describeJSON(t, "n46e008.dt1")
	if o := d.Origin; d.Triangles != 20000 || math.Abs(o[0]-46.05)+math.Abs(o[1]-8.05)+math.Abs(o[2]-1000) > 1e-6 || math.Abs(d.Max[2]) > 0.01 {
		t.Errorf("there are %d triangles, up to %v, around %v", d.Triangles, d.Max, d.Origin)
	}

	// The last segment skims the ground for 10 km, over more tiles than a megabyte holds.
	write(t, "s.csv", "from_x,from_y,from_z,to_x,to_y,to_z\n0,0,1100,0,0,0\n9000,0,1100,9000,0,0\n-3000,-5000,1001,3000,5000,996\n")
	perfly(t, 0, "isect -origin 46.05,8.05,0 -segments s.csv -o whole.csv n46e008.dt1")
	perfly(t, 0, "isect -origin 46.05,8.05,0 -segments s.csv -o parts.csv -tile-memory 3 n46e008.dt1")
	whole, parts := strings.Split(string(read(t, "whole.csv")), "\n"), strings.Split(string(read(t, "parts.csv")), "\n")
	if !strings.HasPrefix(whole[1], "0,100") && !strings.HasPrefix(whole[1], "0,99.999") || whole[2] != "1,,,," || whole[1] != parts[1] || whole[3][:8] != parts[3][:8] {
		t.Errorf("the hits are %q, and with little memory %q", whole, parts)
	}
}

func TestACameraIsLevelFarFromTheOrigin(t *testing.T) {
	t.Chdir(t.TempDir())
	writePlateau(t, "a.dt1")
	const view = "render -size 64x64 -samples 1 -from 46.05,8.02,1100 -toward 46.05,8.08,1100 -date 2024-06-21T12:00Z a.dt1"
	perfly(t, 0, view+" -o near.png")
	perfly(t, 0, view+" -o far.png -origin 10,-30,0")
	near, far := readPNG(t, "near.png"), readPNG(t, "far.png")
	sum := 0.0
	for i := range near.Pix {
		sum += math.Abs(float64(near.Pix[i]) - float64(far.Pix[i]))
	}
	if mean := sum / float64(len(near.Pix)); mean > 1 {
		t.Errorf("the origin changes the picture by %.1f of 255", mean)
	}
	perfly(t, 0, view+" -o night.png -date 2024-06-21T01:00+02:00")
	if day, night := near.NRGBAAt(32, 60), readPNG(t, "night.png").NRGBAAt(32, 60); night.G > day.G/2 {
		t.Errorf("the ground is %v at noon and %v at night", day, night)
	}
}

func TestConvertToATilesetAndServeIt(t *testing.T) {
	t.Chdir(t.TempDir())
	writePlateau(t, "a.dt1")
	perfly(t, 0, "convert -o set/tileset.json a.dt1")
	write(t, "set/tileset.json", strings.Replace(string(read(t, "set/tileset.json")), `"generator"`, `"copyright":"The Survey","generator"`, 1))
	files := http.FileServer(http.Dir("set"))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer s3cret" {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		files.ServeHTTP(w, r)
	}))
	defer server.Close()
	url := server.URL + "/tileset.json?key=s3cret"

	want, got := describeJSON(t, "a.dt1"), describeJSON(t, "-tree -origin 46.05,8.05,1000 "+url, "-header", "Authorization: Bearer s3cret")
	if got.Triangles != want.Triangles || got.Min.Sub(want.Min).Len() > 0.01 || fmt.Sprint(got.Copyright) != "[The Survey]" {
		t.Errorf("the tileset is %+v, and the terrain %+v", got, want)
	}
	said := got.Tree + perfly(t, 1, "info "+url) + perfly(t, 2, "info "+url, "-header", "Bearer s3cret")
	if strings.Contains(said, "s3cret") || !strings.Contains(said, "403") {
		t.Errorf("perfly says:\n%s", said)
	}
	t.Setenv(headerVariable, "Authorization: Bearer s3cret")
	var stderr bytes.Buffer
	if run(t.Context(), []string{"render", "-size", "32x32", "-o", "a.png", url}, &stderr, &stderr) != 0 || stderr.String() != "perfly: copyright: The Survey\n" {
		t.Errorf("render says:\n%s", &stderr)
	}
}

func TestMistakesAboutTheEarth(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
	for line, want := range map[string]string{
		"-origin -121,46,0":            "latitude from -90 to 90 first",
		"-date 21/6/2024":              "want a date and time",
		"-date now -hour 3":            "only one of them",
		"-from 1,2,3 -eye 1,2,3":       "take the place of",
		"-date now":                    "give -origin",
		"-origin 0,0,0 -imagery a.tif": "no elevation file",
	} {
		var stderr bytes.Buffer
		if run(t.Context(), strings.Fields("render -o a.png a.obj "+line), &stderr, &stderr) == 0 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: perfly says %q, want %q", line, &stderr, want)
		}
	}
}
