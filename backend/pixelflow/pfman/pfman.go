// Package pfman compiles procedural surfaces, lights, atmospheres, images, primitives and
// interpolators for the pixelflow renderer, which runs them as vector machine code. The
// language is modelled on PixelFlow's own, and is described in docs/pfman.md.
//
// No program can crash or hang its host: indices are clamped, and loops, recursion,
// nesting and size have limits.
package pfman

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang/syntax"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/prim"
	"github.com/reprise3d/reprise/pr"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// An Error is a mistake in a program. It has a File, Line, Column and Message, and the
// Text of the line. Compiling may return several, joined.
type Error = syntax.Error

// A Program is compiled source. It does not change, and is safe for concurrent use.
type Program struct {
	program    *lang.Program
	shaders    []*Shader
	primitives []*Primitive
}

// A Source is one file of a program.
type Source struct{ Name, Text string }

// Compile compiles main. The others are the files that it may include. An #include's path is
// joined to the folder of the including file's Name, and must then equal the Name of one of them.
func Compile(main Source, others ...Source) (*Program, error) {
	return compile(main, func(name string) (string, error) {
		if i := slices.IndexFunc(others, func(s Source) bool { return s.Name == name }); i >= 0 {
			return others[i].Text, nil
		}
		return "", fs.ErrNotExist
	})
}

// Load compiles a file, and those that it includes.
func Load(name string) (*Program, error) {
	return load(filepath.ToSlash(name), os.Stat, func(name string) (fs.File, error) { return os.Open(name) })
}

// LoadFS is like Load, for files in fsys.
func LoadFS(fsys fs.FS, name string) (*Program, error) {
	return load(name, func(name string) (fs.FileInfo, error) { return fs.Stat(fsys, name) }, fsys.Open)
}

// readText returns a file as UTF-8 with \n line ends, since editors may save UTF-16 and any
// kind of line end. It reads no more than the compiler needs to refuse a file that is too long.
func readText(r io.Reader) (string, error) {
	const limit = 2 * (syntax.MaxSource + 1) // \r\n shrinks to half
	decoded := transform.NewReader(r, unicode.BOMOverride(transform.Nop))
	text, err := io.ReadAll(io.LimitReader(decoded, limit))
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), err
}

func load(name string, stat func(string) (fs.FileInfo, error), open func(string) (fs.File, error)) (*Program, error) {
	read := func(name string) (string, error) {
		// Opening a pipe or a device could block for ever.
		if info, err := stat(name); err == nil && !info.Mode().IsRegular() {
			return "", fmt.Errorf("%s is not a regular file", name)
		}
		f, err := open(name)
		if err != nil {
			return "", err
		}
		defer f.Close()
		return readText(f)
	}
	text, err := read(name)
	if err != nil {
		return nil, err
	}
	return compile(Source{name, text}, read)
}

func compile(main Source, read syntax.Reader) (*Program, error) {
	checked, err := lang.Compile(&syntax.Source{Name: main.Name, Text: main.Text}, read)
	if err != nil {
		return nil, err
	}
	p := &Program{program: checked}
	for _, f := range checked.Entries {
		e := entry{lang.Hold(f), p}
		if f.Kind == syntax.Primitive {
			p.primitives = append(p.primitives, &Primitive{entry: e})
		} else {
			p.shaders = append(p.shaders, &Shader{e})
		}
	}
	return p, nil
}

// Sources returns p's own file and those that it included, which [Compile] accepts.
func (p *Program) Sources() (all []Source) {
	for _, s := range p.program.Sources {
		all = append(all, Source(*s))
	}
	return all
}

// Shaders returns p's surface, light, atmosphere, image and interpolator functions.
func (p *Program) Shaders() []*Shader { return slices.Clone(p.shaders) }

// Shader returns the function with the given name, out of [Program.Shaders].
func (p *Program) Shader(name string) (*Shader, error) {
	if p == nil {
		return nil, fmt.Errorf("cannot find the shader %q in a nil Program", name)
	}
	return find(p, p.shaders, "shader", name)
}

// Primitive returns the primitive function with the given name.
func (p *Program) Primitive(name string) (*Primitive, error) {
	if p == nil {
		return nil, fmt.Errorf("cannot find the primitive %q in a nil Program", name)
	}
	return find(p, p.primitives, "primitive", name)
}

func find[T interface{ Name() string }](p *Program, list []T, what, name string) (none T, err error) {
	var names []string
	for _, f := range list {
		names = append(names, f.Name())
		if f.Name() == name {
			return f, nil
		}
	}
	return none, fmt.Errorf("%s has no %s %q; it has %q", p.program.Sources[0].Name, what, name, names)
}

// An entry is what shaders and primitives have in common.
type entry struct {
	holder
	program *Program
}

// holder gives the embedded field a name that is not exported.
type holder = lang.Holder

// Name returns the function's name.
func (e entry) Name() string { return lang.FunctionOf(e).Name }

// Program returns the program that the function is part of.
func (e entry) Program() *Program { return e.program }

// Params returns the parameters that can be set, with their defaults. One that takes a
// texture has no Value.
func (e entry) Params() (all []pr.Param) {
	for _, p := range lang.FunctionOf(e).Settable {
		all = append(all, pr.Param{Name: p.Name, Value: slices.Clone(p.Default)})
	}
	return all
}

// A Shader is a [pr.Shader].
type Shader struct{ entry }

// Kind returns the keyword that s is declared with, such as "surface".
func (s *Shader) Kind() string { return lang.FunctionOf(s).Kind.String() }

// A Primitive is a [pr.Primitive], which can also be intersected.
type Primitive struct {
	entry
	kernels prim.Kernels // interpreted, since no renderer has chosen a tier
}

var _ pr.Intersector = (*Primitive)(nil)

// Bounds gives each primitive's pfman_primitive_bounds_hint, or else its points' box.
func (p *Primitive) Bounds(prims *pr.Prims, boxes []pr.Box) error {
	return prim.Bounds(&p.kernels, lang.FunctionOf(p), prims, boxes)
}

// Intersect runs the function along a segment, at time zero.
func (p *Primitive) Intersect(prims *pr.Prims, i int, seg pr.Segment) (along float64, at pr.Surface, ok bool) {
	return prim.Intersect(&p.kernels, lang.FunctionOf(p), prims, i, seg)
}
