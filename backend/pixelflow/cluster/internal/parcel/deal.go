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

// Pack takes in a view, and sorts its items. They must not change until Release.
func (p *Packer) Pack(v *pr.View, items []*pr.Item) (err error) {
	if p.states == nil {
		p.states, p.programs, p.uses = map[*pr.GeoState]*Blob{}, map[*pfman.Program]*Blob{}, map[*pr.Cache]int{}
	}
	p.stamp, p.stats = v.Stamp, pr.DrawStats{}
	if p.view, err = encode(p, 0, false, v); err != nil {
		return err
	}
	for i, it := range items {
		if i == 0 || it.State != items[i-1].State {
			p.stats.StateChanges++
		}
	}
	slices.SortStableFunc(items, func(a, b *pr.Item) int { return cmp.Compare(a.Order, b.Order) })
	key := uint64(1)
	for _, it := range items {
		if key, err = p.add(it, key); err != nil {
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
	pieces, err := p.pieces(it.GeoSet)
	if err != nil {
		return 0, err
	}
	state, err := p.state(it.State)
	if err != nil {
		return 0, err
	}
	elements := it.GeoSet.Elements()
	p.items = append(p.items, keyedItem{uint32(key), it})
	p.uses[it.GeoSet.Cache()]++
	if p.stats.Items++; elements.Corners == 3 {
		p.stats.Triangles += elements.Len()
	}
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
	clear(p.states)
	clear(p.programs)
	clear(p.uses)
	clear(p.entries)
	clear(p.items)
	p.view, p.entries, p.items = nil, p.entries[:0], p.items[:0]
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

// Item returns the item that a key belongs to. For key 0, the background's, it is a zero item.
func (p *Packer) Item(key uint32) *pr.Item {
	after := sort.Search(len(p.items), func(i int) bool { return p.items[i].key > key })
	if after == 0 {
		return &p.background
	}
	return p.items[after-1].item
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
		it := e.item
		place := Placement{
			Geometry: e.geometry.Hash, State: e.state.Hash, Matrix: mgl64.Ident4(), Keys: e.keys,
			Morph: it.Morph, Fade: it.Fade, Layer: it.Layer, ShadowOnly: it.ShadowOnly,
		}
		if it.Matrix != nil {
			place.Matrix = *it.Matrix
		}
		piece := word(e.geometry.Hash)
		if p.uses[it.GeoSet.Cache()] >= manyUses {
			for _, x := range place.Matrix[12:15] {
				piece = mix(piece ^ math.Float64bits(x))
			}
		}
		best := 0
		for i, seed := range seeds {
			if mix(piece^seed) > mix(piece^seeds[best]) {
				best = i
			}
		}
		lists[best] = append(lists[best], Line{place, e.key})
	}
}

func word(h wire.Hash) uint64 { return binary.LittleEndian.Uint64(h[:]) }

// mix is the finaliser of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
