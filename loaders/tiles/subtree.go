package tiles

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/loaders/internal/store"
)

// A subtree says which tiles exist in a few levels of an implicit tree, which of them have
// each content, and which subtrees hang below. Tiles are numbered level by level.
type subtree struct {
	tiles, children availability
	contents        []availability
	bytes           int64
}

// An availability has a bit for each of some things.
type availability struct {
	Constant  int
	Bitstream *int
	// BufferView was its name before 1.1.
	BufferView *int

	bits []byte
}

func (a *availability) has(i int) bool {
	if a.bits == nil {
		return a.Constant == 1
	}
	return a.bits[i/8]>>(i%8)&1 == 1
}

func (a *availability) hasAny() bool {
	return a.bits == nil && a.Constant == 1 || slices.ContainsFunc(a.bits, func(b byte) bool { return b != 0 })
}

// isBarren reports whether s leads to no content at all.
func (s *subtree) isBarren(isLast bool) bool {
	return (isLast || !s.children.hasAny()) && !slices.ContainsFunc(s.contents, func(a availability) bool { return a.hasAny() })
}

// subtreeJSON is a subtree's file, or the first part of it.
type subtreeJSON struct {
	Buffers     []struct{ URI string }
	BufferViews []struct{ Buffer, ByteOffset, ByteLength int }

	TileAvailability, ChildSubtreeAvailability availability
	// ContentAvailability is a list or, before 1.1, just one.
	ContentAvailability json.RawMessage
	Extensions          struct {
		MultipleContents struct{ ContentAvailability []availability } `json:"3DTILES_multiple_contents"`
	}

	file    store.File
	binary  []byte
	buffers map[int][]byte
}

func readSubtree(ctx context.Context, file store.File, tiling *implicitTiling) (*subtree, error) {
	data, err := file.Read(ctx)
	if err != nil {
		return nil, err
	}
	s, err := parseSubtree(ctx, file, data, tiling)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return s, nil
}

func parseSubtree(ctx context.Context, file store.File, data []byte, tiling *implicitTiling) (*subtree, error) {
	js := &subtreeJSON{file: file, buffers: map[int][]byte{}}
	var err error
	if bytes.HasPrefix(data, []byte("subt")) {
		data, js.binary, err = splitSubtree(data)
		if err != nil {
			return nil, err
		}
	}
	if err := unmarshal(data, js); err != nil {
		return nil, err
	}
	s := &subtree{tiles: js.TileAvailability, children: js.ChildSubtreeAvailability, contents: js.Extensions.MultipleContents.ContentAvailability}
	if list := js.ContentAvailability; list != nil {
		if isJSON(list) {
			list = slices.Concat([]byte("["), list, []byte("]"))
		}
		if err := unmarshal(list, &s.contents); err != nil {
			return nil, fmt.Errorf("contentAvailability: %w", err)
		}
	}
	const maxContents = 64
	if len(s.contents) > maxContents {
		return nil, fmt.Errorf("its tiles have %d contents; the limit is %d", len(s.contents), maxContents)
	}

	read := func(what string, a *availability, count int) {
		if err == nil {
			a.bits, err = js.bits(ctx, a, count)
			if err != nil {
				err = fmt.Errorf("%s: %w", what, err)
			}
			s.bytes += int64(len(a.bits))
		}
	}
	tiles := tiling.tilesAbove(tiling.SubtreeLevels)
	read("tileAvailability", &s.tiles, tiles)
	read("childSubtreeAvailability", &s.children, 1<<(tiling.SubtreeLevels*tiling.dimensions()))
	for i := range s.contents {
		read("contentAvailability", &s.contents[i], tiles)
	}
	return s, err
}

// splitSubtree returns the two parts of a binary subtree. Its header has a magic word, a
// version, and their lengths in 64 bits.
func splitSubtree(data []byte) (js, bin []byte, err error) {
	const headerSize = 24
	if len(data) < headerSize {
		return nil, nil, errors.New("the file is cut short within its header")
	}
	jsonSize := binary.LittleEndian.Uint64(data[8:])
	binarySize := binary.LittleEndian.Uint64(data[16:])
	data = data[headerSize:]
	if left := uint64(len(data)); jsonSize > left || binarySize > left-jsonSize {
		return nil, nil, fmt.Errorf("the file is cut short: its parts have %d and %d bytes, but %d follow its header", jsonSize, binarySize, left)
	}
	return data[:jsonSize], data[jsonSize:][:binarySize], nil
}

// bits returns a copy of the count bits of an availability, or nil if it is constant.
func (js *subtreeJSON) bits(ctx context.Context, a *availability, count int) ([]byte, error) {
	index := cmp.Or(a.Bitstream, a.BufferView)
	if index == nil {
		return nil, nil
	}
	if *index < 0 || *index >= len(js.BufferViews) {
		return nil, fmt.Errorf("there is no buffer view %d", *index)
	}
	view := js.BufferViews[*index]
	size := (count + 7) / 8
	data, err := js.buffer(ctx, view.Buffer)
	if err != nil {
		return nil, err
	}
	if view.ByteLength < size || view.ByteOffset < 0 || view.ByteOffset > len(data)-size {
		return nil, fmt.Errorf("buffer view %d does not hold the %d bits that are needed", *index, count)
	}
	return bytes.Clone(data[view.ByteOffset:][:size]), nil
}

func (js *subtreeJSON) buffer(ctx context.Context, i int) ([]byte, error) {
	switch {
	case i < 0 || i >= len(js.Buffers):
		return nil, fmt.Errorf("there is no buffer %d", i)
	case js.Buffers[i].URI == "":
		return js.binary, nil
	case js.buffers[i] != nil:
		return js.buffers[i], nil
	}
	file, err := js.file.Resolve(js.Buffers[i].URI)
	if err == nil {
		clear(js.buffers) // one at a time bounds the memory, and there is rarely a second
		js.buffers[i], err = file.Read(ctx)
	}
	return js.buffers[i], err
}
