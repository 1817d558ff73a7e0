package syntax

import (
	"errors"
	"slices"
	"strconv"
)

// A parser is a recursive-descent parser. Its methods report mistakes with [Pos.Failf].
type parser struct {
	tokens  []token // those not yet taken, which always include the end
	token           // the first of them
	depth   int     // of nesting
	prelude bool    // whether the type generic is allowed
}

// MaxErrors is the most errors that are reported for one program.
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
	last := token{Pos: Pos{src, len(src.Text)}, kind: end}
	p := parser{prelude: prelude}
	p.seek(append(s.tokens, last))

	f := &File{Sources: s.sources}
	var errs []error
	for p.kind != end && len(errs) < MaxErrors {
		start := p.tokens
		if err := Catch(func() { p.topLevel(f) }); err != nil {
			errs = append(errs, err)
			p.seek(start)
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
			// A list, such as a parameter's default, ends in a brace too.
			endsList := p.text == "," || p.text == ")" || p.text == ";"
			if depth <= 0 && !endsList {
				return
			}
		}
	}
}

// seek makes tokens the ones that are still to be parsed.
func (p *parser) seek(tokens []token) {
	p.tokens = tokens
	p.token = tokens[0]
}

// take returns the next token, and moves past it unless it is the end.
func (p *parser) take() token {
	t := p.token
	if t.kind != end {
		p.seek(p.tokens[1:])
	}
	return t
}

// peek returns the text of the token that comes n after the next.
func (p *parser) peek(n int) string { return p.tokens[min(n, len(p.tokens)-1)].text }

// accept takes the next token if it is text, and reports whether it was.
func (p *parser) accept(text string) bool {
	ok := p.text == text
	if ok {
		p.take()
	}
	return ok
}

// expected fails, saying that the next token should have been what.
func (p *parser) expected(what string) {
	if p.kind == end {
		p.Failf("expected %s, but the file ends", what)
	}
	p.Failf("expected %s, but found %q", what, p.text)
}

// expect takes the next token, which must be text.
func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(strconv.Quote(text))
	}
}

var keywords = []string{
	"if", "else", "for", "while", "break", "continue", "return", "case", "default",
	"illuminance", "interpolation", "interpolator_return",
}

// name takes the next token, which must be an identifier.
func (p *parser) name() token {
	if p.kind != word || slices.Contains(keywords, p.text) || p.startsType() {
		p.expected("a name")
	}
	return p.take()
}

// nest counts one level of nesting, until the result is called. Limiting the depth of the
// tree limits the stack of every pass that walks it.
func (p *parser) nest() (leave func()) {
	depth := p.depth
	p.depth++
	if p.depth > MaxNesting {
		p.Failf("this is nested more than %d deep", MaxNesting)
	}
	return func() { p.depth = depth }
}

// topLevel parses one function, or one declaration of constants, and adds it to f.
func (p *parser) topLevel(f *File) {
	if kind := slices.Index(kindNames, p.text); kind > int(Plain) {
		p.take()
		f.Funcs = append(f.Funcs, p.function(Kind(kind), Type{}))
		return
	}
	t := p.qualifiedType("a function or a constant")
	if t.Const {
		f.Consts = append(f.Consts, p.declarators(t)...)
		return
	}
	f.Funcs = append(f.Funcs, p.function(Plain, t))
}

// function parses a function, starting at its name.
func (p *parser) function(kind Kind, result Type) *Func {
	name := p.name()
	fn := &Func{Pos: name.Pos, Kind: kind, Name: name.text, Result: result}
	p.expect("(")
	for !p.accept(")") {
		t := p.qualifiedType("a parameter's type")
		fn.Params = append(fn.Params, p.declarator(t))
		separated := p.accept(",") || p.accept(";")
		if !separated && p.text != ")" {
			p.expected(`"," or ")"`)
		}
	}
	if p.text != "{" {
		p.expected(`"{"`)
	}
	fn.Body = p.statement()
	return fn
}
