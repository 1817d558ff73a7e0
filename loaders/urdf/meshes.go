package urdf

import (
	"cmp"
	"fmt"
	"path"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/dae"
	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/loaders/internal/finish"
	"github.com/reprise3d/reprise/loaders/obj"
	"github.com/reprise3d/reprise/loaders/ply"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/loaders/stl"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A mesh is the geometry of a file or of a basic shape, without any lights or cameras.
type mesh struct {
	name      string
	pieces    []piece
	patterned bool // whether it has a texture, or more than one colour
}

// A piece is the GeoSets of a mesh that have one transform.
type piece struct {
	matrix mgl64.Mat4
	sets   []*pr.GeoSet
}

// decoders holds the formats of meshes by extension. None turns its model upright.
var decoders = map[string]func(*source.File) (*source.Model, error){
	".dae":  dae.Decode,
	".stl":  stl.Decode,
	".obj":  obj.Decode,
	".ply":  ply.Decode,
	".glb":  gltf.Decode,
	".gltf": gltf.Decode,
}

// meshFile returns the geometry that a <mesh> names. If that cannot be read, it warns and
// returns nil.
func (r *reader) meshFile(e *element) *mesh {
	name := e.Attr("filename")
	if m, seen := r.meshes[name]; seen {
		return m
	}
	m, err := r.readMesh(name)
	if err != nil {
		e.Warnf("%v", err)
		r.missing = cmp.Or(r.missing, e.Errorf("%w", err))
	}
	r.meshes[name] = m
	return m
}

func (r *reader) readMesh(name string) (*mesh, error) {
	extension := strings.ToLower(path.Ext(name))
	decode := decoders[extension]
	if decode == nil {
		return nil, fmt.Errorf("%q is not a COLLADA, STL, OBJ, PLY or glTF file", name)
	}
	side, err := r.file.Open(r.resolve(name))
	if err != nil {
		return nil, err
	}
	model, err := decode(side.Quiet())
	if err != nil {
		return nil, err
	}
	root := model.Root
	if r.forDrake && (extension == ".gltf" || extension == ".glb") {
		// Drake turns glTF meshes upright, so its robots are written to expect that.
		root = pf.NewSCS(finish.YUpToZUp, root)
	}
	m := &mesh{name: path.Base(name)}
	for set, matrix := range pf.GeoSets(root) {
		if len(m.pieces) == 0 || m.pieces[len(m.pieces)-1].matrix != matrix {
			m.pieces = append(m.pieces, piece{matrix: matrix})
		}
		last := &m.pieces[len(m.pieces)-1]
		last.sets = append(last.sets, set)
	}
	m.patterned = isPatterned(m.pieces)
	return m, nil
}
