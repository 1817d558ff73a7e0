package syntax

import (
	"fmt"
	"strconv"
)

// maxFixedBits is the greatest size, and the greatest fraction, of a fixed-point type.
const maxFixedBits = 32

// A typeName is a keyword for a type, which may be short for an array of floats.
type typeName struct {
	base  Base
	size  int // of the array, or 0
	space Space
}

var typeNames = map[string]typeName{
	"void":               {base: Void},
	"bool":               {base: Bool},
	"int":                {base: Int},
	"float":              {base: Float},
	"fixed":              {base: Float},
	"interpolation_data": {base: Data},
	"interpolator_data":  {base: Data},
	"texture":            {base: Texture},
	"data_texture":       {base: Texture},
	"vec2":               {Float, 2, AsGiven},
	"vec3":               {Float, 3, AsGiven},
	"vec4":               {Float, 4, AsGiven},
	"Color":              {Float, 3, AsGiven},
	"Point":              {Float, 3, AsPoint},
	"Vector":             {Float, 3, AsVector},
	"Normal":             {Float, 3, AsNormal},
	"Plane":              {Float, 4, AsPlane},
}

// qualifiers holds what each qualifier does to a type.
var qualifiers = map[string]func(*Type){
	"uniform":             func(t *Type) { t.Uniform = true },
	"varying":             func(t *Type) { t.Varying = true },
	"const":               func(t *Type) { t.Const = true },
	"unit":                func(t *Type) { t.Unit = true },
	"unsigned":            func(t *Type) { t.Unsigned = true },
	"output":              func(t *Type) { t.Output = true },
	"inout":               func(t *Type) { t.Output, t.Inout = true, true },
	"transform_as_point":  func(t *Type) { t.Space = AsPoint },
	"transform_as_vector": func(t *Type) { t.Space = AsVector },
	"transform_as_normal": func(t *Type) { t.Space = AsNormal },
	"transform_as_plane":  func(t *Type) { t.Space = AsPlane },
}

// Constructor reports whether name is a type that can be called, as in vec3(0, 0, 1), and
// returns the base and size of the result. The size is 0 for a scalar.
func Constructor(name string) (base Base, size int, ok bool) {
	t := typeNames[name]
	callable := t.base >= Bool && t.base <= Float && name != "fixed"
	return t.base, t.size, callable
}

// typeKeyword returns the type that the next token names, if it names one.
func (p *parser) typeKeyword() (name typeName, ok bool) {
	if p.prelude && p.text == "generic" {
		return typeName{base: Generic}, true
	}
	name, ok = typeNames[p.text]
	return name, ok
}

// startsType reports whether a declaration starts here. Before a parenthesis, a type's
// name is a call instead, as in vec3(1) or texture(t, uv).
func (p *parser) startsType() bool {
	if qualifiers[p.text] != nil {
		return true
	}
	_, isType := p.typeKeyword()
	return isType && p.peek(1) != "("
}

// qualifiedType parses qualifiers, a type's name and any sizes. If there is no type here,
// the error says that it expected what.
func (p *parser) qualifiedType(what string) (t Type) {
	start := p.Pos
	for qualifiers[p.text] != nil {
		qualify := qualifiers[p.take().text]
		qualify(&t)
	}
	name, ok := p.typeKeyword()
	if !ok {
		p.expected(what)
	}
	keyword := p.take()
	t.Base = name.base
	t.Linear = keyword.text == "data_texture"
	if t.Space == AsGiven {
		t.Space = name.space
	}
	if keyword.text == "fixed" {
		p.expect("<")
		t.Bits = p.bitCount(1)
		p.expect(",")
		t.Fraction = p.bitCount(0)
		p.expect(">")
	}
	t.Dims = p.dims()
	if name.size > 0 {
		t.Dims = append(t.Dims, &Expr{Pos: keyword.Pos, Op: IntLit, Number: float64(name.size)})
	}
	switch {
	case t.Uniform && t.Varying:
		start.Failf("a value cannot be both uniform and varying")
	case t.Unsigned && t.Bits == 0:
		start.Failf("only a fixed type can be unsigned")
	}
	return t
}

// bitCount parses one of the two numbers in fixed<bits,fraction>.
func (p *parser) bitCount(least int) int {
	n, err := strconv.Atoi(p.text)
	if err != nil || n < least || n > maxFixedBits {
		p.expected(fmt.Sprintf("a number from %d to %d", least, maxFixedBits))
	}
	p.take()
	return n
}

// dims parses any array sizes, such as [][3]. An open size is nil.
func (p *parser) dims() (dims []*Expr) {
	for p.accept("[") {
		var size *Expr
		if p.text != "]" {
			size = p.expression()
		}
		p.expect("]")
		dims = append(dims, size)
	}
	return dims
}

// declarator parses what follows the type t: a name, any more sizes, and any first value.
func (p *parser) declarator(t Type) *Decl {
	name := p.name()
	d := &Decl{Pos: name.Pos, Name: name.text, Type: t}
	d.Dims = append(p.dims(), t.Dims...) // vec3 a[4] is float a[4][3]
	if p.accept("=") {
		d.Value = p.expression()
	}
	return d
}

// declarators parses the rest of a declaration of the type t, through its semicolon.
func (p *parser) declarators(t Type) []*Decl {
	decls := []*Decl{p.declarator(t)}
	for p.accept(",") {
		decls = append(decls, p.declarator(t))
	}
	p.expect(";")
	return decls
}
