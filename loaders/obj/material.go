package obj

import (
	"bytes"
	"fmt"
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pr"
)

// A material is what follows one newmtl, by lower-case keyword.
type material struct {
	name   string
	file   *source.File
	values map[string]mgl32.Vec3 // a lone number stands for all three
	maps   map[string]textureMap
	state  *pr.GeoState
}

// mapKeywords gives the usual keyword for each spelling of a map.
var mapKeywords = map[string]string{
	"map_kd": "map_kd", "map_ka": "map_ka", "map_ks": "map_ks", "map_ke": "map_ke", "map_pr": "map_pr", "map_pm": "map_pm",
	"map_d": "map_d", "map_opacity": "map_d",
	"bump": "bump", "map_bump": "bump",
	"norm": "norm", "map_norm": "norm", "map_normal": "norm", "map_kn": "norm",
}

// set records one statement.
func (m *material) set(s *statements) error {
	if m.values == nil {
		m.values = map[string]mgl32.Vec3{}
		m.maps = map[string]textureMap{}
	}
	switch keyword := string(s.keyword); keyword {
	case "kd", "ks", "ke", "ns", "d", "tr", "illum", "pr", "pm", "pc", "pcr":
		b := bytes.TrimPrefix(text.SkipBlanks(s.rest), []byte("-halo"))
		var v mgl64.Vec3
		n, rest := soup.Numbers(v[:], b)
		if n == 1 {
			v[1], v[2] = v[0], v[0]
		}
		if n == 0 || n == 2 && keyword[0] == 'k' {
			return fmt.Errorf("expected a number after %s, but found %s", keyword, soup.Found(rest))
		}
		if !(v.Len() < math.MaxFloat32) {
			return fmt.Errorf("the value of %s is not finite", keyword)
		}
		m.values[keyword] = precision.Narrow(v)
	default:
		if usual, ok := mapKeywords[keyword]; ok {
			m.maps[usual] = parseMap(s.rest, s.line)
		}
	}
	return nil
}

func (m *material) has(keyword string) bool {
	_, ok := m.values[keyword]
	return ok
}

func (m *material) number(keyword string, otherwise float32) float32 {
	if !m.has(keyword) {
		return otherwise
	}
	return max(m.values[keyword][0], 0)
}

func (m *material) share(keyword string, otherwise float32) float32 {
	return min(m.number(keyword, otherwise), 1)
}

// tint returns the colour that multiplies a map. Exporters write black, or
// nothing, for a colour that a map replaces.
func (m *material) tint(keyword string, with pr.Map) mgl32.Vec3 {
	if with.Texture != nil && m.values[keyword] == (mgl32.Vec3{}) {
		return soup.White.Vec3()
	}
	return soup.Linear(m.values[keyword])
}

func (m *material) appearance(vertexColors bool) pr.Appearance {
	out := pr.Material{Name: m.name, ColorMap: m.load("map_kd"), EmissiveMap: m.load("map_ke")}
	if _, ok := m.maps["map_kd"]; !ok {
		out.ColorMap = m.load("map_ka")
	}
	color := m.tint("kd", out.ColorMap)
	// Without its map, a black that the map was to replace would hide the shape.
	if out.ColorMap.Texture == nil && (!m.has("kd") || color == (mgl32.Vec3{}) && m.maps["map_kd"].name != "") {
		color = soup.Plain(vertexColors).Color.Vec3()
	}
	out.Color = color.Vec4(m.opacity())
	out.Emissive = m.tint("ke", out.EmissiveMap)
	m.reflectance(&out)
	m.relief(&out)
	return pr.Appearance{Alpha: m.alpha(&out), Material: &out}
}

func (m *material) opacity() float32 {
	opacity := m.share("d", 1)
	if tr := m.share("tr", 0); !m.has("d") && tr < 1 { // by Tr 1, exporters mean opaque
		opacity = 1 - tr
	}
	if opacity == 0 && m.maps["map_d"].name != "" {
		return 1
	}
	if opacity == 0 {
		m.file.Warnf("%s: material %q has d 0, so it is invisible", m.file.Name, m.name)
	}
	return opacity
}

// alpha sets out's map of opacity, and returns the mode that it needs. The alpha
// of map_Kd alone does not make a material transparent.
func (m *material) alpha(out *pr.Material) (mode pr.AlphaMode) {
	if opacity := m.load("map_d"); opacity.Texture != nil {
		mode = soup.AlphaOf(opacity.Texture, 3)
		// If the images are one, the colour map supplies the opacity already.
		if c := out.ColorMap.Texture; c == nil || c.Cache() != opacity.Texture.Cache() {
			out.AlphaMap = opacity
			if mode == pr.AlphaOpaque {
				mode = soup.AlphaOf(opacity.Texture, 0)
			}
		}
	}
	switch {
	case out.Color[3] < 1:
		return pr.AlphaBlend
	case mode == pr.AlphaOpaque:
		return 0
	}
	return mode
}

func (m *material) reflectance(out *pr.Material) {
	rough, metal := m.load("map_pr"), m.load("map_pm")
	if m.has("pr") || m.has("pm") || rough.Texture != nil || metal.Texture != nil {
		out.Roughness = m.share("pr", 0.5)
		out.Metallic = m.share("pm", 0)
		out.Clearcoat = m.share("pc", 0)
		out.ClearcoatRoughness = m.share("pcr", 0)
		if rough.Texture != nil {
			out.Roughness = 1
		}
		if metal.Texture != nil {
			out.Metallic = 1
		}
		out.MetallicRoughnessMap = pack(rough, metal)
		return
	}
	out.Model = pr.Phong
	out.Shininess = m.number("ns", 30)
	// A highlight with no exponent would wash out the whole surface.
	if m.number("illum", 2) >= 2 && out.Shininess >= 1 {
		out.SpecularMap = m.load("map_ks")
		out.Specular = m.tint("ks", out.SpecularMap)
	}
	out.Shininess = max(out.Shininess, 1)
}

// relief tells normal maps from height maps, which both go by the name of bump.
func (m *material) relief(out *pr.Material) {
	out.NormalMap = m.load("norm")
	if out.NormalMap.Texture != nil {
		return
	}
	switch bump := m.load("bump"); {
	case bump.Texture == nil || bump.Strength == 0:
	case holdsNormals(bump.Texture):
		out.NormalMap = bump
	default:
		out.BumpMap = bump
	}
}
