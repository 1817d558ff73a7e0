package assets

// Curved PN triangles, after Vlachos, Peters, Boyd and Mitchell (2001).

import (
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pr"
)

// pnTriangles is the primitive of one mesh.
type pnTriangles struct {
	most int // pieces of an edge
	// shape holds the normal that the surface meets at each vertex. For a live mesh it is
	// worked out from twins instead; see twinsOf.
	shape []mgl32.Vec3
	twins []uint32
}

func (pn *pnTriangles) shapeNormal(p *pr.Prims, v uint32) (n mgl32.Vec3) {
	if pn.twins == nil {
		return pn.shape[v]
	}
	// Twins must add their normals in one order, to get the same bits.
	first := v
	for t := pn.twins[v]; t != v; t = pn.twins[t] {
		first = min(first, t)
	}
	for t := first; ; {
		if n, t = n.Add(p.Normals[t]), pn.twins[t]; t == first {
			return unit(n)
		}
	}
}

// A patch is a cubic triangle. Edge k runs from corner k to the next.
type patch struct {
	edges  [3][4]mgl32.Vec3 // control points
	center mgl32.Vec3
}

func newPatch(p, n [3]mgl32.Vec3) (b patch) {
	// A third of the way along the edge, projected into the nearer corner's tangent plane.
	toward := func(i, j int) mgl32.Vec3 {
		return p[i].Mul(2).Add(p[j]).Sub(n[i].Mul(p[j].Sub(p[i]).Dot(n[i]))).Mul(1.0 / 3)
	}
	for i := range 3 {
		j := (i + 1) % 3
		b.edges[i] = [4]mgl32.Vec3{p[i], toward(i, j), toward(j, i), p[j]}
		b.center = b.center.Add(b.edges[i][1].Add(b.edges[i][2]).Mul(1.0 / 4)).Sub(p[i].Mul(1.0 / 6))
	}
	return b
}

// at returns the point that gives the corners those weights.
func (b *patch) at(w mgl32.Vec3) mgl32.Vec3 {
	p := b.center.Mul(6 * w[0] * w[1] * w[2])
	for i := range b.edges {
		e, s, t := &b.edges[i], w[i], w[(i+1)%3]
		for k := range p {
			p[k] += s * (s*(s*e[0][k]+3*t*e[1][k]) + 3*t*t*e[2][k])
		}
	}
	return p
}

// onEdge returns the end of piece i of n along an edge. The reversed edge gives the same
// bits, as the conversions forbid fused multiply-adds.
func onEdge(e *[4]mgl32.Vec3, i, n int) (p mgl32.Vec3) {
	s, t := float32(n-i)/float32(n), float32(i)/float32(n)
	for k := range p {
		p[k] = (float32(e[0][k]*(s*s*s)) + float32(e[3][k]*(t*t*t))) + (float32(e[1][k]*(3*s*s*t)) + float32(e[2][k]*(3*t*t*s)))
	}
	return p
}

// midNormal returns the mean of two corners' normals, mirrored in the plane between them.
func midNormal(p, q, np, nq mgl32.Vec3) mgl32.Vec3 {
	edge, both := q.Sub(p), np.Add(nq)
	if edge.LenSqr() == 0 {
		return unit(both)
	}
	return unit(both.Sub(edge.Mul(2 * edge.Dot(both) / edge.LenSqr())))
}

func (pn *pnTriangles) patch(p *pr.Prims, v []uint32) patch {
	var coords, normals [3]mgl32.Vec3
	for k := range coords {
		coords[k], normals[k] = p.Coords[v[k]], pn.shapeNormal(p, v[k])
	}
	return newPatch(coords, normals)
}

// Bounds gives the box around each patch's control points.
func (pn *pnTriangles) Bounds(p *pr.Prims, boxes []pr.Box) error {
	for i := range boxes {
		b := pn.patch(p, p.Points(i))
		boxes[i] = pr.EmptyBox().Extend(precision.Widen(b.center))
		for k := range 9 {
			boxes[i] = boxes[i].Extend(precision.Widen(b.edges[k/3][k%3]))
		}
	}
	return nil
}

