// Package source is what the decoder of a file format works with: the [File] that
// it reads, through which it reaches side files and reports warnings and
// progress, and the [Model] that it returns. Programs that only load models need
// just package loaders.
package source

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/loaders/internal/sidecar"
)

// Limits that every format keeps to. They are far above what real files need.
const (
	// MaxFileSize is the most bytes in a model or any of its side files.
	MaxFileSize = 8 << 30
	// MaxInstances is the most nodes in a model, counting each once for every path
	// that leads to it.
	MaxInstances = 1 << 24
	// MaxDepth is the deepest that nodes may nest.
	MaxDepth = 4096

	maxWarnings = 100
)

// An Axis is the direction that a file takes to be up.
type Axis uint8

// The axes. The zero Axis stands for the format's own.
const (
	YUp Axis = iota + 1
	ZUp
	XUp
)

// Options says how to load a model. The zero Options reads side files only from
// the model's own folder and those below it. Nothing is ever fetched from a network.
type Options struct {
	// FS, if set, holds the files, in place of the operating system's.
	FS fs.FS
	// AllowDirs lists more folders that side files may be read from.
	AllowDirs []string
	// AllowRelative lets a relative path, such as ../textures/brick.png, lead anywhere.
	// It is for a person who opens a file of their own, and not for a service.
	AllowRelative bool
	// TwoSided shows both sides of the surfaces in formats that cannot say which side
	// is meant to be seen: OBJ, STL and PLY. Otherwise their back faces are culled.
	TwoSided bool
	// Up overrides the format's up axis. Y-up models are turned to Z-up.
	Up Axis
	// Collision loads a robot's collision shapes in place of its visual ones.
	Collision bool
	// TextureBudget is the most memory, in bytes, that drawing the model's textures may
	// take. It is met by dropping the finest mipmap levels of the largest, with a warning.
	// Zero stands for [DefaultTextureBudget].
	TextureBudget int64
	// LateWarning, if set, is told what is found wrong after loading, such as damage deep in
	// an image that is decoded only when it is first seen. Any goroutine may call it. If it is
	// nil, such damage goes to package slog.
	LateWarning func(warning string)
	// Progress, if set, is called now and then with the share that is done.
	Progress func(share float64)
}

// A File is a model, or a side file of one, read into memory. Its methods may be
// called on several goroutines at once.
type File struct {
	// Name is its path, for messages.
	Name string
	Data []byte

	path  string // with forward slashes; absolute, unless it is in an FS
	load  *load
	quiet bool // whether Progress reports nothing
	// packed is the size of the compressed file that Data came out of, or zero.
	packed int
}

// A load is what the files of one model share.
type load struct {
	ctx      context.Context
	progress func(float64)
	disk     disk
	roots    []string // the folders that may be read; the model's is first

	// original is the load that this one is the finished form of, and takes its warnings.
	original    *load
	lateWarning func(string)

	allowRelative, twoSided bool
	archiveSize             int // of the one that the model is in, as stored

	collision bool

	textureBudget int64

	mu       sync.Mutex
	done     float64
	warnings []string
	unshown  int
	complete bool // whether the program has had the warnings so far
	textures map[string]*textureSlot
	pool     *sidecar.Pool // in place of textures, if set
	images   []*imageFile
	unused   []*File             // the other models in the archive, until they are read
	outside  map[string][]string // for each file that was refused, the folders to allow
}

// Open reads the file of a model. Its path may lead through an archive, as in
// "city.zip/tower.obj". Loading ends early once ctx is done.
func Open(ctx context.Context, name string, o Options) (*File, error) {
	f := New(ctx, name, nil, o)
	if err := f.mountParents(); err != nil {
		return nil, err
	}
	if err := f.read(); err != nil {
		return nil, err
	}
	return f, f.Progress(0)
}

