package shade

import (
	"slices"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// planes returns access to the buffer, as [vmath.Struct] does.
func (k kernel) planes() (*[raster.MaxSamples]raster.Plane, func(any) vir.P) {
	return vmath.Struct[[raster.MaxSamples]raster.Plane](k.at(&k.mem.buffer).Const().LoadP())
}

// sampleIDs loads the IDs of sample s, for the vector of pixels that starts
// offset bytes into each plane.
func (k kernel) sampleIDs(s int, offset vir.S) vir.I {
	planes, at := k.planes()
	return at(&planes[s].ID).Add(offset).LoadI()
}

// findRuns writes the kernel that lists the runs of samples with equal IDs.
func (k kernel) findRuns(samples int, perSample bool) {
	n := k.VarS(k.S(0))
	for s := range samples {
		// surfaces returns the sample's IDs, with -1 in place of any seen before.
		surfaces := func(offset vir.S) vir.I {
			id := k.sampleIDs(s, offset)
			again := k.M(false)
			for earlier := 0; earlier < s && !perSample; earlier++ {
				again = again.Or(id.Eq(k.sampleIDs(earlier, offset)))
			}
			return again.SelectI(k.I(-1), id)
		}
		k.For(k.S(0), k.S(raster.Area), k.Lanes(), func(i vir.S) {
			pixel := k.Iota().Add(i.Splat())
			id := surfaces(i.Shl(2))
			previous := surfaces(i.Shl(2).Sub(k.S(4)))
			starts := id.Ne(previous).Or(pixel.Eq(k.I(0)))
			vmath.Word(k.at(&k.mem.runStarts), n.Get()).CompressI(pixel.Add(k.I(int32(s*raster.Area))), starts)
			vmath.Word(k.at(&k.mem.runIDs), n.Get()).CompressI(id, starts)
			n.Set(n.Get().Add(starts.Count()))
		})
	}
	vmath.Word(k.at(&k.mem.runStarts), n.Get()).StoreS(k.S(samples * raster.Area))
	k.measureRuns(n.Get())
}

// lengthShift is where measureRuns puts a run's length, above its first sample.
const lengthShift = 16

// measureRuns writes the code that gives each of n runs its length, which is the distance to
// the next, and drops the runs of shared samples. With four samples those are a third of all,
// and a branch on them would often be guessed wrong.
func (k kernel) measureRuns(n vir.S) {
	starts, ids := k.at(&k.mem.runStarts), k.at(&k.mem.runIDs)
	kept := k.VarS(k.S(0))
	k.For(k.S(0), n, k.Lanes(), func(i vir.S) {
		start := vmath.Word(starts, i).LoadI()
		length := vmath.Word(starts, i).Off(4).LoadI().Sub(start)
		id := vmath.Word(ids, i).LoadI()
		keep := k.below(i, n).And(id.Ne(k.I(-1)))
		vmath.Word(starts, kept.Get()).CompressI(start.Or(length.Shl(lengthShift)), keep)
		vmath.Word(ids, kept.Get()).CompressI(id, keep)
		kept.Set(kept.Get().Add(keep.Count()))
	})
	k.at(&k.mem.nruns).StoreS(kept.Get())
}

// A sorter is the working memory of Sort, which is a counting sort of runs: count finds
// how many samples each surface has, place gives it a stretch of the list, and spread
// fills those in.
type sorter struct {
	// recent remembers the surface that each ID was last given. Forgetting one
	// only means that its triangle is set up twice. An ID's bits are inverted, so that zero is none.
	recent   [1 << recentBits]struct{ notID, surface uint32 }
	surfaces [maxEntries]surfaceCount
	ids      [maxEntries]uint32
	entries  [maxEntries]raster.Entry
	groups   []groupCount
	present  []int32
	batches  []Batch
	// fragments is the list that was last split.
	fragments *raster.Fragments
}

const recentBits = 10

// goldenRatio is 2³² / φ. The top bits of a product with it spread nearby IDs evenly.
const goldenRatio = 0x9e3779b1

// A surfaceCount is one triangle, line or point that is seen in the region.
type surfaceCount struct {
	id, samples uint32
	group       int32
	next, slot  uint32 // where its next entry goes, and the slot bits of it
}

// A groupCount counts a group's slots and entries, then says where the next go.
type groupCount struct{ slots, entries uint32 }

// Sort returns the region's visible surfaces as a batch for each group. They are
// valid until the next call. Every group's number is less than groups.
func (s *Shader) Sort(groups int) []Batch {
	s.run(s.compiler.runs())
	starts := s.runStarts[:s.nruns]
	runs := s.runIDs[:s.nruns]
	t := &s.sorter
	surfaces := t.count(starts, runs)
	t.place(surfaces, s.scene.Objects, groups)
	s.fetcher.begin(t.ids[:len(surfaces)])
	if s.compiler.tier == vir.None { // the interpreter is slow at scalars
		t.spread(starts, runs)
	} else {
		s.run(s.compiler.spread())
	}
	return t.batches
}

// spread writes each run's entries in its surface's stretch.
func (t *sorter) spread(starts, runs []uint32) {
	for i, surface := range runs {
		c := &t.surfaces[surface]
		entry := raster.Entry(c.slot | starts[i]&(1<<lengthShift-1))
		out := t.entries[c.next:][:starts[i]>>lengthShift]
		c.next += uint32(len(out))
		for j := range out {
			out[j] = entry + raster.Entry(j)
		}
	}
}

// spread writes the kernel that does what [sorter.spread] does. Most runs fit a vector, so
// their lengths cost it no wrong guess at a branch.
func (k kernel) spread(int, bool) {
	s, at := vmath.Struct[Shader](k.Arg())
	k.For(k.S(0), at(&s.nruns).LoadS(), 1, func(i vir.S) {
		surface := vmath.Word(at(&s.runIDs), i).LoadS()
		start := vmath.Word(at(&s.runStarts), i)
		length := start.LoadS().Shr(lengthShift)

		offset := surface.Mul(k.S(int(unsafe.Sizeof(surfaceCount{}))))
		c, field := vmath.Struct[surfaceCount](at(&s.sorter.surfaces).Add(offset))
		next := field(&c.next).LoadS()
		entry := field(&c.slot).SplatI().Or(start.SplatI().And(k.I(1<<lengthShift - 1))).Add(k.Iota())
		field(&c.next).StoreS(next.Add(length))
		write := func(j vir.S) {
			vmath.Word(at(&s.sorter.entries), next.Add(j)).StoreMaskedI(entry.Add(j.Splat()), k.below(j, length))
		}
		write(k.S(0))
		k.For(k.S(k.Lanes()), length, k.Lanes(), write)
	})
}

// below returns the lanes in which i plus the lane's number is less than n.
func (k kernel) below(i, n vir.S) vir.M { return k.Iota().Lt(n.Sub(i).Splat()) }

// count replaces each run's ID by the number of its surface, and returns the
// surfaces with their sizes.
func (t *sorter) count(starts, runs []uint32) []surfaceCount {
	clear(t.recent[:])
	n := uint32(0)
	for i, id := range runs {
		// Whether a surface is new is a toss-up, so this does not branch on it. It readies
		// the next count in any case, and the compiler turns the if into conditional moves.
		r := &t.recent[id*goldenRatio>>(32-recentBits)]
		t.surfaces[n].id = id
		t.surfaces[n].samples = 0
		surface, next := r.surface, n
		if r.notID != ^id {
			surface, next = n, n+1
		}
		n = next
		r.notID = ^id
		r.surface = surface
		runs[i] = surface
	}
	// This is a loop of its own, since the processor cannot tell ahead which counts it shares with the one above.
	for i, surface := range runs {
		t.surfaces[surface].samples += starts[i] >> lengthShift
	}
	return t.surfaces[:n]
}

// place gives each surface its slot and its stretch of entries, group by group.
func (t *sorter) place(surfaces []surfaceCount, objects *Objects, groups int) {
	t.groups = slices.Grow(t.groups[:0], groups)[:groups]
	t.present = t.present[:0]
	t.batches = t.batches[:0]
	// Neighbours are mostly of one group, so its count is kept in hand until that changes.
	for start, end := 0, 0; start < len(surfaces); start = end {
		group := objects.groupOf(surfaces[start].id)
		entries := uint32(0)
		for ; end < len(surfaces) && objects.groupOf(surfaces[end].id) == group; end++ {
			surfaces[end].group = group
			entries += surfaces[end].samples
		}
		g := &t.groups[group]
		if g.slots == 0 {
			t.present = append(t.present, group)
		}
		g.slots += uint32(end - start)
		g.entries += entries
	}
	var at groupCount
	for _, group := range t.present {
		g := &t.groups[group]
		t.batches = append(t.batches, Batch{group, t.entries[at.entries:][:g.entries], int(at.entries), t.ids[:]})
		size := *g
		*g = at
		at.slots += size.slots
		at.entries += size.entries
	}
	for i := 0; i < len(surfaces); {
		group := surfaces[i].group
		next := t.groups[group]
		for ; i < len(surfaces) && surfaces[i].group == group; i++ {
			c := &surfaces[i]
			t.ids[next.slots] = c.id
			c.slot = next.slots << raster.SlotShift
			c.next = next.entries
			next.slots++
			next.entries += c.samples
		}
		t.groups[group] = next
	}
	for _, group := range t.present {
		t.groups[group] = groupCount{}
	}
}

// Split returns a list of fragments as batches, which are valid until the next
// call of Split or Sort.
func (s *Shader) Split(f *raster.Fragments) []Batch {
	objects := s.scene.Objects
	batches := s.sorter.batches[:0]
	s.sorter.fragments = f
	entries := f.Entries[:f.N]
	s.fetcher.begin(f.IDs[:f.Slots])
	start := 0
	group := func(slot int32) int32 { return objects.groupOf(f.IDs[slot]) }
	for slot := int32(1); slot <= f.Slots; slot++ {
		if slot == f.Slots || group(slot) != group(slot-1) {
			end, _ := slices.BinarySearchFunc(entries, int(slot), func(e raster.Entry, slot int) int { return e.Slot() - slot })
			batches = append(batches, Batch{group(slot - 1), entries[start:end], start, f.IDs[:]})
			start = end
		}
	}
	s.sorter.batches = batches
	return batches
}
