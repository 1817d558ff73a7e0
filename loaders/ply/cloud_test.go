package ply_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/srgb"
	st "github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/pf"
)

// A large cloud is a grid, far from the origin, whose red is its column and whose green its row.
func TestALargeCloudKeepsEveryPointAndItsColour(t *testing.T) {
	const side, east = 256, 5e6
	for name, order := range map[string]binary.ByteOrder{"ascii": nil, "binary_little_endian": binary.LittleEndian, "binary_big_endian": binary.BigEndian} {
		var file strings.Builder
		fmt.Fprintf(&file, "ply\nformat %s 1.0\nelement vertex %d\nproperty double x\nproperty float y\nproperty short z\n", name, side*side+1)
		file.WriteString("property ushort red\nproperty ushort green\nproperty ushort blue\nelement face 0\nproperty list uchar int vertex_indices\nend_header\n")
		for i := range side*side + 1 {
			v := struct {
				X   float64
				Y   float32
				Z   int16
				RGB [3]uint16
			}{east + float64(i%side)/100, float32(i / side), -3, [3]uint16{uint16(i % side), uint16(i / side % side), 0}}
			if i == side*side {
				v.X = math.NaN()
			}
			if order == nil {
				fmt.Fprintln(&file, v.X, v.Y, v.Z, v.RGB[0], v.RGB[1], v.RGB[2])
			} else if err := binary.Write(&file, order, v); err != nil {
				t.Fatal(err)
			}
		}

		root, warnings, err := format.Load(st.Files{"m.ply": file.String()}, "m.ply")
		if err != nil || len(warnings) != 1 || !strings.HasSuffix(warnings[0], "left out: 1") {
			t.Fatal(name, warnings, err)
		}
		seen, sets := map[[2]float64]bool{}, 0
		for v := range pf.Walk(root) {
			geode, ok := v.Node.(*pf.Geode)
			if !ok {
				continue
			}
			for _, set := range geode.GeoSets() {
				sets++
				g := set.Geometry()
				for i, local := range g.Coords {
					p := mgl64.TransformCoordinate(mgl64.Vec3{float64(local[0]), float64(local[1]), float64(local[2])}, v.Matrix)
					column, row := math.Round((p[0]-east)*100), p[1]
					red, green := float64(g.Colors[i][0]), float64(g.Colors[i][1])
					wrong := max(math.Abs(p[0]-east-column/100), math.Abs(p[2]+3), math.Abs(red-srgb.Decode(column/255)), math.Abs(green-srgb.Decode(row/255)))
					if wrong > 1e-4 {
						t.Fatalf("%s: the point at %v has the colour %v", name, p, g.Colors[i])
					}
					seen[[2]float64{column, row}] = true
				}
			}
		}
		if len(seen) != side*side || sets < 2 {
			t.Errorf("%s: %d points are in %d GeoSets", name, len(seen), sets)
		}
	}
}
