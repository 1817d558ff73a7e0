package lang

import (
	"flag"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/reprise3d/reprise/internal/promise"
)

var update = flag.Bool("update", false, "record new built-in names")

func TestAPI(t *testing.T) {
	names := slices.Concat(slices.Collect(maps.Keys(builtIns)), slices.Collect(maps.Keys(hostFunctions)), slices.Collect(maps.Keys(unaryFunctions)), slices.Collect(maps.Keys(binaryFunctions)))
	for name := range prelude().byName {
		if !isBuiltIn(name) {
			names = append(names, name)
		}
	}
	promise.Keep(t, "../../../../docs/api/pfman.txt", names, *update)

	manual, err := os.ReadFile("../../../../docs/pfman.md")
	for _, name := range names {
		if !strings.Contains(string(manual), name) {
			t.Errorf("the reference lacks %s (%v)", name, err)
		}
	}
}
