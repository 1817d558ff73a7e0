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
const cloudHits = 48

// cloudState is the cluster of a cloud that is in hand.
type cloudState struct {
	// A point's square is from left and top, up to but not including right and bottom, in subpixels.
	left, top, right, bottom [mesh.CloudPoints]int32
	z                        [mesh.CloudPoints]float32
	id                       [mesh.CloudPoints]uint32
	offers                   [mesh.CloudPoints]offer // in place of all that, in a dense cluster

	size PointSize
	// The samples that are being covered are those at this place in their pixels, in subpixels,
	// and at this offset in the buffer. Of those in each square, it is the one that is so many
	// subpixels after the first.
	sample, skip struct{ x, y int32 }
	plane        int32
	_            [8]int32 // fills the cache line
}

// Cloud draws a cluster of a cloud, which lies within rect. Clip says whether any of its points
// may need clipping. They may stay queued until Flush.
func (r *Rasterizer) Cloud(d *Draw, c *mesh.Cluster, size PointSize, rect Rect, clip bool) {
	greatest := size.Greatest(d.Matrix.LeastW(&c.Center, &c.Extent))
	if clip || d.Layer > 0 || r.sink != nil || greatest > maxCloudSide {
		r.Points(d, c, size.At)
		return
	}
	r.cloud.size = size
	r.matrix = &d.Matrix
	r.coords = &c.Points()[0][0]
	r.elements = unsafe.SliceData(c.Numbers())
	r.elementCount = c.Elements
	r.firstID = d.FirstID + uint32(c.FirstElement)
	if r.isDense(c, rect, size, greatest) {
		r.offerToCells(c, rect)
		return
	}
	if r.elements == nil {
		r.run(r.kernels.cloud())
	} else {
		r.run(r.kernels.numberedCloud())
	}

	side := int32(math.Ceil(float64(greatest)))
	for row := range side {
		for column := range side {
			r.cloud.skip.x, r.cloud.skip.y = column*subpixels, row*subpixels
			r.coverCloud()
		}
	}
}

// coverCloud offers each point to one pixel of each sample's plane.
func (r *Rasterizer) coverCloud() {
	kernel := r.kernels.cloudSamples()
	for sample, at := range r.kernels.pattern {
		r.cloud.sample.x = int32(at.X) * (subpixels / sampleGrid)
		r.cloud.sample.y = int32(at.Y) * (subpixels / sampleGrid)
		r.cloud.plane = int32(sample * planeBytes)
		r.nextElement = 0
		for r.nextElement < r.elementCount {
			r.run(kernel)
			r.hits.apply(r.buffer)
		}
	}
}

// cloud writes the kernel that finds the squares of a cloud's points. It is a loop of its own
// because a processor overlaps the turns of a loop only if they are short.
func (g *gen) cloud(numbered bool) {
	s, squares := g.s, &g.s.cloud
	load := g.pointLoader()
	toClip := g.transformer()
	g.For(g.S(0), g.at(&s.elementCount).LoadS(), g.Lanes(), func(i vir.S) {
		c := toClip.apply(load(i))
		p, half := g.snap(c), g.halfSide(c[3])
		g.word(&squares.left, i).StoreI(p.x.Sub(half))
		g.word(&squares.right, i).StoreI(p.x.Add(half))
		g.word(&squares.top, i).StoreI(p.y.Sub(half))
		g.word(&squares.bottom, i).StoreI(p.y.Add(half))
		g.word(&squares.z, i).StoreF(p.z)
		g.word(&squares.id, i).StoreI(g.pointIDs(i, numbered))
	})
}

// pointIDs returns the surface IDs of a vector of the cluster's points, starting with point i.
func (g *gen) pointIDs(i vir.S, numbered bool) vir.I {
	number := g.lanesFrom(i)
	if numbered {
		number = vmath.Word(g.at(&g.s.elements).LoadP(), i).LoadI()
	}
	return number.Add(g.fixedI(&g.s.firstID))
}

// pointLoader returns a function that loads a vector of the cluster's points, from point i on. Their
// x, y and z are side by side. They fill three vectors of words, and each coordinate picks its
// lanes out of all three.
func (g *gen) pointLoader() func(i vir.S) vmath.Vec3 {
	coords := g.at(&g.s.coords).LoadP()
	var words [3]vir.I
	var reaches [3][3]vir.M // whether an axis has come to a vector
	for axis := range words {
		words[axis] = g.Iota().Mul(g.I(3)).Add(g.I(int32(axis)))
		for vector := 1; vector < 3; vector++ {
			reaches[axis][vector] = words[axis].Ge(g.I(int32(vector * g.Lanes())))
		}
	}
	return func(i vir.S) (point vmath.Vec3) {
		p := vmath.Word(coords, i.Add(i).Add(i))
		for axis, word := range words {
			point[axis] = p.PermuteF(word)
			for vector := 1; vector < 3; vector++ {
				later := p.Off(vector * g.Lanes() << wordShift).PermuteF(word)
				point[axis] = reaches[axis][vector].Select(later, point[axis])
			}
		}
		return point
	}
}

