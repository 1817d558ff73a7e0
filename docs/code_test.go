package docs_test

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"image/png"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
)

const module = "github.com/reprise3d/reprise/"

// pages returns the text of each page of the manual, by its path.
func pages() map[string]string {
	all := map[string]string{}
	for _, name := range append(must(filepath.Glob("*.md")), "../README.md", "../CONTRIBUTING.md") {
		all[name] = strings.ReplaceAll(string(must(os.ReadFile(name))), "\r", "")
	}
	return all
}

func blocks(text, language string) (all []string) {
	for _, m := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(text, -1) {
		all = append(all, m[1])
	}
	return all
}

// exports gives the file of compiled types for each of our packages, and all that they import.
var exports = sync.OnceValue(func() map[string]string {
	files := map[string]string{}
	for line := range strings.Lines(string(must(exec.Command("go", "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", module+"...").Output()))) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	return files
})

func newImporter(fset *token.FileSet) types.Importer {
	return importer.ForCompiler(fset, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports()[path]) })
}

// surroundings is what a fragment of Go in the manual may take for granted.
const surroundings = `package p
import ("context"; "fmt"; "strings"; "github.com/go-gl/mathgl/mgl32"; "github.com/go-gl/mathgl/mgl64"
	"@pr"; "@pr/immediate"; "@pf"; "@mp"; "@builder"; "@loaders"; "@loaders/source"
	"@backend/pixelflow"; "@backend/pixelflow/pfman"; "@backend/pixelflow/cluster"; "@apps/remote")
func _(ctx context.Context, renderer pr.Renderer, pipe *mp.Pipe, scene *pf.Scene, tank *pf.DCS, geoset *pr.GeoSet, hot *pr.GeoState,
	sun pr.Light, muzzle, aim mgl64.Vec3, sphere pr.Primitive, program *pfman.Program) error {{
//line block:1
%s
}; return nil }`

func TestTheCodeCompiles(t *testing.T) {
	fset := token.NewFileSet()
	imports := newImporter(fset)
	for name, text := range pages() {
		for _, code := range blocks(text, "pfman") {
			if _, err := pfman.Compile(pfman.Source{Name: name, Text: code}); err != nil {
				t.Error(err)
			}
		}
		for _, code := range blocks(text, "go") {
			whole := strings.HasPrefix(code, "package")
			if !whole {
				code = fmt.Sprintf(strings.ReplaceAll(surroundings, "@", module), code)
			}
			config := types.Config{Importer: imports, Error: func(err error) {
				if whole || !strings.Contains(err.Error(), "not used") {
					t.Errorf("%s: %v", name, err)
				}
			}}
			_, _ = config.Check("p", fset, []*ast.File{must(parser.ParseFile(fset, name, code, 0))}, nil) // Error has reported all
		}
	}
}

func TestTheReadmesProgramRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("it is built as a program")
	}
	dir := t.TempDir()
	program, model := filepath.Join(dir, "main.go"), filepath.Join(dir, "m.obj")
	must(0, os.WriteFile(program, []byte(blocks(pages()["../README.md"], "go")[0]), 0o600))
	must(0, os.WriteFile(model, []byte("v -1 -1 0 1 0 0\nv 1 -1 0 1 0 0\nv 0 1 0 1 0 0\nf 1 2 3\n"), 0o600))
	run := exec.Command("go", "run", program, model)
	run.Stderr = t.Output()
	if r, g, _, _ := must(png.Decode(bytes.NewReader(must(run.Output())))).At(400, 300).RGBA(); r < 2*g {
		t.Error("the middle of the picture is not the red triangle")
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for name, text := range pages() {
		for _, m := range regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`).FindAllStringSubmatch(regexp.MustCompile("(?s)```.*?```|`.*?`").ReplaceAllString(text, ""), -1) {
			target := name
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(name), m[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", name, err)
			} else if heading := "# " + strings.ReplaceAll(m[2], "-", " ") + "\n"; m[2] != "" && !bytes.Contains(bytes.ToLower(must(os.ReadFile(target))), []byte(heading)) {
				t.Errorf("%s: %s has no heading %q", name, target, m[2])
			}
		}
	}
}
