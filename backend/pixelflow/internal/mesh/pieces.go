package mesh

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
)

const (
	// pieceElements is about the most elements in a piece. A piece's working memory then
	// fits in a core's own cache, and cutting it takes a millisecond or two.
	pieceElements = 1 << 14
	// maxPieceBits keeps a piece's number within 16 bits.
	maxPieceBits = 16
	// samplesPerPiece is the number of elements that decide where each piece lies.
	samplesPerPiece = 16
	// maxBatches bounds the table of counts, which has a row for each batch.
	maxBatches = 256
)

// A division deals a large mesh's elements into pieces of space, which can then be cut
// independently. It is a parallel sample sort: a k-d tree is built from a few elements,
// and then batches of all the elements are classified by it and scattered.
type division struct {
	coords   []mgl32.Vec3
	elements *pr.Elements
	pieces   int // a power of two
	batches  int

	// planes is the k-d tree. Node 1 is the root, the children of node i are 2i and 2i+1,
	// and the leaf pieces+p is piece p.
	planes  []splitPlane
	pieceOf []uint16 // for each element
	// places has a row for each batch and a column for each piece. First it holds counts,
	// and then where in order the batch's next element of that piece goes.
	places []int32
	// order lists the elements piece by piece, and starts says where each piece begins.
	order  []uint32
	starts []int32
}

// A splitPlane sends an element to the second child if its centroid lies beyond it.
type splitPlane struct {
	axis int32
	at   float32
}

// countPieces returns the number of pieces that so many elements are divided into.
func countPieces(elements int) int {
	return 1 << min(bits.Len(uint(max(elements-1, 0)/pieceElements)), maxPieceBits)
}

// newDivision builds the k-d tree.
func newDivision(coords []mgl32.Vec3, e *pr.Elements) *division {
	d := &division{coords: coords, elements: e, pieces: countPieces(e.Len())}
	d.batches = min(d.pieces, maxBatches)
	d.planes = make([]splitPlane, d.pieces)
	d.pieceOf = make([]uint16, e.Len())
	d.places = make([]int32, d.batches*d.pieces)

	random := rand.New(rand.NewPCG(1, 1)) // the same mesh is always cut in the same way
	samples := make([]mgl32.Vec3, samplesPerPiece*d.pieces)
	for i := range samples {
		samples[i] = centroid(coords, e, uint32(random.IntN(e.Len())))
	}
	d.halve(1, samples)
	return d
}

// halve makes a node's plane the median of its samples, along their longest side.
func (d *division) halve(node int, samples []mgl32.Vec3) {
	if node >= d.pieces {
		return
	}
	bounds := emptyBox()
	for i := range samples {
		bounds.extend(&samples[i])
	}
	axis, _ := bounds.longestSide()
	slices.SortFunc(samples, func(a, b mgl32.Vec3) int { return cmp.Compare(a[axis], b[axis]) })
	half := len(samples) / 2
	d.planes[node] = splitPlane{axis: int32(axis), at: samples[half-1][axis]}
	d.halve(2*node, samples[:half])
	d.halve(2*node+1, samples[half:])
}

// batch returns the range of elements in batch i, and its row of places.
func (d *division) batch(i int) (first, end int, places []int32) {
	size := (d.elements.Len() + d.batches - 1) / d.batches
	first = min(i*size, d.elements.Len())
	end = min(first+size, d.elements.Len())
	return first, end, d.places[i*d.pieces:][:d.pieces]
}

// classify finds the piece of each element in a batch, and counts them.
func (d *division) classify(batch int) {
	first, end, counts := d.batch(batch)
	for element := first; element < end; element++ {
		p := centroid(d.coords, d.elements, uint32(element))
		node := 1
		for node < len(d.planes) {
			plane := d.planes[node]
			node *= 2
			if p[plane.axis] > plane.at {
				node++
			}
		}
		piece := node - d.pieces
		d.pieceOf[element] = uint16(piece)
		counts[piece]++
	}
}

// allot turns the counts into places, once every batch is classified.
func (d *division) allot() {
	d.order = make([]uint32, d.elements.Len())
	d.starts = make([]int32, d.pieces+1)
	next := int32(0)
	for piece := range d.pieces {
		for batch := range d.batches {
			place := &d.places[batch*d.pieces+piece]
			count := *place
			*place = next
			next += count
		}
		d.starts[piece+1] = next
	}
}

// scatter puts a batch's elements in order.
func (d *division) scatter(batch int) {
	first, end, places := d.batch(batch)
	for element := first; element < end; element++ {
		piece := d.pieceOf[element]
		d.order[places[piece]] = uint32(element)
		places[piece]++
	}
}

// piece returns the elements of piece i in rising order, once every batch is scattered.
func (d *division) piece(i int) []uint32 { return d.order[d.starts[i]:d.starts[i+1]] }
