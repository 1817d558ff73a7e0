package store

import (
	"bytes"
	"context"
	"io/fs"
	"net/url"
	"path"
	"strings"
	"sync"
	"time"

	"github.com/reprise3d/reprise/loaders/source"
)

// Model returns data, which came from f, as a file for a model's decoder. Its side files
// are read from beside f, within the same bounds.
func (f File) Model(ctx context.Context, data []byte) *source.File {
	var model *source.File
	if f.disk != nil {
		model = source.New(ctx, f.String(), data, source.Options{FS: f.disk.fsys, AllowDirs: f.disk.allowed})
	} else {
		name := "model"
		if f.server != nil {
			name = strings.TrimPrefix(f.url.EscapedPath(), "/")
		}
		sides := &sideFiles{ctx: ctx, beside: f, read: map[string]sideFile{}}
		model = source.New(ctx, name, data, source.Options{FS: sides, AllowDirs: []string{"."}})
	}
	model.Name = f.String()
	return model
}

// sideFiles is a server as a file system, for one model. Each file is requested once,
// however often it is examined and opened.
type sideFiles struct {
	ctx    context.Context
	beside File

	mu   sync.Mutex
	read map[string]sideFile
}

// Open implements [fs.FS].
func (s *sideFiles) Open(name string) (fs.File, error) {
	// A name with no extension is a folder that is being searched, which a server has not.
	if !fs.ValidPath(name) || len(path.Ext(name)) < 2 || s.beside.server == nil {
		return nil, fs.ErrNotExist
	}
	if _, err := url.PathUnescape(name); err != nil {
		name = strings.ReplaceAll(name, "%", "%25")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	side, known := s.read[name]
	if !known {
		var file File
		file, side.err = s.beside.Resolve("/" + name)
		if side.err == nil {
			side.data, side.err = file.Read(s.ctx)
		}
		side.name = path.Base(name)
		s.read[name] = side
	}
	if side.err != nil {
		return nil, side.err
	}
	side.Reader = bytes.NewReader(side.data)
	return side, nil
}

// A sideFile is an [fs.File] in memory, and its own [fs.FileInfo].
type sideFile struct {
	*bytes.Reader
	name string
	data []byte
	err  error
}

func (f sideFile) Stat() (fs.FileInfo, error) { return f, nil }
func (f sideFile) Close() error               { return nil }
func (f sideFile) Name() string               { return f.name }
func (f sideFile) Mode() fs.FileMode          { return 0o444 }
func (f sideFile) ModTime() time.Time         { return time.Time{} }
func (f sideFile) IsDir() bool                { return false }
func (f sideFile) Sys() any                   { return nil }