// pieces returns the number of chords that keep within a quarter of a pixel of an edge.
func (pn *pnTriangles) pieces(e *[4]mgl32.Vec3, pixelsPerUnit func(mgl32.Vec3) float32) int {
	bend := max(e[0].Add(e[2]).Sub(e[1].Mul(2)).Len(), e[3].Add(e[1]).Sub(e[2].Mul(2)).Len())
	wanted := math.Ceil(math.Sqrt(float64(3 * bend * pixelsPerUnit(e[0].Add(e[3]).Mul(0.5)))))
	if !(wanted > 1) {
		return 1
	}
	return int(min(wanted, float64(pn.most)))
}

// Subdivide makes a grid as fine as the finest edge needs, and moves its points on each
// other edge to the nearest of that edge's own. A neighbour finds the same ones.
func (pn *pnTriangles) Subdivide(p *pr.Prims, i int, pixelsPerUnit func(mgl32.Vec3) float32, out *pr.Geometry) {
	v := p.Points(i)
	b := pn.patch(p, v)
	var pieces [3]int
	var normals, mids [3]mgl32.Vec3
	for k := range pieces {
		pieces[k], normals[k] = pn.pieces(&b.edges[k], pixelsPerUnit), unit(p.Normals[v[k]])
	}
	for k := range mids {
		mids[k] = midNormal(b.edges[k][0], b.edges[k][3], normals[k], normals[(k+1)%3])
	}
	n := slices.Max(pieces[:])
	for row := range n + 1 {
		first, width := uint32(len(out.Coords)), uint32(n-row+1)
		for column := range n - row + 1 {
			w, position := b.place([3]int{n - row - column, column, row}, pieces)
			var normal mgl32.Vec3
			for k := range w {
				normal = normal.Add(normals[k].Mul(w[k] * w[k])).Add(mids[k].Mul(w[k] * w[(k+1)%3]))
			}
			out.Coords, out.Normals = append(out.Coords, position), append(out.Normals, normal)
			appendMixed(out, &p.Geometry, v, w)
			if at := first + uint32(column); column > 0 {
				if out.Indices = append(out.Indices, at-1, at, at+width-1); column > 1 {
					out.Indices = append(out.Indices, at-1, at+width-1, at+width-2)
				}
			}
		}
	}
}

// place returns the weights and position of a point of the grid, which is that many steps
// toward each corner.
func (b *patch) place(steps, pieces [3]int) (w, position mgl32.Vec3) {
	n := steps[0] + steps[1] + steps[2]
	for k, m := range pieces {
		if next := (k + 1) % 3; steps[(k+2)%3] == 0 {
			i := (2*steps[next]*m + n) / (2 * n)
			w[k], w[next] = float32(m-i)/float32(m), float32(i)/float32(m)
			return w, onEdge(&b.edges[k], i, m)
		}
	}
	w = mgl32.Vec3{float32(steps[0]), float32(steps[1]), float32(steps[2])}.Mul(1 / float32(n))
	return w, b.at(w)
}

// appendMixed appends a weighted sum of three vertices, for every array but coordinates
// and normals.
func appendMixed(out, g *pr.Geometry, v []uint32, w mgl32.Vec3) {
	for set, uv := range g.UV {
		out.UV[set] = appendMix(out.UV[set], uv, v, w)
	}
	out.Tangents = appendMix(out.Tangents, g.Tangents, v, w)
	if g.ColorBinding == pr.Overall && len(g.Colors) > 0 {
		out.Colors = append(out.Colors, g.Colors[0])
	} else {
		out.Colors = appendMix(out.Colors, g.Colors, v, w)
	}
	for i, a := range g.Attribs {
		if i == len(out.Attribs) {
			out.Attribs = append(out.Attribs, pr.Attrib{Name: a.Name, Size: a.Size})
		}
		for k := range a.Size {
			at := func(corner int) float32 { return a.Values[int(v[corner])*a.Size+k] }
			out.Attribs[i].Values = append(out.Attribs[i].Values, w.Dot(mgl32.Vec3{at(0), at(1), at(2)}))
		}
	}
}

type vector[T any] interface {
	Add(T) T
	Mul(float32) T
}

func appendMix[T vector[T]](out, values []T, v []uint32, w mgl32.Vec3) []T {
	if len(values) == 0 {
		return out
	}
	return append(out, values[v[0]].Mul(w[0]).Add(values[v[1]].Mul(w[1])).Add(values[v[2]].Mul(w[2])))
}
