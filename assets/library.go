package assets

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
	"sync"

	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
)

//go:embed library/*.pfman
var library embed.FS

// Library returns the source of the pfman library. Each function is in the file
// NAME.pfman, under a comment that describes it.
func Library() fs.FS {
	sub, _ := fs.Sub(library, "library") // the name is valid
	return sub
}

// Shader returns one of the library's shaders, which is compiled at first use:
//
//	surfaces       brick, wood, marble, toon, water, thermal, pbr
//	lights         cookie, window
//	interpolators  constant, linear, perspective, spherical, cylindrical, radial
func Shader(name string) (*pfman.Shader, error) {
	p, err := program(name)
	if err != nil {
		return nil, err
	}
	return p.Shader(name)
}

// Primitive returns one of the library's primitives, which is compiled at first use:
//
//	direct      sphere, quadric, disk, polygon, holed_polygon, screen_triangle, metaballs, isosurface
//	subdivided  bezier, superquadric, height_field, particles
//
// For curved PN triangles, see [Curve].
func Primitive(name string) (*pfman.Primitive, error) {
	p, err := program(name)
	if err != nil {
		return nil, err
	}
	return p.Primitive(name)
}

// programs holds a way to get each file's program. Sharing them lets renderers share code.
var programs = sync.OnceValue(func() map[string]func() (*pfman.Program, error) {
	all := map[string]func() (*pfman.Program, error){}
	files, _ := fs.Glob(Library(), "*.pfman") // the pattern is valid
	for _, file := range files {
		all[strings.TrimSuffix(file, ".pfman")] = sync.OnceValues(func() (*pfman.Program, error) { return pfman.LoadFS(Library(), file) })
	}
	return all
})

func program(name string) (*pfman.Program, error) {
	if get := programs()[name]; get != nil {
		return get()
	}
	return nil, fmt.Errorf("the pfman library has no %q", name)
}
