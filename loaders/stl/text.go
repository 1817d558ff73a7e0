package stl

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
)

// A textReader goes word by word, so a facet may take any number of lines.
type textReader struct {
	*builder.Builder
	corners          []builder.Vertex
	inSolid, inFacet bool
}

func readText(f *source.File, b *builder.Builder) error {
	data := text.Decode(f.Data)
	lines := text.NewScanner(data)
	r := textReader{Builder: b}
	b.State = soup.PlainState(f, false)
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		if lines.Line()%soup.Stride == 1 {
			if err := f.Progress(0.9 * float64(lines.Offset()) / float64(len(data))); err != nil {
				return err
			}
		}
		for len(line) > 0 {
			var err error
			line, err = r.word(text.Field(line))
			if err != nil {
				return fmt.Errorf("%s:%d: %w", f.Name, lines.Line(), err)
			}
		}
	}
	if r.inFacet {
		return fmt.Errorf("%s:%d: the file ends in the middle of a facet", f.Name, lines.Line())
	}
	if r.inSolid {
		f.Warnf("%s: there is no endsolid, so the file may have been cut short", f.Name)
	}
	return nil
}

func is(word []byte, keyword string) bool {
	return len(word) == len(keyword) && bytes.EqualFold(word, []byte(keyword))
}

// word acts on a word, and returns what it leaves of the rest of the line.
func (r *textReader) word(word, rest []byte) ([]byte, error) {
	switch {
	case is(word, "vertex"):
		return r.vertex(rest)
	case len(word) == 0 || is(word, "outer") || is(word, "loop"):
	case is(word, "facet"):
		if len(r.corners) > 0 {
			return nil, errors.New("a facet starts inside another")
		}
		r.inFacet = true
	case is(word, "normal"), is(word, "color"):
		return skipTo(rest, "outer"), nil
	case is(word, "endloop"), is(word, "endfacet"):
		if r.inFacet {
			r.Polygon(r.corners...)
		}
		r.corners = r.corners[:0]
		r.inFacet = false
	case is(word, "end"): // as in "end facet"
		next, rest := text.Field(rest)
		if len(next) > 0 {
			return r.word(append([]byte("end"), next...), rest)
		}
	case is(word[:min(len(word), 8)], "endsolid"):
		r.inSolid = false
		return nil, nil
	case is(word[:min(len(word), 5)], "solid"):
		facets := skipTo(rest, "facet")
		if skipTo(facets, "vertex") == nil {
			facets = nil // the word is part of the name
		}
		r.inSolid = true
		r.Part = string(text.Trim(rest[:len(rest)-len(facets)]))
		return facets, nil
	case word[0] == '#' || word[0] == ';' || bytes.HasPrefix(word, []byte("//")):
		return nil, nil
	default:
		return nil, fmt.Errorf("expected a keyword such as facet or vertex, but found %s", soup.Found(word))
	}
	return rest, nil
}

func (r *textReader) vertex(b []byte) ([]byte, error) {
	var v builder.Vertex
	n, rest := soup.Numbers(v.Position[:], b)
	if n < 3 {
		return nil, fmt.Errorf("expected number %d of a vertex, but found %s", n+1, soup.Found(rest))
	}
	r.corners = append(r.corners, v)
	r.inFacet = true
	if len(r.corners) > soup.MaxCorners {
		return nil, soup.ErrCorners
	}
	return rest, nil
}

// skipTo returns the part of b that starts with a keyword, or nil.
func skipTo(b []byte, keyword string) []byte {
	for len(b) > 0 {
		word, rest := text.Field(b)
		if is(word, keyword) {
			return b
		}
		b = rest
	}
	return nil
}
