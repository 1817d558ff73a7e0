package raster

import (
	"unsafe"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// locatorRoom is the most clusters that a Locator takes at once.
const locatorRoom = 256

// A Locator is the vector twin of [mesh.Cluster.FacesAway] and [Projection.Locate], for many
// clusters of triangles. It belongs to one goroutine. The zero Locator is empty.
type Locator struct {
	// These are for each cluster that has been added, and then for each that may be seen. An
	// extent's first pixel is in the low half of a word, and its last in the high half.
	numbers, xs, ys, fits [locatorRoom + vir.MaxLanes]int32
	zs                    [locatorRoom + vir.MaxLanes]float32
	n                     int32

	clusters   *mesh.Cluster
	projection *Projection
	matrix     Matrix
	eye        mgl32.Vec4
	size       [2]float32
	scratch    vir.Scratch
	extent     Extent // of the cluster being reported; kept here so that it is not allocated
}

// undecided is the fit of a cluster that the kernel leaves to Locate: one that is large, or
// crosses the near plane.
const undecided = -1

// Add adds the number of a cluster, and reports whether l is then full.
func (l *Locator) Add(number int32) (full bool) {
	l.numbers[l.n] = number
	l.n++
	return l.n == locatorRoom
}

// Locate calls found for each of the added clusters that may be seen, and empties l. The projection
// must have no planes of the user's. Eye is as FacesAway takes it, or zero to keep back faces.
func (l *Locator) Locate(k *Kernels, p *Projection, d *Draw, eye mgl32.Vec4, found func(number int32, e *Extent)) {
	if l.n == 0 {
		return
	}
	l.clusters = &d.Mesh.Clusters[0]
	l.projection = p
	l.matrix = d.Matrix
	l.eye = eye
	l.size = [2]float32{float32(p.Size.X), float32(p.Size.Y)}
	k.locate().Run(unsafe.Pointer(l), &l.scratch)
	l.clusters, l.projection = nil, nil

	e := &l.extent
	for i, number := range l.numbers[:l.n] {
		if l.fits[i] != undecided {
			*e = Extent{X0: l.xs[i] & 0xffff, X1: l.xs[i] >> 16, Y0: l.ys[i] & 0xffff, Y1: l.ys[i] >> 16, Z: l.zs[i], Fit: Fit(l.fits[i])}
		} else if c := &d.Mesh.Clusters[number]; !p.Locate(e, &l.matrix, &c.Center, &c.Extent, 0) {
			continue
		}
		found(number, e)
	}
	l.n = 0
}

// SuitsLocator reports whether a [Locator] can work with p.
func (p *Projection) SuitsLocator() bool {
	return p.planeCount == fixedPlanes && max(p.Size.X, p.Size.Y) <= 1<<15
}

// locate writes the Locator's kernel.
func (g *gen) locate() {
	l, at := vmath.Struct[Locator](g.Arg())
	fixed := func(field *float32) vir.F { return at(field).Const().SplatF() }
	b := boxes{gen: g, entry: func(row, column int) vir.F { return fixed(&l.matrix[row][column]) }}
	clusters := at(&l.clusters).LoadP().Const()
	projection, inProjection := vmath.Struct[Projection](at(&l.projection).LoadP().Const())
	near, far := inProjection(&projection.Near).SplatF(), inProjection(&projection.Far).SplatF()

	n := at(&l.n).LoadS()
	kept := g.VarS(g.S(0))
	g.For(g.S(0), n, g.Lanes(), func(i vir.S) {
		live := g.below(i, n)
		number := live.SelectI(vmath.Word(at(&l.numbers), i).LoadI(), g.I(0))
		c := mesh.GatherBounds(clusters, number)
		b.center, b.half = c.Center, c.Extent
		live = live.AndNot(c.FacesAway(vmath.Splat(at(&l.eye).Const()), fixed(&l.eye[3])))

		leastW, _ := b.spanOf(3)
		_, mostZ := b.spanOf(2)
		live = live.And(mostZ.Ge(far.Mul(leastW)))
		decided := mostZ.Lt(near.Mul(leastW)).And(leastW.Gt(g.F(0)))

		perLeastW := g.F(1).Div(leastW)
		x, dx := b.onScreen(0, perLeastW)
		y, dy := b.onScreen(1, perLeastW)
		xs, withinX := g.pixelsOf(x, dx, fixed(&l.size[0]))
		ys, withinY := g.pixelsOf(y, dy, fixed(&l.size[1]))
		live = live.AndNot(decided.AndNot(withinX.And(withinY)))
		decided = decided.And(dx.Add(dy).Le(g.F(largeExtent)))
		fit := dx.Max(dy).Le(g.F(smallSide/2)).SelectI(g.I(int32(Small)), g.I(int32(Unclipped)))

		vmath.Word(at(&l.numbers), kept.Get()).CompressI(number, live)
		vmath.Word(at(&l.xs), kept.Get()).CompressI(xs, live)
		vmath.Word(at(&l.ys), kept.Get()).CompressI(ys, live)
		vmath.Word(at(&l.zs), kept.Get()).CompressF(mostZ.Mul(perLeastW), live)
		vmath.Word(at(&l.fits), kept.Get()).CompressI(decided.SelectI(fit, g.I(undecided)), live)
		advance(kept, live.Count())
	})
	at(&l.n).StoreS(kept.Get())
}

// pixelsOf returns the first and last pixel within reach of a place, in the halves of a word, and
// whether any of them is in a picture of the given size.
func (g *gen) pixelsOf(middle, reach, size vir.F) (pixels vir.I, within vir.M) {
	first, last := middle.Sub(reach), middle.Add(reach)
	pixels = first.Max(g.F(0)).Trunc().Or(last.Min(size.Sub(g.F(1))).Trunc().Shl(16))
	return pixels, last.Ge(g.F(0)).And(first.Lt(size))
}

// boxes is a vector of [box]. Locate has the reasons for its arithmetic.
type boxes struct {
	*gen
	entry        func(row, column int) vir.F // of the matrix
	center, half vmath.Vec3
}

func (b boxes) gradient(row int) vmath.Vec3 {
	return vmath.Vec3{b.entry(row, 0), b.entry(row, 1), b.entry(row, 2)}
}

func (b boxes) middle(row int) vir.F { return b.gradient(row).Dot(b.center).Add(b.entry(row, 3)) }

func (b boxes) reach(gradient vmath.Vec3) vir.F { return gradient.Map(vir.F.Abs).Dot(b.half) }

// spanOf returns the range of one clip coordinate within each box.
func (b boxes) spanOf(row int) (least, most vir.F) {
	middle := b.middle(row)
	reach := middle.Abs().Add(b.entry(row, 3).Abs()).MulAdd(b.F(rounding), b.reach(b.gradient(row)))
	return middle.Sub(reach), middle.Add(reach)
}

// onScreen returns where each box's centre is along an axis of the picture, and how far the rest reaches.
func (b boxes) onScreen(axis int, perLeastW vir.F) (middle, reach vir.F) {
	middle = b.middle(axis).Div(b.middle(3))
	reach = b.reach(b.gradient(3).ScaleAdd(middle.Neg(), b.gradient(axis)))
	reach = b.entry(0, 3).Abs().Add(b.entry(1, 3).Abs()).MulAdd(b.F(rounding), reach)
	return middle, reach.MulAdd(perLeastW, b.F(snapMargin))
}
