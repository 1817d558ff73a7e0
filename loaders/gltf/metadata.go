package gltf

import (
	"bytes"
	"encoding/json"

	qgltf "github.com/qmuntal/gltf"

	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

const xmpExtension = "KHR_xmp_json_ld"

// An xmpDocument is a document's packets of metadata, and the objects that may refer to them.
type xmpDocument struct {
	Extensions struct {
		XMP xmpPackets `json:"KHR_xmp_json_ld"`
	}
	Asset                                                xmpSubject
	Scenes, Nodes, Meshes, Materials, Images, Animations []xmpSubject
}

type xmpPackets struct {
	Packets []json.RawMessage `json:"packets"`
}

type xmpSubject struct {
	Name       string
	Extensions struct {
		XMP xmpUse `json:"KHR_xmp_json_ld"`
	}
}

type xmpUse struct {
	Packet *int `json:"packet"`
}

// parseMetadata reads the metadata in a file's JSON. No fault in it stops a model.
func (d *decoder) parseMetadata(js []byte) {
	if !bytes.Contains(js, []byte(xmpExtension)) {
		return
	}
	if err := json.Unmarshal(js, &d.xmp); err != nil {
		d.warnf("some metadata is left out: %v", wrongType("", err))
	}
}

// metadata returns that of the model whose top group is root.
func (g *graph) metadata(root pf.Node) (all []source.Metadata) {
	collect := func(about string, subjects []xmpSubject, link func(i int, m *source.Metadata)) {
		for i, s := range subjects {
			if s.Extensions.XMP.Packet == nil {
				continue
			}
			packet, err := item(g.xmp.Extensions.XMP.Packets, *s.Extensions.XMP.Packet, "packet")
			if err != nil {
				g.warnf("the metadata of %s %d is left out: %v", about, i, err)
				continue
			}
			m := source.Metadata{About: about, Name: s.Name, Packet: *packet}
			link(i, &m)
			all = append(all, m)
		}
	}
	x := &g.xmp
	collect("asset", []xmpSubject{x.Asset}, func(_ int, m *source.Metadata) { m.Node = root })
	collect("scene", x.Scenes, func(i int, m *source.Metadata) {
		if i == g.Scene {
			m.Node = root
		}
	})
	collect("node", x.Nodes, func(i int, m *source.Metadata) { m.Node = or(g.built[i], builtNode{}).root })
	collect("mesh", x.Meshes, func(i int, m *source.Metadata) { m.Node = g.firstGeodes[i] })
	collect("material", x.Materials, func(i int, m *source.Metadata) {
		if live := g.liveMaterials[i]; live != nil {
			m.State = live.state
		} else if fixed := g.materialStates[i]; fixed != nil {
			m.State = fixed.state
		}
	})
	collect("image", x.Images, func(i int, m *source.Metadata) { m.Texture = g.images[i] })
	collect("animation", x.Animations, func(int, *source.Metadata) {})
	return all
}

// A metadataWriter holds the packets of a document that is being written, and knows which
// parts of the graph they are about.
type metadataWriter struct {
	packets   []json.RawMessage
	ofNode    map[pf.Node]int
	ofMesh    map[pf.Node]int
	ofState   map[*pr.GeoState]int
	ofTexture map[*pr.Cache]int
}

// beginMetadata adds the packets to the document. That of the first asset or scene is put
// on the document's own; any other is about a node, since several files make one scene.
func (e *encoder) beginMetadata(all []source.Metadata) {
	w := &e.metadata
	*w = metadataWriter{ofNode: map[pf.Node]int{}, ofMesh: map[pf.Node]int{}, ofState: map[*pr.GeoState]int{}, ofTexture: map[*pr.Cache]int{}}
	numbers := map[string]int{}
	for _, m := range all {
		packet, known := numbers[string(m.Packet)]
		if !known {
			packet = add(&w.packets, m.Packet)
			numbers[string(m.Packet)] = packet
		}
		switch scene := e.Scenes[0]; {
		case m.About == "asset" && e.Asset.Extensions[xmpExtension] == nil:
			e.describe(&e.Asset.Extensions, packet)
		case m.About == "scene" && m.Node != nil && scene.Extensions[xmpExtension] == nil:
			e.describe(&scene.Extensions, packet)
		case m.About == "mesh" && m.Node != nil:
			w.ofMesh[m.Node] = packet
		case m.Node != nil:
			w.ofNode[m.Node] = packet
		case m.State != nil:
			w.ofState[m.State] = packet
		case m.Texture != nil:
			w.ofTexture[m.Texture.Cache()] = packet
		}
	}
	if len(all) > 0 {
		e.extend(&e.Extensions, xmpExtension, xmpPackets{w.packets})
	}
}

// endMetadata puts the packets on the materials and images that were written.
func (e *encoder) endMetadata() {
	for state, packet := range e.metadata.ofState {
		if i, written := e.materialOf[state]; written {
			e.describe(&e.Materials[i].Extensions, packet)
		}
	}
	for texels, packet := range e.metadata.ofTexture {
		if i, written := e.imageOf[texels]; written {
			e.describe(&e.Images[i].Extensions, packet)
		}
	}
}

func (e *encoder) describe(subject *qgltf.Extensions, packet int) {
	e.extend(subject, xmpExtension, xmpUse{&packet})
}
