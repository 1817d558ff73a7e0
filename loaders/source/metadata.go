package source

import (
	"encoding/json"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Metadata is what a file says about itself or one of its parts, such as the author and
// the licence.
type Metadata struct {
	// About is the kind of part: "asset" for the whole file, or "scene", "node", "mesh",
	// "material", "image" or "animation". Name is the part's name, if it has one.
	About string `json:"about"`
	Name  string `json:"name,omitempty"`
	// Packet is an XMP packet, as JSON-LD.
	Packet json.RawMessage `json:"packet"`

	// Node, State or Texture is what the part has become, if it is in the model's graph.
	Node    pf.Node      `json:"-"`
	State   *pr.GeoState `json:"-"`
	Texture *pr.Texture  `json:"-"`
}
