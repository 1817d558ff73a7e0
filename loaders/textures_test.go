package loaders_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// loadTextures loads a glTF with a triangle for each texture, and returns their images.
func loadTextures(t *testing.T, o loaders.Options, textures []string, images ...[]byte) ([]*pr.Texture, []string) {
	t.Helper()
	files := fstest.MapFS{"zeros": {Data: make([]byte, 36)}}
	var uris, materials, primitives []string
	for i, data := range images {
		files[fmt.Sprint("image", i)] = &fstest.MapFile{Data: data}
		uris = append(uris, fmt.Sprintf(`{"uri":"image%d"}`, i))
	}
	for i := range textures {
		materials = append(materials, fmt.Sprintf(`{"pbrMetallicRoughness":{"baseColorTexture":{"index":%d}}}`, i))
		primitives = append(primitives, fmt.Sprintf(`{"attributes":{"POSITION":0,"TEXCOORD_0":1},"material":%d}`, i))
	}
	list := func(items []string) string { return "[" + strings.Join(items, ",") + "]" }
	files["m.gltf"] = &fstest.MapFile{Data: []byte(`{"asset":{"version":"2.0"},"scenes":[{"nodes":[0]}],"nodes":[{"mesh":0}],
		"buffers":[{"uri":"zeros","byteLength":36}],"bufferViews":[{"buffer":0,"byteLength":36}],
		"accessors":[{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3"},{"bufferView":0,"componentType":5126,"count":3,"type":"VEC2"}],
		"meshes":[{"primitives":` + list(primitives) + `}],"materials":` + list(materials) +
		`,"textures":` + list(textures) + `,"images":` + list(uris) + `}`)}
	o.FS = files
	m, err := loaders.LoadWith(context.Background(), "m.gltf", o)
	if err != nil {
		t.Fatal(err)
	}
	var found []*pr.Texture
	for set := range pf.GeoSets(m.Root) {
		found = append(found, set.State().Appearance().Material.ColorMap.Texture)
	}
	return found, m.Warnings
}

// stripedImage is grey, with 100 and 200 in alternate columns.
func stripedImage(width, height int) image.Image {
	img := image.NewGray(image.Rect(0, 0, width, height))
	for i := range img.Pix {
		img.Pix[i] = uint8(100 + i%width%2*100)
	}
	return img
}

func stripedPNG(width, height int) []byte {
	var file bytes.Buffer
	_ = png.Encode(&file, stripedImage(width, height))
	return file.Bytes()
}

// redDDS is one block of BC1.
func redDDS() []byte {
	file := make([]byte, 136)
	copy(file, "DDS ")
	for at, word := range map[int]uint32{12: 4, 16: 4, 80: 4, 128: 0xf800} {
		binary.LittleEndian.PutUint32(file[at:], word)
	}
	copy(file[84:], "DXT1")
	return file
}

func TestExtensionImagesComeBeforeFallbacks(t *testing.T) {
	textures, warnings := loadTextures(t, loaders.Options{}, []string{
		`{"source":0,"extensions":{"MSFT_texture_dds":{"source":1}}}`,
		`{"source":0,"extensions":{"KHR_texture_basisu":{"source":2}}}`,
	}, stripedPNG(1, 1), redDDS(), []byte("\xabKTX 20\xbb\r\n\x1a\n"))
	for i, want := range [][]uint8{{255, 0, 0, 255}, {100, 100, 100, 255}} {
		if got := textures[i].Pix(pr.Stamp{})[:4]; !bytes.Equal(got, want) {
			t.Errorf("texture %d starts with %v, want %v", i, got, want)
		}
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "image2: cannot read KTX2 image: the file is cut short") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestTextureBudgetDropsLevelsOfTheLargest(t *testing.T) {
	const bytesPerTexel = 4 * 16.0 / 9
	for texels, want := range map[float64][]int{
		512*512 + 128*128: {0, 0},
		512 * 512:         {1, 0},
		2 * 128 * 128:     {2, 0},
		2 * 64 * 64:       {3, 1},
		0:                 {9, 7},
	} {
		o := loaders.Options{TextureBudget: int64(texels*bytesPerTexel) + 1}
		textures, warnings := loadTextures(t, o, []string{`{"source":0}`, `{"source":1}`}, stripedPNG(512, 512), stripedPNG(128, 128))
		got := []int{textures[0].Source().Info().Dropped, textures[1].Source().Info().Dropped}
		warned := len(warnings) == 1 && strings.Contains(warnings[0], "over the budget")
		if !slices.Equal(got, want) || warned != (want[0] > 0) {
			t.Errorf("with room for %v texels: dropped %v, want %v; warnings %q", texels, got, want, warnings)
		}
	}
}

func TestOversizeImagesAreScaledDown(t *testing.T) {
	textures, warnings := loadTextures(t, loaders.Options{}, []string{`{"source":0}`}, stripedPNG(pr.MaxImageSize+2, 3))
	pix := textures[0].Pix(pr.Stamp{})
	if size := textures[0].Size(); size != image.Pt(pr.MaxImageSize/2+1, 2) || pix[0] != 150 || pix[len(pix)-2] != 150 {
		t.Errorf("it is %v, from %d to %d", size, pix[0], pix[len(pix)-2])
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "scaled down to 8193×2") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestDamageDeepInAnImageIsALateWarning(t *testing.T) {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, stripedImage(256, 256), nil)
	data := file.Bytes()
	damaged := slices.Concat(data[:len(data)/2], data[len(data)-2:]) // it still ends as it should

	var late []string
	o := loaders.Options{LateWarning: func(message string) { late = append(late, message) }}
	textures, warnings := loadTextures(t, o, []string{`{"source":0}`}, damaged)
	if len(warnings)+len(late) > 0 {
		t.Fatalf("it was decoded as it was loaded: %q, %q", warnings, late)
	}
	pix := textures[0].Pix(pr.Stamp{})
	if pix[0] > 110 || pix[4] < 190 || len(late) != 1 || !strings.Contains(late[0], "image0: a texture is shown as far as") {
		t.Errorf("it starts with %v; the late warnings are %q", pix[:8], late)
	}
}
