package ply

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
)

// maxDeclarations is the most lines, comments aside, that a header may have.
const maxDeclarations = 4096

// A scalar is a type of number. The zero scalar is none.
type scalar struct {
	size          int
	signed, float bool
}

var scalars = map[string]scalar{
	"char": {size: 1, signed: true}, "int8": {size: 1, signed: true}, "uchar": {size: 1}, "uint8": {size: 1},
	"short": {size: 2, signed: true}, "int16": {size: 2, signed: true}, "ushort": {size: 2}, "uint16": {size: 2},
	"int": {size: 4, signed: true}, "int32": {size: 4, signed: true}, "uint": {size: 4}, "uint32": {size: 4},
	"int64": {size: 8, signed: true}, "uint64": {size: 8},
	"float": {size: 4, float: true}, "float32": {size: 4, float: true},
	"double": {size: 8, float: true}, "float64": {size: 8, float: true},
}

type property struct {
	name          string
	value, length scalar // only a list has a length
}

type element struct {
	name       string
	count      int
	properties []property
}

// find returns the number of the first property that has one of the names, or -1.
func (e *element) find(names ...string) int {
	return slices.IndexFunc(e.properties, func(p property) bool { return slices.Contains(names, p.name) })
}

// findAll returns the numbers of the first set of properties that e has all of,
// or nil. Each set is a list of names divided by blanks.
func (e *element) findAll(sets ...string) []int {
	for _, set := range sets {
		var found []int
		for name := range strings.FieldsSeq(set) {
			found = append(found, e.find(name))
		}
		if !slices.Contains(found, -1) {
			return found
		}
	}
	return nil
}

type header struct {
	format   string
	order    binary.ByteOrder // nil for text
	elements []*element
	textures []string
}

// readHeader leaves lines at the start of the body.
func readHeader(lines *text.Scanner) (*header, error) {
	h := new(header)
	for n := 0; n < maxDeclarations; {
		line, ok := lines.Next()
		if !ok {
			return nil, errors.New("the file ends before end_header")
		}
		keyword, rest := text.Field(line)
		switch keyword := strings.ToLower(string(keyword)); {
		case keyword == "" || keyword[0] == '#':
		case n == 0 && keyword != "ply":
			return nil, fmt.Errorf(`expected "ply", but found %s`, soup.Found(line))
		case keyword == "comment":
			if word, name := text.Field(rest); bytes.EqualFold(word, []byte("TextureFile")) {
				h.textures = append(h.textures, string(text.Trim(text.Decode(name))))
			}
		case keyword == "end_header" && h.format == "":
			return nil, errors.New("the header has no format line")
		case keyword == "end_header":
			return h, nil
		default:
			if err := h.declare(keyword, strings.Fields(strings.ToLower(string(rest)))); err != nil {
				return nil, err
			}
			n++
		}
	}
	return nil, fmt.Errorf("the header has more than %d declarations", maxDeclarations)
}

// declare ignores unknown keywords, as some exporters write bare comments.
func (h *header) declare(keyword string, words []string) error {
	switch keyword {
	case "format":
		h.format = soup.At(words, 0)
		switch h.format {
		case "ascii":
		case "binary_little_endian":
			h.order = binary.LittleEndian
		case "binary_big_endian":
			h.order = binary.BigEndian
		default:
			return fmt.Errorf("expected ascii, binary_little_endian or binary_big_endian, but found %s", soup.Found([]byte(h.format)))
		}
	case "element":
		count, ok := text.Int([]byte(soup.At(words, 1)))
		if !ok || count < 0 {
			return fmt.Errorf("expected an element's count, but found %s", soup.Found([]byte(soup.At(words, 1))))
		}
		h.elements = append(h.elements, &element{name: words[0], count: count})
	case "property":
		if len(h.elements) == 0 {
			return errors.New("a property comes before any element")
		}
		p, err := parseProperty(words)
		e := h.elements[len(h.elements)-1]
		e.properties = append(e.properties, p)
		return err
	default:
		if _, ok := text.Float([]byte(keyword)); ok {
			return errors.New("the data starts before end_header")
		}
	}
	return nil
}

func parseProperty(words []string) (p property, err error) {
	types := []*scalar{&p.value}
	if soup.At(words, 0) == "list" {
		types = []*scalar{&p.length, &p.value}
		words = words[1:]
	}
	for i, t := range types {
		*t = scalars[soup.At(words, i)]
		if t.size == 0 {
			return p, fmt.Errorf("expected a type such as float or uchar, but found %s", soup.Found([]byte(soup.At(words, i))))
		}
	}
	p.name = soup.At(words, len(types))
	return p, nil
}
