package prim

import (
	"math"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/lang"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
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

// maxQueues is the most kinds of call that one primitive may make.
const maxQueues = 16

// batch is the memory that a program works in.
type batch struct {
	hints    [6][vir.MaxLanes]float32 // the least x, y and z of each record's box, then the greatest
	records  *float32
	textures *texture.Bound
	n        int32 // records, from 1 to the number of lanes
	detail   Detail
	queues   [maxQueues]queue
}

// A queue takes calls of one kind. It has a column for each word of their records, which
// has room for some calls and then for a vector store to overrun. If more calls are made
// than there is room for, n still counts them.
type queue struct {
	columns *float32
	n, room int32
}

// A program is a kernel that runs a primitive with a record in each lane.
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

// A programWriter writes a program, whose argument is a batch.
type programWriter struct {
	*vir.Builder
	batch *batch
	at    func(field any) vir.P
	// lastRecord is the number of the last record, which the lanes beyond it repeat.
	lastRecord vir.I
	calls      []lang.Call
}

func compileProgram(tier vir.Tier, key programKey) (*program, error) {
	w := &programWriter{Builder: vir.NewBuilder(tier, vir.Options{})}
	w.batch, w.at = vmath.Struct[batch](w.Arg())
	w.lastRecord = w.at(&w.batch.n).SplatI().Sub(w.I(1))
	host := key.host(hostParts{
		word:     w.recordWords(key.Words()),
		textures: w.at(&w.batch.textures).LoadP(),
		input:    w.input,
		call:     w.call,
	})
	if !key.hints {
		host.Emit = w.emit
	}
	outputs, err := lang.New(w.Builder, key.Function, key.Layout.Shape(key.Points, key.interpolators)).Run(host)
	if err != nil {
		return nil, err
	}
	if len(w.calls) > maxQueues {
		return nil, key.Function.Errorf("%s makes more than %d kinds of call", key.Function.Name, maxQueues)
	}
	if key.hints {
		for i, hint := range outputs[lang.HintName] {
			w.at(&w.batch.hints[i]).StoreF(hint.V)
		}
	}
	kernel, err := w.Compile()
	return &program{Kernel: kernel, calls: w.calls}, err
}

// recordWords returns a function that loads one word of each lane's record.
func (w *programWriter) recordWords(stride int) func(i int) vir.F {
	offsets := w.Iota().Min(w.lastRecord).Mul(w.I(int32(4 * stride)))
	records := w.at(&w.batch.records).LoadP().Const()
	return func(i int) vir.F {
		// Gathering four words costs the same as one, and the builder shares equal gathers.
		return records.Off(4*(i&^3)).Gather(offsets, 4)[i&3].AsFloat()
	}
}

func (w *programWriter) input(name string) []lang.Dual {
	switch name {
	case "px_time":
		return lang.Flat(w.at(&w.batch.detail.Time).SplatF())
	case lang.HintName: // starts as an empty box
		inf := w.F(float32(math.Inf(1)))
		return lang.Flat(inf, inf, inf, inf.Neg(), inf.Neg(), inf.Neg())
	}
	return nil
}

func (w *programWriter) call(name string, args []lang.Dual) []lang.Dual {
	if name != "px_pixels_per_unit" {
		return nil
	}
	d := &w.batch.detail
	point := vmath.Vec3(lang.Values(args))
	clipW := vmath.Splat(w.at(&d.W)).Dot(point).Add(w.at(&d.W[3]).SplatF())
	return lang.Flat(w.at(&d.Scale).SplatF().Div(clipW.Max(w.at(&d.Least).SplatF())))
}

// emit writes a call that the primitive makes in the live lanes.
func (w *programWriter) emit(c lang.Call, live vir.M) {
	i := w.queueFor(c)
	if i >= maxQueues {
		return // compileProgram reports it
	}
	live = live.And(w.Iota().Le(w.lastRecord))
	w.If(live.Any(), func() {
		q := &w.batch.queues[i]
		columns := w.at(&q.columns).LoadP()
		n, room := w.at(&q.n).LoadS(), w.at(&q.room).LoadS()
		place := n.Min(room)
		for _, word := range c.Record {
			vmath.Word(columns, place).CompressF(word, live)
			place = place.Add(room).Add(w.S(vir.MaxLanes))
		}
		w.at(&q.n).StoreS(n.Add(live.Count()))
	})
}

// queueFor returns the number of the queue for c's kind of call, adding one if it is new.
func (w *programWriter) queueFor(c lang.Call) int {
	for i, other := range w.calls {
		if other.Callee == c.Callee && other.Points == c.Points && other.Textures == c.Textures {
			return i
		}
	}
	c.Record = nil
	w.calls = append(w.calls, c)
	return len(w.calls) - 1
}
