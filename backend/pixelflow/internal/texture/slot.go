package texture

import (
	"math/bits"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A Slot is one worker's hold on a texture whose levels may not all be built.
type Slot struct {
	levels *levels
	mipmap *Mipmap
	// A kernel that misses sets missed to 1, and in each lane of wanted, a bit for the
	// level that the lane asked for.
	missed int32
	wanted [vir.MaxLanes]uint32
}

// A Miss is a level that a kernel would have sampled, if it had been built.
type Miss struct {
	Mipmap *Mipmap
	Level  int
}

// Bind puts a pyramid in s. If it is that of a [Mipmap], s gets the levels built so far.
func (s *Slot) Bind(p *Pyramid) {
	s.levels, s.mipmap = &p.levels, p.mipmap
	if s.mipmap != nil {
		s.levels = s.mipmap.current.Load()
	}
}

// Unbind empties s, and adds to misses what kernels lacked since Bind.
func (s *Slot) Unbind(misses []Miss) []Miss {
	if s.missed != 0 {
		wanted := uint32(0)
		for _, lane := range s.wanted {
			wanted |= lane
		}
		misses = AddMiss(misses, Miss{s.mipmap, bits.TrailingZeros32(wanted)})
		s.missed = 0
		clear(s.wanted[:])
	}
	s.levels, s.mipmap = nil, nil
	return misses
}

// AddMiss adds to a list that has one miss for each mipmap, the finest.
func AddMiss(misses []Miss, miss Miss) []Miss {
	for i := len(misses) - 1; i >= 0; i-- {
		if misses[i].Mipmap == miss.Mipmap {
			misses[i].Level = min(misses[i].Level, miss.Level)
			return misses
		}
	}
	return append(misses, miss)
}

// PyramidIn writes code that returns the pyramid in the [Slot] at p.
func PyramidIn(p vir.P) vir.P {
	slot, at := vmath.Struct[Slot](p.Const())
	return at(&slot.levels).LoadP()
}

// SampleSlot is like [Sample] for the [Slot] at p, and notes misses there.
func SampleSlot(p vir.P, m Mode, c Coords) [4]vir.F {
	s := newSampler(PyramidIn(p), m, c)
	slot, at := vmath.Struct[Slot](p)
	s.onMiss = func(level vir.I) {
		wanted := at(&slot.wanted)
		wanted.StoreI(wanted.LoadI().Or(s.I(1).ShlV(level)))
		at(&slot.missed).StoreS(s.S(1))
	}
	return s.sample(c)
}
