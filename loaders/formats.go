package loaders

import (
	"github.com/reprise3d/reprise/loaders/dae"
	"github.com/reprise3d/reprise/loaders/flt"
	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/loaders/obj"
	"github.com/reprise3d/reprise/loaders/ply"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/loaders/stl"
	"github.com/reprise3d/reprise/loaders/urdf"
)

// builtIn lists the formats with the surest signatures first.
var builtIn = []Format{
	{Extensions: []string{".gltf", ".glb"}, Up: source.YUp, Sniff: gltf.Sniff, Decode: gltf.Decode},
	{Extensions: []string{".dae"}, Sniff: dae.Sniff, Decode: dae.Decode},
	{Extensions: []string{".urdf", ".xacro"}, Sniff: urdf.Sniff, Decode: urdf.Decode},
	{Extensions: []string{".ply"}, Sniff: ply.Sniff, Decode: ply.Decode},
	{Extensions: []string{".flt"}, Sniff: flt.Sniff, Decode: flt.Decode},
	{Extensions: []string{".stl"}, Sniff: stl.Sniff, Decode: stl.Decode},
	{Extensions: []string{".obj"}, Up: source.YUp, Sniff: obj.Sniff, Decode: obj.Decode},
}
