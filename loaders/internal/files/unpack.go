package files

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/archive"
)

// maxArchiveDepth is how deep archives may nest. Some sites wrap an author's zip file in
// one of their own.
const maxArchiveDepth = 3

// Unpack returns the model that f holds, if f is a gzip, zip or tar file, and otherwise f.
// From then on an archive is a folder, all of which side files may be read from.
//
// The model is a file whose name has one of the endings, and the earlier endings are
// preferred. If an archive has other models, which that one does not use, there will be a
// warning. Call Unpack before anything else is read through f.
func (f *File) Unpack(endings []string) (*File, error) {
	l := f.load
	for {
		if err := f.gunzip(); err != nil {
			return nil, err
		}
		if !archive.Sniff(f.Data) {
			return f, nil
		}
		a, err := f.mount()
		if err != nil {
			return nil, err
		}
		models := f.modelsIn(a, endings)
		if len(models) == 0 {
			return nil, fmt.Errorf("%s: the archive holds no model; the formats known are %s", f.Name, strings.Join(endings, " "))
		}
		l.unused = nil
		for _, name := range models[1:] {
			l.unused = append(l.unused, f.member(name))
		}
		f = f.member(models[0])
		if err := f.read(); err != nil {
			return nil, err
		}
	}
}

// StoredSize returns the bytes that f takes on disk, roughly so if it is in an archive.
func (f *File) StoredSize() int {
	if f.packed > 0 {
		return min(f.packed, len(f.Data))
	}
	return len(f.Data)
}

// read fills f.Data.
func (f *File) read() error {
	l := f.load
	data, err := l.disk.read(f.path)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	f.Data = data
	if a, inner := l.disk.mounted(f.path); a != nil {
		f.packed = max(min(a.StoredSize(inner), l.archiveSize), 1)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.unused = slices.DeleteFunc(l.unused, func(other *File) bool { return other.path == f.path })
	return nil
}

// gunzip replaces f.Data with its contents, if it is a gzip file.
func (f *File) gunzip() error {
	if !archive.IsGzip(f.Data) {
		return nil
	}
	budget := f.load.disk.budget
	if f.packed == 0 {
		f.packed = len(f.Data)
		budget.Earn(f.packed)
	}
	data, err := archive.Gunzip(f.Data, budget)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	f.Data = data
	return nil
}

// mount makes the archive in f.Data a folder.
func (f *File) mount() (*archive.Archive, error) {
	l := f.load
	if len(l.disk.mounts) == maxArchiveDepth {
		return nil, fmt.Errorf("%s: archives are nested more than %d deep", f.Name, maxArchiveDepth)
	}
	if f.packed == 0 {
		l.disk.budget.Earn(len(f.Data))
	}
	a, err := archive.Open(f.Data, l.disk.budget)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	l.archiveSize = f.StoredSize()
	l.disk.mounts = append(l.disk.mounts, mount{f.path, a})
	l.roots = append(l.roots, f.path)
	return a, nil
}

// mountParents mounts the archives that f's path leads through, as in "city.zip/tower.obj".
// If there are none it does nothing.
func (f *File) mountParents() error {
	l := f.load
	if _, err := l.disk.stat(f.path); err == nil || path.Dir(f.path) == f.path {
		return nil
	}
	parent := &File{Name: filepath.Dir(f.Name), path: path.Dir(f.path), load: l}
	if err := parent.mountParents(); err != nil || !l.disk.isFile(parent.path) {
		return err
	}
	if err := parent.read(); err != nil {
		return err
	}
	if err := parent.gunzip(); err != nil || !archive.Sniff(parent.Data) {
		return err
	}
	_, err := parent.mount()
	return err
}

// member returns the file, not yet read, that has a path within the archive f.
func (f *File) member(name string) *File {
	return &File{Name: f.Name + "/" + name, path: path.Join(f.path, name), load: f.load}
}

var archiveEndings = []string{".zip", ".kmz", ".tar", ".tgz"}

// modelsIn returns the paths of the models in the archive f, the likeliest to be the main
// one first. If there are none, it returns those of the archives in it.
func (f *File) modelsIn(a *archive.Archive, endings []string) []string {
	rank := func(name string) int {
		name = strings.TrimSuffix(strings.ToLower(name), ".gz")
		return slices.IndexFunc(endings, func(ending string) bool { return strings.HasSuffix(name, ending) })
	}
	list := func() []string {
		return slices.DeleteFunc(a.Files(), func(name string) bool {
			hidden := strings.HasPrefix(path.Base(name), ".") || strings.Contains("/"+name, "/__MACOSX/")
			return hidden || rank(name) < 0
		})
	}
	models := list()
	if len(models) == 0 {
		endings = archiveEndings
		models = list()
	}

	stem := func(name string) string {
		stem, _, _ := strings.Cut(strings.ToLower(path.Base(name)), ".")
		return stem
	}
	mainNames := []string{"doc", "scene", "main", "master", stem(f.path)} // the last is the best
	size := func(name string) int64 {
		info, _ := a.Stat(name) // it is one of the archive's files
		return info.Size()
	}
	slices.SortStableFunc(models, func(p, q string) int {
		return cmp.Or(
			cmp.Compare(rank(p), rank(q)),
			cmp.Compare(strings.Count(p, "/"), strings.Count(q, "/")),
			-cmp.Compare(slices.Index(mainNames, stem(p)), slices.Index(mainNames, stem(q))),
			-cmp.Compare(size(p), size(q)))
	})
	if len(models) > 1 && strings.EqualFold(path.Ext(models[0]), ".flt") {
		moveMasterFirst(a, models)
	}
	return models
}

// moveMasterFirst finds the master file of an OpenFlight database, which is usually small
// and only refers to the others: it is the one that names most files of its own format.
func moveMasterFirst(a *archive.Archive, models []string) {
	const mostTried, largestMaster = 4096, 4 << 20
	best, mostNamed := 0, 0
	for i, name := range models[:min(len(models), mostTried)] {
		if info, _ := a.Stat(name); info.Size() > largestMaster {
			continue
		}
		data, _ := a.Read(name) // any fault is reported if the file is used
		named := bytes.Count(data, []byte(".flt")) + bytes.Count(data, []byte(".FLT"))
		if named > mostNamed {
			best, mostNamed = i, named
		}
	}
	models[0], models[best] = models[best], models[0]
}

// unusedWarning returns the warning about an archive's other models, if there is one.
// The caller holds the lock.
func (f *File) unusedWarning() []string {
	unused := f.load.unused
	if len(unused) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s: this is one of %d models in the archive; to open another, name it, as in %s", f.Name, 1+len(unused), unused[0].Name)}
}
