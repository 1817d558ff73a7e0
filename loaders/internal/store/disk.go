package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A disk is the part of a file system that one data set may read.
type disk struct {
	fsys    fs.FS    // nil for the operating system's
	named   string   // the path of the file that the user named, which may be a link to anywhere
	folder  string   // that file's folder, as the user wrote it
	allowed []string // that folder and the others that may be read
	roots   []string // the same, after following links
}

// newDisk returns the disk of the data set that starts at name, and that file's path on it.
func newDisk(name string, o Options) (*disk, string) {
	d := &disk{fsys: o.FS, folder: filepath.Dir(name)}
	d.named = d.absolute(name)
	d.allowed = append([]string{filepath.ToSlash(d.folder)}, o.AllowDirs...)
	for _, dir := range d.allowed {
		d.roots = append(d.roots, d.real(d.absolute(dir)))
	}
	return d, d.named
}

func (d *disk) absolute(name string) string {
	if abs, err := filepath.Abs(name); d.fsys == nil && err == nil {
		return filepath.ToSlash(abs)
	}
	return path.Clean(name)
}

// real follows the symbolic links in p, as far as it exists.
func (d *disk) real(p string) string {
	if d.fsys != nil || path.Dir(p) == p {
		return p
	}
	target, err := filepath.EvalSymlinks(p)
	if err != nil {
		return path.Join(d.real(path.Dir(p)), path.Base(p))
	}
	return filepath.ToSlash(target)
}

// shown returns p for messages: starting as the user's name for the data set does.
func (d *disk) shown(p string) string {
	if rel, err := filepath.Rel(path.Dir(d.named), p); err == nil && d.fsys == nil {
		return filepath.Join(d.folder, rel)
	}
	return p
}

func (d *disk) allows(p string) bool {
	if p == d.named {
		return true
	}
	p = d.real(p)
	return slices.ContainsFunc(d.roots, func(root string) bool {
		return root == "." && fs.ValidPath(p) || strings.HasPrefix(p, strings.TrimSuffix(root, "/")+"/")
	})
}

// open opens a regular file, and returns its size.
func (d *disk) open(p string) (f fs.File, size int64, err error) {
	if !d.allows(p) {
		return nil, 0, errors.New("it is outside the data set's folder; to read it, allow its folder with -allow-dir (Options.AllowDirs)")
	}
	var info fs.FileInfo
	if d.fsys != nil {
		info, err = fs.Stat(d.fsys, p)
	} else {
		info, err = os.Stat(p)
	}
	switch {
	case err != nil:
	case !info.Mode().IsRegular(): // opening a pipe could wait for ever
		err = errors.New("it is not a regular file")
	case d.fsys != nil:
		f, err = d.fsys.Open(p)
	default:
		f, err = os.Open(p)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err // the caller names the file
	}
	if err != nil {
		return nil, 0, err
	}
	return f, info.Size(), nil
}

func (d *disk) read(p string) ([]byte, error) {
	f, size, err := d.open(p)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if size > MaxSize {
		return nil, errTooLarge
	}
	data := make([]byte, size)
	_, err = io.ReadFull(f, data)
	return data, err
}

// readAt fills data from an offset. The file is opened for each call, so that a data
// set of thousands of files holds none open, and needs no closing.
func (d *disk) readAt(p string, data []byte, offset int64) error {
	f, _, err := d.open(p)
	if err != nil {
		return err
	}
	defer f.Close()
	var r io.Reader = f
	switch f := f.(type) {
	case io.ReaderAt:
		r = io.NewSectionReader(f, offset, int64(len(data)))
	case io.Seeker:
		_, err = f.Seek(offset, io.SeekStart)
	default:
		_, err = io.CopyN(io.Discard, r, offset)
	}
	if err == nil {
		_, err = io.ReadFull(r, data)
	}
	return err
}
