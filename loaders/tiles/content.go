package tiles

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/loaders/internal/feature"
	"github.com/reprise3d/reprise/loaders/internal/finish"
	"github.com/reprise3d/reprise/loaders/internal/sidecar"
	"github.com/reprise3d/reprise/loaders/internal/store"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
)

// upTurns has the turn that makes a tile's glTF Z-up, by the axis that is up in it.
var upTurns = map[string]mgl64.Mat4{
	"":  finish.YUpToZUp,
	"Y": finish.YUpToZUp,
	"Z": mgl64.Ident4(),
	"X": {2: 1, 5: 1, 8: -1, 15: 1}, // (x, y, z) to (-z, y, x)
}

// A contentDecoder makes the graph of one file of content, in the world.
type contentDecoder struct {
	setting
	file   store.File
	loaded *mp.Content // for its warnings and bytes
}

// named starts an error with the file's name, unless glTF's decoder has.
func (d *contentDecoder) named(err error) error {
	if strings.HasPrefix(err.Error(), d.file.String()+":") {
		return err
	}
	return fmt.Errorf("%s: %w", d.file, err)
}

// decode tells the format by its magic word. The data is inside depth composites.
func (d *contentDecoder) decode(ctx context.Context, data []byte, depth int) (pf.Node, error) {
	switch magic := string(data[:min(len(data), 4)]); {
	case magic == "b3dm":
		return d.batched(ctx, data)
	case magic == "i3dm":
		return d.instanced(ctx, data)
	case magic == "pnts":
		return d.points(data)
	case magic == "cmpt":
		return d.composite(ctx, data, depth)
	case magic == "glTF" || isJSON(data):
		model, err := d.model(ctx, d.file, data)
		return pf.NewSCS(d.matrix.Mul4(d.upTurn()), model), err
	case len(data) == 0:
		return nil, errors.New("the file is empty")
	default:
		return nil, fmt.Errorf("it starts with %q, and is not glTF, b3dm, i3dm, pnts, cmpt or a tileset", magic)
	}
}

func (d *contentDecoder) upTurn() mgl64.Mat4 {
	return upTurns[strings.ToUpper(d.document.Asset.GLTFUpAxis)]
}

// model decodes glTF that came from some file, leaving its axes as they are.
func (d *contentDecoder) model(ctx context.Context, from store.File, data []byte) (pf.Node, error) {
	file := from.Model(sidecar.WithPool(ctx, &d.document.tileset.images), data)
	m, err := gltf.Decode(file)
	if err != nil {
		return nil, err
	}
	for _, warning := range file.Warnings() {
		// What is true of one tile is mostly true of all, and is said once.
		d.loaded.Warnings = append(d.loaded.Warnings, strings.Replace(warning, file.Name+":", d.document.file.String()+": in a tile,", 1))
	}
	d.document.tileset.credit(m.Copyright)
	return m.Root, nil
}

// batched decodes a b3dm: a model whose vertices say which feature they belong to.
func (d *contentDecoder) batched(ctx context.Context, data []byte) (pf.Node, error) {
	t, err := d.split(data, tablesHeaderSize)
	if err != nil {
		return nil, err
	}
	center, _ := t.global("RTC_CENTER", float32s, 3)
	if t.err != nil {
		return nil, t.err
	}
	model, err := d.model(ctx, d.file, t.body)
	if err != nil {
		return nil, err
	}
	for set := range pf.GeoSets(model) {
		if sets := feature.Of(set).All; len(sets) > 0 && sets[0].Table == nil {
			sets[0].Table = t.batch
		}
	}
	return pf.NewSCS(d.matrix.Mul4(translation(center)).Mul4(d.upTurn()), model), nil
}

func translation(v [4]float64) mgl64.Mat4 { return mgl64.Translate3D(v[0], v[1], v[2]) }

// composite decodes a cmpt: after a header that ends with their count, tiles of any format.
func (d *contentDecoder) composite(ctx context.Context, data []byte, depth int) (pf.Node, error) {
	const headerSize, maxDepth = 16, 8
	data, err := trim(data, headerSize)
	if err != nil {
		return nil, err
	}
	if depth == maxDepth {
		return nil, fmt.Errorf("composites are nested more than %d deep", maxDepth)
	}
	all := pf.NewGroup()
	rest := data[headerSize:]
	for i := range binary.LittleEndian.Uint32(data[12:]) {
		inner, err := trim(rest, commonHeaderSize)
		var node pf.Node
		if err == nil {
			node, err = d.decode(ctx, inner, depth+1)
		}
		if err == nil {
			err = all.AddChild(node)
		}
		if err != nil {
			return nil, fmt.Errorf("part %d: %w", i, err)
		}
		rest = rest[len(inner):]
	}
	return all, nil
}

// The sizes of headers. Each starts with a magic word, a version and the tile's length.
// That of b3dm and pnts goes on with the lengths of the four parts of the tables.
const (
	commonHeaderSize = 12
	tablesHeaderSize = commonHeaderSize + 4*4
)

// trim returns the tile at the start of data, which has a header of some size.
func trim(data []byte, headerSize int) ([]byte, error) {
	if len(data) < headerSize {
		return nil, fmt.Errorf("it is cut short: its header has %d bytes, not %d", headerSize, len(data))
	}
	length := int(binary.LittleEndian.Uint32(data[8:]))
	if length > len(data) {
		return nil, fmt.Errorf("it is cut short: it has %d of its %d bytes", len(data), length)
	}
	if length < headerSize {
		return nil, fmt.Errorf("it gives its length as %d bytes, which is less than its header", length)
	}
	return data[:length], nil
}

// split returns the tables of a b3dm, i3dm or pnts, and what follows them.
func (d *contentDecoder) split(data []byte, headerSize int) (*tables, error) {
	data, err := trim(data, headerSize)
	if err != nil {
		return nil, err
	}
	if version := binary.LittleEndian.Uint32(data[4:]); version != 1 {
		return nil, fmt.Errorf("%s version %d is not supported, only 1", data[:4], version)
	}
	var parts [4][]byte
	rest := data[headerSize:]
	for i, name := range []string{"feature table's JSON", "feature table's data", "batch table's JSON", "batch table's data"} {
		length := int(binary.LittleEndian.Uint32(data[commonHeaderSize+4*i:]))
		if length > len(rest) {
			return nil, fmt.Errorf("its %s has %d bytes, but only %d follow", name, length, len(rest))
		}
		parts[i] = rest[:length]
		rest = rest[length:]
	}
	t := &tables{binary: parts[1], body: rest}
	if len(parts[0]) > 0 {
		if err := unmarshal(parts[0], &t.values); err != nil {
			return nil, fmt.Errorf("feature table: %w", err)
		}
	}
	if len(parts[2]) > 0 {
		t.batch = &feature.BatchTable{JSON: bytes.Clone(bytes.TrimRight(parts[2], "\x00")), Binary: bytes.Clone(parts[3])}
		d.loaded.Bytes += int64(len(parts[2]) + len(parts[3]))
	}
	return t, nil
}
