// Package files reads a model's file and its side files. It finds them in folders and
// archives, keeps to the folders that are allowed, and collects warnings.
//
// A source.File is a [File] with only the methods that any decoder may call. The loaders
// of this module convert one to the other to reach the rest.
package files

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

const maxWarnings = 100

// Config holds what this package needs of source.Options, with the defaults filled in.
type Config struct {
	FS            fs.FS
	AllowDirs     []string
	AllowRelative bool
	MaxFileSize   int64
	TextureBudget int64
	TwoSided      bool
	Collision     bool
	LateWarning   func(warning string)
	Progress      func(share float64)
}

// A File is a model, or a side file of one. Its exported fields are public API, as those of source.File.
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

	allowRelative bool
	twoSided      bool
	collision     bool
	textureBudget int64
	archiveSize   int // of the one that the model is in, as stored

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

// Open reads the file of a model, whose path may lead through archives.
func Open(ctx context.Context, name string, c Config) (*File, error) {
	f := New(ctx, name, nil, c)
	if err := f.mountParents(); err != nil {
		return nil, err
	}
	if err := f.read(); err != nil {
		return nil, err
	}
	return f, f.Progress(0)
}

// New starts the load of a model that is in memory already.
func New(ctx context.Context, name string, data []byte, c Config) *File {
	l := &load{
		ctx:           ctx,
		progress:      c.Progress,
		disk:          newDisk(c.FS, c.MaxFileSize),
		lateWarning:   c.LateWarning,
		allowRelative: c.AllowRelative,
		twoSided:      c.TwoSided,
		collision:     c.Collision,
		textureBudget: c.TextureBudget,
		textures:      map[string]*textureSlot{},
		pool:          sidecar.PoolOf(ctx),
	}
	f := &File{Name: name, Data: data, path: l.disk.absolute(name), load: l}
	l.roots = []string{path.Dir(f.path)}
	for _, dir := range c.AllowDirs {
		l.roots = append(l.roots, l.disk.absolute(dir))
	}
	return f
}

// Open reads the side file that f calls name, wherever [File.find] finds it.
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

// TwoSided returns [Config.TwoSided].
func (f *File) TwoSided() bool { return f.load.twoSided }

// shown returns a path near f's as messages give it: starting as f's name does.
func (f *File) shown(p string) string {
	if rel, err := filepath.Rel(path.Dir(f.path), p); err == nil && f.load.disk.fsys == nil && f.load.inside(p) {
		return filepath.Join(filepath.Dir(f.Name), rel)
	}
	return p
}

// Warnf adds a warning to the model's list. After [File.Complete], it also tells [Config.LateWarning].
func (f *File) Warnf(format string, args ...any) {
	l := cmp.Or(f.load.original, f.load)
	message := plain.Line(fmt.Sprintf(format, args...))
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

// Progress reports the share that is done, if that has risen. It fails once the load is cancelled.
func (f *File) Progress(share float64) error {
	l := f.load
	if err := l.ctx.Err(); err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	share = min(share, 1)
	if share > l.done && l.progress != nil && !f.quiet {
		l.done = share
		l.progress(share)
	}
	return nil
}

// Quiet returns f for the decoder of a model that is part of another. Its calls of
// Progress notice that the load is cancelled, but report nothing.
func (f *File) Quiet() *File {
	quiet := *f
	quiet.quiet = true
	return &quiet
}

// Complete ends the decoding of the model. It fits the textures into their budget, and returns
// the warnings so far. Any that follow are late.
func (f *File) Complete() (warnings []string) {
	f.meetTextureBudget()
	warnings = f.Warnings()
	f.load.mu.Lock()
	defer f.load.mu.Unlock()
	f.load.complete = true
	return warnings
}

// Finished returns f with a load of its own, which reports no progress and cannot be cancelled.
func (f *File) Finished() *File {
	l := f.load
	finished := *f
	finished.load = &load{
		ctx:           context.Background(),
		disk:          l.disk,
		roots:         l.roots,
		original:      cmp.Or(l.original, l),
		lateWarning:   l.lateWarning,
		allowRelative: l.allowRelative,
		twoSided:      l.twoSided,
		textureBudget: l.textureBudget,
		archiveSize:   l.archiveSize,
		textures:      l.textures,
	}
	return &finished
}
