package source

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/reprise3d/reprise/loaders/internal/text"
	"golang.org/x/text/unicode/norm"
)

var (
	networkName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]+://`)
	driveName   = regexp.MustCompile(`^/?[A-Za-z]:/`)
)

// find returns the side file that f calls name, without its data.
func (f *File) find(name string) (*File, error) {
	name = strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "file://")
	if networkName.MatchString(name) {
		return nil, fmt.Errorf("%s: models never read from the network; put the file beside the model", name)
	}
	spellings := append([]string{name}, text.Respellings(name)...)
	if plain, err := url.PathUnescape(name); err == nil && plain != name {
		spellings = append(spellings, plain)
	}

	l, blocked := f.load, ""
	for _, spelling := range spellings {
		for i, p := range f.candidates(spelling) {
			found, ok := l.match(p)
			switch {
			case ok && l.reallyInside(found):
				return &File{Name: f.shown(found), path: found, load: l}, nil
			case ok || i == 0 && !l.inside(p):
				blocked = p
			}
		}
	}
	if blocked != "" {
		return nil, fmt.Errorf("%s: it is outside the model's folder; to read it, allow its folder with -allow-dir (Options.AllowDirs)", blocked)
	}
	return nil, fmt.Errorf("%s: %w", f.shown(f.candidates(name)[0]), fs.ErrNotExist)
}

// candidates returns where a name may lead: where it says, then ever shorter ends
// of it in f's folder and the others allowed, then the usual folder for textures.
func (f *File) candidates(name string) []string {
	const mostParts = 16
	dir, first := path.Dir(f.path), path.Clean(name)
	if !path.IsAbs(name) && !driveName.MatchString(name) {
		first = path.Join(dir, name)
	}
	paths, parts := []string{first}, strings.Split(path.Clean("/"+name), "/")[1:]
	for _, root := range slices.Compact(append([]string{dir}, f.load.roots...)) {
		for i := max(0, len(parts)-mostParts); i < len(parts); i++ {
			paths = append(paths, path.Join(root, path.Join(parts[i:]...)))
		}
	}
	return append(paths, path.Join(dir, "textures", path.Base(name)))
}

// below returns the part of p that follows root, and whether p is inside root.
func below(root, p string) (string, bool) {
	if root == "." {
		return p, fs.ValidPath(p)
	}
	return strings.CutPrefix(p, strings.TrimSuffix(root, "/")+"/")
}

func (l *load) inside(p string) bool {
	return slices.ContainsFunc(l.roots, func(root string) bool {
		_, ok := below(root, p)
		return ok
	})
}

// reallyInside is like inside, after following symbolic links.
func (l *load) reallyInside(p string) bool {
	return slices.ContainsFunc(l.roots, func(root string) bool {
		_, ok := below(l.disk.real(root), l.disk.real(p))
		return ok
	})
}

// match returns the file at p, within an allowed folder, ignoring letter case and
// Unicode normalisation where there is no exact match.
func (l *load) match(p string) (string, bool) {
	for _, at := range l.roots {
		rest, ok := below(at, p)
		if !ok {
			continue
		}
		if info, err := l.disk.stat(p); err == nil && !info.IsDir() {
			return p, true
		}
		for part := range strings.SplitSeq(rest, "/") {
			if part, ok = l.disk.listing(at)[fold(part)]; !ok {
				break
			}
			at = path.Join(at, part)
		}
		if info, err := l.disk.stat(at); ok && err == nil && !info.IsDir() {
			return at, true
		}
	}
	return "", false
}

func fold(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// A disk is an fs.FS or, if that is nil, the operating system's files. Its paths
// have forward slashes.
type disk struct {
	fsys     fs.FS
	listings *sync.Map
}

func (d disk) absolute(name string) string {
	if abs, err := filepath.Abs(name); d.fsys == nil && err == nil {
		return filepath.ToSlash(abs)
	}
	return path.Clean(name)
}

func (d disk) real(p string) string {
	if d.fsys != nil {
		return p
	}
	target, err := filepath.EvalSymlinks(p)
	if err != nil {
		return p
	}
	return filepath.ToSlash(target)
}

func (d disk) stat(p string) (fs.FileInfo, error) {
	if d.fsys != nil {
		return fs.Stat(d.fsys, p)
	}
	return os.Stat(p)
}

// listing returns the names in a folder by their folded forms.
func (d disk) listing(dir string) map[string]string {
	if known, ok := d.listings.Load(dir); ok {
		return known.(map[string]string)
	}
	// A folder that cannot be read holds nothing that could be.
	var entries []fs.DirEntry
	if info, err := d.stat(dir); err != nil || !info.IsDir() {
		return nil
	} else if d.fsys != nil {
		entries, _ = fs.ReadDir(d.fsys, dir)
	} else {
		entries, _ = os.ReadDir(dir)
	}
	names := map[string]string{}
	for _, e := range entries {
		names[fold(e.Name())] = e.Name()
	}
	d.listings.Store(dir, names)
	return names
}

func (d disk) read(p string) (data []byte, err error) {
	info, err := d.stat(p)
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("it is a folder, not a file")
	case !info.Mode().IsRegular():
		err = errors.New("it is not a regular file")
	case info.Size() > MaxFileSize:
		err = fmt.Errorf("it has %d bytes; the limit is %d", info.Size(), int64(MaxFileSize))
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
