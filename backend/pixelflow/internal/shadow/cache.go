package shadow

import (
	"math/bits"
	"sync"
	"sync/atomic"
	"unsafe"
)

// A Cache keeps pages from one view to the next, by their signatures. The one that has gone
// unused the longest makes way for a new one. It is safe for concurrent use, and the zero Cache is
// empty.
type Cache struct {
	mu    sync.Mutex
	atlas *atlas
}

// An atlas is a fixed number of pages in one block of memory, as a kernel needs them. A cache
// that outgrows its atlas makes another, and views in flight keep the one that they have.
type atlas struct {
	depths []float32
	// The first slot has the blank page. It also heads a ring of the slots that no view holds, from
	// the next to be reused to the last.
	slots []slot
	held  int
	// buckets is a hash table of chains of slots.
	buckets []*slot
}

// A slot is the room for one page. A page never changes once it is drawn.
type slot struct {
	number int
	depths *[PageArea]float32

	drawing sync.Mutex
	drawn   atomic.Bool
	// fleeting is set as it is drawn, if no later view can use it.
	fleeting bool

	// The cache's lock guards these.
	signature      Signature
	listed         bool // whether it is in a bucket
	chain          *slot
	users          int
	earlier, later *slot // in the ring
}

func newAtlas(pages int) *atlas {
	a := &atlas{
		depths:  make([]float32, (1+pages)*PageArea),
		slots:   make([]slot, 1+pages),
		buckets: make([]*slot, 1<<bits.Len(uint(pages))),
	}
	for i := range a.slots {
		s := &a.slots[i]
		s.number = i
		s.depths = (*[PageArea]float32)(a.depths[i*PageArea:])
		s.earlier = &a.slots[(i+pages)%len(a.slots)]
		s.later = &a.slots[(i+1)%len(a.slots)]
	}
	return a
}

func (a *atlas) capacity() int { return len(a.slots) - 1 }

func (a *atlas) bucket(signature Signature) **slot {
	return &a.buckets[int(signature)&(len(a.buckets)-1)]
}

func (a *atlas) find(signature Signature) *slot {
	s := *a.bucket(signature)
	for s != nil && s.signature != signature {
		s = s.chain
	}
	return s
}

// unlist makes s's page one that cannot be found.
func (a *atlas) unlist(s *slot) {
	if !s.listed {
		return
	}
	link := a.bucket(s.signature)
	for *link != s {
		link = &(*link).chain
	}
	*link = s.chain
	s.listed = false
}

// reuse gives the slot that has gone unused the longest to a new page.
func (a *atlas) reuse(signature Signature) *slot {
	s := a.slots[0].later
	a.unlist(s)
	s.signature = signature
	s.fleeting = false
	s.drawn.Store(false)
	bucket := a.bucket(signature)
	s.chain, *bucket = *bucket, s
	s.listed = true
	return s
}

func (a *atlas) hold(s *slot) {
	s.users++
	if s.users == 1 {
		s.earlier.later, s.later.earlier = s.later, s.earlier
		a.held++
	}
}

func (a *atlas) release(s *slot) {
	s.users--
	if s.drawn.Load() && s.fleeting {
		a.unlist(s)
	}
	if s.users > 0 {
		return
	}
	a.held--
	after := &a.slots[0]
	if s.listed {
		after = after.earlier
	}
	s.earlier, s.later = after, after.later
	after.later.earlier, after.later = s, s
}

// makeRoom sees that a view can hold some more pages, and that pages can outlast their view.
func (c *Cache) makeRoom(pages int) {
	// A camera that turns or comes back uses several views' worth. More than plenty (32 MB) is
	// spent only on views that are large themselves.
	const least, plenty = 32, 2048
	wanted := max(min(8*pages, max(plenty, 2*pages)), least)
	old := c.atlas
	if old != nil && old.held+pages <= old.capacity() && 3*old.capacity() >= 2*wanted {
		return
	}
	if old == nil {
		c.atlas = newAtlas(wanted)
		return
	}

	// Offsets into an atlas must fit 31 bits. A new one has nothing held, so it is always enough.
	const most = 4 * MaxPages
	c.atlas = newAtlas(min(max(wanted, 3*old.capacity()/2), most))
	for i := range old.slots {
		if from := &old.slots[i]; from.listed && from.drawn.Load() && !from.fleeting {
			s := c.atlas.reuse(from.signature)
			*s.depths = *from.depths
			s.drawn.Store(true)
			c.atlas.hold(s)
			c.atlas.release(s) // which puts it last to be reused
		}
	}
}

