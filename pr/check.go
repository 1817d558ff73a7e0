package pr

import (
	"fmt"
	"reflect"
	"slices"
)

// A Checker is a [Shader] or a [Primitive] that can point out mistakes which do not stop
// it from being drawn. Those of pfman are.
type Checker interface {
	// Check returns the first such mistake in it, or in what it is given, or nil.
	Check(params []Param, attribs []Attrib) error
	// Takes reports whether it has a parameter of that name.
	Takes(name string) bool
}

// Check returns the first mistake in e that leaves a part of it without effect, or nil.
func (e Effect) Check() error {
	if e.Shader == nil && len(e.Params) > 0 {
		return fmt.Errorf("the parameter %q is given, but the Shader beside it is nil", e.Params[0].Name)
	}
	if c, ok := e.Shader.(Checker); ok {
		return c.Check(e.Params, nil)
	}
	return nil
}

// Check returns the first mistake that leaves a shader, parameter or attribute of g without
// effect, such as a misspelt name, or nil. A scene graph warns of these as it draws g.
func (g *GeoSet) Check() error {
	look, geometry := g.state.shared(), &g.shape.geometry
	surface, _ := look.Shader.(Checker)
	primitive, _ := geometry.Primitive.(Checker)
	if look.Shader == nil && len(look.Params) > 0 {
		name := look.Params[0].Name
		if takes(primitive, name) {
			return fmt.Errorf("the parameter %q is the primitive's, and belongs in Geometry.Params, not Appearance.Params", name)
		}
		return fmt.Errorf("the parameter %q is in Appearance.Params, but the state has no Shader", name)
	}
	for _, i := range look.Interpolators {
		if err := i.check(geometry, surface); err != nil {
			return err
		}
	}
	if surface != nil {
		if err := surface.Check(look.Params, attribsFor(surface, primitive, geometry)); err != nil {
			return err
		}
	}
	if primitive != nil {
		return primitive.Check(geometry.Params, attribsFor(primitive, surface, geometry))
	}
	return nil
}

// interpolated holds the values, other than attributes, that an Interpolator can be of.
var interpolated = []string{"normal", "texcoord", "texcoord1", "color"}

func (i Interpolator) check(g *Geometry, surface Checker) error {
	if i.Shader == nil {
		return fmt.Errorf("the interpolator of %q has a nil Shader", i.Of)
	}
	known := slices.Clone(interpolated)
	for _, a := range g.Attribs {
		known = append(known, a.Name)
	}
	if !slices.Contains(known, i.Of) && !takes(surface, i.Of) {
		return fmt.Errorf("an interpolator is of %q, which the GeoSet does not have; it has %q", i.Of, known)
	}
	return i.Check()
}

func takes(c Checker, name string) bool { return c != nil && c.Takes(name) }

// attribsFor returns g's attributes, but for those that are meant for other and not for c.
func attribsFor(c, other Checker, g *Geometry) []Attrib {
	return slices.DeleteFunc(slices.Clone(g.Attribs), func(a Attrib) bool { return takes(other, a.Name) && !c.Takes(a.Name) })
}

// isNil reports whether an interface is nil or holds a nil pointer, as it does when the
// error of a constructor is ignored.
func isNil[T any](v T) bool {
	value := reflect.ValueOf(v)
	return !value.IsValid() || value.Kind() == reflect.Pointer && value.IsNil()
}
