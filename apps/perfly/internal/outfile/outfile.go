// Package outfile writes files that appear whole or not at all.
package outfile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/reprise3d/reprise/internal/plain"
)

// Write fills the named file from write. If anything fails, what had that name
// before is untouched. A device or a pipe cannot be replaced, so it is written
// in place.
func Write(name string, write func(io.Writer) error) error {
	return describe(name, replace(name, write))
}

// Check reports why the named file could not be written, so that a long job can
// fail before it starts.
func Check(name string) error {
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		return describe(name, errors.New("it is a folder"))
	} else if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	f, err := createBeside(name)
	if err == nil {
		err = cmp.Or(f.Close(), os.Remove(f.Name()))
	}
	return describe(name, err)
}

func replace(name string, write func(io.Writer) error) error {
	old, err := os.Stat(name)
	if err == nil && !old.Mode().IsRegular() {
		f, err := os.OpenFile(name, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return fill(f, write)
	}
	if target, err := filepath.EvalSymlinks(name); err == nil {
		name = target
	}
	f, err := createBeside(name)
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	if old != nil {
		_ = f.Chmod(old.Mode().Perm()) // some file systems have no modes to keep
	}
	if err := fill(f, write); err != nil {
		return err
	}
	return os.Rename(f.Name(), name)
}

// createBeside is like [os.CreateTemp], but lets the umask decide who may read.
func createBeside(name string) (*os.File, error) {
	dir := filepath.Dir(name)
	f, err := os.OpenFile(filepath.Join(dir, fmt.Sprintf(".perfly-%x.tmp", rand.Uint64())), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no folder %s", dir)
	}
	return f, err
}

func fill(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	return cmp.Or(write(w), w.Flush(), f.Close())
}

// describe names the file that was asked for, in place of the temporary one.
func describe(name string, err error) error {
	if err == nil {
		return nil
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		err = path.Err
	}
	return plain.Error(fmt.Errorf("cannot write %s: %w", name, err))
}
