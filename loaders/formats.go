package loaders

import (
	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/loaders/source"
)

// builtIn lists the formats with the surest signatures first.
var builtIn = []Format{
	{Extensions: []string{".gltf", ".glb", ".vrm"}, Up: source.YUp, Sniff: gltf.Sniff, Decode: gltf.Decode},
}
