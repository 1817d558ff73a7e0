package files

import (
	"cmp"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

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

	if strings.EqualFold(path.Ext(f.path), ".gz") {
		spellings = append(spellings, name+".gz") // the whole folder was compressed
	}

	l := f.load
	refused := ""
	for _, spelling := range spellings {
		for i, p := range f.candidates(spelling) {
			found, ok := l.match(p)
			if ok && l.reallyInside(found) {
				return &File{Name: f.shown(found), path: found, load: l}, nil
			}
			if !l.inside(p) {
				found, ok = f.findOutside(p)
			}
			if !ok {
				continue
			}
			// All candidates but the first are relative to f, whatever the name is.
			if l.allowRelative && (i > 0 || !isAbsolute(spelling)) {
				return &File{Name: f.shown(found), path: found, load: l}, nil
			}
			refused = cmp.Or(refused, found)
		}
	}
	if refused != "" {
		return nil, l.refuse(refused)
	}
	return nil, fmt.Errorf("%s: %w", f.shown(f.candidates(name)[0]), fs.ErrNotExist)
}

func isAbsolute(name string) bool { return path.IsAbs(name) || driveName.MatchString(name) }

// candidates returns where a name may lead: where it says, then ever shorter ends
// of it in f's folder and the others allowed, then the usual folders for textures.
func (f *File) candidates(name string) []string {
	const mostParts = 16
	dir := path.Dir(f.path)
	first := path.Clean(name)
	if !isAbsolute(name) {
		first = path.Join(dir, name)
	}
	paths := []string{first}
	parts := strings.Split(path.Clean("/"+name), "/")[1:]
	for _, root := range slices.Compact(append([]string{dir}, f.load.roots...)) {
		for i := max(0, len(parts)-mostParts); i < len(parts); i++ {
			paths = append(paths, path.Join(root, path.Join(parts[i:]...)))
		}
	}
	for _, usual := range []string{"textures", "texture", "../textures", "../texture"} {
		paths = append(paths, path.Join(dir, usual, path.Base(name)))
	}
	// An archive's own textures may be beside the archive that is inside it.
	for _, m := range f.load.disk.mounts {
		paths = append(paths, path.Join(m.path, "textures", path.Base(name)))
	}
	return paths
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
	for _, root := range l.roots {
		if found, ok := l.matchBelow(root, p); ok {
			return found, true
		}
	}
	return "", false
}

// matchBelow is like match for one folder.
func (l *load) matchBelow(dir, p string) (string, bool) {
	rest, ok := below(dir, p)
	if !ok {
		return "", false
	}
	if l.disk.isFile(p) {
		return p, true
	}
	found := dir
	for part := range strings.SplitSeq(rest, "/") {
		name, ok := l.disk.listing(found)[fold(part)]
		if !ok {
			return "", false
		}
		found = path.Join(found, name)
	}
	return found, l.disk.isFile(found)
}

// fold returns the form that all spellings of a name share.
func fold(name string) string {
	if !utf8.ValidString(name) {
		return name // in lower case, all its letters would be the same replacement mark
	}
	return strings.ToLower(norm.NFC.String(name))
}
