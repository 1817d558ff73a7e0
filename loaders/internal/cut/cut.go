// Package cut divides a model into a hierarchy of tiles.
//
// The model's triangles, lines and points are split by their centres at the median of the
// longest side, twice for each level, until few enough are left. None is cut in two. Each
// tile above is then made by simplifying its four children together.
package cut

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"runtime"
	"slices"
	"strconv"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// ErrorScale is what a tile's deviation from the model is multiplied by to give its error.
// Viewers allow an error of 16 pixels unless they are told otherwise, which is then a
// deviation of two.
const ErrorScale = 8

// maxElements is the most triangles, lines and points in a model, each instance counted.
const maxElements = 1 << 30

// Options says how to cut a model.
type Options struct {
	// Triangles is the most in a tile at the finest level: 16,384.
	Triangles int
	Progress  func(share float64)
	// Save writes a tile's content, and returns any warnings. Several goroutines call it at once.
	Save func(path string, content pf.Node) ([]string, error)
	// SaveImage writes a PNG that tiles share, beside them, under a name like "image3-256x256.png".
	SaveImage func(name string, picture image.Image) error
}

// A Tile is a part of the hierarchy that has been saved.
type Tile struct {
	// Path has a digit for each step from the root.
	Path     string
	Box      pr.Box
	Error    float64
	Children []*Tile

	// Until its parent is made:
	sets      []*pr.GeoSet // relative to the model's centre, with the model's own textures
	deviation float64
}

// A part is one use of a GeoSet.
type part struct {
	set    *pr.GeoSet
	matrix mgl64.Mat4
}

// An element is a triangle, line or point.
type element struct {
	part, index int32
	center      mgl32.Vec3 // relative to the model's
}

type cutter struct {
	Options
	parts  []part
	center mgl64.Vec3
	total  int // elements
	images imageCache
	slots  chan struct{} // holds a token for each goroutine that helps

	mu       sync.Mutex
	done     int
	warnings []string
}

// Model cuts what root draws at its finest level of detail, and returns the top tile.
func Model(ctx context.Context, root pf.Node, o Options) (top *Tile, warnings []string, err error) {
	o.Triangles = max(cmp.Or(o.Triangles, 1<<14), 16)
	c := &cutter{Options: o, slots: make(chan struct{}, runtime.GOMAXPROCS(0)-1)}
	c.images = imageCache{save: o.SaveImage, pyramids: map[*pr.Cache]*pyramid{}}
	elements, err := c.list(root)
	if err == nil {
		top, err = c.build(ctx, "", elements)
	}
	slices.Sort(c.warnings)
	return top, c.warnings, err
}

func (c *cutter) warn(messages ...string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, m := range messages {
		if !slices.Contains(c.warnings, m) {
			c.warnings = append(c.warnings, m)
		}
	}
}

// list finds the model's parts and their elements.
func (c *cutter) list(root pf.Node) ([]element, error) {
	for v := range pf.Walk(root) {
		if _, ok := v.Node.(*pf.LightSource); ok {
			c.warn("lights are not written to tiles")
		}
	}
	box := pr.EmptyBox()
	for set, m := range pf.GeoSets(root) {
		if set.Geometry().Prim == pr.Procedural {
			c.warn("glTF has no procedural primitives, so they are left out")
			continue
		}
		c.parts = append(c.parts, part{set, m})
		c.images.add(set)
		box = box.Union(set.Bound(pr.Stamp{}).Transform(m))
		c.total += set.Elements().Len()
		if c.total > maxElements {
			return nil, fmt.Errorf("the model has more than %d triangles, lines and points", maxElements)
		}
	}
	if c.total == 0 {
		return nil, errors.New("the model has nothing to draw")
	}
	c.center = box.Center()
	elements := make([]element, 0, c.total)
	for i, p := range c.parts {
		coords := p.set.GeometryAt(pr.Stamp{}).Coords
		e := p.set.Elements()
		for index := range e.Len() {
			var sum mgl64.Vec3
			for _, v := range e.Indices[index*e.Corners:][:e.Corners] {
				sum = sum.Add(precision.Widen(coords[v]))
			}
			center := place(&p.matrix, sum.Mul(1/float64(e.Corners))).Sub(c.center)
			elements = append(elements, element{int32(i), int32(index), precision.Narrow(center)})
		}
	}
	return elements, nil
}

// pointsPerTriangle is how many points take the room of one triangle or line in a tile.
const pointsPerTriangle = 4

// weight returns the room that one of a GeoSet's elements takes, in points.
func weight(set *pr.GeoSet) int {
	if set.Elements().Corners == 1 {
		return 1
	}
	return pointsPerTriangle
}

// tiles returns how many tiles' worth some elements are, or a number above two.
func (c *cutter) tiles(elements []element) float64 {
	room := c.Triangles * pointsPerTriangle
	sum := 0
	for i := 0; i < len(elements) && sum <= 2*room; i++ {
		sum += weight(c.parts[elements[i].part].set)
	}
	return float64(sum) / float64(room)
}

