package flt_test

import (
	"image/color"
	"slices"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/loaders/flt"
	st "github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// withHeader replaces a file's header.
func withHeader(model string, values fields) string { return record(1, 64, values) + model[64:] }

func TestEmptyTilesDoNotStopAModel(t *testing.T) {
	for tile, warns := range map[string]bool{file(""): false, file("")[:64]: true, "": true} {
		files := st.Files{"m.flt": file("", external("tile.flt", 0), triangle), "tile.flt": tile}
		root, warnings, err := format.Load(files, "m.flt")
		if err != nil || len(st.Corners(root)) != 3 || len(warnings) > 0 != warns {
			t.Errorf("a tile of %d bytes gives the error %v and the warnings %q", len(tile), err, warnings)
		}
	}
}

func TestOldExternalReferencesChooseTheirPalettes(t *testing.T) {
	green, red := mgl32.Vec4{0, 1, 0, 1}, mgl32.Vec4{1, 0, 0, 1}
	for _, c := range []struct {
		version int
		keeps   uint32
		want    mgl32.Vec4
	}{{1420, 1 << 31, green}, {1420, 0, red}, {1500, 1 << 31, green}, {14, 0, green}} {
		model := withHeader(file(colors(255, 0, 0), external("sub/part.flt<one>", c.keeps)), fields{12: c.version})
		if got := st.Corners(load(t, model))[0].Color; got != c.want {
			t.Errorf("version %d with flags %x gives %v, want %v", c.version, c.keeps, got, c.want)
		}
	}
}

func TestTheUnitIsReportedAndKept(t *testing.T) {
	data := withHeader(file("", triangle), fields{12: 1640, 62: uint8(4)})
	m, err := flt.Decode(source.New(t.Context(), "m.flt", []byte(data), source.Options{}))
	if err != nil || m.Unit != (source.Unit{Name: "feet", Meters: 0.3048}) {
		t.Fatalf("got %+v, %v", m, err)
	}
	checkPositions(t, m.Root, a, b, c)
}

func TestTextureEnvironments(t *testing.T) {
	// The face is pure blue. What the texture's map and the vertices hold must multiply
	// to the environment's formula.
	blue, white := mgl32.Vec4{0, 0, 1, 1}, mgl32.Vec4{1, 1, 1, 1}
	for _, c := range []struct {
		environment int
		alpha       uint8
		texel       []uint8
		vertex      mgl32.Vec4
		model       pr.Model
	}{
		{0, 255, []uint8{200, 100, 0, 255}, blue, pr.Phong},
		{1, 255, []uint8{55, 155, 255, 255}, blue, pr.Phong},
		{2, 255, []uint8{200, 100, 0, 255}, white, pr.Unlit},
		{2, 51, []uint8{40, 20, 204, 255}, white, pr.Phong},
		{3, 51, []uint8{200, 100, 0, 51}, white, pr.Unlit},
		{4, 255, []uint8{200, 100, 255, 255}, white, pr.Phong},
	} {
		root := format.Must(t, st.Files{
			"m.flt":      file(record(64, 216, fields{4: "t.png"}), face(fields{28: int16(0), 44: 1 << 28, 48: uint8(2), 56: []byte{0, 255, 0, 0}})+list(0, 1, 2)),
			"t.png":      st.PNG(color.NRGBA{200, 100, 0, c.alpha}),
			"t.png.attr": record(0, 64, fields{60: c.environment}),
		}, "m.flt")
		m, vertex := st.Looks(root)[0].Material, st.Corners(root)[0].Color
		if vertex == (mgl32.Vec4{}) {
			vertex = white
		}
		if texel := m.ColorMap.Texture.Pix(pr.Stamp{}); !slices.Equal(texel, c.texel) || vertex != c.vertex || m.Model != c.model {
			t.Errorf("environment %d, alpha %d: the texel is %v, the vertex %v and the model %d", c.environment, c.alpha, texel, vertex, m.Model)
		}
	}
}

func TestLightSystems(t *testing.T) {
	system := func(name string, flags uint32) string {
		lamp := record(111, 156, fields{24: float32(1), 120: float32(2), 128: float32(1), 140: 1 << 22}) + list(3)
		return record(131, 24, fields{4: name, 12: float32(0.25), 16: 1, 20: flags}) + level(lamp)
	}
	root := load(t, file("", system("on", 1<<31), system("off", 0)))
	if lamps := st.Corners(root); len(lamps) != 1 || lamps[0].Color[3] != 0.25 || strings.Contains(pf.Outline(root), "Sequence") {
		t.Errorf("the lamps are %v, in\n%s", lamps, pf.Outline(root))
	}
	find[*pf.Switch](t, root, "off").Select(pf.SwitchAll)
	if n := len(st.Corners(root)); n != 2 {
		t.Errorf("with both on there are %d lamps", n)
	}
}
