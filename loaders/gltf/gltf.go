// Package gltf reads glTF 2.0, as JSON or GLB, and writes GLB. Package loaders uses
// it for any such file; see docs/formats.md for what is supported.
package gltf

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// supported lists the extensions that a file may require. A KTX2 texture is left
// out with a warning, which is better than no model.
var supported = []string{
	"CESIUM_RTC", "EXT_mesh_gpu_instancing", "EXT_meshopt_compression", "EXT_texture_webp", "KHR_draco_mesh_compression",
	"KHR_lights_punctual", "KHR_materials_clearcoat", "KHR_materials_emissive_strength", "KHR_materials_ior",
	"KHR_materials_pbrSpecularGlossiness", "KHR_materials_specular", "KHR_materials_transmission", "KHR_materials_unlit",
	"KHR_materials_variants", "KHR_mesh_quantization", "KHR_meshopt_compression", "KHR_texture_basisu",
	"KHR_texture_transform", "MSFT_lod",
}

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
	// budget is how many more bytes may be made of the file's. It stops a small file
	// from asking for the same data, or for zeros, without end.
	budget int64

	buffers, views map[int][]byte
	sides          map[string]bool // the side files that have added to the budget
	arrays         map[int][]float32
	images         []*pr.Texture
	textures       map[int]*pr.Texture
	looks          map[int]*look
	rigid          map[*primitive]*pr.GeoSet
}

// Decode reads a glTF or GLB file, leaving its axes as they are.
func Decode(f *source.File) (*source.Model, error) {
	d := &decoder{
		file: f, sides: map[string]bool{}, buffers: map[int][]byte{}, views: map[int][]byte{}, arrays: map[int][]float32{},
		textures: map[int]*pr.Texture{}, looks: map[int]*look{}, rigid: map[*primitive]*pr.GeoSet{},
	}
	d.budget = 256 << 20
	d.earn(f.Data)
	if err := d.parse(); err != nil {
		return nil, err
	}
	if err := d.checkAsset(); err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, err)
	}
	if err := d.loadImages(); err != nil {
		return nil, err
	}
	return d.model(d.budget)
}

// model builds the graph, as often as it is asked to.
func (d *decoder) model(budget int64) (*source.Model, error) {
	m, err := (&graph{decoder: d, built: map[int]*builtNode{}, meshes: map[int]pf.Node{}}).build()
	if err != nil {
		if cancelled := d.file.Progress(0); cancelled != nil {
			return nil, cancelled
		}
		return nil, fmt.Errorf("%s: %w", d.file.Name, err)
	}
	if m.Rig != nil {
		budget, d.file = max(budget, d.budget), d.file.Finished()
		m.Copy = func() (*source.Model, error) {
			d.budget = budget
			return d.model(budget)
		}
	}
	return m, nil
}

// earn raises the budget for data that was read, by more than any compression gains.
func (d *decoder) earn(data []byte) { d.budget += 256 * int64(len(data)) }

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

// wholeNumber matches a string, which is left alone, or an integer written as 1.0.
var wholeNumber = regexp.MustCompile(`("(?:[^"\\]|\\.)*")|(\d)\.0+\b`)

func (d *decoder) parse() error {
	name, js := d.file.Name, d.file.Data
	if bytes.HasPrefix(js, []byte("glTF")) {
		var err error
		if js, d.bin, err = splitGLB(js); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	js = text.Decode(js)
	js = bytes.TrimRight(js, "\x00\x1a")
	err := json.Unmarshal(js, &d.document)
	if _, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		js, d.document = wholeNumber.ReplaceAll(js, []byte("$1$2")), document{}
		err = json.Unmarshal(js, &d.document)
	}
	line := func(offset int64) int { return 1 + bytes.Count(js[:min(offset, int64(len(js)))], []byte("\n")) }
	if bad, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("%s:%d: bad JSON at byte %d: %w", name, line(bad.Offset), bad.Offset, err)
	}
	if bad, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		// Version 1 differs throughout, and may give its version as a number.
		var old struct {
			Asset struct{ Version json.RawMessage }
		}
		if json.Unmarshal(js, &old) == nil {
			if d.Asset.Version = strings.Trim(string(old.Asset.Version), `"`); strings.HasPrefix(d.Asset.Version, "1") {
				return nil // checkAsset has a better message
			}
		}
		return fmt.Errorf("%s:%d: %q cannot be a JSON %s", name, line(bad.Offset), bad.Field, bad.Value)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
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
	version, length := binary.LittleEndian.Uint32(data[4:]), int(binary.LittleEndian.Uint32(data[8:]))
	if version != 2 {
		return nil, nil, fmt.Errorf("GLB version %d is not supported, only 2", version)
	}
	if length > len(data) {
		return nil, nil, fmt.Errorf("the file is cut short: it has %d of its %d bytes", len(data), length)
	}
	for at := 12; at+8 <= length; {
		size, kind := int(binary.LittleEndian.Uint32(data[at:])), string(data[at+4:at+8])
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
	for _, name := range d.ExtensionsRequired {
		if !slices.Contains(supported, name) {
			return fmt.Errorf("it requires the extension %q, which is not supported", name)
		}
	}
	for _, name := range d.ExtensionsUsed {
		if !slices.Contains(supported, name) {
			d.warnf("the extension %q is not supported, and is ignored", name)
		}
	}
	return nil
}
