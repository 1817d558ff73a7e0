package outfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFailureKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	name := filepath.Join(dir, "out")
	for _, c := range []struct {
		text string
		err  error
		want string
	}{{"one", nil, "one"}, {"two", errors.New("full"), "one"}, {"three", nil, "three"}} {
		err := Write(name, func(w io.Writer) error {
			_, err := io.WriteString(w, c.text)
			return errors.Join(err, c.err)
		})
		got, _ := os.ReadFile(name)
		files, _ := os.ReadDir(dir)
		if !errors.Is(err, c.err) || string(got) != c.want || len(files) != 1 {
			t.Errorf("writing %q: error %v, content %q and %d files; want %v, %q and 1", c.text, err, got, len(files), c.err, c.want)
		}
	}
}

func TestCheck(t *testing.T) {
	dir := t.TempDir()
	if err := Check(filepath.Join(dir, "new")); err != nil {
		t.Error(err)
	}
	for name, want := range map[string]string{dir: "it is a folder", filepath.Join(dir, "no", "out"): "there is no folder"} {
		if err := Check(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Check(%s) = %v, want %q", name, err, want)
		}
	}
	if files, _ := os.ReadDir(dir); len(files) != 0 {
		t.Errorf("Check left %v behind", files)
	}
}
