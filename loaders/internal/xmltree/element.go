package xmltree

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"iter"
	"math"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
)

// An Element is one XML element. The methods that only look things up accept a nil
// Element, which has no attributes, text or children, so that calls can be chained.
type Element struct {
	// Name is the tag without its namespace Prefix.
	Name, Prefix string
	Children     []*Element

	attrs []xml.Attr
	text  []byte
	file  *source.File
	line  int
}

// Attr returns an attribute's value without surrounding space, or "" if there is none.
func (e *Element) Attr(name string) string {
	if e == nil {
		return ""
	}
	for _, a := range e.attrs {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// ReplaceInAttrs passes the value of each attribute through replace.
func (e *Element) ReplaceInAttrs(replace func(string) string) {
	for i := range e.attrs {
		e.attrs[i].Value = replace(e.attrs[i].Value)
	}
}

// Text returns the element's own text without surrounding space.
func (e *Element) Text() string {
	if e == nil {
		return ""
	}
	return string(bytes.TrimSpace(e.text))
}

// Child follows the first child of each name in turn. It returns nil if one is missing.
func (e *Element) Child(names ...string) *Element {
	for _, name := range names {
		var first *Element
		for first = range e.All(name) {
			break
		}
		e = first
	}
	return e
}

// All yields the children that have a name.
func (e *Element) All(name string) iter.Seq[*Element] {
	return func(yield func(*Element) bool) {
		if e == nil {
			return
		}
		for _, child := range e.Children {
			if child.Name == name && !yield(child) {
				return
			}
		}
	}
}

// Descendants yields every element below e, in the order of the file.
func (e *Element) Descendants() iter.Seq[*Element] {
	return func(yield func(*Element) bool) {
		if e != nil {
			e.descend(yield)
		}
	}
}

func (e *Element) descend(yield func(*Element) bool) bool {
	for _, child := range e.Children {
		if !yield(child) || !child.descend(yield) {
			return false
		}
	}
	return true
}

// Find returns the first element of a name at any depth below e, or nil.
func (e *Element) Find(name string) *Element {
	for d := range e.Descendants() {
		if d.Name == name {
			return d
		}
	}
	return nil
}

// Errorf returns an error that starts with the file, the line and the element's name.
func (e *Element) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: <%s>: %w", e.file.Name, e.line, e.Name, fmt.Errorf(format, args...))
}

// Warnf is like Errorf, but adds a warning to the model.
func (e *Element) Warnf(format string, args ...any) {
	e.file.Warnf("%v", e.Errorf(format, args...))
}

// fields returns the element's text on one line.
func (e *Element) fields() []byte {
	for i, c := range e.text {
		if c == '\n' || c == '\r' {
			e.text[i] = ' '
		}
	}
	return e.text
}

// Floats returns all the numbers in the element's text. They may not be finite.
func (e *Element) Floats() ([]float64, error) {
	var values []float64
	for rest := e.fields(); ; {
		v, after, ok := text.NextFloat(rest)
		if !ok && len(after) == 0 {
			return values, nil
		}
		if !ok {
			return nil, e.Errorf("expected a number, but found %s", soup.Found(after))
		}
		values = soup.Append(values, v)
		rest = after
	}
}

// Ints returns all the whole numbers in the element's text.
func (e *Element) Ints() ([]int, error) {
	var values []int
	for field, rest := text.Field(e.fields()); len(field) > 0; field, rest = text.Field(rest) {
		v, ok := text.Int(field)
		if !ok {
			return nil, e.Errorf("expected a whole number, but found %s", soup.Found(field))
		}
		values = soup.Append(values, v)
	}
	return values, nil
}

// ScanText fills dst with the finite numbers of the element's text, of which there must
// be at least least. It leaves dst as it is if e is nil.
func (e *Element) ScanText(dst []float64, least int) error {
	if e == nil {
		return nil
	}
	if err := scan(dst, least, e.fields()); err != nil {
		return e.Errorf("%w", err)
	}
	return nil
}

// ScanAttr is like ScanText for an attribute. It leaves dst as it is if that is missing.
func (e *Element) ScanAttr(name string, dst []float64, least int) error {
	value := strings.Join(strings.Fields(e.Attr(name)), " ")
	if value == "" {
		return nil
	}
	if err := scan(dst, least, []byte(value)); err != nil {
		return e.Errorf("%s: %w", name, err)
	}
	return nil
}

func scan(dst []float64, least int, fields []byte) error {
	n, rest := soup.Numbers(dst, fields)
	if n < len(dst) && len(text.Trim(rest)) > 0 {
		return fmt.Errorf("expected a number, but found %s", soup.Found(rest))
	}
	if n < least {
		return fmt.Errorf("it has %d of the %d numbers that it needs", n, least)
	}
	for _, v := range dst[:n] {
		if !(math.Abs(v) <= math.MaxFloat32) {
			return fmt.Errorf("%g is not a finite number of single precision", v)
		}
	}
	return nil
}

// Number returns the finite number that is the element's text, or otherwise if e is nil.
func (e *Element) Number(otherwise float64) (float64, error) {
	value := []float64{otherwise}
	err := e.ScanText(value, 1)
	return value[0], err
}

// NumberAttr returns the finite number in an attribute, or otherwise if there is none.
func (e *Element) NumberAttr(name string, otherwise float64) (float64, error) {
	value := []float64{otherwise}
	err := e.ScanAttr(name, value, 1)
	return value[0], err
}

// CountAttr returns the count or offset in an attribute, or otherwise if there is none.
func (e *Element) CountAttr(name string, otherwise int) (int, error) {
	value := e.Attr(name)
	if value == "" {
		return otherwise, nil
	}
	n, ok := text.Int([]byte(value))
	if !ok || n < 0 || n > math.MaxInt32 {
		return 0, e.Errorf("%s: expected a whole number from 0 to %d, but found %s", name, math.MaxInt32, soup.Found([]byte(value)))
	}
	return n, nil
}
