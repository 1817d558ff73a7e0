package layout

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/reprise3d/reprise/"

// mayImport gives, for each top folder, the others that its code may import.
var mayImport = map[string][]string{
	"apps":     {"assets", "loaders", "builder", "mp", "pf", "backend", "pr", "internal"},
	"assets":   {"loaders", "builder", "mp", "pf", "backend", "pr", "internal"},
	"loaders":  {"builder", "pf", "pr", "internal"},
	"builder":  {"pf", "pr", "internal"},
	"mp":       {"pf", "pr", "internal"},
	"pf":       {"pr", "internal"},
	"backend":  {"pr", "internal"},
	"pr":       {"internal"},
	"internal": {},
	"docs":     {},
}

// pages lists the loaders that may also import mp, because they page.
var pages = []string{"loaders/tiles", "loaders/terrain"}

// onlyFor gives the packages that alone may import a heavy dependency.
var onlyFor = map[string][]string{
	"github.com/hajimehoshi/ebiten":      {"apps/"},
	"net/http":                           {"apps/", "backend/pixelflow/cluster", "loaders/internal/store", "loaders/tiles", "loaders/terrain"},
	"github.com/nats-io/":                {"backend/pixelflow/cluster", "apps/perfly"},
	module + "backend/pixelflow/cluster": {"backend/pixelflow/cluster", "apps/"},
}

func TestImportsPointDown(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		pkg := strings.TrimPrefix(paths[0], module)
		from, _, _ := strings.Cut(pkg, "/")
		allowed, known := mayImport[from]
		if slices.Contains(pages, pkg) {
			allowed = append(slices.Clone(allowed), "mp")
		}
		if !known {
			t.Errorf("%s is in no known folder", pkg)
		}
		for _, path := range paths[1:] {
			local, ours := strings.CutPrefix(path, module)
			if to, _, _ := strings.Cut(local, "/"); ours && to != from && !slices.Contains(allowed, to) {
				t.Errorf("%s must not import %s", pkg, local)
			}
			for dependency, users := range onlyFor {
				if strings.HasPrefix(path, dependency) && !slices.ContainsFunc(users, func(u string) bool { return strings.HasPrefix(pkg, u) }) {
					t.Errorf("%s must not import %s", pkg, path)
				}
			}
		}
	}
}
