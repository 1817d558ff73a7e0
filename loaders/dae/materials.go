package dae

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/pr"
)

// bindingsOf returns an instance's <instance_material> elements by their symbols.
func bindingsOf(instance *element) map[string]*element {
	bindings := map[string]*element{}
	for b := range instance.Child("bind_material", "technique_common").All("instance_material") {
		bindings[b.Attr("symbol")] = b
	}
	return bindings
}

// A stateKey is all that a GeoState is made from.
type stateKey struct {
	material *element // nil for none
	colored  bool
	uv       [mapKinds]int
}

// state returns the state of a slot in an instance that has those bindings.
func (d *document) state(s slot, bindings map[string]*element) (*pr.GeoState, error) {
	binding := bindings[s.symbol]
	if s.symbol == "" && len(bindings) == 1 {
		for _, only := range bindings {
			binding = only
		}
	}
	// A symbol that is not bound is often the material's ID.
	material := d.lookUp(cmp.Or(binding.Attr("target"), s.symbol), "material")
	if material == nil && binding != nil {
		binding.Warnf("there is no <material> %q", binding.Attr("target"))
	}
	fx, err := d.effectOf(material)
	if err != nil {
		return nil, err
	}
	key := stateKey{colored: s.colored}
	if fx != nil {
		key.material = material
		for kind, name := range fx.texcoords {
			key.uv[kind] = boundUV(name, binding, s)
		}
	}
	if d.states[key] == nil {
		d.states[key] = pr.NewGeoState(fx.appearanceFor(key))
	}
	return d.states[key], nil
}

// boundUV returns which of a slot's texture coordinates an effect's name for them stands for.
func boundUV(name string, binding *element, s slot) int {
	for b := range binding.All("bind_vertex_input") {
		if b.Attr("semantic") != name {
			continue
		}
		if set, err := b.CountAttr("input_set", 0); err == nil {
			return max(slices.Index(s.uvSets[:], set), 0)
		}
	}
	return 0
}

// The maps that an effect may have.
const (
	colorMap = iota
	emissiveMap
	specularMap
	alphaMap
	bumpMap
	mapKinds
)

// An effect is the common profile of an <effect>.
type effect struct {
	appearance pr.Appearance // its material has no maps yet
	maps       [mapKinds]pr.Map
	texcoords  [mapKinds]string // the name that each map has for its coordinates
	normalMap  bool             // whether the bump map holds normals
}

// appearanceFor returns fx as it is bound to some primitives. A nil effect is plain.
func (fx *effect) appearanceFor(key stateKey) pr.Appearance {
	if fx == nil {
		return pr.Appearance{Material: new(soup.Plain(key.colored))}
	}
	maps := fx.maps
	for kind := range maps {
		maps[kind].UV = key.uv[kind]
	}
	m := *fx.appearance.Material
	m.Name = cmp.Or(nameOf(key.material), "material")
	m.ColorMap = maps[colorMap]
	m.EmissiveMap = maps[emissiveMap]
	m.SpecularMap = maps[specularMap]
	m.AlphaMap = maps[alphaMap]
	if fx.normalMap {
		m.NormalMap = maps[bumpMap]
	} else {
		m.BumpMap = maps[bumpMap]
	}
	a := fx.appearance
	a.Material = &m
	return a
}

// An effectReader reads one <effect>, and keeps the first error.
type effectReader struct {
	*document
	*effect
	params map[string]*element // the <newparam> elements, by sid
	shader *element            // <constant>, <lambert>, <phong> or <blinn>
	err    error
}

// effectOf returns the effect of a <material>, or nil if it has none that can be used.
func (d *document) effectOf(material *element) (*effect, error) {
	instance := material.Child("instance_effect")
	if instance == nil {
		return nil, nil
	}
	e := d.instanced(instance, "effect")
	if fx, seen := d.effects[e]; seen || e == nil {
		return fx, nil
	}
	technique := e.Child("profile_COMMON", "technique")
	r := effectReader{document: d, effect: new(effect), params: map[string]*element{}}
	r.shader = cmp.Or(technique.Child("phong"), technique.Child("blinn"), technique.Child("lambert"), technique.Child("constant"))
	if r.shader == nil {
		e.Warnf("%q has no common profile, so it is drawn plain", nameOf(e))
		d.effects[e] = nil
		return nil, nil
	}
	for param := range e.Descendants() {
		if param.Name == "newparam" {
			r.params[param.Attr("sid")] = param
		}
	}
	r.readColors()
	r.readOpacity()
	r.readExtras(e)
	d.effects[e] = r.effect
	return r.effect, r.err
}

