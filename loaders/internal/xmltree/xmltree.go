// Package xmltree reads an XML file into a tree of elements that know their place in
// it, for the readers of COLLADA and URDF.
//
// It expands only XML's five predefined entities and character references. A document
// type declaration is skipped, so no entity that it defines is expanded or fetched.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
)

// The limits of a document.
const (
	MaxElements = 1 << 23
	MaxDepth    = source.MaxDepth
)

// Parse returns the root element of f. It reports progress from 0 up to share.
func Parse(f *source.File, share float64) (*Element, error) {
	data := mend(text.Decode(f.Data))
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.Strict = false // exporters leave & unescaped in names

	var open []*Element
	for count := 0; ; {
		line, _ := decoder.InputPos()
		token, err := decoder.RawToken()
		if err != nil {
			return nil, describe(err, f.Name, line, open)
		}
		switch token := token.(type) {
		case xml.StartElement:
			e := &Element{Name: token.Name.Local, Prefix: token.Name.Space, attrs: token.Attr, file: f, line: line}
			count++
			if count > MaxElements {
				return nil, e.Errorf("the file has more than %d elements", MaxElements)
			}
			if len(open) == MaxDepth {
				return nil, e.Errorf("elements nest more than %d deep", MaxDepth)
			}
			if len(open) > 0 {
				parent := open[len(open)-1]
				parent.Children = append(parent.Children, e)
			}
			open = append(open, e)
			if err := f.Progress(share * float64(decoder.InputOffset()) / float64(len(data))); err != nil {
				return nil, err
			}
		case xml.EndElement:
			if len(open) == 0 {
				return nil, fmt.Errorf("%s:%d: </%s> closes nothing", f.Name, line, token.Name.Local)
			}
			e := open[len(open)-1]
			if e.Name != token.Name.Local {
				return nil, e.Errorf("it is closed by </%s> on line %d", token.Name.Local, line)
			}
			open = open[:len(open)-1]
			if len(open) == 0 {
				return e, nil
			}
		case xml.CharData:
			if len(open) > 0 && len(bytes.TrimSpace(token)) > 0 {
				e := open[len(open)-1]
				e.text = append(e.text, token...)
			}
		}
	}
}

// describe returns the error for a decoder that stopped with some elements open.
func describe(err error, file string, line int, open []*Element) error {
	syntax, isSyntax := errors.AsType[*xml.SyntaxError](err)
	ended := errors.Is(err, io.EOF) || isSyntax && syntax.Msg == "unexpected EOF"
	switch {
	case ended && len(open) > 0:
		return open[len(open)-1].Errorf("the file ends before it is closed")
	case ended:
		return fmt.Errorf("%s: the file holds no XML element", file)
	case isSyntax:
		return fmt.Errorf("%s:%d: bad XML: %q", file, syntax.Line, syntax.Msg)
	}
	return fmt.Errorf("%s:%d: bad XML: %q", file, line, err.Error())
}

// blankComments returns a copy of data with spaces in place of its comments and
// declarations, and with every line ended by LF. Package xml refuses what other readers
// of these files accept: a comment with a row of dashes, a version other than 1.0, or a
// declared encoding, which no longer applies to text that has been decoded.
func blankComments(data []byte) []byte {
	data = bytes.Clone(data)
	for i, c := range data {
		if c == '\r' && soup.At(data, i+1) != '\n' {
			data[i] = '\n'
		}
	}
	for rest := data; ; {
		start := bytes.IndexByte(rest, '<')
		if start < 0 {
			return data
		}
		rest = rest[start:]
		length, blank := skipped(rest)
		for i := 0; blank && i < length; i++ {
			if rest[i] != '\n' {
				rest[i] = ' '
			}
		}
		rest = rest[length:]
	}
}

// skipped returns how much of markup, which starts with "<", need not be searched for
// comments, and whether that much is to be blanked.
func skipped(markup []byte) (length int, blank bool) {
	for _, kind := range [...]struct {
		open, close string
		blank       bool
	}{{"<!--", "-->", true}, {"<?", "?>", true}, {"<![CDATA[", "]]>", false}} {
		body, ok := bytes.CutPrefix(markup, []byte(kind.open))
		if !ok {
			continue
		}
		end := bytes.Index(body, []byte(kind.close))
		if end < 0 {
			return len(markup), kind.blank
		}
		return len(kind.open) + end + len(kind.close), kind.blank
	}
	return 1, false
}

// RootName returns the name of the first element in a file, or "" if the file does
// not start as XML does.
func RootName(data []byte) string {
	const enough = 1 << 16 // for a licence in a comment
	head := bytes.TrimSpace(text.Decode(data[:min(len(data), enough)]))
	if !bytes.HasPrefix(head, []byte("<")) {
		return ""
	}
	decoder := xml.NewDecoder(bytes.NewReader(mend(head)))
	decoder.Strict = false
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return ""
		}
		if start, ok := token.(xml.StartElement); ok {
			return start.Name.Local
		}
	}
}
