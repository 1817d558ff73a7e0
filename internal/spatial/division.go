package spatial

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
)

const (
	// maxPieceBits keeps a piece's number within 16 bits.
	maxPieceBits = 16
	// samplesPerPiece is the number of things that decide where each piece lies.
	samplesPerPiece = 32
	// maxBatches bounds the table of counts, which has a row for each batch.
	maxBatches = 256
)

// Parallel calls task for each number below n, on any goroutines, and returns when all are done.
type Parallel = func(n int, task func(i int))

// A Division is many things dealt into pieces of space, which can be worked on independently.
type Division struct{ things [][]uint32 }

// Len returns the number of pieces.
func (d Division) Len() int { return len(d.things) }

// Take returns the things in piece i, in rising order. It forgets them, so that their memory can
// be used for what is made of them.
func (d Division) Take(i int) []uint32 {
	piece := d.things[i]
	d.things[i] = nil
	return piece
}

// Divide deals n things into pieces that each have from about half of size to about size.
// The result does not depend on how parallel shares out the work.
//
// It is a parallel sample sort. A k-d tree is built from a few of the things, and then
// batches of all of them are classified by it and scattered.
func Divide(n, size int, position Positions, parallel Parallel) Division {
	d := &divider{count: n, position: position}
	d.pieces = 1 << min(bits.Len(uint(max(n-1, 0)/size)), maxPieceBits)
	d.batches = min(d.pieces, maxBatches)
	d.planes = make([]splitPlane, d.pieces)
	d.pieceOf = make([]uint16, n)
	d.places = make([]int32, d.batches*d.pieces)
	if d.pieces > 1 {
		d.halve(1, d.sample())
	}
	parallel(d.batches, d.classify)
	d.allot()
	parallel(d.batches, d.scatter)
	return d.Division
}

// A divider is the working memory of Divide.
type divider struct {
	Division
	count    int // of things
	position Positions
	pieces   int // a power of two
	batches  int

	// planes is the k-d tree. Node 1 is the root, the children of node i are 2i and 2i+1,
	// and the leaf pieces+p is piece p.
	planes  []splitPlane
	pieceOf []uint16 // for each thing
	// places has a row for each batch and a column for each piece. First it holds counts,
	// and then where in that piece the batch's next thing goes.
	places []int32
}

// A splitPlane sends a thing to the second child if it lies beyond it.
type splitPlane struct {
	axis int32
	at   float32
}

func (d *divider) sample() []mgl32.Vec3 {
	random := rand.New(rand.NewPCG(1, 1)) // the same things are always divided in the same way
	samples := make([]mgl32.Vec3, samplesPerPiece*d.pieces)
	for i := range samples {
		p := &samples[i]
		p[0], p[1], p[2] = d.position(uint32(random.IntN(d.count)))
	}
	return samples
}

// halve makes a node's plane the median of its samples, along their longest side.
func (d *divider) halve(node int, samples []mgl32.Vec3) {
	if node >= d.pieces {
		return
	}
	bounds := EmptyBox()
	for i := range samples {
		bounds.Extend(&samples[i])
	}
	axis, _ := bounds.LongestSide()
	slices.SortFunc(samples, func(a, b mgl32.Vec3) int { return cmp.Compare(a[axis], b[axis]) })
	half := len(samples) / 2
	d.planes[node] = splitPlane{axis: int32(axis), at: samples[half-1][axis]}
	d.halve(2*node, samples[:half])
	d.halve(2*node+1, samples[half:])
}

// batch returns the range of things in batch i, and its row of places.
func (d *divider) batch(i int) (first, end int, places []int32) {
	size := (d.count + d.batches - 1) / d.batches
	first = min(i*size, d.count)
	end = min(first+size, d.count)
	return first, end, d.places[i*d.pieces:][:d.pieces]
}

// classify finds the piece of each thing in a batch, and counts them. A few things go down
// the tree side by side, without branches, since each step has to wait for the one before.
func (d *divider) classify(batch int) {
	first, end, counts := d.batch(batch)
	var points [32]mgl32.Vec3
	var store [len(points)]uint32
	for ; first < end; first += len(points) {
		nodes := store[:min(len(points), end-first)]
		for i := range nodes {
			p := &points[i]
			p[0], p[1], p[2] = d.position(uint32(first + i))
			nodes[i] = 1
		}
		for width := 1; width < d.pieces; width *= 2 {
			for i, node := range nodes {
				plane := d.planes[node]
				side := uint32(0)
				if points[i][plane.axis] > plane.at {
					side = 1
				}
				nodes[i] = 2*node + side
			}
		}
		for i, node := range nodes {
			piece := int(node) - d.pieces
			d.pieceOf[first+i] = uint16(piece)
			counts[piece]++
		}
	}
}

// allot turns the counts into places, once every batch is classified.
func (d *divider) allot() {
	d.things = make([][]uint32, d.pieces)
	for piece := range d.pieces {
		next := int32(0)
		for batch := range d.batches {
			place := &d.places[batch*d.pieces+piece]
			count := *place
			*place = next
			next += count
		}
		d.things[piece] = make([]uint32, next)
	}
}

// scatter puts a batch's things in their pieces.
func (d *divider) scatter(batch int) {
	first, end, places := d.batch(batch)
	for thing := first; thing < end; thing++ {
		piece := d.pieceOf[thing]
		d.things[piece][places[piece]] = uint32(thing)
		places[piece]++
	}
}
