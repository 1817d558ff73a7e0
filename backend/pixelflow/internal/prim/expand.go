package prim

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
	"github.com/reprise3d/reprise/pr"
)

// Limits on what one GeoSet may become in one view.
const (
	maxGenerations = 32
	maxExpansion   = 1 << 26 // words of records
	maxQueues      = 16      // kinds of call from one primitive
)

// Detail is what a primitive that subdivides knows of the view.
type Detail struct {
	// A unit at point p covers Scale / max(W·(p, 1), Least) pixels.
	W            mgl32.Vec4
	Scale, Least float32
	Time         float32
}

// PixelsPerUnit is the portable twin of pfman's px_pixels_per_unit.
func (d *Detail) PixelsPerUnit(p mgl32.Vec3) float32 {
	return d.Scale / max(d.W.Dot(p.Vec4(1)), d.Least)
}

// batch is what a kernel that has a record in each lane works in.
type batch struct {
	hints    [6][vir.MaxLanes]float32
	records  *float32
	textures *texture.Bound
	n        int32
	detail   Detail
	queues   [maxQueues]queue
}

// A queue takes calls of one kind, as an array for each word of their records. If more
// are made than it has room for, n still counts them.
type queue struct {
	words   *float32
	n, room int32
}

// A program is a kernel that has a record in each lane.
type program struct {
	*vir.Kernel
	calls []lang.Call // the kind for each queue, without a record
}

type programKey struct {
	Kind
	interpolators string
	hints         bool // whether it finds bounds, rather than makes calls
}

// Kernels holds the code of primitives for one vector tier.
type Kernels struct {
	Tier     vir.Tier
	programs Cache[programKey, *program]
	probes   Cache[Kind, *vir.Kernel]
}

func (k *Kernels) program(key programKey) (*program, error) {
	return k.programs.Get(key, func() (*program, error) { return compileProgram(k.Tier, key) })
}

func compileProgram(tier vir.Tier, key programKey) (p *program, err error) {
	b := vir.NewBuilder(tier, vir.Options{})
	s, at := vmath.Struct[batch](b.Arg())
	last := at(&s.n).SplatI().Sub(b.I(1))
	offsets, records := b.Iota().Min(last).Mul(b.I(int32(4*key.Words()))), at(&s.records).LoadP().Const()
	word := func(i int) vir.F { return records.Off(4*(i&^3)).Gather(offsets, 4)[i&3].AsFloat() }
	inf := b.F(float32(math.Inf(1)))
	host := key.host(word, at(&s.textures).LoadP(), func(name string) []lang.Dual {
		return map[string][]lang.Dual{
			"px_time":     lang.Flat(at(&s.detail.Time).SplatF()),
			lang.HintName: lang.Flat(inf, inf, inf, inf.Neg(), inf.Neg(), inf.Neg()),
		}[name]
	}, func(name string, p []lang.Dual) []lang.Dual {
		if d := &s.detail; name == "px_pixels_per_unit" {
			w := vmath.Splat(at(&d.W)).Dot(vmath.Vec3(lang.Values(p))).Add(at(&d.W[3]).SplatF())
			return lang.Flat(at(&d.Scale).SplatF().Div(w.Max(at(&d.Least).SplatF())))
		}
		return nil
	})

	p = &program{}
	if !key.hints {
		host.Emit = func(c lang.Call, live vir.M) {
			if q := p.queueFor(c); q < maxQueues {
				enqueue(at(&s.queues[q]), c.Record, live.And(b.Iota().Le(last)))
			}
		}
	}
	outputs, err := lang.New(b, key.Function, key.Layout.Shape(key.Points, key.interpolators)).Run(host)
	if err != nil {
		return nil, err
	}
	if len(p.calls) > maxQueues {
		return nil, key.Function.Errorf("%s makes more than %d kinds of call", key.Function.Name, maxQueues)
	}
	for i := 0; key.hints && i < len(outputs[lang.HintName]); i++ {
		at(&s.hints[i]).StoreF(outputs[lang.HintName][i].V)
	}
	p.Kernel, err = b.Compile()
	return p, err
}

func (p *program) queueFor(c lang.Call) int {
	i := slices.IndexFunc(p.calls, func(d lang.Call) bool {
		return d.Callee == c.Callee && d.Points == c.Points && d.Textures == c.Textures
	})
	if c.Record = nil; i < 0 {
		i, p.calls = len(p.calls), append(p.calls, c)
	}
	return i
}

func enqueue(p vir.P, record []vir.F, live vir.M) {
	b := p.Builder()
	b.If(live.Any(), func() {
		q, at := vmath.Struct[queue](p)
		words, n, room := at(&q.words).LoadP(), at(&q.n).LoadS(), at(&q.room).LoadS()
		place := n.Min(room)
		for _, v := range record {
			vmath.Word(words, place).CompressF(v, live)
			place = place.Add(room).Add(b.S(vir.MaxLanes))
		}
		at(&q.n).StoreS(n.Add(live.Count()))
	})
}

// An Expander turns primitives into triangles and direct primitives. It keeps its
// memory from one use to the next, and belongs to one goroutine.
type Expander struct {
	batch
	scratch vir.Scratch
	stores  [maxQueues][]float32
	pending []*pendingList
	words   int
}

