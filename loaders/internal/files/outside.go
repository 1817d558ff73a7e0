package files

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/internal/plain"
)

// outsideCause is in the error for a side file that exists but may not be read. A warning
// that holds it is dropped, since outsideWarning speaks for all such files at once.
const outsideCause = "it is outside the model's folder"

// findOutside returns the file at p, wherever that is. Below the last folder that p shares
// with f, it forgives letter case as match does. It reads nothing but names.
func (f *File) findOutside(p string) (string, bool) {
	if f.load.disk.isFile(p) {
		return p, true
	}
	for dir := path.Dir(f.path); ; dir = path.Dir(dir) {
		if _, ok := below(dir, p); ok {
			return f.load.matchBelow(dir, p)
		}
		if dir == path.Dir(dir) {
			return "", false
		}
	}
}

// refuse notes a file that exists outside the allowed folders, and returns its error.
func (l *load) refuse(p string) error {
	var dirs []string
	if !l.inside(p) {
		dirs = append(dirs, path.Dir(p))
	}
	if target := l.disk.real(p); !l.reallyInside(p) && path.Dir(target) != l.disk.real(path.Dir(p)) || dirs == nil {
		dirs = append(dirs, path.Dir(target)) // a symbolic link leads there
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.outside == nil {
		l.outside = map[string][]string{}
	}
	l.outside[p] = dirs
	return fmt.Errorf("%s: %s; to read it, use Options.AllowDirs or %s", p, outsideCause, allowFlags(dirs))
}

// allowFlags returns the flags of perfly that allow the folders, ready to paste.
func allowFlags(dirs []string) string {
	slices.Sort(dirs)
	var kept, flags []string
	for _, dir := range dirs {
		covers := func(other string) bool {
			_, inside := below(other, dir)
			return inside || other == dir
		}
		if !slices.ContainsFunc(kept, covers) {
			kept = append(kept, dir)
			flags = append(flags, "-allow-dir "+plain.ShellWord(filepath.FromSlash(dir)))
		}
	}
	return strings.Join(flags, " ")
}

// outsideWarning returns the warning about all the files that were refused, if there are
// any. The caller holds the lock.
func (f *File) outsideWarning() []string {
	outside := f.load.outside
	if len(outside) == 0 {
		return nil
	}
	files := slices.Sorted(maps.Keys(outside))
	what := fmt.Sprintf("%s is outside the model's folder, and is left out; to read it", path.Base(files[0]))
	if len(files) > 1 {
		what = fmt.Sprintf("%s and %d more side files are outside the model's folder, and are left out; to read them", path.Base(files[0]), len(files)-1)
	}
	dirs := slices.Concat(slices.Collect(maps.Values(outside))...)
	return []string{fmt.Sprintf("%s: %s, use Options.AllowDirs or %s", f.Name, what, allowFlags(dirs))}
}
