package mp

import (
	"cmp"
	"context"
	"log/slog"
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

// A Branch describes one tile of a [TileTree], and leads to the finer ones below it.
// Everything in it is in the tree's coordinates.
type Branch struct {
	// Volume holds the tile and all that is below it.
	Volume pr.Volume
	// Outer, if set, surely does so, and Volume is only an estimate. Cameras go by the
	// estimate, and queries by Outer.
	Outer *pr.Volume
	// Error is how far the tile strays from the finest level. Its children are drawn
	// where that would be more pixels on screen than the tree allows.
	Error float64
	// Add draws the children along with the tile, instead of in its place.
	Add bool
	// ViewFrom, if set, hides the tile unless an eye is inside.
	ViewFrom *pr.Volume

	// Load, if set, makes the tile's content, on a goroutine of its own. It may be
	// called again after that has been evicted, and should return early once ctx is done.
	Load func(ctx context.Context) (Content, error)
	// Children, if set, returns the tiles below. It must be quick, and safe on any
	// goroutine. Children that have to be read first belong in the Content.
	Children func() []Branch
}

// Content is what loading a [Branch] gives. All of it is optional.
type Content struct {
	// Node is what the tile draws. A tile that has only Children, such as a link to
	// another file, always gives way to them.
	Node pf.Node
	// Skirt is drawn with Node to hide the cracks between levels. Intersections and
	// [TileTree.Finest] leave it out.
	Skirt pf.Node
	// Volume replaces the Branch's estimate.
	Volume *pr.Volume
	// Children are more tiles below.
	Children []Branch
	// Bytes is the memory that it holds apart from its nodes, for the budget.
	Bytes int64
	// Shared has those of its textures that other tiles may have too, by names that are the
	// same for all. The budget counts each once.
	Shared map[string]*pr.Texture
	// Warnings says what was wrong with it.
	Warnings []string
}

// TreeConfig describes a [TileTree]. Only Root is required.
type TreeConfig struct {
	Root Branch
	// Earth, if set, says that the tree's coordinates are that frame's world. Tiles
	// below the horizon are then neither drawn nor loaded.
	Earth *earth.Frame
	// Morph says that each tile's [pr.Geometry.MorphTo] is the surface of its parent, so
	// that levels change without a jump.
	Morph bool
	// Loaders is the most tiles that load at once: as in the pager's config. Tiles that
	// mostly wait for a network need more.
	Loaders int
	// CacheBytes is the memory that the loaders keep for themselves, for the budget.
	CacheBytes int64
}

// DefaultMaxError is the error on screen, in pixels, that a new [TileTree] allows.
const DefaultMaxError = 16

// A TileTree is a node that pages a hierarchy of tiles by their error on screen:
//
//	error = Branch.Error × height in pixels / (2 tan(FOV/2) × distance to Branch.Volume)
//
// A channel's LODScale and Stress multiply the error that is allowed. Each channel draws
// the levels that suit it. A tile stays until all its children can take its place, so
// nothing goes missing while they load, or if they fail to. Intersections meet the finest
// tiles that a channel, a [Hold] or [TileTree.LoadAlong] has asked for.
//
// Packages tiles and terrain make TileTrees from files. A TileTree manages its own
// children and App callbacks, and its methods belong to APP.
type TileTree struct {
	*pf.Group
	// Warn, if set, receives each warning once, in place of the pipe's logger.
	Warn func(message string)

	pager    *Pager
	config   TreeConfig
	root     *tile
	maxError float64
	loads    loadQueue
	warned   map[string]bool
	images   map[string]*sharedImage
	// failures counts the loads that have failed since one succeeded.
	failures int
	retryAt  float64 // the time at which to load again, after too many

	listed     bool   // in the pager's list
	seen       uint64 // the last frame in which APP reached it
	placements []placement
	viewers    []viewer
	holds      []Hold // the pager's, in the tree's coordinates
	query      query
}

// A placement is one path by which APP has reached a tree.
type placement struct {
	scene  *pf.Scene
	matrix mgl64.Mat4
}

// NewTree returns a node that p loads a hierarchy of tiles into. It may be called on
// any goroutine.
func (p *Pager) NewTree(c TreeConfig) *TileTree {
	c.Loaders = max(cmp.Or(c.Loaders, p.config.Loaders), 1)
	tree := &TileTree{Group: pf.NewGroup(), pager: p, config: c, maxError: DefaultMaxError, warned: map[string]bool{}}
	tree.images = map[string]*sharedImage{}
	tree.root = &tile{Branch: c.Root, tree: tree}
	tree.SetBound(c.Root.Volume.Sphere())
	tree.SetCallbacks(pf.App, pf.Callbacks{Pre: tree.visit})
	return tree
}

// Volume returns the volume of the root, which holds all the tiles.
func (tree *TileTree) Volume() pr.Volume { return tree.config.Root.Volume }

// MaxError returns the error on screen that is allowed, in pixels.
func (tree *TileTree) MaxError() float64 { return tree.maxError }

// SetMaxError sets the error on screen that is allowed, in pixels. Zero asks for the
// finest level of all that is in view.
func (tree *TileTree) SetMaxError(pixels float64) {
	if !(pixels >= 0) {
		panic("mp: a TileTree's greatest error must be zero or more pixels")
	}
	tree.maxError = pixels
}

// visit notes that the tree is in a scene in this frame.
func (tree *TileTree) visit(t *pf.Traversal) pf.Result {
	p := tree.pager
	if p.scene == nil {
		if p.pipes == 0 && tree.query.number == 0 {
			t.Warn("a TileTree's tiles will never load, because its pager serves no pipe; set Config.Pager")
		}
		return pf.Continue
	}
	if tree.seen != p.frames {
		tree.seen = p.frames
		tree.placements = tree.placements[:0]
	}
	tree.placements = append(tree.placements, placement{p.scene, t.Matrix})
	p.forest.add(tree)
	return pf.Continue
}

// pixelsAtUnitRange is the size on screen of one unit at an LOD range of one: ranges are
// written for a picture 1024 pixels high with a field of view of 45°.
const pixelsAtUnitRange = 1024 / (2 * (math.Sqrt2 - 1))

// switchRange returns the LOD range within which a tile with that error is too coarse.
func (tree *TileTree) switchRange(tileError float64) float64 {
	if tree.maxError == 0 {
		return math.Inf(1)
	}
	return tileError * pixelsAtUnitRange / tree.maxError
}

// maxWarnings is the most warnings that one tree gives.
const maxWarnings = 100

// warn passes a message on, unless it has been before.
func (tree *TileTree) warn(message string) {
	if tree.warned[message] || len(tree.warned) > maxWarnings {
		return
	}
	tree.warned[message] = true
	if len(tree.warned) > maxWarnings {
		message = "more warnings about tiles are not shown"
	}
	message = plain.Line(message)
	if tree.Warn != nil {
		tree.Warn(message)
		return
	}
	cmp.Or(tree.pager.log, slog.Default()).Warn(message)
}
