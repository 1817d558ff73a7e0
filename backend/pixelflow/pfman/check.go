package pfman

import (
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/pr"
)

var (
	_ pr.Checker = (*Shader)(nil)
	_ pr.Checker = (*Primitive)(nil)
)

// Warnings returns what is probably wrong with p, although it compiled: each is an [*Error]
// for a function that can end without returning its value.
func (p *Program) Warnings() []error { return slices.Clone(p.program.Warnings) }

// Takes reports whether s has a parameter of that name.
func (s *Shader) Takes(name string) bool { return parameter(lang.FunctionOf(s), name) != nil }

// Takes reports whether p has a parameter of that name.
func (p *Primitive) Takes(name string) bool { return parameter(lang.FunctionOf(p), name) != nil }

// Check returns the first likely mistake in using s with these parameters and attributes, or nil.
// That is one of [Program.Warnings] that concerns s, a nil texture, or an attribute that is ignored.
func (s *Shader) Check(params []pr.Param, attribs []pr.Attrib) error {
	return check(lang.FunctionOf(s), params, attribs)
}

// Check is like [Shader.Check].
func (p *Primitive) Check(params []pr.Param, attribs []pr.Attrib) error {
	return check(lang.FunctionOf(p), params, attribs)
}

// parameter returns f's settable parameter with a name, or nil. f may be nil.
func parameter(f *lang.Function, name string) *lang.Param {
	if f == nil {
		return nil
	}
	for _, p := range f.Settable {
		if p.Name == name {
			return p
		}
	}
	return nil
}

func check(f *lang.Function, params []pr.Param, attribs []pr.Attrib) error {
	if f == nil {
		return nil // drawing it is an error
	}
	if err := f.Warning(); err != nil {
		return err
	}
	for _, given := range params {
		if p := parameter(f, given.Name); p != nil && p.Base == syntax.Texture && given.Texture == nil {
			return fmt.Errorf("%s: the texture for %s is nil, so it reads as white", f.Name, p.Name)
		}
	}
	for _, a := range attribs {
		p := parameter(f, a.Name)
		if p != nil && p.Uniform && f.Kind == syntax.Surface {
			return fmt.Errorf("%s: %s is uniform, so the Attrib of that name is ignored; give it as a Param, or take uniform away", f.Name, p.Name)
		}
		// Geometry may well carry attributes for other shaders. One is suspect only if a
		// parameter that it would suit goes without a value.
		meant := unsetParameter(f, a.Size, params, attribs)
		if p == nil && meant != nil {
			return fmt.Errorf("%s has no parameter %q, so that Attrib is ignored, while %q is given no value", f.Name, a.Name, meant.Name)
		}
	}
	return nil
}

// unsetParameter returns a parameter of f that has been given no value, and that an attribute
// of this size could set. It returns nil if there is none.
func unsetParameter(f *lang.Function, size int, params []pr.Param, attribs []pr.Attrib) *lang.Param {
	for _, p := range f.Settable {
		set := slices.ContainsFunc(params, func(given pr.Param) bool { return given.Name == p.Name }) ||
			slices.ContainsFunc(attribs, func(a pr.Attrib) bool { return a.Name == p.Name }) ||
			(f.Kind == syntax.Primitive && p.Name == "vertex")
		takesAttrib := !p.Uniform || f.Kind == syntax.Primitive
		if !set && takesAttrib && p.Size == size {
			return p
		}
	}
	return nil
}
