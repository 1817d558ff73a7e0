// Package source is what the decoder of a file format works with: the [File] that
// it reads, through which it reaches side files and reports warnings and
// progress, and the [Model] that it returns. Programs that only load models need
// just package loaders.
package source

import (
	"cmp"
	"context"
	"io/fs"

	"github.com/reprise3d/reprise/loaders/internal/files"
	"github.com/reprise3d/reprise/pr"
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
)

// DefaultTextureBudget is what an [Options.TextureBudget] of zero stands for.
const DefaultTextureBudget = 16 << 30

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

func (o Options) config() files.Config {
	return files.Config{
		FS:            o.FS,
		AllowDirs:     o.AllowDirs,
		AllowRelative: o.AllowRelative,
		MaxFileSize:   MaxFileSize,
		TextureBudget: cmp.Or(o.TextureBudget, DefaultTextureBudget),
		TwoSided:      o.TwoSided,
		Collision:     o.Collision,
		LateWarning:   o.LateWarning,
		Progress:      o.Progress,
	}
}

// A File is a model, or a side file of one, read into memory. Its methods may be
// called on several goroutines at once. It has two fields:
//
//	Name string // its path, for messages
//	Data []byte // its contents
type File files.File

func (f *File) inner() *files.File { return (*files.File)(f) }

// Open reads the file of a model. Its path may lead through an archive, as in
// "city.zip/tower.obj". Loading ends early once ctx is done.
func Open(ctx context.Context, name string, o Options) (*File, error) {
	f, err := files.Open(ctx, name, o.config())
	return (*File)(f), err
}

// New is like Open for a model that is in memory already. Its side files are looked
// for beside name.
func New(ctx context.Context, name string, data []byte, o Options) *File {
	return (*File)(files.New(ctx, name, data, o.config()))
}

// Open reads the side file that f calls name. It forgives what moving a model
// between machines does to names: backslashes, letter case, code pages and folders
// that existed only on the author's. An error gives the path that was tried.
func (f *File) Open(name string) (*File, error) {
	side, err := f.inner().Open(name)
	return (*File)(side), err
}

// Texture returns the image in the side file that f calls name. Asking for the
// same file and sampler again gives the same texture.
func (f *File) Texture(name string, s pr.Sampler) (*pr.Texture, error) {
	return f.inner().Texture(name, s)
}

// DecodeTexture returns an image that is embedded in f, with the zero sampler. The
// name starts any error. The texture keeps a copy of data, and a large image is decoded
// from that only when it is drawn.
func (f *File) DecodeTexture(data []byte, name string) (*pr.Texture, error) {
	return f.inner().DecodeTexture(data, name)
}

// StoredSize returns the bytes that f takes on disk, roughly so if it is in an archive.
// A limit that grows with a file's size should go by this, since compression would
// otherwise multiply it.
func (f *File) StoredSize() int { return f.inner().StoredSize() }

// TwoSided reports whether the program has asked for [Options.TwoSided].
func (f *File) TwoSided() bool { return f.inner().TwoSided() }

// Collision reports whether the program has asked for [Options.Collision].
func (f *File) Collision() bool { return f.inner().Collision() }

// Warnf notes something that is wrong with the model but does not stop it from
// loading. The message should start with the file's name. Repeats are dropped,
// and control codes are written as escapes.
func (f *File) Warnf(format string, args ...any) { f.inner().Warnf(format, args...) }

// Warnings returns those of the whole model so far.
func (f *File) Warnings() []string { return f.inner().Warnings() }

// Progress reports the share of the model that is done; one less than the last is
// ignored. It returns an error if the load has been cancelled, and a decoder should
// call it often enough to notice.
func (f *File) Progress(share float64) error { return f.inner().Progress(share) }

// Quiet returns f for the decoder of a model that is part of another. Its calls of
// [File.Progress] notice that the load is cancelled, but report nothing.
func (f *File) Quiet() *File { return (*File)(f.inner().Quiet()) }

// Finished returns f for use after its load is over, when it no longer reports
// progress and cannot be cancelled.
func (f *File) Finished() *File { return (*File)(f.inner().Finished()) }
