package raster

// A point cloud has a path of its own, which makes no triangles. A point is a square of one
// depth, so the samples that it covers are a rectangle of pixels for each sample of the pattern.
// The result is exactly that of two triangles under the top-left rule.

import (
	"math"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/mesh"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// A PointSize is the side of a point in pixels, as a function of its clip coordinate w.
type PointSize struct {
	// It is AtUnitW / w, but at most Most, and then at least Least.
	AtUnitW, Most, Least float32
}

// At returns the side at w.
func (s PointSize) At(w float32) float32 {
	if grown := min(s.AtUnitW/w, s.Most); grown > s.Least {
		return grown
	}
	return s.Least
}

// Greatest returns the side of the nearest point, given a bound on its w, which may be
// behind the eye.
func (s PointSize) Greatest(leastW float32) float32 {
	return s.At(max(leastW, math.SmallestNonzeroFloat32))
}

// maxCloudSide is the side in pixels of the largest point that takes the cloud's own path.
// Such a point has no more samples than a tiny triangle.
const maxCloudSide = 4

// cloudHits is the number of hits after which the kernel stops to have them applied. The
// sooner they are in the buffer, the more of the next points are found to be hidden.
const cloudHits = 96

// cloudState is the cluster of a cloud that is in hand.
type cloudState struct {
	size PointSize
	side int32 // the most pixels that any of its points covers, across or down
}

// Cloud draws a cluster of a cloud. Clip says whether any of its points may need clipping.
func (r *Rasterizer) Cloud(d *Draw, c *mesh.Cluster, size PointSize, clip bool) {
	greatest := size.Greatest(d.Matrix.LeastW(&c.Center, &c.Extent))
	if clip || d.Layer > 0 || r.sink != nil || greatest > maxCloudSide {
		r.Points(d, c, size.At)
		return
	}
	r.cloud = cloudState{size: size, side: int32(math.Ceil(float64(greatest)))}
	r.matrix = &d.Matrix
	r.coords = &c.Points()[0][0]
	r.elements = unsafe.SliceData(c.Numbers())
	r.elementCount = c.Elements
	r.firstID = d.FirstID + uint32(c.FirstElement)
	kernel := r.kernels.numberedCloud
	if r.elements == nil {
		kernel = r.kernels.cloud
	}
	k := kernel()
	r.nextElement = 0
	for r.nextElement < r.elementCount {
		r.run(k)
		r.hits.apply(r.buffer)
	}
}

// cloud writes the kernel that lists the samples which a cloud's points cover. It starts at
// nextElement, and stops early once it has found cloudHits.
func (g *gen) cloud(numbered bool) {
	s := g.s
	coords := g.at(&s.coords).LoadP()
	matrix := g.at(&s.matrix).LoadP().Const()
	n := g.at(&s.elementCount).LoadS()
	next := g.VarS(g.at(&s.nextElement).LoadS())
	hitCount := g.VarS(g.S(0))
	more := func() vir.S { return next.Get().Lt(n).And(hitCount.Get().Lt(g.S(cloudHits))) }
	g.While(more, func() {
		i := next.Get()
		points := vmath.Word(coords, i.Add(i).Add(i))
		const ahead = 2048 // bytes, which is further than the processor looks by itself
		for line := 0; line < 12*g.Lanes(); line += 64 {
			points.Off(ahead + line).Prefetch()
		}
		c := toClipSpace(matrix, g.loadPoints(points))
		number := g.lanesFrom(i)
		if numbered {
			number = vmath.Word(g.at(&s.elements).LoadP(), i).LoadI()
		}
		g.coverSamples(g.snap(c), g.halfSide(c[3]), number.Add(g.fixedI(&s.firstID)), g.below(i, n), hitCount)
		advance(next, g.S(g.Lanes()))
	})
	g.at(&s.nextElement).StoreS(next.Get())
	g.at(&s.hits.n).StoreS(hitCount.Get())
}

// loadPoints loads a vector of points whose x, y and z are side by side. They fill three
// vectors of words, and each coordinate picks its lanes out of all three.
func (g *gen) loadPoints(p vir.P) (point vmath.Vec3) {
	lanes := g.Lanes()
	for axis := range point {
		word := g.Iota().Mul(g.I(3)).Add(g.I(int32(axis)))
		point[axis] = p.PermuteF(word)
		for vector := 1; vector < 3; vector++ {
			reached := word.Ge(g.I(int32(vector * lanes)))
			point[axis] = reached.Select(p.Off(4*vector*lanes).PermuteF(word), point[axis])
		}
	}
	return point
}

// halfSide returns half of [PointSize.At], in subpixels.
func (g *gen) halfSide(w vir.F) vir.I {
	size := &g.s.cloud.size
	side := g.fixedF(&size.AtUnitW).Div(w).Min(g.fixedF(&size.Most)).Max(g.fixedF(&size.Least))
	return side.Mul(g.F(subpixels / 2)).Add(g.F(0.5)).Trunc()
}

// coverSamples lists the samples that a vector of points cover and may win. In a dense cloud
// most are behind what is in the buffer already, and so never reach the scalar depth test.
func (g *gen) coverSamples(p snapped, half, id vir.I, live vir.M, hitCount vir.VarS) {
	s := g.s
	buffer := g.at(&s.buffer).LoadP()
	side := g.at(&s.cloud.side).LoadS()
	// A sample at offset o in pixel k is covered if centre - half ≤ 256 k + o < centre + half.
	// So k runs from ⌈(centre - half - o) / 256⌉, and 256 k stays below centre + half - o.
	covered := func(centre vir.I, offset int, step vir.S, last vir.I) (pixel vir.I, ok vir.M) {
		o := int32(offset * (subpixels / sampleGrid))
		pixel = centre.Sub(half).Add(g.I(subpixels - 1 - o)).Sar(subpixelBits).Add(step.Splat())
		inPoint := pixel.Shl(subpixelBits).Add(g.I(o)).Lt(centre.Add(half))
		inRegion := pixel.MinU(last) // as unsigned, a negative number is too large
		return inRegion, inPoint.And(pixel.Eq(inRegion))
	}
	g.For(g.S(0), side, 1, func(row vir.S) {
		g.For(g.S(0), side, 1, func(column vir.S) {
			for sample, at := range g.pattern {
				x, okX := covered(p.x, at.X, column, g.fixedI(&s.last.x))
				y, okY := covered(p.y, at.Y, row, g.fixedI(&s.last.y))
				offset := y.Shl(SizeBits).Add(x).Shl(wordShift).Add(g.I(int32(sample * planeBytes)))
				mayWin := p.z.Ge(buffer.Gather(offset, 1)[0].AsFloat())
				g.addHits(hitCount, offset, p.z, id, live.And(okX).And(okY).And(mayWin))
			}
		})
	})
}
