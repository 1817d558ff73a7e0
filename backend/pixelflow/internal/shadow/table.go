package shadow

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A table leads kernels from a key to its page's depths. It is a hash table with linear
// probing, at most a quarter full.
type table struct {
	first  *tableEntry
	mask   int32    // the offset in bytes of the last entry
	depths *float32 // of all the pages; the first is blank

	entries []tableEntry
}

type tableEntry struct {
	key    Key
	offset int32 // in bytes, from depths
	filter int32 // likewise, or 0 for a page with no glass
}

const entryBits = 4 // an entry is 16 bytes

// blankPage is the depths of a view with no pages.
var blankPage [PageArea]float32

// reset empties t, and makes room for some pages.
func (t *table) reset(pages int) {
	size := 4 << bits.Len(uint(max(pages, 1)-1))
	t.entries = slices.Grow(t.entries[:0], size)[:size]
	clear(t.entries)
	t.first = unsafe.SliceData(t.entries)
	t.mask = int32(size-1) << entryBits
	t.depths = &blankPage[0]
}

// add says that a key's page is the one of that number in t.depths, and likewise its filter.
func (t *table) add(k Key, number, filter int) {
	for i := k.hash(); ; i++ {
		if e := &t.entries[i&uint32(len(t.entries)-1)]; e.key == 0 {
			e.key = k
			e.offset = int32(number * pageBytes)
			e.filter = int32(filter * pageBytes)
			return
		}
	}
}

func (l lightRef) pageTable() (*table, func(any) vir.P) {
	return vmath.Struct[table](l.at(&l.light.table).LoadP().Const())
}

// findPage writes code that returns the offsets of each lane's page and filter. A lane that is not wanted, or
// whose page has no casters, gets that of the blank one: 0.
func (l lightRef) findPage(a address) (page, filter vir.I) {
	t, at := l.pageTable()
	mask := at(&t.mask).SplatI()
	factor := func(f uint32) vir.I { return l.I(int32(f)) }
	hash := a.lower.Mul(factor(lowerFactor)).Add(a.upper.Mul(factor(upperFactor)))

	entry := l.VarI(hash.Shr(hashShift - entryBits).And(mask))
	offset, glass := l.VarI(l.I(0)), l.VarI(l.I(0))
	l.While(func() vir.S {
		words := at(&t.first).LoadP().Const().Gather(entry.Get(), 4)
		found := words[0].Eq(a.lower).And(words[1].Eq(a.upper))
		offset.Set(found.SelectI(words[2], l.I(0)))
		glass.Set(found.SelectI(words[3], l.I(0)))
		searching := a.wanted.AndNot(found).And(words[1].Ne(l.I(0)))
		entry.Set(searching.SelectI(entry.Get().Add(l.I(1<<entryBits)).And(mask), entry.Get()))
		return searching.Any()
	}, func() {})
	return offset.Get(), glass.Get()
}
