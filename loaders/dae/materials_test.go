package dae_test

import (
	"fmt"
	"image/color"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
	"github.com/reprise3d/reprise/pr"
)

// linearHalf is the linear value of sRGB's 0.5.
const linearHalf = 0.214

// shaded returns a file whose triangle has a material of that shader.
func shaded(shader string) file {
	return file{nodes: bound, libraries: effect("", shader)}
}

func TestAListWithNoSymbolTakesTheOnlyMaterial(t *testing.T) {
	f := shaded(`<lambert><diffuse><color>1 0 0 1</color></diffuse></lambert>`)
	f.lists = strings.Replace(triangle, ` material="skin"`, "", 1)
	if got := lookOf(t, f).Material.Color; got != (mgl32.Vec4{1, 0, 0, 1}) {
		t.Errorf("the colour is %v, want red", got)
	}
}

func TestAHighlightNeedsAnExponent(t *testing.T) {
	f := shaded(`<phong><specular><color>1 1 1 1</color></specular><shininess><float>0.3</float></shininess></phong>`)
	if got := lookOf(t, f).Material.Specular; got != (mgl32.Vec3{}) {
		t.Errorf("the highlight is %v, want none", got)
	}
}

func TestEachTextureFillsItsOwnMap(t *testing.T) {
	const texture = `<texture texture="i"/>`
	for want, shader := range map[string]string{
		"emissive": `<phong><emission>` + texture + `</emission></phong>`,
		"specular": `<phong><specular>` + texture + `</specular><shininess><float>9</float></shininess></phong>`,
		"normal":   `<phong/><extra><technique><bump>` + texture + `</bump></technique></extra>`,
		"bump":     `<phong/><extra><technique><bump bumptype="HEIGHTFIELD">` + texture + `</bump></technique></extra>`,
	} {
		m := lookOf(t, shaded(shader)).Material
		for name, got := range map[string]pr.Map{
			"colour":   m.ColorMap,
			"emissive": m.EmissiveMap,
			"specular": m.SpecularMap,
			"normal":   m.NormalMap,
			"bump":     m.BumpMap,
		} {
			filled := got.Texture != nil
			if filled != (name == want) {
				t.Errorf("with a %s texture, the %s map is filled: %v", want, name, filled)
			}
		}
	}
}

func TestAGreyMapOfTransparency(t *testing.T) {
	whiteThenBlack := sourcetest.PNG(color.NRGBA{255, 255, 255, 255}, color.NRGBA{0, 0, 0, 255})
	for mode, opacityOfWhite := range map[string]uint8{"RGB_ONE": 255, "RGB_ZERO": 0} {
		shader := fmt.Sprintf(`<lambert><transparent opaque=%q><texture texture="i"/></transparent></lambert>`, mode)
		files := shaded(shader).files()
		files["my skin.png"] = whiteThenBlack

		a := sourcetest.Looks(decode.Must(t, files, "m.dae"))[0]
		got := a.Material.AlphaMap.Texture.Pix(pr.Stamp{})[0]
		if got != opacityOfWhite || a.Alpha != pr.AlphaMask {
			t.Errorf("%s: white has the opacity %d, and the alpha mode is %v", mode, got, a.Alpha)
		}
	}
}

func TestNearestFiltering(t *testing.T) {
	sampler := strings.Replace(sampler14, "<wrap_s>", "<magfilter>NEAREST</magfilter><wrap_s>", 1)
	got := lookOf(t, textured(sampler, "sampler")).Material.ColorMap.Texture.Sampler()
	if got.Mag != pr.Nearest {
		t.Errorf("the sampler is %+v", got)
	}
}

func TestMayasTexturePlacement(t *testing.T) {
	f := shaded(`<lambert><diffuse><texture texture="i"><extra><technique profile="MAYA">
		<repeatU>2</repeatU><repeatV>3</repeatV><offsetU>0.25</offsetU><offsetV>0.5</offsetV>
		</technique></extra></texture></diffuse></lambert>`)
	transform := lookOf(t, f).Material.ColorMap.Transform

	// The file's (0, 0) goes to (0.25, 0.5), and its (1, 1) to (2.25, 3.5). Our v is 1 minus the file's.
	for from, want := range map[mgl32.Vec2]mgl32.Vec2{
		{0, 1}: {0.25, 0.5},
		{1, 0}: {2.25, -2.5},
	} {
		if got := transform.Mul3x1(from.Vec3(1)).Vec2(); got != want {
			t.Errorf("%v goes to %v, want %v", from, got, want)
		}
	}
}
