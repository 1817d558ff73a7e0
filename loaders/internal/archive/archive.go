// Package archive reads zip, tar and gzip files that are in memory, within a limit on
// what they may expand to.
package archive

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// MaxEntries is the most files and folders in an archive.
const MaxEntries = 1 << 20

// maxNameLength is the most bytes in an entry's path, as on most systems.
const maxNameLength = 4096

// An Archive is the files of a zip or tar file, by paths with forward slashes. The path
// of its top folder is ".". It is safe for concurrent use.
type Archive struct {
	entries map[string]*entry
	budget  *Budget
}

// An entry is a file or a folder. It is its own [fs.FileInfo].
type entry struct {
	name     string
	size     int64
	children []string // of a folder

	zipped *zip.File
	plain  []byte // the contents, in a tar file

	mu   sync.Mutex
	paid bool // whether it has been charged to the budget
}

func (e *entry) Name() string       { return path.Base(e.name) }
func (e *entry) Size() int64        { return e.size }
func (e *entry) ModTime() time.Time { return time.Time{} }
func (e *entry) IsDir() bool        { return e.zipped == nil && e.plain == nil }
func (e *entry) Sys() any           { return nil }

func (e *entry) Mode() fs.FileMode {
	if e.IsDir() {
		return fs.ModeDir
	}
	return 0
}

// Sniff reports whether data is a zip or tar file.
func Sniff(data []byte) bool { return isZip(data) || isTar(data) }

func isZip(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("PK\x05\x06"))
}

func isTar(data []byte) bool {
	const magicAt = 257
	magic := data[min(magicAt, len(data)):]
	return bytes.HasPrefix(magic, []byte("ustar\x00")) || bytes.HasPrefix(magic, []byte("ustar  \x00"))
}

// Open reads the index of a zip or tar file, and keeps data. Links are left out, and no
// path leads out of the archive.
func Open(data []byte, budget *Budget) (*Archive, error) {
	a := &Archive{entries: map[string]*entry{".": {name: "."}}, budget: budget}
	if isZip(data) {
		return a, a.indexZip(data)
	}
	return a, a.indexTar(data)
}

func (a *Archive) indexZip(data []byte) error {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return fmt.Errorf("the zip file is damaged or cut short: %w", err)
	}
	for _, f := range r.File {
		if !f.Mode().IsRegular() || strings.HasSuffix(f.Name, `\`) {
			continue
		}
		const mostSize = 1 << 62
		if err := a.add(f.Name, &entry{zipped: f, size: int64(min(f.UncompressedSize64, mostSize))}); err != nil {
			return err
		}
	}
	return nil
}

func (a *Archive) indexTar(data []byte) error {
	rest := bytes.NewReader(data)
	r := tar.NewReader(rest)
	for {
		h, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return fmt.Errorf("the tar file is damaged or cut short: %w", err)
		}
		if h.Typeflag != tar.TypeReg {
			continue
		}
		if h.Size > int64(rest.Len()) {
			return fmt.Errorf("the tar file is cut short in %s", h.Name)
		}
		contents := data[len(data)-rest.Len():][:h.Size:h.Size]
		if err := a.add(h.Name, &entry{plain: contents, size: h.Size}); err != nil {
			return err
		}
	}
}

// add enters a file, and the folders that lead to it. Of two with one path, the later wins.
func (a *Archive) add(name string, e *entry) error {
	if len(name) > maxNameLength {
		return fmt.Errorf("a path in the archive has %d bytes; the limit is %d", len(name), maxNameLength)
	}
	e.name = path.Clean("/" + strings.ReplaceAll(decodeName(name), `\`, "/"))[1:]
	if old := a.entries[e.name]; e.name == "" || old != nil && old.IsDir() {
		return nil
	}
	for {
		if len(a.entries) >= MaxEntries {
			return fmt.Errorf("the archive has more than %d files and folders", MaxEntries)
		}
		_, known := a.entries[e.name]
		a.entries[e.name] = e
		if known {
			return nil
		}
		dir := path.Dir(e.name)
		if parent := a.entries[dir]; parent != nil {
			parent.children = append(parent.children, e.Name())
			return nil
		}
		e = &entry{name: dir, children: []string{e.Name()}}
	}
}

// decodeName returns a name as UTF-8. Windows writes names in an MS-DOS code page and
// does not say which. Western Europe's is taken if it gives Latin letters; otherwise
// the bytes stay, and are matched as they are by the same bytes in a model.
func decodeName(name string) string {
	if utf8.ValidString(name) {
		return name
	}
	const firstLetter, lastLetter = 'À', 'ÿ'
	western, _ := charmap.CodePage850.NewDecoder().String(name) // every byte has a meaning
	if strings.ContainsFunc(western, func(r rune) bool { return r > '~' && (r < firstLetter || r > lastLetter) }) {
		return name
	}
	return western
}

// Files returns the paths of all the files, in order.
func (a *Archive) Files() []string {
	names := slices.Sorted(maps.Keys(a.entries))
	return slices.DeleteFunc(names, func(name string) bool { return a.entries[name].IsDir() })
}

// Stat describes a file or a folder.
func (a *Archive) Stat(name string) (fs.FileInfo, error) {
	if e := a.entries[name]; e != nil {
		return e, nil
	}
	return nil, fs.ErrNotExist
}

// StoredSize returns the bytes that a file, which must exist, takes in the archive.
func (a *Archive) StoredSize(name string) int {
	if f := a.entries[name].zipped; f != nil {
		return int(min(f.CompressedSize64, math.MaxInt))
	}
	return len(a.entries[name].plain)
}

// List returns the names in a folder, which must not be changed.
func (a *Archive) List(dir string) []string {
	if e := a.entries[dir]; e != nil {
		return e.children
	}
	return nil
}

// Read returns a file's contents. Each file is charged to the budget once, before any
// memory is taken for it.
func (a *Archive) Read(name string) ([]byte, error) {
	e := a.entries[name]
	if e == nil || e.IsDir() {
		return nil, fs.ErrNotExist
	}
	if e.zipped == nil {
		return e.plain, nil
	}
	const encrypted = 1 // the first of an entry's flags
	if e.zipped.Flags&encrypted != 0 {
		return nil, errors.New("it is encrypted; unpack the archive with its password first")
	}
	r, err := e.zipped.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fmt.Errorf("its compression method, %d, is not supported; unpack the archive first", e.zipped.Method)
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	defer r.Close()
	if err := a.pay(e); err != nil {
		return nil, err
	}
	data := make([]byte, e.size)
	_, err = io.ReadFull(r, data)
	if err == nil {
		_, err = io.Copy(io.Discard, r) // the checksum is tested at the end
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return data, nil
}

func (a *Archive) pay(e *entry) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.paid {
		return nil
	}
	err := a.budget.spend(e.size)
	e.paid = err == nil
	return err
}
