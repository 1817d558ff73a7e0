package draco

// Prediction schemes.
const (
	predictNone               = -2
	predictDifference         = 0
	predictParallelogram      = 1
	predictMultiParallelogram = 4
	predictTexCoords          = 5
	predictNormal             = 6
)

// Transforms, which combine a prediction with its correction.
const (
	transformWrap       = 1
	transformOctahedral = 3
)

// A predictor guesses value i of an attribute from the values before it. It
// returns false to leave that to the previous value.
type predictor func(i int, guess []int32) bool

// A corrector replaces a stored correction to guess with the true value.
type corrector func(value, guess []int32)

// integers decodes a.ints.
func (d *decoder) integers(a *attribute) {
	scheme := int8(d.byte())
	transform := byte(0)
	if scheme != predictNone {
		transform = d.byte()
	}
	stored := d.corrections(a.count*a.width, a.width)
	a.ints = make([]int32, len(stored))
	for i, v := range stored {
		if transform != transformOctahedral {
			v = v>>1 ^ -(v & 1)
		}
		a.ints[i] = int32(v)
	}
	if scheme == predictNone || d.err != nil {
		return
	}
	predict, correct := d.scheme(a, scheme, transform)
	guess := make([]int32, a.width)
	for i := 0; i < a.count && d.err == nil; i++ {
		if (predict == nil || !predict(i, guess)) && i > 0 {
			copy(guess, a.at(i-1))
		}
		correct(a.at(i), guess)
	}
}

func (a *attribute) at(i int) []int32 { return a.ints[i*a.width:][:a.width] }

func (d *decoder) corrections(n, tuple int) []uint32 {
	if compressed := d.byte() != 0; compressed {
		return d.symbols(n, tuple)
	}
	size := int(d.byte())
	if size < 1 || size > 4 {
		d.failf("integers of %d bytes are not supported", size)
	}
	if !d.has(n) {
		return nil
	}
	out := make([]uint32, n)
	for i := range out {
		out[i] = d.uint(size)
	}
	return out
}

// scheme reads the parameters of a prediction scheme and its transform.
func (d *decoder) scheme(a *attribute, scheme int8, transform byte) (predict predictor, correct corrector) {
	onMesh := a.walk != nil
	spatial := onMesh && d.positions != nil && a.width == 2
	switch {
	case transform == transformOctahedral && a.width == 2 && scheme == predictDifference:
		return nil, d.octahedralTransform().correct
	case transform == transformOctahedral && spatial && scheme == predictNormal:
		o := d.octahedralTransform()
		return d.normalPredictor(a, o), o.correct
	case transform != transformWrap:
		d.failf("attribute %d: prediction scheme %d with transform %d is not supported", a.ID, scheme, transform)
	case scheme == predictDifference:
	case scheme == predictParallelogram && onMesh:
		predict = func(i int, guess []int32) bool { return a.parallelogram(i, a.walk.corners[i], guess) }
	case scheme == predictMultiParallelogram && onMesh:
		predict = d.multiParallelogramPredictor(a)
	case scheme == predictTexCoords && spatial:
		predict = d.texCoordPredictor(a)
	default:
		d.failf("attribute %d: prediction scheme %d is not supported here", a.ID, scheme)
	}
	return predict, d.wrapTransform()
}

// wrapTransform adds corrections modulo the range of the values.
func (d *decoder) wrapTransform() corrector {
	low, high := int32(d.uint(4)), int32(d.uint(4))
	return func(value, guess []int32) {
		for j, g := range guess {
			v := min(max(g, low), high) + value[j]
			if v > high {
				v -= high - low + 1
			} else if v < low {
				v += high - low + 1
			}
			value[j] = v
		}
	}
}

// parallelogram completes the face across from c to a parallelogram, if all its
// values come before value i.
func (a *attribute) parallelogram(i int, c corner, guess []int32) bool {
	o := a.walk.opposite[c]
	if o == none {
		return false
	}
	far := a.walk.value(o)
	next := a.walk.value(o.next())
	prev := a.walk.value(o.prev())
	if max(far, next, prev) >= i {
		return false
	}
	f, n, p := a.at(far), a.at(next), a.at(prev)
	for j := range guess {
		guess[j] = n[j] + p[j] - f[j]
	}
	return true
}

// multiParallelogramPredictor averages up to four parallelograms about a vertex,
// leaving out those that the encoder marked as lying across a crease.
func (d *decoder) multiParallelogramPredictor(a *attribute) predictor {
	const most = 4
	var creases [most]flagDecoder // by the number of parallelograms found
	var guesses [most][]int32
	for k := range most {
		if d.varint() > 0 {
			creases[k] = d.flags()
		}
		guesses[k] = make([]int32, a.width)
	}
	return func(i int, guess []int32) bool {
		found := 0
		used := int32(0)
		for c := range a.walk.fan(a.walk.corners[i]) {
			if a.parallelogram(i, c, guesses[found]) {
				found++
				if found == most {
					break
				}
			}
		}
		clear(guess)
		for _, g := range guesses[:found] {
			if !creases[found-1].next() {
				used++
				for j, v := range g {
					guess[j] += v
				}
			}
		}
		for j := range guess {
			guess[j] /= max(used, 1)
		}
		return used > 0
	}
}
