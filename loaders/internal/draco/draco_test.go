package draco

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func fixtures(t testing.TB) map[string][]byte {
	paths, _ := filepath.Glob("testdata/*.drc")
	if len(paths) == 0 {
		t.Fatal("no fixtures")
	}
	files := map[string][]byte{}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = data
	}
	return files
}

func floats(a *Attribute, point int) (v []float64) {
	for i := range a.Components {
		bits := binary.LittleEndian.Uint32(a.Data[4*(point*a.Components+i):])
		v = append(v, float64(math.Float32frombits(bits)))
	}
	return v
}

// gridPlace checks a point of a torus of radii 2 and 1 made from an n×n grid, and
// returns its place in the grid.
func gridPlace(t *testing.T, m *Mesh, point, n int) int {
	uv := floats(m.Attribute(2), point)
	i, j := int(math.Round(uv[0]*float64(n))), int(math.Round(uv[1]*float64(n)))
	su, cu := math.Sincos(2 * math.Pi * float64(i) / float64(n))
	sv, cv := math.Sincos(2 * math.Pi * float64(j) / float64(n))
	for id, want := range [][]float64{
		{(2 + cv) * cu, (2 + cv) * su, sv},
		{cu * cv, su * cv, sv},
		{float64(i) / float64(n), float64(j) / float64(n)},
	} {
		got, tolerance := floats(m.Attribute(id), point), []float64{3.01 / 4095, 4.0 / 1023, 0.51 / 4095}[id]
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
			t.Fatalf("point %d, attribute %d: got %v, want %v", point, id, got, want)
		}
	}
	if a := m.Attribute(3); a.Type.ComponentType() != 5121 || int(a.Data[2*point]) != i%n || int(a.Data[2*point+1]) != j%n {
		t.Fatalf("point %d: the integer attribute is not %d, %d", point, i%n, j%n)
	}
	return j*(n+1) + i
}

// torusFaces counts the faces of that grid, which has holes unless it is tiny.
func torusFaces(n int) map[[3]int]int {
	faces := map[[3]int]int{}
	for j := range n {
		for i := range n {
			if a := j*(n+1) + i; n <= 4 || i%7 != 2 || j%9 != 3 {
				faces[[3]int{a, a + 1, a + n + 2}]++
				faces[[3]int{a, a + n + 2, a + n + 1}]++
			}
		}
	}
	return faces
}

func TestTorus(t *testing.T) {
	for name, data := range fixtures(t) {
		t.Run(name, func(t *testing.T) {
			var n int
			if _, err := fmt.Sscanf(name[strings.Index(name, "-"):], "-%d.drc", &n); err != nil {
				t.Fatal(err)
			}
			m, err := Decode(data)
			if err != nil {
				t.Fatal(err)
			}
			got := map[[3]int]int{}
			for face := range slices.Chunk(m.Indices, 3) {
				var f [3]int
				for i, point := range face {
					f[i] = gridPlace(t, m, int(point), n)
				}
				for f[0] > min(f[1], f[2]) {
					f = [3]int{f[1], f[2], f[0]}
				}
				got[f]++
			}
			if want := torusFaces(n); !maps.Equal(got, want) {
				t.Errorf("the %d faces differ from the %d encoded", len(got), len(want))
			}
		})
	}
}

func TestCutAtEveryByte(t *testing.T) {
	for name, data := range fixtures(t) {
		if testing.Short() && len(data) > 2000 {
			continue
		}
		for n := range data {
			if _, err := Decode(data[:n:n]); err == nil {
				t.Fatalf("%s cut at %d: no error", name, n)
			}
		}
	}
}

// Streams written out by hand: three points with one attribute, of bytes 7, 8, 9.
const (
	listHeader  = "DRACO\x02\x02\x01\x00\x00\x00"
	rawBytes    = "\x01\x01\x04\x02\x01\x00\x05\x00" + "\x07\x08\x09"
	plainZigzag = "\x01\x01\x04\x02\x01\x00\x05\x01" + "\xfe\x00\x01\x0e\x10\x12"
	// Deltas +2, -1, -1 in tagged coding, where width 3 is certain.
	deltaIndices = "\x00\x04\x0b\x01\x40\x01\x00\xdc\x00"
)

func TestSequential(t *testing.T) {
	for data, want := range map[string][]uint32{
		listHeader + "\x01\x03\x01\x02\x01\x00" + rawBytes:            {2, 1, 0},
		listHeader + "\x01\x03\x00" + deltaIndices + plainZigzag:      {2, 1, 0},
		"DRACO\x02\x03\x00\x00\x00\x00\x03\x00\x00\x00" + plainZigzag: nil,
	} {
		m, err := Decode([]byte(data))
		if err != nil || !slices.Equal(m.Indices, want) || string(m.Attribute(5).Data) != "\x07\x08\x09" {
			t.Errorf("%q: got %+v, %v", data, m, err)
		}
	}
}

func TestErrors(t *testing.T) {
	for data, want := range map[string]string{
		"glTF\x02\x00":                              `does not start with "DRACO"`,
		"DRACO\x01\x03\x01\x01\x00\x00":             "version 1.3 is not supported",
		"DRACO\x02\x03\x00\x01\x00\x00":             "k-d trees",
		listHeader + "\x01\x03\x01\x00\x01\x03":     "uses point 3, but there are only 3",
		listHeader + "\x80\x80\x80\x20\x03\x00\x00": "over the limit",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	data := fixtures(b)["level10-24.drc"]
	for b.Loop() {
		_, _ = Decode(data)
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range fixtures(f) {
		f.Add(data)
	}
	f.Add([]byte(listHeader + "\x01\x03\x00" + deltaIndices + plainZigzag))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Decode(data)
		if err != nil {
			return
		}
		if len(m.Indices)%3 != 0 || len(m.Indices) > 0 && int(slices.Max(m.Indices)) >= m.Points {
			t.Errorf("bad indices for %d points", m.Points)
		}
		for _, a := range m.Attributes {
			if len(a.Data) != m.Points*a.Components*a.Type.size() {
				t.Errorf("attribute %d has %d bytes for %d points", a.ID, len(a.Data), m.Points)
			}
		}
	})
}
