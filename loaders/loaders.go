// Package loaders reads models into scene graphs. It knows glTF, OBJ, STL, PLY,
// OpenFlight, COLLADA and URDF, and takes more formats by [Register].
//
// Whatever is wrong with a file comes back as an error or a warning that names the
// file, the place and the cause. docs/formats.md lists what is supported.
package loaders

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/loaders/internal/archive"
	"github.com/reprise3d/reprise/loaders/internal/files"
	"github.com/reprise3d/reprise/loaders/internal/finish"
	"github.com/reprise3d/reprise/loaders/source"
)

type (
	// A Model is what a file holds: its graph, cameras, animations and warnings.
	Model = source.Model
	// Options says how to load one. The zero Options is what Load uses.
	Options = source.Options
)

// Load reads the model in a file, whose format it tells by extension or content. The file
// may be gzipped, or be a zip or tar archive with the model and its side files in it.
func Load(name string) (*Model, error) { return LoadWith(context.Background(), name, Options{}) }

// LoadWith is like Load, with options. It gives up once ctx is done.
func LoadWith(ctx context.Context, name string, o Options) (*Model, error) {
	m, err := load(ctx, name, o)
	return m, plain.Error(err)
}

func load(ctx context.Context, name string, o Options) (*Model, error) {
	f, err := source.Open(ctx, name, o)
	if err != nil {
		return nil, err
	}
	f, err = unpack(f)
	if err != nil {
		return nil, err
	}
	format, err := identify(f)
	if err != nil {
		return nil, err
	}
	m, err := format.Decode(f)
	if err != nil {
		return nil, err
	}
	return m, finish.Model(m, f, cmp.Or(o.Up, m.Up, format.Up))
}

// A Format is a kind of file that models can be loaded from.
type Format struct {
	// Extensions are the endings of its files' names, in lower case with the dot.
	Extensions []string
	// Up is its files' up axis. The default is Z.
	Up source.Axis
	// Sniff, if set, reports whether a file's bytes are of this format.
	Sniff func(data []byte) bool
	// Decode reads a file, leaving its axes as they are.
	Decode func(*source.File) (*Model, error)
}

var registry struct {
	sync.Mutex
	formats []Format // the latest first
}

// Register makes a format known, ahead of those that are already. Call it from an
// init function.
func Register(f Format) {
	registry.Lock()
	defer registry.Unlock()
	registry.formats = append([]Format{f}, registry.formats...)
}

// registered returns the formats that the program has added.
func registered() []Format {
	registry.Lock()
	defer registry.Unlock()
	return registry.formats
}

// preferred orders the models in an archive: first the formats that refer to other
// models, and then those that keep the most of one.
var preferred = []string{"tileset.json", ".urdf", ".glb", ".gltf", ".dae", ".flt", ".obj", ".ply", ".stl"}

// unpack returns the model inside f, if f is compressed or is an archive, unless that is
// how one of the program's own formats stores it.
func unpack(f *source.File) (*source.File, error) {
	extension := strings.ToLower(filepath.Ext(f.Name))
	for _, k := range registered() {
		if slices.Contains(k.Extensions, extension) || k.Sniff != nil && k.Sniff(f.Data) {
			return f, nil
		}
	}
	var known, endings []string
	for _, k := range slices.Concat(registered(), builtIn) {
		known = append(known, k.Extensions...)
	}
	for _, ending := range slices.Concat(preferred, known) {
		// Downloads are full of JSON files and TIFF textures that are no models.
		common := ending == ".json" || ending == ".tif" || ending == ".tiff" || ending == ".xml"
		if !common && slices.Contains(known, filepath.Ext(ending)) && !slices.Contains(endings, ending) {
			endings = append(endings, ending)
		}
	}
	model, err := (*files.File)(f).Unpack(endings)
	return (*source.File)(model), err
}

// identify trusts a file's extension, unless its content belongs to another format
// and not to that one.
func identify(f *source.File) (Format, error) {
	formats := slices.Concat(registered(), builtIn)
	if len(f.Data) == 0 {
		return Format{}, fmt.Errorf("%s: the file is empty", f.Name)
	}
	extension := strings.ToLower(filepath.Ext(f.Name))
	if extension == ".gz" && !archive.IsGzip(f.Data) {
		extension = strings.ToLower(filepath.Ext(f.Name[:len(f.Name)-len(".gz")]))
	}
	fits := func(k Format) bool { return k.Sniff != nil && k.Sniff(f.Data) }
	named := slices.IndexFunc(formats, func(k Format) bool { return slices.Contains(k.Extensions, extension) })
	if named >= 0 && (formats[named].Sniff == nil || fits(formats[named])) {
		return formats[named], nil
	}
	if i := slices.IndexFunc(formats, fits); i >= 0 {
		return formats[i], nil
	}
	if named >= 0 {
		return formats[named], nil // whose error will say what is wrong
	}
	var known []string
	for _, k := range formats {
		known = append(known, k.Extensions...)
	}
	return Format{}, fmt.Errorf("%s: unknown format; those known are %s", f.Name, strings.Join(known, " "))
}
