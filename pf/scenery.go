package pf

import (
	"hash/maphash"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pr"
)

// A scene's scenery is all that cannot move, by the kinds of its nodes: what lies under
// Groups and SCSs, and not under a DCS, Switch or Sequence. It is what a view with Occlusion
// works out the light for ahead of time.

// A stillness says what part of a kind of node is scenery.
type stillness uint8

const (
	moves        stillness = iota + 1 // none of it
	stillKids                         // its kids, placed by its matrix if it has one
	stillFinest                       // its finest level of detail
	stillGeoSets                      // its GeoSets
)

// stillness returns what part of r is scenery.
func (r *record) stillness() stillness {
	// A node whose App callback fills in a bound that it has set is paged.
	if c := r.control; c != nil && c.callbacks[App].set() && !c.bound.Empty() {
		return moves
	}
	return kinds[r.kind].stillness
}

// stillParts returns the kids and the GeoSets of r that may hold scenery.
func (r *record) stillParts() (kids []*record, sets []*pr.GeoSet) {
	switch r.stillness() {
	case stillKids:
		return r.kids, nil
	case stillFinest:
		if r.level(0) != nil {
			return r.kids[:1], nil
		}
	case stillGeoSets:
		return nil, r.detail.sets
	}
	return nil, nil
}

func isStill(set *pr.GeoSet) bool {
	return set.Elements().Corners == 3 && shapeFactsOf(set).coords == nil
}

// A fingerprint is a hash of the scenery at or below a record. It is 0 if there is none.
type fingerprint uint64

var fingerprintSeed = maphash.MakeSeed()

func fingerprintOf[T comparable](v T) fingerprint {
	return fingerprint(maphash.Comparable(fingerprintSeed, v))
}

// fingerprint works that out at first use, on APP, for a node's current record. Nodes that have
// not changed keep theirs, so the cost follows the changes.
func (r *record) fingerprint() fingerprint {
	if r.node.fingerprinted {
		return r.node.scenery
	}
	var sum fingerprint
	kids, sets := r.stillParts()
	for _, k := range kids {
		sum += k.fingerprint()
	}
	for _, set := range sets {
		if isStill(set) {
			sum += fingerprintOf(set)
		}
	}
	if sum != 0 && r.form == transformForm {
		sum = fingerprintOf(sum + fingerprintOf(r.matrix.bits()))
	}
	if sum != 0 && r.control != nil && r.control.masks != noControl.masks {
		sum = fingerprintOf(sum + fingerprintOf(r.control.masks))
	}
	r.node.scenery = sum
	r.node.fingerprinted = true
	return sum
}

// bits returns a's numbers in a form that equals itself even if one is NaN.
func (a *affine) bits() (words [len(affine{})]uint64) {
	for i, v := range a {
		words[i] = math.Float64bits(v)
	}
	return words
}

// A knownScenery is the scenery that channels with some masks last saw.
type knownScenery struct {
	cullMask, drawMask uint32
	fingerprint        fingerprint
	scenery            *pr.Scenery
	// streak counts the frames in a row in which it has changed, up to frame.
	streak int
	frame  uint64
}

const (
	// maxSceneries is how many pairs of masks a scene remembers the scenery for.
	maxSceneries = 8
	// longStreak is the number of changes in a row that is surely a mistake.
	longStreak = 10
)

// sceneryIn returns the scenery of one of s's snapshots, as a channel sees it, or nil if it has
// none. It is the same value for as long as it holds.
func (s *Scene) sceneryIn(snapshot *Snapshot, c *Channel) *pr.Scenery {
	cullMask, drawMask := maskOrAll(c.CullMask), maskOrAll(c.DrawMask)
	i := slices.IndexFunc(s.sceneries, func(k *knownScenery) bool { return k.cullMask == cullMask && k.drawMask == drawMask })
	if i < 0 {
		i = 0
		s.sceneries = slices.Insert(s.sceneries[:min(len(s.sceneries), maxSceneries-1)], 0, &knownScenery{cullMask: cullMask, drawMask: drawMask})
	}
	known := s.sceneries[i]
	now := snapshot.root.fingerprint()
	if now == known.fingerprint {
		return known.scenery
	}

	if snapshot.frame != known.frame+1 {
		known.streak = 0
	}
	known.streak++
	known.frame = snapshot.frame
	if known.streak == longStreak {
		snapshot.warner.warn("the scenery changes in every frame, and Occlusion has to be worked out again each time; put what changes under a DCS")
	}
	known.fingerprint = now
	known.scenery = nil
	if now != 0 {
		known.scenery = pr.NewScenery(known.collect(nil, snapshot.root, new(mgl64.Ident4())))
	}
	return known.scenery
}

// collect appends the scenery at or below r, whose parent m places in the world.
func (k *knownScenery) collect(items []pr.Item, r *record, m *mgl64.Mat4) []pr.Item {
	if r.fingerprint() == 0 || r.hidden(Cull, k.cullMask) || r.hidden(Draw, k.drawMask) {
		return items
	}
	if r.form == transformForm {
		placed := new(mgl64.Mat4)
		r.matrix.under(placed, m)
		m = placed
	}
	kids, sets := r.stillParts()
	for _, kid := range kids {
		items = k.collect(items, kid, m)
	}
	for _, set := range sets {
		if isStill(set) {
			items = append(items, pr.Item{GeoSet: set, Matrix: m})
		}
	}
	return items
}