// New is like Open for a model that is in memory already. Its side files are looked
// for beside name.
func New(ctx context.Context, name string, data []byte, o Options) *File {
	l := &load{ctx: ctx, progress: o.Progress, disk: newDisk(o.FS), textures: map[string]*textureSlot{}}
	l.allowRelative, l.twoSided = o.AllowRelative, o.TwoSided
	l.collision = o.Collision
	l.textureBudget = cmp.Or(o.TextureBudget, DefaultTextureBudget)
	l.lateWarning = o.LateWarning
	l.pool = sidecar.PoolOf(ctx)
	f := &File{Name: name, Data: data, path: l.disk.absolute(name), load: l}
	l.roots = []string{path.Dir(f.path)}
	for _, dir := range o.AllowDirs {
		l.roots = append(l.roots, l.disk.absolute(dir))
	}
	return f
}

// Open reads the side file that f calls name. It forgives what moving a model
// between machines does to names: backslashes, letter case, code pages and folders
// that existed only on the author's. An error gives the path that was tried.
func (f *File) Open(name string) (*File, error) {
	side, err := f.find(name)
	if err != nil {
		return nil, err
	}
	if err := side.read(); err != nil {
		return nil, err
	}
	if strings.EqualFold(path.Ext(side.path), ".gz") {
		if err := side.gunzip(); err != nil {
			return nil, err
		}
	}
	return side, nil
}

// TwoSided reports whether the program has asked for [Options.TwoSided].
func (f *File) TwoSided() bool { return f.load.twoSided }

// shown returns a path near f's as messages give it: starting as f's name does.
func (f *File) shown(p string) string {
	if rel, err := filepath.Rel(path.Dir(f.path), p); err == nil && f.load.disk.fsys == nil && f.load.inside(p) {
		return filepath.Join(filepath.Dir(f.Name), rel)
	}
	return p
}

// Warnf notes something that is wrong with the model but does not stop it from
// loading. The message should start with the file's name. Repeats are dropped,
// and control codes are written as escapes.
func (f *File) Warnf(format string, args ...any) {
	l, message := cmp.Or(f.load.original, f.load), plain.Line(fmt.Sprintf(format, args...))
	if isLate := l.addWarning(message); isLate && l.lateWarning != nil {
		l.lateWarning(message)
	}
}

// addWarning reports whether it has kept a warning that is too late for the model's list.
func (l *load) addWarning(message string) (isLate bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case slices.Contains(l.warnings, message):
	case len(l.outside) > 0 && strings.Contains(message, outsideCause):
	case len(l.warnings) < maxWarnings:
		l.warnings = append(l.warnings, message)
		return l.complete
	default:
		l.unshown++
	}
	return false
}

// Warnings returns those of the whole model so far.
func (f *File) Warnings() []string {
	l := f.load
	l.mu.Lock()
	defer l.mu.Unlock()
	all := slices.Concat(f.unusedWarning(), f.outsideWarning(), l.warnings)
	if l.unshown > 0 {
		all = append(all, fmt.Sprintf("%s: and %d more warnings", f.Name, l.unshown))
	}
	for i, warning := range all {
		all[i] = plain.Line(warning)
	}
	return all
}

// Progress reports the share of the model that is done; one less than the last is
// ignored. It returns an error if the load has been cancelled, and a decoder should
// call it often enough to notice.
func (f *File) Progress(share float64) error {
	l := f.load
	if err := l.ctx.Err(); err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if share = min(share, 1); share > l.done && l.progress != nil && !f.quiet {
		l.done = share
		l.progress(share)
	}
	return nil
}

// Finished returns f for use after its load is over, when it no longer reports
// progress and cannot be cancelled.
func (f *File) Finished() *File {
	l := f.load
	finished := *f
	finished.load = &load{
		ctx: context.Background(), disk: l.disk, roots: l.roots, textures: l.textures,
		allowRelative: l.allowRelative, twoSided: l.twoSided, archiveSize: l.archiveSize,
		original: cmp.Or(l.original, l), textureBudget: l.textureBudget, lateWarning: l.lateWarning,
	}
	return &finished
}
