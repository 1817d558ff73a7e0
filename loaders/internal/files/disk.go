package files

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"

	"github.com/reprise3d/reprise/loaders/internal/archive"
)

// A disk is an fs.FS or, if that is nil, the operating system's files. Its paths
// have forward slashes.
type disk struct {
	fsys        fs.FS
	maxFileSize int64
	listings    *sync.Map
	// mounts are the archives that count as folders, the innermost last. They are all
	// in place before a decoder starts.
	mounts []mount
	budget *archive.Budget
}

type mount struct {
	path string
	*archive.Archive
}

func newDisk(fsys fs.FS, maxFileSize int64) disk {
	return disk{
		fsys:        fsys,
		maxFileSize: maxFileSize,
		listings:    new(sync.Map),
		budget:      archive.NewBudget(maxFileSize),
	}
}

// mounted returns the archive that p is or is in, if any, and p's path within it.
func (d disk) mounted(p string) (a *archive.Archive, inner string) {
	for _, m := range d.mounts {
		if p == m.path {
			a = m.Archive
			inner = "."
		} else if rest, ok := below(m.path, p); ok {
			a = m.Archive
			inner = rest
		}
	}
	return a, inner
}

func (d disk) absolute(name string) string {
	if abs, err := filepath.Abs(name); d.fsys == nil && err == nil {
		return filepath.ToSlash(abs)
	}
	return path.Clean(name)
}

// real returns p after following symbolic links.
func (d disk) real(p string) string {
	if d.fsys != nil {
		return p
	}
	inner := ""
	if a, _ := d.mounted(p); a != nil {
		outer := d.mounts[0].path
		inner = strings.TrimPrefix(p, outer)
		p = outer
	}
	target, err := filepath.EvalSymlinks(p)
	if err != nil {
		return p + inner
	}
	return filepath.ToSlash(target) + inner
}

func (d disk) stat(p string) (fs.FileInfo, error) {
	if a, inner := d.mounted(p); a != nil {
		return a.Stat(inner)
	}
	if d.fsys != nil {
		return fs.Stat(d.fsys, p)
	}
	return os.Stat(p)
}

func (d disk) isFile(p string) bool {
	info, err := d.stat(p)
	return err == nil && !info.IsDir()
}

// listing returns the names in a folder by their folded forms.
func (d disk) listing(dir string) map[string]string {
	if known, ok := d.listings.Load(dir); ok {
		return known.(map[string]string)
	}
	if info, err := d.stat(dir); err != nil || !info.IsDir() {
		return nil
	}
	names := map[string]string{}
	for _, name := range d.list(dir) {
		names[fold(name)] = name
	}
	d.listings.Store(dir, names)
	return names
}

func (d disk) list(dir string) (names []string) {
	if a, inner := d.mounted(dir); a != nil {
		return a.List(inner)
	}
	// A folder that cannot be read holds nothing that could be.
	var entries []fs.DirEntry
	if d.fsys != nil {
		entries, _ = fs.ReadDir(d.fsys, dir)
	} else {
		entries, _ = os.ReadDir(dir)
	}
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names
}

func (d disk) read(p string) (data []byte, err error) {
	info, err := d.stat(p)
	a, inner := d.mounted(p)
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("it is a folder, not a file")
	case !info.Mode().IsRegular():
		err = errors.New("it is not a regular file")
	case info.Size() > d.maxFileSize:
		err = fmt.Errorf("it has %d bytes; the limit is %d", info.Size(), d.maxFileSize)
	case a != nil:
		data, err = a.Read(inner)
	case d.fsys != nil:
		data, err = fs.ReadFile(d.fsys, p)
	default:
		data, err = os.ReadFile(p)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err // the caller names the file
	}
	return data, err
}
