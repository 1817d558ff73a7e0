package obj

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pr"
)

// A library is the materials of all of a model's MTL files. A material's
// textures are loaded only when it is used.
type library struct {
	model      *source.File
	tried      map[string]bool
	exact      map[string]*material
	loose      map[string]*material // by looseName
	shortened  map[string]*material // by the looseName before a #; nil if several have it
	used       bool                 // whether the model has any usemtl
	incomplete bool                 // whether a file could not be read

	plain        *pr.GeoState
	vertexColors bool
}

func newLibrary(model *source.File) *library {
	return &library{
		model:     model,
		tried:     map[string]bool{},
		exact:     map[string]*material{},
		loose:     map[string]*material{},
		shortened: map[string]*material{},
	}
}

// looseName ignores the ways in which an exporter's two spellings can differ.
func looseName(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(name), "_"))
}

// libraryName matches one of several names, which may hold blanks.
var libraryName = regexp.MustCompile(`(?i)"[^"]*"|\S.*?\.mtl(\s|$)|\S.*`)

// read reads the files that an mtllib statement names.
func (l *library) read(names string) error {
	for _, name := range libraryName.FindAllString(names, -1) {
		name = unquote(strings.TrimSpace(name))
		if l.tried[name] {
			continue
		}
		l.tried[name] = true
		f, err := l.model.Open(name)
		if err != nil {
			l.incomplete = true
			l.model.Warnf("%s: material library: %v", l.model.Name, err)
		} else {
			l.parse(f)
		}
		if err := l.model.Progress(0); err != nil {
			return err
		}
	}
	return nil
}

// finish returns the state of elements that come before any usemtl.
func (l *library) finish(vertexColors bool) *pr.GeoState {
	// Renaming a model and its library leaves the old name inside.
	if len(l.exact) == 0 && (l.used || l.incomplete) {
		own := strings.TrimSuffix(path.Base(strings.ReplaceAll(l.model.Name, `\`, "/")), ".gz")
		if f, err := l.model.Open(strings.TrimSuffix(own, path.Ext(own)) + ".mtl"); err == nil {
			l.model.Warnf("%s: taking materials from %s", l.model.Name, f.Name)
			l.parse(f)
		}
	}
	l.vertexColors = vertexColors
	l.plain = soup.PlainState(l.model, vertexColors)
	if !l.used && len(l.exact) == 1 {
		for name := range l.exact {
			return l.use(name, 0)
		}
	}
	return l.plain
}

// find returns the material for the rest of a usemtl statement, or nil. A # may be part of
// a name or start a comment, here or after newmtl, so the longest match wins.
func (l *library) find(written string) *material {
	for _, end := range slices.Backward(append(commentStarts(written), len(written))) {
		name := trimName(written[:end])
		loose := looseName(name)
		if m := cmp.Or(l.exact[name], l.loose[loose], l.shortened[loose]); m != nil {
			return m
		}
	}
	return nil
}

// define adds the material for the rest of a newmtl statement.
func (l *library) define(written string, f *source.File) *material {
	m := &material{name: name([]byte(written)), file: f}
	whole := unquote(written)
	l.exact[whole] = m
	l.loose[looseName(whole)] = m
	for _, end := range commentStarts(written) {
		short := looseName(trimName(written[:end]))
		if _, taken := l.shortened[short]; taken {
			l.shortened[short] = nil
		} else {
			l.shortened[short] = m
		}
	}
	return m
}

// use returns the state for the rest of a usemtl statement.
func (l *library) use(written string, line int) *pr.GeoState {
	m := l.exact[written]
	if m == nil {
		m = l.find(written)
	}
	if m == nil {
		name := name([]byte(written))
		if !l.incomplete && name != "" && name != "(null)" && name != "None" {
			l.model.Warnf("%s:%d: no material library defines %q", l.model.Name, line, name)
		}
		m = &material{state: l.plain}
	}
	l.exact[written] = m
	if m.state == nil {
		m.state = soup.State(l.model, m.appearance(l.vertexColors))
	}
	return m.state
}

// parse adds the materials of an MTL file. No fault in one stops a model from
// loading. Of two materials with one name, the later wins.
func (l *library) parse(f *source.File) {
	var m *material
	for s := newStatements(text.Decode(f.Data)); s.next(); {
		if string(s.keyword) == "newmtl" {
			m = l.define(string(text.Trim(s.rest)), f)
		} else if m != nil {
			if err := m.set(s); err != nil {
				f.Warnf("%s:%d: %v", f.Name, s.line, err)
			}
		}
	}
	if m == nil {
		f.Warnf("%s: the file defines no materials", f.Name)
	}
}
