package pr

import (
	"cmp"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
)

// A DispList is a view and the items to draw in it. It holds pointers and
// matrices, never vertices. The zero DispList is empty, and one that is reused
// allocates nothing once it has grown.
type DispList struct {
	View View
	// State resolves the GeoStates of items as they are added.
	State State

	items     []Item
	spare     []Item                   // what Sort sorts into
	sorted    int                      // the items that earlier calls of Sort dealt with
	previous  int                      // the number of items before the last Reset
	matrices  []*[blockSize]mgl64.Mat4 // in blocks, so that they never move
	nmatrices int
	extras    []*[blockSize]Extras // likewise
	nextras   int
	sorter    stateSorter
}

// blockSize is the number of matrices, or extras, that are allocated together. It is a multiple of clearAhead.
const blockSize = 256

// Reset empties l and its State, and keeps its View.
func (l *DispList) Reset() {
	// Items that are about to be overwritten need not be cleared, but older ones
	// must not keep their GeoSets alive.
	n := len(l.items)
	used := max(n, l.previous)
	for _, items := range [][]Item{l.items, l.spare} {
		start := min(n, cap(items))
		end := min(used, cap(items))
		clear(items[start:end])
	}
	l.items = l.items[:0]
	l.previous = n
	l.sorted = 0
	l.nmatrices = 0
	l.nextras = 0
	l.State.reset()
}

// clearAhead is how many items or matrices are cleared ahead of being filled. DRAW has left their
// memory in another core's cache, and a clear takes it back far sooner than scattered stores.
const clearAhead = 128

// NewMatrix returns storage for an item's matrix, to be filled by the caller. It
// is valid until Reset.
func (l *DispList) NewMatrix() *mgl64.Mat4 {
	block := l.nmatrices / blockSize
	i := l.nmatrices % blockSize
	if block == len(l.matrices) {
		l.matrices = append(l.matrices, new([blockSize]mgl64.Mat4))
	}
	if i%clearAhead == 0 {
		clear(l.matrices[block][i : i+clearAhead])
	}
	l.nmatrices++
	return &l.matrices[block][i]
}

// NewExtras returns zeroed storage for an item's extras, which is valid until Reset.
func (l *DispList) NewExtras() *Extras {
	block := l.nextras / blockSize
	i := l.nextras % blockSize
	if block == len(l.extras) {
		l.extras = append(l.extras, new([blockSize]Extras))
	}
	l.nextras++
	l.extras[block][i] = Extras{}
	return &l.extras[block][i]
}

// NewItem is like Add, but saves a copy: it appends an item for set and returns
// it, to have the rest filled in before l is used again.
func (l *DispList) NewItem(set *GeoSet) *Item {
	n := len(l.items)
	l.items = slices.Grow(l.items, 1)[:n+1]
	if n%clearAhead == 0 {
		clear(l.items[n:min(n+clearAhead, cap(l.items))])
	}
	it := &l.items[n]
	*it = Item{}
	it.GeoSet = set
	it.State = l.State.Resolve(set.state)
	it.Order = uint32(n)
	return it
}

// Add appends it, giving it the next Order. Its State, or its GeoSet's if that
// is nil, is resolved against l.State.
func (l *DispList) Add(it Item) {
	if it.State == nil {
		it.State = it.GeoSet.state
	}
	it.State = l.State.Resolve(it.State)
	it.Order = uint32(len(l.items))
	l.items = append(l.items, it)
}

// Extend appends n items and returns them, so that several goroutines can fill them in. They
// hold arbitrary values, and the caller sets every field, Order and a resolved State included.
func (l *DispList) Extend(n int) []Item {
	first := len(l.items)
	l.items = slices.Grow(l.items, n)[:first+n]
	return l.items[first:]
}

// Items returns the items. Adding more leaves them as they are, so another
// goroutine may read them meanwhile.
func (l *DispList) Items() []Item { return l.items }

// Sort groups the items added since the last Sort by texture and then by state,
// transparent ones last, in time proportional to their number. It never changes
// the picture. It is for renderers to which a change of state is costly; a scene
// graph does not call it.
func (l *DispList) Sort() {
	fresh := l.items[l.sorted:]
	l.sorted = len(l.items)
	if len(fresh) < 2 {
		return
	}
	l.spare = slices.Grow(l.spare[:0], len(fresh))[:len(fresh)]
	l.sorter.sort(l.spare, fresh)
	if len(fresh) == len(l.items) {
		l.items, l.spare = l.spare, l.items
	} else {
		copy(fresh, l.spare)
	}
}

// Draw draws l into f.
func (l *DispList) Draw(r Renderer, f *Frame) (DrawStats, error) {
	if err := r.Begin(f, &l.View); err != nil {
		return DrawStats{}, err
	}
	r.Submit(l.items)
	return r.End()
}

// A stateSorter is the working memory of a counting sort by state.
type stateSorter struct {
	byState   map[*GeoState]int32
	byTexture map[*Texture]int32
	recent    [stateSlots]int32 // a guess at each state's bucket, which saves most look-ups
	buckets   []stateBucket
	ranked    []int32 // bucket numbers in drawing order
	of        []int32 // each item's bucket
}

// transparentBit puts the buckets of transparent states after all others.
const transparentBit = 1 << 30

// A stateBucket stands for the items that have one state.
type stateBucket struct {
	state *GeoState
	key   int32 // transparency, then the first bucket with the same texture
	next  int32 // a count, then the position of the next item
}

// sort copies src to dst, grouped by state. Items with one state keep their order.
func (s *stateSorter) sort(dst, src []Item) {
	if s.byState == nil {
		s.byState = map[*GeoState]int32{}
		s.byTexture = map[*Texture]int32{}
	}
	s.buckets = s.buckets[:0]
	s.ranked = s.ranked[:0]
	s.of = s.of[:0]

	// Count the items of each state.
	for i := range src {
		state := src[i].State
		guess := &s.recent[state.slot()]
		if int(*guess) >= len(s.buckets) || s.buckets[*guess].state != state {
			*guess = s.bucket(state)
		}
		b := *guess
		s.buckets[b].next++
		s.of = append(s.of, b)
	}

	// Order the buckets, and turn each count into the bucket's first position.
	slices.SortFunc(s.ranked, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.buckets[a].key, s.buckets[b].key), cmp.Compare(a, b))
	})
	at := int32(0)
	for _, b := range s.ranked {
		count := s.buckets[b].next
		s.buckets[b].next = at
		at += count
	}

	for i, b := range s.of {
		dst[s.buckets[b].next] = src[i]
		s.buckets[b].next++
	}

	// The sorter must not keep states or textures alive.
	clear(s.buckets)
	clear(s.byState)
	clear(s.byTexture)
}

// bucket returns the number of a state's bucket, which it adds if there is none.
func (s *stateSorter) bucket(state *GeoState) int32 {
	b, ok := s.byState[state]
	if ok {
		return b
	}
	b = int32(len(s.buckets))
	key, ok := s.byTexture[state.colorTexture()]
	if !ok {
		key = b
		s.byTexture[state.colorTexture()] = b
	}
	if state.transparent() {
		key |= transparentBit
	}
	s.byState[state] = b
	s.buckets = append(s.buckets, stateBucket{state: state, key: key})
	s.ranked = append(s.ranked, b)
	return b
}