// A pendingList is a list of calls, with how many have been carried out.
type pendingList struct {
	List
	textures texture.Bound
	done     int
}

func (x *Expander) run(p *program, l *List, first, n int) {
	x.records, x.textures, x.n = &l.Records[first*l.Stride], l.Textures, int32(n)
	p.Run(unsafe.Pointer(&x.batch), &x.scratch)
}

// Hints calls set with the box that each record of l gives as its bounds, which is
// empty if it gives none.
func (x *Expander) Hints(k *Kernels, l *List, d Detail, set func(i int, box pr.Box)) error {
	p, err := k.program(programKey{Kind: l.Kind, hints: true})
	x.detail = d
	hinted := l.Function.Uses(lang.HintName)
	for first, lanes := 0, k.Tier.Lanes(); first < l.Len() && err == nil; first += lanes {
		n := min(lanes, l.Len()-first)
		x.run(p, l, first, n)
		for lane := range n {
			box := pr.EmptyBox()
			for axis := 0; hinted && axis < 3; axis++ {
				box.Min[axis], box.Max[axis] = float64(x.hints[axis][lane]), float64(x.hints[3+axis][lane])
			}
			set(first+lane, box)
		}
	}
	return err
}

// Expand carries out the calls in lists, which are of one primitive that subdivides. It
// appends to out the lists of triangles and direct primitives that result, which are
// valid until the next call.
func (x *Expander) Expand(out []*List, k *Kernels, lists []*List, d Detail, interpolators string) ([]*List, error) {
	x.detail, x.words = d, 0
	for _, l := range x.pending {
		l.Records, l.done = l.Records[:0], 0
	}
	for _, l := range lists {
		if err := x.carryOut(k, l, 0, l.Len(), interpolators); err != nil {
			return out, err
		}
	}
	for generation, busy := 0, true; busy; generation++ {
		busy = false
		for i := 0; i < len(x.pending); i++ {
			l := x.pending[i]
			if l.Function == nil || l.Function.Direct || l.done == l.Len() {
				continue
			}
			if generation == maxGenerations {
				return out, l.Function.Errorf("%s subdivides more than %d times over", l.Function.Name, maxGenerations)
			}
			first := l.done
			busy, l.done = true, l.Len()
			if err := x.carryOut(k, &l.List, first, l.done, interpolators); err != nil {
				return out, err
			}
		}
	}
	for _, l := range x.pending {
		if l.done < l.Len() {
			out = append(out, &l.List)
		}
	}
	return out, nil
}

func (x *Expander) carryOut(k *Kernels, l *List, first, end int, interpolators string) error {
	p, err := k.program(programKey{Kind: l.Kind, interpolators: interpolators})
	if err != nil {
		return err
	}
	var targets [maxQueues]*List
	for q, c := range p.calls {
		if targets[q] = x.listFor(l, c); targets[q].Stride > MaxWords {
			return c.Callee.Errorf("a call of %s has more than %d numbers", c.Callee.Name, MaxWords)
		}
	}
	for first < end {
		for q := range p.calls {
			x.stores[q] = slices.Grow(x.stores[q][:0], targets[q].Stride*4*vir.MaxLanes)
			x.queues[q] = queue{words: &x.stores[q][:1][0], room: int32(cap(x.stores[q])/targets[q].Stride - vir.MaxLanes)}
		}
		n := min(k.Tier.Lanes(), end-first)
		x.run(p, l, first, n)

		fits, words := true, x.words
		for q, to := range targets[:len(p.calls)] {
			if words += int(x.queues[q].n) * to.Stride; words > maxExpansion {
				return fmt.Errorf("%s subdivides into more than %d numbers", l.Function.Name, maxExpansion)
			}
			if x.queues[q].n > x.queues[q].room {
				fits, x.stores[q] = false, make([]float32, 0, (2*int(x.queues[q].n)+vir.MaxLanes)*to.Stride)
			}
		}
		if fits {
			for q, to := range targets[:len(p.calls)] {
				x.drain(q, to)
			}
			first, x.words = first+n, words
		}
	}
	return nil
}

// drain appends the calls in a queue to a list.
func (x *Expander) drain(q int, to *List) {
	n, start := int(x.queues[q].n), len(to.Records)
	to.Records = slices.Grow(to.Records, n*to.Stride+vir.MaxLanes)[:start+n*to.Stride]
	for w := range to.Stride {
		for i, v := range x.stores[q][:cap(x.stores[q])][w*int(x.queues[q].room+vir.MaxLanes):][:n] {
			to.Records[start+i*to.Stride+w] = v
		}
	}
}

// listFor returns the list for a kind of call that from's primitive makes.
func (x *Expander) listFor(from *List, c lang.Call) *List {
	kind, textures := Kind{Function: c.Callee, Points: c.Points, Layout: from.Layout}, texture.Bound{}
	for i := 0; c.Callee != nil && i < c.Callee.Textures; i++ {
		kind.Modes[i], textures[i] = from.Modes[c.Textures[i]], from.Textures[c.Textures[i]]
	}
	for _, l := range x.pending {
		if l.Kind == kind && l.textures == textures {
			return &l.List
		}
	}
	l := &pendingList{List: List{Kind: kind, Stride: kind.Words()}, textures: textures}
	l.Textures, x.pending = &l.textures, append(x.pending, l)
	return &l.List
}