// halfSide returns half of [PointSize.At], in subpixels.
func (g *gen) halfSide(w vir.F) vir.I {
	size := &g.s.cloud.size
	side := g.fixedF(&size.AtUnitW).Div(w).Min(g.fixedF(&size.Most)).Max(g.fixedF(&size.Least))
	return side.Mul(g.F(subpixels / 2)).Add(g.F(0.5)).Trunc()
}

// cloudSamples writes the kernel that lists a sample which each square covers and may win. It
// starts at nextElement, and stops early once it has found cloudHits.
func (g *gen) cloudSamples() {
	s, squares := g.s, &g.s.cloud
	plane := g.at(&s.buffer).LoadP().Add(g.at(&squares.plane).LoadS())
	n := g.at(&s.elementCount).LoadS()
	next := g.VarS(g.at(&s.nextElement).LoadS())
	hitCount := g.VarS(g.S(0))

	// A sample at offset o in pixel k is covered if from ≤ 256 k + o < to. So the first such k is
	// ⌈(from - o) / 256⌉.
	type axis struct {
		from, to     *[mesh.CloudPoints]int32
		offset, last vir.I
		toPixel      vir.S
	}
	axisOf := func(from, to *[mesh.CloudPoints]int32, offset, skip, last *int32) axis {
		toPixel := g.at(skip).LoadS().Sub(g.at(offset).LoadS()).Add(g.S(subpixels - 1))
		return axis{from: from, to: to, offset: g.fixedI(offset), last: g.fixedI(last), toPixel: toPixel}
	}
	across := axisOf(&squares.left, &squares.right, &squares.sample.x, &squares.skip.x, &s.last.x)
	down := axisOf(&squares.top, &squares.bottom, &squares.sample.y, &squares.skip.y, &s.last.y)
	toPixelX, toPixelY := across.toPixel.Splat(), down.toPixel.Splat()

	more := func() vir.S { return next.Get().Lt(n).And(hitCount.Get().Lt(g.S(cloudHits))) }
	g.While(more, func() {
		i := next.Get()
		covered := func(a axis, toPixel vir.I) (pixel vir.I, ok vir.M) {
			pixel = g.word(a.from, i).LoadI().Add(toPixel).Sar(subpixelBits)
			inSquare := pixel.Shl(subpixelBits).Add(a.offset).Lt(g.word(a.to, i).LoadI())
			inRegion := pixel.MinU(a.last).Eq(pixel) // as unsigned, a negative number is too large
			return pixel, inSquare.And(inRegion)
		}
		x, okX := covered(across, toPixelX)
		y, okY := covered(down, toPixelY)
		z := g.word(&squares.z, i).LoadF()
		firstPixel := func(a axis) vir.S { return g.word(a.from, i).LoadS().Add(a.toPixel).Sar(subpixelBits) }
		there := g.depthIn(g.windowAround(plane, firstPixel(across), firstPixel(down)), x, y)
		mayWin := g.below(i, n).And(okX).And(okY).And(z.Ge(there))
		offset := y.Shl(SizeBits).Add(x).Shl(wordShift).Add(g.fixedI(&squares.plane))
		g.addHits(hitCount, offset, z, g.word(&squares.id, i).LoadI(), mayWin)
		advance(next, g.S(g.Lanes()))
	})
	g.at(&s.nextElement).StoreS(next.Get())
	g.at(&s.hits.n).StoreS(hitCount.Get())
}

// A window is a few rows of the buffer, one vector wide.
//
// In a dense cloud most points are behind what is in the buffer already. The points of a vector
// are then within a pixel or two of each other, so their depths can be picked out of a window,
// which is several times quicker than gathering them.
type window struct {
	corner    vir.P
	left, top vir.I
}

const windowRows = 3

// windowAround returns the window round a pixel, moved to lie within the region.
func (g *gen) windowAround(plane vir.P, x, y vir.S) window {
	left := x.Sub(g.S(g.Lanes()/2 - 1)).Max(g.S(0)).Min(g.S(Size - g.Lanes()))
	top := y.Sub(g.S(windowRows / 2)).Max(g.S(0)).Min(g.S(Size - windowRows))
	corner := plane.Add(top.Shl(SizeBits).Add(left).Shl(wordShift))
	return window{corner: corner, left: left.Splat(), top: top.Splat()}
}

// depthIn returns the depths of the pixels (x, y), or 0 for those outside the window.
func (g *gen) depthIn(w window, x, y vir.I) vir.F {
	column, row := x.Sub(w.left), y.Sub(w.top)
	row = column.MinU(g.I(int32(g.Lanes()-1))).Eq(column).SelectI(row, g.I(windowRows))
	depth := g.F(0)
	for k := range windowRows {
		depths := w.corner.Off(k * rowBytes).PermuteF(column)
		depth = row.Eq(g.I(int32(k))).Select(depths, depth)
	}
	return depth
}