// build makes and saves the tile of some elements, and all below it.
func (c *cutter) build(ctx context.Context, path string, elements []element) (*Tile, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	size := c.tiles(elements)
	if size <= 1 {
		return c.leaf(path, elements)
	}
	shares := halve(elements)
	if size > 2 {
		shares = append(halve(shares[0]), halve(shares[1])...)
	}
	t := &Tile{Path: path, Children: make([]*Tile, len(shares))}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var helpers sync.WaitGroup
	for i, share := range shares {
		child := func() {
			var err error
			t.Children[i], err = c.build(ctx, path+strconv.Itoa(i), share)
			if err != nil {
				stop(err)
			}
		}
		select {
		case c.slots <- struct{}{}:
			helpers.Go(func() {
				child()
				<-c.slots
			})
		default:
			child()
		}
	}
	helpers.Wait()
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	return t, c.join(t)
}

// halve reorders elements into two runs of about the same length, which lie side by side.
func halve(elements []element) [][]element {
	const samples = 1023
	var centers []mgl32.Vec3
	box := pr.EmptyBox()
	for i := 0; i < len(elements); i += len(elements)/samples + 1 {
		centers = append(centers, elements[i].center)
		box = box.Extend(precision.Widen(elements[i].center))
	}
	size := box.Size()
	axis := max(slices.Index(size[:], slices.Max(size[:])), 0)
	slices.SortFunc(centers, func(a, b mgl32.Vec3) int { return cmp.Compare(a[axis], b[axis]) })
	median := centers[len(centers)/2][axis]

	// Those below the median come first, then those at it, and then those above.
	low, high := 0, len(elements)
	for i := 0; i < high; {
		switch at := elements[i].center[axis]; {
		case at < median:
			elements[i], elements[low] = elements[low], elements[i]
			low++
			i++
		case at > median:
			high--
			elements[i], elements[high] = elements[high], elements[i]
		default:
			i++
		}
	}
	middle := min(max(len(elements)/2, low), high)
	middle = min(max(middle, len(elements)/4), 3*len(elements)/4) // in case the samples misled
	return [][]element{elements[:middle], elements[middle:]}
}

// leaf makes a tile of the finest level.
func (c *cutter) leaf(path string, elements []element) (*Tile, error) {
	slices.SortFunc(elements, func(a, b element) int { return cmp.Or(cmp.Compare(a.part, b.part), cmp.Compare(a.index, b.index)) })
	// It has an origin of its own, so that a large model loses no precision.
	origin := c.center.Add(precision.Widen(elements[len(elements)/2].center))
	own, err := gather(c.parts, elements, origin)
	if err != nil {
		return nil, err
	}
	t := &Tile{Path: path}
	t.sets, err = gather(c.parts, elements, c.center)
	if err != nil {
		return nil, err
	}
	if _, err := c.save(t, own, origin, false); err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.done += len(elements)
	if c.Progress != nil {
		c.Progress(float64(c.done) / float64(c.total))
	}
	return t, nil
}

// join makes a tile from its children.
func (c *cutter) join(t *Tile) error {
	var parts []part
	for _, child := range t.Children {
		for _, set := range child.sets {
			parts = append(parts, part{set, mgl64.Ident4()})
		}
		child.sets = nil
		t.deviation = max(t.deviation, child.deviation)
	}
	sets, err := gather(parts, allOf(parts), mgl64.Vec3{})
	if err != nil {
		return err
	}
	simple, err := simplify(sets, c.Triangles*pointsPerTriangle)
	if err != nil {
		return err
	}
	t.sets = simple.sets
	t.deviation += simple.moved
	texel, err := c.save(t, t.sets, c.center, true)
	t.Error = ErrorScale * max(t.deviation, simple.grain, texel)
	for _, child := range t.Children {
		t.Box = t.Box.Union(child.Box)
		t.Error = max(t.Error, 1.25*child.Error)
	}
	// A viewer never refines a tile with no error, and a query may need it to.
	t.Error = max(t.Error, 1e-6*t.Box.Size().Len())
	return err
}

// save sets a tile's box and writes it. If its textures may be reduced, it returns the
// largest size of a texel on their surfaces.
func (c *cutter) save(t *Tile, sets []*pr.GeoSet, origin mgl64.Vec3, reduce bool) (texel float64, err error) {
	placing := mgl64.Translate3D(origin.Elem())
	t.Box = pr.EmptyBox()
	for _, set := range sets {
		t.Box = t.Box.Union(set.Bound(pr.Stamp{}).Transform(placing))
	}
	sets, texel, err = c.images.crop(sets, reduce)
	if err != nil {
		return 0, err
	}
	warnings, err := c.Save(t.Path, pf.NewSCS(placing, pf.NewGeode(sets...)))
	c.warn(warnings...)
	return texel, err
}
