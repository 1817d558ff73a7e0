package tiles

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/store"
	"github.com/reprise3d/reprise/mp"
)

// implicitTiling is the JSON of a tile that is the root of a quadtree or an octree. The tree
// is cut into subtrees of a few levels, each with a file that says which tiles exist.
type implicitTiling struct {
	SubdivisionScheme string
	SubtreeLevels     int
	AvailableLevels   int
	MaximumLevel      int // before 1.1
	Subtrees          content
}

// The limits on an implicit tree.
const (
	maxLevels      = 40
	maxSubtreeBits = 24 // a subtree has up to 2 to this power of child subtrees
)

// dimensions returns the number of axes along which tiles divide.
func (t *implicitTiling) dimensions() int {
	return map[string]int{"QUADTREE": 2, "OCTREE": 3}[t.SubdivisionScheme]
}

func (t *implicitTiling) levels() int { return cmp.Or(t.AvailableLevels, t.MaximumLevel+1) }

func (t *implicitTiling) check(root *tile, file store.File) error {
	switch {
	case t.dimensions() == 0:
		return fmt.Errorf("the subdivision scheme is %q, not QUADTREE or OCTREE", t.SubdivisionScheme)
	case t.SubtreeLevels < 1 || t.SubtreeLevels > maxSubtreeBits/t.dimensions():
		return fmt.Errorf("subtrees have %d levels; they must have from 1 to %d", t.SubtreeLevels, maxSubtreeBits/t.dimensions())
	case t.levels() < 1 || t.levels() > maxLevels:
		return fmt.Errorf("there are %d levels; there must be from 1 to %d", t.levels(), maxLevels)
	case root.BoundingVolume.Box == nil && root.BoundingVolume.Region == nil:
		return errors.New("a sphere cannot be divided")
	}
	// If tiles could share files, a few bytes would describe a tree that has no end.
	var templates []string
	if t.levels() > 1 {
		templates = root.uris()
	}
	if t.levels() > t.SubtreeLevels {
		templates = append(templates, t.Subtrees.URI)
	}
	for _, template := range templates {
		names := map[string]bool{}
		for _, c := range []cell{{}, {level: 1}, {place: [3]int{1, 0, 0}}, {place: [3]int{0, 1, 0}}, {place: [3]int{0, 0, 1}}}[:2+t.dimensions()] {
			named, err := file.Resolve(c.fill(template))
			if err != nil {
				return err
			}
			names[named.Key()] = true
		}
		if len(names) < 2+t.dimensions() {
			return errors.New("a URI does not name a file for each tile: it needs {level}, {x}, {y} and, in an octree, {z}")
		}
	}
	return nil
}

// A cell is the place of a tile in an implicit tree.
type cell struct {
	level int
	place [3]int
}

func (c cell) fill(template string) string {
	return strings.NewReplacer(
		"{level}", strconv.Itoa(c.level), "{x}", strconv.Itoa(c.place[0]), "{y}", strconv.Itoa(c.place[1]), "{z}", strconv.Itoa(c.place[2]),
	).Replace(template)
}

// child returns the child that is number i in Morton order, in which x changes fastest.
func (c cell) child(i int) cell {
	c.level++
	for axis := range c.place {
		c.place[axis] = 2*c.place[axis] + i>>axis&1
	}
	return c
}

// An implicitTree makes the branches of an implicit tiling.
type implicitTree struct {
	setting
	root *tile
	*implicitTiling
}

// tileAt returns the tile of a cell, with some contents.
func (t *implicitTree) tileAt(c cell, uris []string) mp.Branch {
	count := math.Exp2(float64(c.level))
	counts := mgl64.Vec3{count, count, 1}
	if t.dimensions() == 3 {
		counts[2] = count
	}
	v := t.root.BoundingVolume.part(mgl64.Vec3{float64(c.place[0]), float64(c.place[1]), float64(c.place[2])}, counts)
	return t.newBranch(&v, t.root.GeometricError/count, uris)
}

// link returns the branch that loads the subtree whose top is at a cell.
func (t *implicitTree) link(top cell) mp.Branch {
	b := t.tileAt(top, nil)
	b.Load = func(ctx context.Context) (mp.Content, error) {
		file, err := t.document.file.Resolve(top.fill(t.Subtrees.URI))
		if err != nil {
			return mp.Content{}, fmt.Errorf("%s: %w", t.document.file, err)
		}
		s, err := readSubtree(ctx, file, t.implicitTiling)
		if err != nil {
			return mp.Content{}, err
		}
		loaded := mp.Content{Bytes: s.bytes}
		if s.tiles.has(0) && !s.isBarren(top.level+t.SubtreeLevels >= t.levels()) {
			loaded.Children = []mp.Branch{t.branch(s, top, 0, 0)}
		}
		return loaded, nil
	}
	return b
}

// branch returns a tile of a subtree: that with a Morton number, some levels below the top.
func (t *implicitTree) branch(s *subtree, c cell, depth, morton int) mp.Branch {
	var uris []string
	for i, template := range t.root.uris() {
		if i < len(s.contents) && s.contents[i].has(t.tilesAbove(depth)+morton) {
			uris = append(uris, c.fill(template))
		}
	}
	b := t.tileAt(c, uris)
	if c.level+1 >= t.levels() {
		return b
	}
	b.Children = func() (children []mp.Branch) {
		for i := range 1 << t.dimensions() {
			next := morton<<t.dimensions() + i
			if depth+1 < t.SubtreeLevels && s.tiles.has(t.tilesAbove(depth+1)+next) {
				children = append(children, t.branch(s, c.child(i), depth+1, next))
			} else if depth+1 == t.SubtreeLevels && s.children.has(next) {
				children = append(children, t.link(c.child(i)))
			}
		}
		return children
	}
	return b
}

// tilesAbove returns the number of tiles in the first levels of a full tree: 1 + n + n² + ...
func (t *implicitTiling) tilesAbove(levels int) int {
	n := 1 << t.dimensions()
	return (1<<(levels*t.dimensions()) - 1) / (n - 1)
}
