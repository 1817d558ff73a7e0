package parcel

import (
	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/pr"
)

// A Placement is an item, or a piece of one, in the world.
type Placement struct {
	Geometry, State wire.Hash
	Matrix          mgl64.Mat4
	Keys            uint32 // how many its elements have
	// Item has the item's plain values, but for its Order, which changes too often.
	Item pr.Item
	// Extras is the item's, if it HasExtras. It is held by value, so that placements can be compared.
	Extras    pr.Extras
	HasExtras bool
}

// A Line is a placement, with the key of its first element. The key of a whole item is
// its Order.
type Line struct {
	Placement
	Key uint32
}

// A List is one node's share of a view.
type List []Line

// Changes turns one list into the next. What has not changed is runs of zeros and
// small numbers, which compress to little.
type Changes struct {
	// Steps has two numbers for each line: how many lines of the old list to skip
	// to find it, or else fresh; and the gap in keys since the line before.
	Steps [][2]uint32
	Fresh []Placement
}

const fresh = 1 << 31

// Diff returns the changes from old to l.
func (l List) Diff(old List) (c Changes) {
	var index map[Placement]int
	next := 0
	key := uint32(0)
	for i := range l {
		line := &l[i]
		at := next
		ok := true
		if next >= len(old) || old[next].Placement != line.Placement {
			if index == nil {
				index = make(map[Placement]int, len(old))
				for i := range old {
					index[old[i].Placement] = i
				}
			}
			at, ok = index[line.Placement]
		}
		step := uint32(at - next)
		if ok {
			next = at + 1
		} else {
			step = fresh
			c.Fresh = append(c.Fresh, line.Placement)
		}
		c.Steps = append(c.Steps, [2]uint32{step, line.Key - key})
		key = line.Key + line.Keys
	}
	return c
}

// Apply appends to out the list that c makes of old.
func (c Changes) Apply(out, old List) (List, error) {
	next, key := uint32(0), uint32(0)
	for _, step := range c.Steps {
		line := Line{Key: key + step[1]}
		switch at := next + step[0]; {
		case step[0] == fresh && len(c.Fresh) > 0:
			line.Placement = c.Fresh[0]
			c.Fresh = c.Fresh[1:]
		case step[0] != fresh && int64(at) < int64(len(old)):
			line.Placement = old[at].Placement
			next = at + 1
		default:
			return nil, wire.ErrDamaged
		}
		out = append(out, line)
		key = line.Key + line.Keys
	}
	return out, nil
}
