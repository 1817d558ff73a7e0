package lang

import (
	"maps"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/internal/material"
)

// materialLightName is the function that lights a surface as the built-in material is lit,
// with the inputs that the px_material_ variables then hold.
const materialLightName = "material_light"

// withMaterialInputs returns the built-in variables with one added for each named row of
// the material table. A surface may change them, and material_light then uses the new values.
func withMaterialInputs(others map[string]builtIn) map[string]builtIn {
	all := map[string]builtIn{}
	for _, in := range material.Inputs {
		variable := builtIn{write: surfaces}
		if in.Size > 1 {
			variable.dims = []int{in.Size}
		}
		if in.Name != "" {
			all[in.Variable()] = variable
		}
	}
	maps.Copy(all, others)
	return all
}

// LightsMaterial reports whether f calls the built-in material_light.
func (f *Function) LightsMaterial() bool {
	return f.summary.calls[materialLightName] && f.Program.find(materialLightName) == nil
}

// addMaterialInputs adds the variables that material_light reads to a set of names.
func addMaterialInputs(names map[string]bool) {
	for _, in := range material.Inputs {
		if in.Name != "" {
			names[in.Variable()] = true
		}
	}
}

// materialLight lowers a call of material_light.
func (l *Lowering) materialLight(e *syntax.Expr) value {
	switch {
	case l.frame.fn.Kind != syntax.Surface:
		e.Failf("%s can be called only by a surface itself", e.Text)
	case l.inIlluminance:
		e.Failf("%s cannot be called inside illuminance", e.Text)
	}
	var color []Dual
	if l.host.MaterialLight != nil && l.mode == generating {
		color = l.host.MaterialLight(func(name string) []Dual { return l.sharedNamed(name).duals() })
	}
	return l.floats(syntax.Float, three, color, true)
}
