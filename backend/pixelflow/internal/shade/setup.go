package shade

import (
	"errors"
	"slices"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

var errTooManyPlanes = errors.New("a surface has more varying values than the limit, about 60 numbers")

// A planeSet lists the values for each triangle that a shading kernel reads.
type planeSet struct {
	first     map[string]int
	suppliers []func(*setup) []vir.F
	count     int
}

// add returns the number of the first of n planes that supply computes, adding
// them if their name is new.
func (p *planeSet) add(name string, n int, supply func(*setup) []vir.F) int {
	if first, known := p.first[name]; known {
		return first
	}
	if p.count+n > maxPlanes {
		panic(errTooManyPlanes)
	}
	if p.first == nil {
		p.first = map[string]int{}
	}
	p.first[name] = p.count
	p.suppliers = append(p.suppliers, supply)
	p.count += n
	return p.first[name]
}

// compile writes the set-up kernel, and returns it with the records it needs.
func (p *planeSet) compile(tier vir.Tier, key Key) (*vir.Kernel, recordLayout) {
	layout := recordLayout{lightPoint: key.lightPoint()}
	if layout.lightPoint {
		layout.offset(coordArray)
		layout.offset(colorArray)
	}
	// The stride is known only when every supplier has run, so write it twice.
	p.write(newKernel(tier, vir.Options{}), key, &layout)
	k := newKernel(tier, vir.Options{})
	p.write(k, key, &layout)
	return vmath.MustCompile(k.Builder), layout
}

// write writes the loop that turns records into planes.
func (p *planeSet) write(k kernel, key Key, layout *recordLayout) {
	n := k.at(&k.mem.nrecords).LoadS()
	k.For(k.S(0), n, k.Lanes(), func(i vir.S) {
		t := &setup{kernel: k, key: key, layout: layout}
		// Lanes past the end repeat the last record.
		record := k.Iota().Add(i.Splat()).Min(n.Sub(k.S(1)).Splat())
		t.begin(record.Mul(k.I(int32(4 * layout.stride()))))
		plane := 0
		for _, supply := range p.suppliers {
			for _, v := range supply(t) {
				if v.Builder() != nil { // a supplier leaves out what no kernel reads
					vmath.Word(k.at(&k.mem.planes[plane]), i).StoreF(v)
				}
				plane++
			}
		}
	})
}

// A setup is a vector of records, as the set-up kernel is being written.
type setup struct {
	kernel
	key     Key
	layout  *recordLayout
	offsets vir.I
	words   []vir.I // of the record, as far as they have been loaded

	rows  [3]vmath.Vec3 // of the object's matrix, without its translation
	shift vmath.Vec3
}

// begin starts on the records at the given offsets in bytes.
func (t *setup) begin(offsets vir.I) {
	t.offsets = offsets
	matrix := t.at(&t.mem.objects).Const().LoadP().Gather(t.word(0).Bits(), 12)
	for i := range t.rows {
		t.rows[i] = vmath.Floats(matrix[4*i:])
		t.shift[i] = matrix[4*i+3].AsFloat()
	}
}

// inWorld returns the triangle as p + u*e1 + v*e2, in the world.
func (t *setup) inWorld() (p, e1, e2 vmath.Vec3) {
	c := t.corners3(coordArray)
	p = t.toWorld(c[0]).Add(t.shift)
	if t.key.Arrays.corners == 1 {
		return p, vmath.All(t.F(0)), vmath.All(t.F(0))
	}
	// Edges are taken before the transform, which keeps small ones accurate.
	return p, t.toWorld(c[1].Sub(c[0])), t.toWorld(c[2].Sub(c[0]))
}

// onScreen returns the same as X, Y and W, with X/W and Y/W in pixels from the region's corner.
func (t *setup) onScreen() (p, e1, e2 vmath.Vec3) {
	p, e1, e2 = t.inWorld()
	return t.toScreen(p, true), t.toScreen(e1, false), t.toScreen(e2, false)
}

// word returns word i of the records.
func (t *setup) word(i int) vir.F {
	for i >= len(t.words) {
		n := min(16, max(t.layout.stride()-len(t.words), 4))
		t.words = append(t.words, t.at(&t.mem.records).Off(4*len(t.words)).Gather(t.offsets, n)...)
	}
	return t.words[i].AsFloat()
}

// corners returns a's value at each corner.
func (t *setup) corners(a array) (c [3][]vir.F) {
	at := t.layout.offset(a)
	for k := range c {
		for i := range a.size {
			c[k] = append(c[k], t.word(at+k*a.size+i))
		}
	}
	return c
}

func (t *setup) corners3(a array) [3]vmath.Vec3 {
	c := t.corners(a)
	return [3]vmath.Vec3{vmath.Vec3(c[0]), vmath.Vec3(c[1]), vmath.Vec3(c[2])}
}

func (t *setup) toWorld(v vmath.Vec3) vmath.Vec3 {
	return vmath.Vec3{t.rows[0].Dot(v), t.rows[1].Dot(v), t.rows[2].Dot(v)}
}

// toScreen returns the X, Y and W of a point, or else of a difference between points.
func (t *setup) toScreen(v vmath.Vec3, point bool) vmath.Vec3 {
	scene, at := t.scene()
	row := func(i int) vir.F {
		r := &scene.Projection.Matrix[i]
		if point {
			return vmath.Splat(at(r)).Dot(v).Add(at(&r[3]).SplatF())
		}
		return vmath.Splat(at(r)).Dot(v)
	}
	w := row(3)
	x := t.at(&t.mem.origin.x).Const().SplatF().NegMulAdd(w, row(0))
	y := t.at(&t.mem.origin.y).Const().SplatF().NegMulAdd(w, row(1))
	return vmath.Vec3{x, y, w}
}

// barycentric returns three planes U, V and D, such that the pixel r = (x, y, 1)
// sees the point with u = U·r / D·r and v = V·r / D·r. That is Cramer's rule for
// p + u*e1 + v*e2, on screen, being parallel to r. It involves no division by W, so
// clipping does not disturb it.
func (t *setup) barycentric() []vir.F {
	p, e1, e2 := t.onScreen()
	zero := t.F(0)
	switch t.key.Arrays.corners {
	case 1: // u and v are pixels from the point
		e1, e2 = vmath.Vec3{p[2], zero, zero}, vmath.Vec3{zero, p[2], zero}
	case 2: // v runs across the line on screen, and changes nothing
		e2 = vmath.Vec3{p[1].MulSub(e1[2], e1[1].Mul(p[2])), e1[0].MulSub(p[2], p[0].Mul(e1[2])), zero}
	}
	// Any common scale will do, so choose one that is far from overflow.
	p, e1, e2 = unitScale(p, e1, e2)
	u, v, d := e2.Cross(p), p.Cross(e1), e1.Cross(e2)
	return slices.Concat(u[:], v[:], d[:])
}

// unitScale scales three vectors alike, so that the largest part of the first
// is near 1 in magnitude.
func unitScale(a, b, c vmath.Vec3) (_, _, _ vmath.Vec3) {
	largest := a[0].Abs().Max(a[1].Abs()).Max(a[2].Abs())
	k := largest.Max(largest.Builder().F(1e-30)).Rcp()
	return a.Scale(k), b.Scale(k), c.Scale(k)
}

// cofactors returns the rows of the matrix that transforms normals, times mirror and some
// positive number. Mirror is the sign of the determinant. Normals go by the transpose of
// the inverse, which is the matrix of cofactors over the determinant.
func (t *setup) cofactors() (c [3]vmath.Vec3, mirror vir.F) {
	a, b, d := unitScale(t.rows[0], t.rows[1], t.rows[2])
	c = [3]vmath.Vec3{b.Cross(d), d.Cross(a), a.Cross(b)}
	return c, sign(a.Dot(c[0]))
}

// normalInWorld returns a normal of the GeoSet's in the world, at unit length.
func (t *setup) normalInWorld(n vmath.Vec3) vmath.Vec3 {
	c, mirror := t.cofactors()
	w := vmath.Vec3{c[0].Dot(n), c[1].Dot(n), c[2].Dot(n)}
	return w.Scale(w.InvLen().Mul(mirror))
}

// normals returns the corners' normals in the world, at unit length.
func (t *setup) normals() (n [3]vmath.Vec3) {
	for k, v := range t.corners3(normalArray) {
		n[k] = t.normalInWorld(v)
	}
	return n
}

// faceNormal returns the unit normal of the triangle's front.
func (t *setup) faceNormal() vmath.Vec3 {
	if t.key.Arrays.faceted {
		return t.normalInWorld(decodeFacet(t.word(t.layout.offset(facetArray)).Bits()))
	}
	_, mirror := t.cofactors()
	_, e1, e2 := t.inWorld()
	return e1.Unit().Cross(e2.Unit()).Unit().Scale(mirror)
}

// distances returns the planes of W.
func (t *setup) distances() []vir.F {
	p, e1, e2 := t.onScreen()
	return []vir.F{p[2], e1[2], e2[2]}
}

// matrix returns the object's matrix, row by row.
func (t *setup) matrix() (m []vir.F) {
	for i, row := range t.rows {
		m = append(append(m, row[:]...), t.shift[i])
	}
	return m
}

// inverse returns the inverse of the object's matrix, row by row.
func (t *setup) inverse() (m []vir.F) {
	c, _ := t.cofactors()
	perDet := t.F(1).Div(t.rows[0].Dot(c[0]))
	for i := range 3 {
		row := vmath.Vec3{c[0][i], c[1][i], c[2][i]}.Scale(perDet)
		m = append(append(m, row[:]...), row.Dot(t.shift).Neg())
	}
	return m
}

// side returns 1 where the eye sees the triangle's front, and otherwise -1.
func (t *setup) side() vir.F {
	sight, _, _ := t.inWorld()
	if t.key.Scene.ortho {
		scene, at := t.scene()
		sight = vmath.Splat(at(&scene.Projection.Forward))
	}
	return t.faceNormal().Dot(sight).Gt(t.F(0)).Select(t.F(-1), t.F(1))
}

// differences returns the planes of a varying value: for each part, its value at
// the first corner and its change to the other two.
func differences(c [3][]vir.F) (planes []vir.F) {
	for i, v := range c[0] {
		planes = append(planes, v, c[1][i].Sub(v), c[2][i].Sub(v))
	}
	return planes
}
