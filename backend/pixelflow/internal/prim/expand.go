package prim

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/pr"
)

// Limits on what one GeoSet may become in one view.
const (
	maxGenerations = 32
	maxExpansion   = 1 << 26 // words of records
)

// An Expander turns primitives into triangles and direct primitives. It keeps its
// memory from one use to the next, and belongs to one goroutine.
type Expander struct {
	batch
	scratch vir.Scratch
	stores  [maxQueues][]float32 // the memory of each queue
	made    []*callList          // the calls made so far, by kind
	words   int                  // in all of those
}

// A callList is calls of one kind, with how many of them have been run.
type callList struct {
	List
	textures texture.Bound
	done     int
}

// waiting reports whether l has calls that subdivide further and have not been run.
func (l *callList) waiting() bool {
	return l.Function != nil && !l.Function.Direct && l.done < l.Len()
}

// run runs a program on n of l's records, which is no more than a vector of them.
func (x *Expander) run(p *program, l *List, first, n int) {
	x.records = &l.record(first)[0]
	x.textures = l.Textures
	x.n = int32(n)
	p.Run(unsafe.Pointer(&x.batch), &x.scratch)
}

// Hints calls set with the box that each record of l gives as its bounds, which is
// empty if it gives none.
func (x *Expander) Hints(k *Kernels, l *List, d Detail, set func(i int, box pr.Box)) error {
	p, err := k.program(programKey{Kind: l.Kind, hints: true})
	if err != nil {
		return err
	}
	x.detail = d
	hinted := l.Function.Uses(lang.HintName)
	lanes := k.Tier.Lanes()
	for first := 0; first < l.Len(); first += lanes {
		n := min(lanes, l.Len()-first)
		x.run(p, l, first, n)
		for lane := range n {
			box := pr.EmptyBox()
			if hinted {
				box = x.hint(lane)
			}
			set(first+lane, box)
		}
	}
	return nil
}

func (x *Expander) hint(lane int) (box pr.Box) {
	for axis := range 3 {
		box.Min[axis] = float64(x.hints[axis][lane])
		box.Max[axis] = float64(x.hints[3+axis][lane])
	}
	return box
}

// Expand runs the calls in lists, which are of one primitive that subdivides, and then
// the calls that those make, generation by generation. It appends to out the lists of
// triangles and direct primitives that result, which are valid until the next call.
func (x *Expander) Expand(out []*List, k *Kernels, lists []*List, d Detail, interpolators string) ([]*List, error) {
	x.detail = d
	x.words = 0
	for _, l := range x.made {
		l.Records = l.Records[:0]
		l.done = 0
	}
	for _, l := range lists {
		if err := x.subdivide(k, l, 0, l.Len(), interpolators); err != nil {
			return out, err
		}
	}
	for generation := 0; slices.ContainsFunc(x.made, (*callList).waiting); generation++ {
		for i := 0; i < len(x.made); i++ { // which may grow meanwhile
			l := x.made[i]
			if !l.waiting() {
				continue
			}
			if generation == maxGenerations {
				return out, l.Function.Errorf("%s subdivides more than %d times over", l.Function.Name, maxGenerations)
			}
			first := l.done
			l.done = l.Len()
			if err := x.subdivide(k, &l.List, first, l.done, interpolators); err != nil {
				return out, err
			}
		}
	}
	for _, l := range x.made {
		if l.done < l.Len() {
			out = append(out, &l.List)
		}
	}
	return out, nil
}

// subdivide runs l's records from first up to end, and adds the calls that they make to x.made.
func (x *Expander) subdivide(k *Kernels, l *List, first, end int, interpolators string) error {
	p, err := k.program(programKey{Kind: l.Kind, interpolators: interpolators})
	if err != nil {
		return err
	}
	var store [maxQueues]*List
	targets := store[:len(p.calls)] // for each queue
	for q, c := range p.calls {
		targets[q] = x.listFor(l, c)
		if targets[q].Stride > MaxWords {
			return c.Callee.Errorf("a call of %s has more than %d numbers", c.Callee.Name, MaxWords)
		}
	}
	for first < end {
		for q, to := range targets {
			x.emptyQueue(q, to.Stride)
		}
		n := min(k.Tier.Lanes(), end-first)
		x.run(p, l, first, n)

		words := x.words
		for q, to := range targets {
			words += int(x.queues[q].n) * to.Stride
		}
		if words > maxExpansion {
			return fmt.Errorf("%s subdivides into more than %d numbers", l.Function.Name, maxExpansion)
		}
		if x.growFullQueues(targets) {
			continue // and run the same records again
		}
		for q, to := range targets {
			x.drain(q, to)
		}
		x.words = words
		first += n
	}
	return nil
}

// emptyQueue readies queue q for records of the given length.
func (x *Expander) emptyQueue(q, stride int) {
	const leastColumn = 4 * vir.MaxLanes
	if len(x.stores[q]) < stride*leastColumn {
		x.stores[q] = make([]float32, stride*leastColumn)
	}
	column := len(x.stores[q]) / stride
	x.queues[q] = queue{columns: &x.stores[q][0], room: int32(column - vir.MaxLanes)}
}

// growFullQueues gives more memory to each queue that had too little, and reports
// whether any had.
func (x *Expander) growFullQueues(targets []*List) (grown bool) {
	for q, to := range targets {
		if n := x.queues[q].n; n > x.queues[q].room {
			column := 2*int(n) + vir.MaxLanes
			x.stores[q] = make([]float32, column*to.Stride)
			grown = true
		}
	}
	return grown
}

// drain appends the calls in a queue to a list, turning its columns into records.
func (x *Expander) drain(q int, to *List) {
	n := int(x.queues[q].n)
	column := int(x.queues[q].room) + vir.MaxLanes
	start := len(to.Records)
	to.Records = slices.Grow(to.Records, n*to.Stride+vir.MaxLanes)[:start+n*to.Stride]
	records := to.Records[start:]
	for word := range to.Stride {
		for i, v := range x.stores[q][word*column:][:n] {
			records[i*to.Stride+word] = v
		}
	}
}

// listFor returns the list for a kind of call that from's primitive makes.
func (x *Expander) listFor(from *List, c lang.Call) *List {
	kind := Kind{Function: c.Callee, Points: c.Points, Layout: from.Layout}
	var textures texture.Bound
	if c.Callee != nil {
		for i, passed := range c.Textures[:c.Callee.Textures] {
			kind.Modes[i] = from.Modes[passed]
			textures[i] = from.Textures[passed]
		}
	}
	for _, l := range x.made {
		if l.Kind == kind && l.textures == textures {
			return &l.List
		}
	}
	l := &callList{List: List{Kind: kind, Stride: kind.Words()}, textures: textures}
	l.Textures = &l.textures
	x.made = append(x.made, l)
	return &l.List
}
