// Package gltf reads glTF 2.0, as JSON or GLB, and writes GLB. Package loaders uses
// it for any such file; see docs/formats.md for what is supported.
//
// [FromDocument] and [ToDocument] convert between scene graphs and the documents of
// github.com/qmuntal/gltf. Files are not read through that package: this one's reader
// checks every index and size before use, and its errors give the place.
package gltf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/feature"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pr"
)

// Sniff reports whether data looks like glTF.
func Sniff(data []byte) bool {
	head := bytes.TrimSpace(text.Decode(data[:min(len(data), 64)]))
	return bytes.HasPrefix(data, []byte("glTF")) || bytes.HasPrefix(head, []byte("{")) && bytes.Contains(data, []byte(`"asset"`))
}

// A decoder holds a document and what has been made of its parts, each once.
type decoder struct {
	document
	file *source.File
	bin  []byte // a GLB's binary chunk
	// extensionsSeen lists the extensions that occur in the JSON, declared or not.
	extensionsSeen []string
	xmp            xmpDocument
	// budget is how many more bytes may be made of the file's. It stops a small file
	// from asking for the same data, or for zeros, without end.
	budget int64

	buffers, views map[int][]byte
	sides          map[string]bool // the side files that have added to the budget
	arrays         map[int][]float32
	images         []*pr.Texture
	textures       map[int]*pr.Texture
	materialStates map[int]*materialState
	rigid          map[rigidKey]*pr.GeoSet
	metadata       *feature.Metadata
	tables         map[int]feature.Table
}

// Decode reads a glTF or GLB file, leaving its axes as they are.
func Decode(f *source.File) (*source.Model, error) { return newDecoder(f).decode() }

// baseBudget is what even the smallest file may expand to, in bytes.
const baseBudget = 256 << 20

func newDecoder(f *source.File) *decoder {
	d := &decoder{
		file:           f,
		budget:         baseBudget,
		sides:          map[string]bool{},
		buffers:        map[int][]byte{},
		views:          map[int][]byte{},
		arrays:         map[int][]float32{},
		textures:       map[int]*pr.Texture{},
		materialStates: map[int]*materialState{},
		rigid:          map[rigidKey]*pr.GeoSet{},
		tables:         map[int]feature.Table{},
	}
	d.earn(f.StoredSize())
	return d
}

func (d *decoder) decode() (*source.Model, error) {
	if err := d.parse(); err != nil {
		return nil, err
	}
	if err := d.checkAsset(); err != nil {
		return nil, fmt.Errorf("%s: %w", d.file.Name, err)
	}
	if err := d.loadImages(); err != nil {
		return nil, err
	}
	return d.model(d.budget)
}

// model builds the graph, as often as it is asked to.
func (d *decoder) model(budget int64) (*source.Model, error) {
	m, err := newGraph(d).build()
	if err != nil {
		if cancelled := d.file.Progress(0); cancelled != nil {
			return nil, cancelled
		}
		return nil, fmt.Errorf("%s: %w", d.file.Name, err)
	}
	if m.Rig != nil || len(m.Variants) > 0 || d.morphs() { // which a copy of the nodes would share
		budget = max(budget, d.budget)
		d.file = d.file.Finished()
		m.Copy = func() (*source.Model, error) {
			d.budget = budget
			return d.model(budget)
		}
	}
	return m, nil
}

// morphs reports whether any mesh has morph targets.
func (d *decoder) morphs() bool {
	for _, m := range d.Meshes {
		for _, p := range m.Primitives {
			if len(p.Targets) > 0 {
				return true
			}
		}
	}
	return false
}

// earn raises the budget for data that was read, by more than any compression gains.
func (d *decoder) earn(size int) { d.budget += 256 * int64(size) }

func (d *decoder) spend(count, size int) error {
	if count < 0 || int64(count) > d.budget/int64(max(size, 1)) {
		return fmt.Errorf("%d items of %d bytes are far more than the file holds", count, size)
	}
	d.budget -= int64(count) * int64(size)
	return nil
}

func (d *decoder) warnf(format string, args ...any) {
	d.file.Warnf("%s: %s", d.file.Name, fmt.Sprintf(format, args...))
}

// keyword returns the one of the known words that a member's value is, in any letter
// case. If it is absent or unknown, that is the first.
func (d *decoder) keyword(member, value string, known ...string) string {
	for _, word := range known {
		if strings.EqualFold(word, value) {
			return word
		}
	}
	if value != "" {
		d.warnf("%s %q is unknown; %s is used", member, value, known[0])
	}
	return known[0]
}

// item returns element i of one of the document's lists.
func item[T any](list []T, i int, what string) (*T, error) {
	if i < 0 || i >= len(list) {
		return nil, fmt.Errorf("there is no %s %d, only %d in all", what, i, len(list))
	}
	return &list[i], nil
}

// within says which part of the document an error, if any, is in.
func within(what string, i int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s %d: %w", what, i, err)
}

// The types of a GLB's chunks.
const (
	jsonChunk = "JSON"
	binChunk  = "BIN\x00"
)

func splitGLB(data []byte) (js, bin []byte, err error) {
	if len(data) < 20 {
		return nil, nil, fmt.Errorf("the file is cut short: a GLB header has 20 bytes, not %d", len(data))
	}
	version := binary.LittleEndian.Uint32(data[4:])
	length := int(binary.LittleEndian.Uint32(data[8:]))
	if version != 2 {
		return nil, nil, fmt.Errorf("GLB version %d is not supported, only 2", version)
	}
	if length > len(data) {
		return nil, nil, fmt.Errorf("the file is cut short: it has %d of its %d bytes", len(data), length)
	}
	for at := 12; at+8 <= length; {
		size := int(binary.LittleEndian.Uint32(data[at:]))
		kind := string(data[at+4 : at+8])
		if size > len(data)-at-8 {
			return nil, nil, fmt.Errorf("the chunk at byte %d has %d bytes, but only %d follow", at, size, len(data)-at-8)
		}
		if chunk := data[at+8:][:size]; kind == jsonChunk && js == nil {
			js = chunk
		} else if kind == binChunk && bin == nil {
			bin = chunk
		}
		at += 8 + size
	}
	if js == nil {
		return nil, nil, errors.New("the GLB has no JSON chunk")
	}
	return js, bin, nil
}

func (d *decoder) checkAsset() error {
	switch a := d.Asset; {
	case a.Version == "":
		return errors.New("it is not glTF: there is no asset.version")
	case !strings.HasPrefix(a.Version+".", "2."):
		return fmt.Errorf("glTF version %q is not supported, only 2.0", a.Version)
	case a.MinVersion != "" && a.MinVersion != "2.0":
		return fmt.Errorf("it needs glTF version %q; only 2.0 is supported", a.MinVersion)
	}
	return d.checkExtensions()
}
