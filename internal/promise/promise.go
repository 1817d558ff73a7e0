// Package promise holds tests to the records, in docs/api, of what has been released.
package promise

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Keep fails the test unless the file has exactly the given lines. With update it adds those
// that are new. It never removes any, since that would break a program.
func Keep(t *testing.T, file string, lines []string, update bool) {
	t.Helper()
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range recorded {
		if !slices.Contains(lines, line) {
			t.Errorf("incompatible change: this no longer holds: %s", line)
		}
	}
	for _, line := range lines {
		if !update && !slices.Contains(recorded, line) {
			t.Errorf("this is new; if it is meant to last, record it with -update: %s", line)
		}
	}
	if all := slices.Compact(slices.Sorted(slices.Values(append(recorded, lines...)))); update {
		if err := os.WriteFile(file, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