// Hold finds a place in c for each page that has casters, and returns those that have yet to be
// drawn. It must be undone by Release.
func (v *View) Hold(c *Cache) []*Page {
	c.mu.Lock()
	defer c.mu.Unlock()
	slots := len(v.Pages)
	for i := range v.Pages {
		if v.hasGlass(&v.Pages[i]) {
			slots++
		}
	}
	c.makeRoom(slots)
	a := c.atlas
	v.atlas = a
	v.table.reset(len(v.Pages))
	v.table.depths = &a.depths[0]
	v.undrawn = v.undrawn[:0]

	// The pages that are there are held first, so that a new one does not push out one of those.
	for _, reusing := range [2]bool{false, true} {
		for i := range v.Pages {
			p := &v.Pages[i]
			needsFilter := p.filter == nil && v.hasGlass(p)
			if p.slot != nil && !needsFilter {
				continue
			}
			signature, hasCasters := v.signatureOf(p)
			if hasCasters && p.slot == nil {
				p.slot = a.take(signature, reusing)
			}
			if needsFilter {
				p.filter = a.take(filterSignature(signature), reusing)
			}
		}
	}
	for i := range v.Pages {
		p := &v.Pages[i]
		if p.slot == nil {
			continue
		}
		filter := 0
		if p.filter != nil {
			filter = p.filter.number
		}
		v.table.add(p.key, p.slot.number, filter)
		if !p.drawn() {
			v.undrawn = append(v.undrawn, p)
		}
	}
	return v.undrawn
}

// take holds and returns the slot with a signature. If there is none, it returns nil or, if
// reusing is set, makes one.
func (a *atlas) take(signature Signature, reusing bool) *slot {
	s := a.find(signature)
	if s == nil && reusing {
		s = a.reuse(signature)
	}
	if s != nil {
		a.hold(s)
	}
	return s
}

// Release lets c reuse v's pages, and leaves v with none.
func (v *View) Release(c *Cache) {
	if v.atlas == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, p := range v.Pages {
		if p.slot != nil {
			v.atlas.release(p.slot)
		}
		if p.filter != nil {
			v.atlas.release(p.filter)
		}
	}
	v.Pages = v.Pages[:0]
	v.atlas = nil
	v.table.reset(0)
}

// A Drawer draws a page, and returns its depths and, if it has glass, its filter. It also reports
// whether they would be the same for any later view with the same signature.
type Drawer interface {
	DrawPage(p *Page) (depths *[PageArea]float32, filter *Filter, lasting bool)
}

func (p *Page) drawn() bool { return p.slot.drawn.Load() && (p.filter == nil || p.filter.drawn.Load()) }

// Draw has the page drawn, unless another view has seen to that meanwhile.
func (p *Page) Draw(by Drawer) {
	p.slot.drawing.Lock()
	defer p.slot.drawing.Unlock()
	if p.drawn() {
		return
	}
	depths, filter, lasting := by.DrawPage(p)
	p.slot.fill(depths, lasting)
	if p.filter != nil {
		p.filter.fill((*[PageArea]float32)(unsafe.Pointer(filter)), lasting)
	}
}

// fill gives a slot its page, unless it has it. The cache may have kept a page and lost its filter.
func (s *slot) fill(texels *[PageArea]float32, lasting bool) {
	if s.drawn.Load() {
		return
	}
	*s.depths = *texels
	s.fleeting = !lasting
	s.drawn.Store(true)
}
