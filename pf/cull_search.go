package pf

import (
	"cmp"
	"slices"

	"github.com/reprise3d/reprise/internal/parallel"
)

// A wideSearch finds on all cores the children of a very wide group that may be in view, in the
// order of the graph. It is a sample sort. Each subtree of the group's R-tree is searched and
// sorted on its own. A sample of the keys found then cuts the order into stretches of about equal
// length, and each stretch is gathered from all the subtrees and sorted.
type wideSearch struct {
	loop     parallel.Loop
	space    *space
	subtrees []subtree
	// cuts has the first key of each stretch but the first, and sorting a list for each to be sorted in.
	cuts    []uint64
	sorting [][]keyed
	sample  []uint64
	result  []keyed
}

const (
	// searchShares is about how many parts the search and the sort are each cut into, at most.
	searchShares = 32
	// keysForEachCut is how many keys are sampled to place one cut.
	keysForEachCut = 8
)

// A subtree is a page with all below it. Its culler holds what was found there.
type subtree struct {
	page   *record
	sides  planeSet
	culler culler
}

// run adds to c.found what searchPage would, sorted by key.
func (w *wideSearch) run(c *culler, root *record, in *space, sides planeSet) {
	w.space = in
	w.subtrees = w.subtrees[:0]
	w.divide(c, root, sides, max(pieceWeight, root.weight/searchShares))
	w.loop.Run(len(w.subtrees), (*searchSubtrees)(w))

	total := 0
	for i := range w.subtrees {
		total += len(w.subtrees[i].culler.found)
		c.stats = c.stats.Add(w.subtrees[i].culler.stats)
	}
	w.chooseCuts(total)
	from := len(c.found)
	c.found = slices.Grow(c.found, total)[:from+total]
	w.result = c.found[from:]
	w.loop.Run(len(w.cuts)+1, (*sortStretches)(w))
	w.loop.Run(len(w.subtrees), (*forgetSubtrees)(w))
}

// divide lists the subtrees, of no more than a weight if they can be, that may be in view.
func (w *wideSearch) divide(c *culler, page *record, sides planeSet, weight int32) {
	holdsChildren := len(page.detail.keys) > 0
	if holdsChildren || page.weight <= weight {
		w.subtrees = slices.Grow(w.subtrees, 1)[:len(w.subtrees)+1]
		added := &w.subtrees[len(w.subtrees)-1]
		added.page = page
		added.sides = sides
		added.culler = culler{casters: c.casters, found: added.culler.found[:0]}
		return
	}
	if sides != 0 {
		var matters bool
		sides, matters = c.classify(&page.box, w.space, sides)
		if !matters {
			return
		}
	}
	for _, k := range page.kids {
		w.divide(c, k, sides, weight)
	}
}

// chooseCuts divides the total that was found into stretches.
func (w *wideSearch) chooseCuts(total int) {
	stretches := min(total/pieceWeight+1, searchShares)
	step := total/(stretches*keysForEachCut) + 1
	w.sample = w.sample[:0]
	next := 0 // runs on from one subtree into the next, so that short lists are sampled fairly
	for i := range w.subtrees {
		found := w.subtrees[i].culler.found
		for ; next < len(found); next += step {
			w.sample = append(w.sample, found[next].key)
		}
		next -= len(found)
	}
	slices.Sort(w.sample)
	w.cuts = w.cuts[:0]
	for i := 1; i < stretches; i++ {
		w.cuts = append(w.cuts, w.sample[i*len(w.sample)/stretches])
	}
	for len(w.sorting) < stretches {
		w.sorting = append(w.sorting, nil)
	}
}

// start returns where a stretch begins in a sorted list.
func (w *wideSearch) start(stretch int, list []keyed) int {
	switch {
	case stretch == 0:
		return 0
	case stretch > len(w.cuts):
		return len(list)
	}
	at, _ := slices.BinarySearchFunc(list, w.cuts[stretch-1], func(k keyed, key uint64) int {
		return cmp.Compare(k.key, key)
	})
	return at
}

// searchSubtrees is the loop that searches and sorts each subtree.
type searchSubtrees wideSearch

func (w *searchSubtrees) Turn(i int) {
	t := &w.subtrees[i]
	t.culler.searchPage(t.page, w.space, t.sides)
	t.culler.found = sortByKey(t.culler.found, 0)
}

// sortStretches is the loop that puts each stretch in its place in the result.
type sortStretches wideSearch

func (s *sortStretches) Turn(stretch int) {
	w := (*wideSearch)(s)
	list := w.sorting[stretch][:0]
	before := 0
	for i := range w.subtrees {
		found := w.subtrees[i].culler.found
		first := w.start(stretch, found)
		before += first
		list = append(list, found[first:w.start(stretch+1, found)]...)
	}
	list = sortByKey(list, 0)
	copy(w.result[before:], list)
	clear(list)
	w.sorting[stretch] = list
}

// forgetSubtrees is the loop that lets go of the records, so as not to keep an old frame alive.
type forgetSubtrees wideSearch

func (w *forgetSubtrees) Turn(i int) {
	w.subtrees[i].page = nil
	clear(w.subtrees[i].culler.found)
}