// color returns the colour in a child of the shader, and whether there is one.
func (r *effectReader) color(name string) (mgl64.Vec4, bool) {
	e := r.shader.Child(name)
	param := r.params[e.Child("param").Attr("ref")]
	value := cmp.Or(e.Child("color"), param.Child("float4"), param.Child("float3"))
	if value.Text() == "" {
		return mgl64.Vec4{}, false
	}
	color := mgl64.Vec4{3: 1}
	r.err = cmp.Or(r.err, value.ScanText(color[:], 3))
	return color, true
}

// number returns the number in a child of the shader.
func (r *effectReader) number(name string, otherwise float64) float64 {
	e := r.shader.Child(name)
	value := cmp.Or(e.Child("float"), r.params[e.Child("param").Attr("ref")].Child("float"))
	if value.Text() == "" {
		return otherwise
	}
	v, err := value.Number(otherwise)
	r.err = cmp.Or(r.err, err)
	return v
}

// channel reads a child of the shader that is a colour or a map. It returns the linear
// colour, which is white for a map, and whether the child gave either.
func (r *effectReader) channel(name string, kind int) (mgl32.Vec3, bool) {
	if r.readMap(kind, r.shader.Child(name, "texture")) {
		return soup.White.Vec3(), true
	}
	color, ok := r.color(name)
	return soup.Linear(precision.Narrow(color.Vec3())), ok
}

func (r *effectReader) readColors() {
	m := &pr.Material{Model: pr.Phong, Shininess: 1}
	r.appearance.Material = m
	diffuse := soup.White.Vec3()
	ok := false
	if r.shader.Name == "constant" {
		m.Model = pr.Unlit
		diffuse, ok = r.channel("emission", colorMap)
	} else {
		m.Emissive, _ = r.channel("emission", emissiveMap)
	}
	if !ok {
		diffuse, ok = r.channel("diffuse", colorMap)
	}
	if !ok {
		diffuse = soup.Plain(false).Color.Vec3()
	}
	m.Color = diffuse.Vec4(1)

	// A highlight with no exponent would wash out the whole surface.
	if shininess := r.number("shininess", 0); shininess >= 1 && r.shader.Name != "lambert" {
		m.Shininess = float32(shininess)
		m.Specular, _ = r.channel("specular", specularMap)
	}
}

// readOpacity follows the specification's four modes, except that a material which they
// would make wholly invisible is solid: many exporters write 0 for "not transparent".
func (r *effectReader) readOpacity() {
	transparent := r.shader.Child("transparent")
	mode := transparent.Attr("opaque")
	factor := r.number("transparency", 1)
	if r.invertedTransparency && mode == "" {
		factor = 1 - factor
	}
	color, ok := r.color("transparent")
	if !ok {
		color = mgl64.Vec4{0, 0, 0, 1}
	}
	luminance := color.Vec3().Dot(mgl64.Vec3{0.212671, 0.715160, 0.072169})
	opacity := color[3] * factor
	switch mode {
	case "A_ZERO":
		opacity = 1 - opacity
	case "RGB_ONE":
		opacity = luminance * factor
	case "RGB_ZERO":
		opacity = 1 - luminance*factor
	}
	const invisible = 1.0 / 512
	if invisible < opacity && opacity < 1 {
		r.appearance.Material.Color[3] = float32(opacity)
		r.appearance.Alpha = pr.AlphaBlend
	}
	if r.readMap(alphaMap, transparent.Child("texture")) {
		r.useAlphaMap(mode)
	}
}

func (r *effectReader) useAlphaMap(mode string) {
	const red, alpha = 0, 3
	texture := r.maps[alphaMap].Texture
	needs := soup.AlphaOf(texture, alpha)
	color := r.maps[colorMap].Texture
	switch {
	case color != nil && color.Cache() == texture.Cache():
		r.maps[alphaMap] = pr.Map{} // the colour map supplies the opacity already
	case needs == pr.AlphaOpaque:
		needs = soup.AlphaOf(texture, red)
		if mode == "RGB_ZERO" {
			r.maps[alphaMap].Texture = inverted(texture)
			needs = soup.AlphaOf(r.maps[alphaMap].Texture, red)
		}
	}
	if r.appearance.Alpha != pr.AlphaBlend && needs != pr.AlphaOpaque {
		r.appearance.Alpha = needs
	}
}

// readExtras reads what 3ds Max, Maya, Blender and Google Earth add to the common profile.
func (r *effectReader) readExtras(e *element) {
	if both := e.Find("double_sided").Text(); both == "1" || both == "true" {
		r.appearance.Cull = pr.CullNone
	}
	bump := e.Find("bump")
	r.readMap(bumpMap, bump.Child("texture"))
	r.normalMap = bump.Attr("bumptype") != "HEIGHTFIELD"
}

// oldSketchUp matches the versions before 7.1.
var oldSketchUp = regexp.MustCompile(`SketchUp (?:[1-6]\.|7\.0)`)

// invertsTransparency reports whether an authoring tool writes 1 - opacity.
func invertsTransparency(tool string) bool { return oldSketchUp.MatchString(tool) }
