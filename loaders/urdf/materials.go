package urdf

import (
	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/pr"
)

// defines reports whether a <material> has a look of its own, and is not just a name.
func defines(material *element) bool {
	return material.Child("color") != nil || material.Child("texture").Attr("filename") != ""
}

// findMaterials notes the materials that can be used by name: those at the top of the
// file and then, as in ROS, those that a visual defines.
func (r *reader) findMaterials(root *element) {
	note := func(material *element) {
		name := material.Attr("name")
		if name != "" && defines(material) && r.materials[name] == nil {
			r.materials[name] = material
		}
	}
	for material := range root.All("material") {
		note(material)
	}
	for link := range root.All("link") {
		for visual := range link.All("visual") {
			note(visual.Child("material"))
		}
	}
}

// state returns the state for the <material> of a shape, or nil if there is none.
func (r *reader) state(e *element) (*pr.GeoState, error) {
	if name := e.Attr("name"); !defines(e) {
		if name != "" && r.materials[name] == nil {
			e.Warnf("%q is not defined", name)
		}
		e = r.materials[name]
	}
	if e == nil || r.states[e] != nil {
		return r.states[e], nil
	}

	m := soup.Plain(false)
	m.Name = e.Attr("name")
	a := pr.Appearance{Material: &m}
	if name := e.Child("texture").Attr("filename"); name != "" {
		texture, err := r.file.Texture(r.resolve(name), pr.Sampler{})
		if err == nil {
			m.ColorMap.Texture = texture
			m.Color = soup.White
		} else {
			e.Warnf("%v", err)
		}
	}
	if color := e.Child("color"); color.Attr("rgba") != "" {
		rgba := mgl64.Vec4{3: 1}
		if err := color.ScanAttr("rgba", rgba[:], 3); err != nil {
			return nil, err
		}
		m.Color = soup.Linear(precision.Narrow(rgba.Vec3())).Vec4(mgl32.Clamp(float32(rgba[3]), 0, 1))
	}
	if m.Color[3] < 1 {
		a.Alpha = pr.AlphaBlend
	}
	r.states[e] = pr.NewGeoState(a)
	return r.states[e], nil
}

// painted returns one of m's GeoSets with the state of a URDF material, which may be nil. A
// mesh with a texture or several colours keeps its own materials. One colour all over is
// usually an exporter's default, so the URDF's replaces it.
func (m *mesh) painted(set *pr.GeoSet, state *pr.GeoState) *pr.GeoSet {
	if state == nil || m.patterned && materialOf(set) != soup.Plain(false) {
		return set
	}
	return set.WithState(state)
}

func materialOf(set *pr.GeoSet) pr.Material { return *set.State().Appearance().WithDefaults().Material }

// isPatterned reports whether the surfaces of some pieces have more than one colour.
func isPatterned(pieces []piece) bool {
	colors := map[mgl32.Vec4]bool{}
	for _, p := range pieces {
		for _, set := range p.sets {
			if set.Elements().Corners < 3 {
				continue
			}
			material := materialOf(set)
			colors[material.Color] = true
			if len(colors) > 1 || material.ColorMap.Texture != nil || len(set.Geometry().Colors) > 0 {
				return true
			}
		}
	}
	return false
}
