package shadow

import "github.com/reprise3d/reprise/backend/pixelflow/internal/raster"

const (
	// PageArea is the number of depths in a page, which is a region's worth, a row after a row.
	PageArea  = raster.Area
	pageSide  = raster.Size
	pageBytes = 4 * PageArea

	// Pages overlap, so that a look-up reads only one. The filter reaches two texels, and the
	// third allows for the point that is shaded not being quite the sample that chose the page.
	pageBorder = 3
	pageStep   = pageSide - 2*pageBorder

	// A directional light's pages are also cut along the light, into zones of this many texels.
	// Depth is measured from zoneMargin below a page's zone, and so keeps its precision
	// anywhere in the world. The margin is more than the filter can reach down a steep slope.
	zoneDepth  = 4096
	zoneMargin = 64

	// MaxLights is the most lights in a view that may cast shadows.
	MaxLights = 32
	// MaxPages is the most pages that a view may have: 256 MB.
	MaxPages = 1 << 14
)

// A Key names a page within one view. It is never zero. From the lowest bit up, it has
//
//	column   16 bits, signed
//	row      16 bits, signed
//	level     5 bits
//	face      3 bits: twice the axis, plus 1 for its negative side
//	light     5 bits
//	          a set bit, and two clear ones
//	zone     16 bits, signed
//
// A directional light's columns, rows and zones count from the eye's. A cube's count from
// the middle of the face.
type Key uint64

// These are places within a key's upper word.
const (
	faceShift  = 5
	lightShift = 8
	keyMark    = 1 << 13
	zoneShift  = 16

	maxLevels = 1 << faceShift
	// maxCell bounds a column, row or zone.
	maxCell = 1<<15 - 2
)

func (k Key) column() int { return int(int16(k)) }
func (k Key) row() int    { return int(int16(k >> 16)) }
func (k Key) level() int  { return int(k>>32) % maxLevels }
func (k Key) face() int   { return int(k>>(32+faceShift)) % 8 }
func (k Key) light() int  { return int(k>>(32+lightShift)) % MaxLights }
func (k Key) zone() int   { return int(int16(k >> (32 + zoneShift))) }

// A key's hash is the sum of its words times these odd numbers, whose bits are those of the
// golden ratio and of √2. The bits from hashShift up are well mixed.
const (
	lowerFactor = 0x9e3779b1
	upperFactor = 0x6a09e667
	hashShift   = 16
)

func (k Key) hash() uint32 { return (uint32(k)*lowerFactor + uint32(k>>32)*upperFactor) >> hashShift }

// A KeySet is a set of keys. The zero KeySet is empty.
type KeySet struct {
	list  []Key
	slots []Key    // a hash table, at most a quarter full
	_     [16]byte // keeps workers off each other's cache lines
}

func (s *KeySet) reset() {
	s.list = s.list[:0]
	clear(s.slots)
}

// add adds a key. A set stops growing once it is over MaxPages.
func (s *KeySet) add(k Key) {
	if len(s.list) > MaxPages {
		return
	}
	if 4*len(s.list) >= len(s.slots) {
		s.slots = make([]Key, max(2*len(s.slots), 256))
		for _, old := range s.list {
			*s.find(old) = old
		}
	}
	if slot := s.find(k); *slot != k {
		*slot = k
		s.list = append(s.list, k)
	}
}

// find returns the slot that holds k, or else the empty one where it would go.
func (s *KeySet) find(k Key) *Key {
	for i := k.hash(); ; i++ {
		if slot := &s.slots[i&uint32(len(s.slots)-1)]; *slot == k || *slot == 0 {
			return slot
		}
	}
}
