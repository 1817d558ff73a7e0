package syntax

import (
	"errors"
	"slices"
	"strconv"
)

type parser struct {
	tokens []token
	token  // the next
	depth  int
	// prelude allows the type generic.
	prelude bool
}

// MaxErrors is the most that are reported for one program.
const MaxErrors = 10

// Parse parses a program. Read, which may be nil, supplies what it includes. After
// a mistake it goes on at the next function, so the error may join several.
func Parse(src *Source, read Reader) (*File, error) { return parse(src, read, false) }

// ParsePrelude is like Parse, for the functions that are built in.
func ParsePrelude(src *Source) (*File, error) { return parse(src, nil, true) }

func parse(src *Source, read Reader, prelude bool) (*File, error) {
	s := scanner{read: read}
	if err := Catch(func() { s.scan(src) }); err != nil {
		return nil, err
	}
	p := parser{tokens: append(s.tokens, token{Pos: Pos{src, len(src.Text)}}), prelude: prelude}
	p.token = p.tokens[0]
	f := &File{Sources: s.sources}
	var errs []error
	for p.kind != end && len(errs) < MaxErrors {
		start := p.tokens
		if err := Catch(func() { p.topLevel(f) }); err != nil {
			errs = append(errs, err)
			p.tokens = start
			p.token = start[0]
			p.depth = 0
			p.skipFunction()
		}
	}
	return f, errors.Join(errs...)
}

// skipFunction moves past the brace that ends the function which starts here.
func (p *parser) skipFunction() {
	for depth := 0; p.kind != end; {
		switch p.take().text {
		case "{":
			depth++
		case "}":
			depth--
			if depth <= 0 && !slices.Contains([]string{",", ")", ";"}, p.text) {
				return
			}
		}
	}
}

func (p *parser) take() token {
	t := p.token
	if t.kind != end {
		p.tokens = p.tokens[1:]
		p.token = p.tokens[0]
	}
	return t
}

func (p *parser) peek(n int) string { return p.tokens[min(n, len(p.tokens)-1)].text }

func (p *parser) accept(text string) bool {
	ok := p.text == text
	if ok {
		p.take()
	}
	return ok
}

func (p *parser) expected(what string) {
	if p.kind == end {
		p.Failf("expected %s, but the file ends", what)
	}
	p.Failf("expected %s, but found %q", what, p.text)
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(strconv.Quote(text))
	}
}

var keywords = []string{"if", "else", "for", "while", "break", "continue", "return", "case", "default", "illuminance", "interpolation", "interpolator_return"}

func (p *parser) name() token {
	if p.kind != word || slices.Contains(keywords, p.text) || p.startsType() {
		p.expected("a name")
	}
	return p.take()
}

// nest counts one level of nesting, until the result is called.
func (p *parser) nest() (leave func()) {
	depth := p.depth
	p.depth++
	if p.depth > MaxNesting {
		p.Failf("this is nested more than %d deep", MaxNesting)
	}
	return func() { p.depth = depth }
}

func (p *parser) topLevel(f *File) {
	fn := &Func{}
	if kind := slices.Index(kindNames[1:], p.text); kind >= 0 {
		fn.Kind = Kind(kind + 1)
		p.take()
	} else if fn.Result = p.qualifiedType("a function or a constant"); fn.Result.Const {
		f.Consts = append(f.Consts, p.declarators(fn.Result)...)
		return
	}
	name := p.name()
	fn.Pos, fn.Name = name.Pos, name.text
	p.expect("(")
	for !p.accept(")") {
		fn.Params = append(fn.Params, p.declarator(p.qualifiedType("a parameter's type")))
		if !p.accept(",") && !p.accept(";") && p.text != ")" {
			p.expected(`"," or ")"`)
		}
	}
	if p.text != "{" {
		p.expected(`"{"`)
	}
	fn.Body = p.statement()
	f.Funcs = append(f.Funcs, fn)
}

// A typeName is a keyword for a type, which may be short for an array of floats.
type typeName struct {
	base  Base
	size  int
	space Space
}

var typeNames = map[string]typeName{
	"void": {base: Void}, "bool": {base: Bool}, "int": {base: Int}, "float": {base: Float}, "fixed": {base: Float},
	"interpolation_data": {base: Data}, "interpolator_data": {base: Data}, "texture": {base: Texture}, "data_texture": {base: Texture},
	"vec2": {Float, 2, AsGiven}, "vec3": {Float, 3, AsGiven}, "vec4": {Float, 4, AsGiven}, "Color": {Float, 3, AsGiven},
	"Point": {Float, 3, AsPoint}, "Vector": {Float, 3, AsVector}, "Normal": {Float, 3, AsNormal}, "Plane": {Float, 4, AsPlane},
}

// Constructor returns the base and size of what a type's name makes when it is
// called. The size is 0 for a single value.
func Constructor(name string) (base Base, size int, ok bool) {
	t := typeNames[name]
	return t.base, t.size, name != "fixed" && t.base >= Bool && t.base <= Float
}

var qualifiers = map[string]func(*Type){
	"uniform": func(t *Type) { t.Uniform = true }, "varying": func(t *Type) { t.Varying = true },
	"const": func(t *Type) { t.Const = true }, "unit": func(t *Type) { t.Unit = true }, "unsigned": func(t *Type) { t.Unsigned = true },
	"output": func(t *Type) { t.Output = true }, "inout": func(t *Type) { t.Output, t.Inout = true, true },
	"transform_as_point": func(t *Type) { t.Space = AsPoint }, "transform_as_vector": func(t *Type) { t.Space = AsVector },
	"transform_as_normal": func(t *Type) { t.Space = AsNormal }, "transform_as_plane": func(t *Type) { t.Space = AsPlane },
}

func (p *parser) startsType() bool {
	_, isType := typeNames[p.text]
	return (isType || p.prelude && p.text == "generic") && p.peek(1) != "(" || qualifiers[p.text] != nil
}

func (p *parser) qualifiedType(what string) (t Type) {
	start := p.Pos
	for qualifiers[p.text] != nil {
		qualifiers[p.take().text](&t)
	}
	name, ok := typeNames[p.text]
	if p.prelude && p.text == "generic" {
		name.base = Generic
	} else if !ok {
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
		t.Bits = p.smallNumber(1)
		p.expect(",")
		t.Fraction = p.smallNumber(0)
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

func (p *parser) smallNumber(least int) int {
	n, err := strconv.Atoi(p.text)
	if err != nil || n < least || n > 32 {
		p.expected("a number from " + strconv.Itoa(least) + " to 32")
	}
	p.take()
	return n
}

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

func (p *parser) declarator(t Type) *Decl {
	name := p.name()
	d := &Decl{Pos: name.Pos, Name: name.text, Type: t}
	d.Dims = append(p.dims(), t.Dims...)
	if p.accept("=") {
		d.Value = p.expression()
	}
	return d
}

func (p *parser) declarators(t Type) []*Decl {
	decls := []*Decl{p.declarator(t)}
	for p.accept(",") {
		decls = append(decls, p.declarator(t))
	}
	p.expect(";")
	return decls
}
