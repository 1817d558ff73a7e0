package parcel

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

// An entry is a piece of an item.
type entry struct {
	item            *pr.Item
	geometry, state *Blob
	key, keys       uint32 // the first of its elements', and their number
}

// A keyedItem is an item with the key of its first element.
type keyedItem struct {
	key  uint32
	item *pr.Item
}

// A Form is the way that geometry travels.
type Form uint8

// The forms.
const (
	// Pieces cuts GeoSets up, to be dealt among nodes.
	Pieces Form = iota
	// Whole leaves them as they are, for nodes that each hold all of the view.
	Whole
)

// Pack takes in a view, and sorts its items. They must not change until Release.
func (p *Packer) Pack(v *pr.View, items []*pr.Item, form Form) (err error) {
	if p.states == nil {
		p.states = map[*pr.GeoState]*Blob{}
		p.programs = map[*pfman.Program]*Blob{}
		p.targets = map[*pr.Cache]*Blob{}
		p.uses = map[*pr.Cache]int{}
	}
	p.form = form
	p.stamp = v.Stamp
	p.stats = pr.DrawStats{}
	p.view, err = encode(p, 0, false, v)
	if err != nil {
		return err
	}
	for i, it := range items {
		if i == 0 || it.State != items[i-1].State {
			p.stats.StateChanges++
		}
	}
	slices.SortStableFunc(items, func(a, b *pr.Item) int { return cmp.Compare(a.Order, b.Order) })
	p.prepare(items)
	key := uint64(1)
	for _, it := range items {
		key, err = p.add(it, key)
		if err != nil {
			return err
		}
	}
	if key > math.MaxUint32 {
		return errors.New("the view has more than about four billion primitives")
	}
	return nil
}

// add adds an item whose keys start at key, and returns the key after its last.
func (p *Packer) add(it *pr.Item, key uint64) (uint64, error) {
	pieces, err := p.geometry(it.GeoSet)
	if err != nil {
		return 0, err
	}
	state, err := p.state(it.State)
	if err != nil {
		return 0, err
	}
	elements := it.GeoSet.Elements()
	p.stats.Items++
	if elements.Corners == 3 {
		p.stats.Triangles += elements.Len()
	}
	if p.form == Whole {
		p.entries = append(p.entries, entry{item: it, geometry: pieces[0], state: state, key: it.Order, keys: 1})
		return key, nil
	}

	p.items = append(p.items, keyedItem{uint32(key), it})
	p.uses[it.GeoSet.Cache()]++
	for i, piece := range pieces {
		n := min(pieceSize, elements.Len()-i*pieceSize)
		if it.GeoSet.Geometry().Primitive != nil {
			n = pieceSize // it may become any number of elements; the last key does for the rest
		}
		p.entries = append(p.entries, entry{it, piece, state, uint32(key), uint32(n)})
		key += uint64(n)
	}
	return key, nil
}

// Release forgets the view, so as to keep nothing of the scene alive.
func (p *Packer) Release() {
	p.kept.release()
	clear(p.targets)
	clear(p.states)
	clear(p.programs)
	clear(p.uses)
	clear(p.entries)
	clear(p.items)
	p.view = nil
	p.entries = p.entries[:0]
	p.items = p.items[:0]
}

// View returns the encoding of the view.
func (p *Packer) View() []byte { return p.view.Bytes()[1:] }

// Stats counts the items.
func (p *Packer) Stats() pr.DrawStats { return p.stats }

// Blobs returns every blob that the view and its items need.
func (p *Packer) Blobs() map[wire.Hash]*Blob {
	all := map[wire.Hash]*Blob{}
	p.view.Index(all)
	for _, e := range p.entries {
		e.geometry.Index(all)
		e.state.Index(all)
	}
	return all
}

// Footprint estimates the memory that a node needs to hold all of the view.
func (p *Packer) Footprint() (bytes int64) {
	for _, blob := range p.Blobs() {
		bytes += footprint(blob.Size)
	}
	return bytes
}

// GeometryFootprint estimates the memory that a node needs for the vertices and indices of some
// items. It errs low, and needs no blobs, so it spares making those of a scene that is far too large.
func GeometryFootprint(items []*pr.Item) (bytes int64) {
	const vec3Size, indexSize = 12, 4
	counted := make(map[*pr.Cache]bool)
	for _, it := range items {
		if shape := it.GeoSet.Cache(); !counted[shape] {
			counted[shape] = true
			g := it.GeoSet.Geometry()
			bytes += footprint(vec3Size*(len(g.Coords)+len(g.Normals)) + indexSize*len(g.Indices))
		}
	}
	return bytes
}

// find returns the item that a piece's key belongs to. For key 0, the background's, it is a zero item.
func (p *Packer) find(key uint32) keyedItem {
	after := sort.Search(len(p.items), func(i int) bool { return p.items[i].key > key })
	if after == 0 {
		return keyedItem{item: &p.background}
	}
	return p.items[after-1]
}

// Item returns the item that a piece's key belongs to.
func (p *Packer) Item(key uint32) *pr.Item { return p.find(key).item }

// Element returns the place in that item's elements that the key stands for.
func (p *Packer) Element(key uint32) uint32 { return key - p.find(key).key }

// line returns e as it travels.
func (e *entry) line() Line {
	place := Placement{Geometry: e.geometry.Hash, State: e.state.Hash, Matrix: mgl64.Ident4(), Keys: e.keys, Item: *e.item}
	if e.item.Matrix != nil {
		place.Matrix = *e.item.Matrix
	}
	if e.item.Extras != nil {
		place.Extras = *e.item.Extras
		place.HasExtras = true
	}
	place.Item.GeoSet = nil
	place.Item.State = nil
	place.Item.Matrix = nil
	place.Item.Extras = nil
	place.Item.Order = 0
	return Line{place, e.key}
}

// List returns all of the view's items.
func (p *Packer) List() List {
	list := make(List, len(p.entries))
	for i := range list {
		list[i] = p.entries[i].line()
	}
	return list
}

// manyUses is the number of instances of a shape from which they are dealt one by
// one. Every node may then hold the shape, but none draws them all.
const manyUses = 8

// Deal appends each piece to the list of one of the named nodes. It is rendezvous
// hashing: a piece goes to the node that scores highest with it, so it stays there
// from frame to frame, and a node that comes or goes moves only its own share.
func (p *Packer) Deal(nodes []string, lists []List) {
	seeds := make([]uint64, len(nodes))
	for i, name := range nodes {
		seeds[i] = word(wire.Sum([]byte(name)))
	}
	for _, e := range p.entries {
		line := e.line()
		piece := word(e.geometry.Hash)
		if p.uses[e.item.GeoSet.Cache()] >= manyUses {
			for _, x := range line.Matrix[12:15] {
				piece = mix(piece ^ math.Float64bits(x))
			}
		}
		best := 0
		for i, seed := range seeds {
			if mix(piece^seed) > mix(piece^seeds[best]) {
				best = i
			}
		}
		lists[best] = append(lists[best], line)
	}
}

func word(h wire.Hash) uint64 { return binary.LittleEndian.Uint64(h[:]) }

// mix is the finaliser of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
