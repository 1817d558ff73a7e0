package texture

import (
	"image"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/pr"
)

// Parallel runs n tasks, on as many goroutines as it likes, and returns when all
// are done.
type Parallel = func(n int, task func(i int))

// Serial is a [Parallel] that runs the tasks in turn.
func Serial(n int, task func(i int)) {
	for i := range n {
		task(i)
	}
}

const (
	// One task takes a band of this many rows through this many halvings. What is
	// left after that is 1/256 of the image, and is finished by one task.
	bandRows     = 64
	bandHalvings = 4
)

// An input is an image that a pyramid is built from. It has either a source, or its
// level 0 in pix.
type input struct {
	pr.ImageInfo
	source pr.ImageSource
	pix    []uint8
	stride int
}

// A builder fills a pyramid. It reads each level that the input has, and makes those
// after the last by halving. The image is streamed through in bands of rows, so the
// levels that are not wanted are never in memory.
type builder struct {
	input
	layout           Layout
	out              *levels
	finest, coarsest int // the levels to store

	// The level being read is from, and its bands are halved as far as level to.
	from, to int
	reader   pr.RowReader
	rest     []wide // level to

	translucent atomic.Bool
	bandTask    func(int)

	mu    sync.Mutex
	spare []*chain
}

// build makes out the levels of an image from finest on.
func (b *builder) build(out *levels, in input, l Layout, finest int, parallel Parallel) {
	b.input, b.layout, b.out = in, l, out
	b.finest, b.coarsest = finest, coarsestLevel(in.Size)
	if l.NoMipmaps {
		b.coarsest = finest
	}
	out.allocate(out.place(in.ImageInfo, l, b.finest, b.coarsest), l, in.Opaque)
	if b.bandTask == nil {
		b.bandTask = b.buildBand
	}
	// Level 0 says whether an image has alpha. If it may go unread, the source must.
	b.translucent.Store(in.Levels > 1 && !in.Opaque)

	lastRead := min(max(in.Levels, 1)-1, b.coarsest)
	for level := min(finest, lastRead); level < lastRead; level++ {
		b.readLevel(level, level, parallel)
	}
	b.readLevel(lastRead, min(lastRead+bandHalvings, b.coarsest), parallel)
	if b.to < b.coarsest {
		b.finishRest()
	}

	out.hasAlpha = 0
	if b.translucent.Load() {
		out.hasAlpha = 1
	}
	out.missBelow = float32(math.Inf(-1))
	b.input, b.reader = input{}, nil
}

func (b *builder) readLevel(from, to int, parallel Parallel) {
	b.from, b.to = from, to
	if b.source != nil {
		b.reader = b.source.Open(from)
	}
	size := b.LevelSize(to)
	if to < b.coarsest {
		b.rest = slices.Grow(b.rest[:0], size.X*size.Y)[:size.X*size.Y]
	}
	rows := bandRows >> (to - from)
	parallel((size.Y+rows-1)/rows, b.bandTask)
}

// buildBand stores a band's rows of the levels from b.from to b.to.
func (b *builder) buildBand(band int) {
	c := b.takeChain(b.from, b.to)
	defer b.giveChain(c)

	// The band owns some rows of level b.to, and those above them in finer levels. Where
	// a height is odd it must also read one row of the next band's.
	rows := bandRows >> (b.to - b.from)
	top, ownedEnd := band*rows, (band+1)*rows
	if ownedEnd >= b.LevelSize(b.to).Y {
		ownedEnd = pr.MaxImageSize
	}
	readEnd := min(ownedEnd, b.LevelSize(b.to).Y)
	c.stages[b.to].own(top, ownedEnd)
	for level := b.to - 1; level >= b.from; level-- {
		height := b.LevelSize(level).Y
		top, ownedEnd = 2*top, 2*ownedEnd
		readEnd = min(2*readEnd+height%2, height)
		c.stages[level].own(top, ownedEnd)
	}

	rowBytes := 4 * b.LevelSize(b.from).X
	if b.source == nil {
		for y := top; y < readEnd; y++ {
			c.addBytes(y, b.pix[y*b.stride:][:rowBytes])
		}
		return
	}
	c.pix = slices.Grow(c.pix[:0], rowBytes*(readEnd-top))[:rowBytes*(readEnd-top)]
	b.reader(c.pix, top, readEnd)
	for y := top; y < readEnd; y++ {
		c.addBytes(y, c.pix[(y-top)*rowBytes:][:rowBytes])
	}
}

// finishRest makes the levels after those that the bands reached.
func (b *builder) finishRest() {
	c := b.takeChain(b.to, b.coarsest)
	defer b.giveChain(c)
	c.stages[b.to].own(0, 0) // the bands stored it
	for level := b.to + 1; level <= b.coarsest; level++ {
		c.stages[level].own(0, pr.MaxImageSize)
	}
	size := b.LevelSize(b.to)
	for y := range size.Y {
		c.add(b.to, y, b.rest[y*size.X:][:size.X])
	}
}

// spareChains holds chains between one image and the next. A builder also has its own,
// so that rebuilding a pyramid is sure not to allocate.
var spareChains = sync.Pool{New: func() any { return new(chain) }}

func (b *builder) takeChain(first, last int) (c *chain) {
	b.mu.Lock()
	if n := len(b.spare); n > 0 {
		c, b.spare = b.spare[n-1], b.spare[:n-1]
	} else {
		c = spareChains.Get().(*chain)
	}
	b.mu.Unlock()
	c.begin(b, first, last)
	return c
}

func (b *builder) giveChain(c *chain) {
	c.builder = nil
	b.mu.Lock()
	defer b.mu.Unlock()
	b.spare = append(b.spare, c)
}

// release passes the builder's working memory on to others.
func (b *builder) release() {
	for _, c := range b.spare {
		spareChains.Put(c)
	}
	b.spare = nil
}

// Rebuild makes p the pyramid of an image that changes, reusing p's memory. No kernel
// may be reading p. The image has 4 bytes to a texel, and rows that are stride bytes apart.
func (p *Pyramid) Rebuild(pix []uint8, stride int, size image.Point, l Layout, parallel Parallel) {
	if p.rebuilder == nil {
		p.rebuilder = new(builder)
	}
	in := input{ImageInfo: pr.ImageInfo{Size: size}, pix: pix, stride: stride}
	p.rebuilder.build(&p.levels, in, l, 0, parallel)
}
