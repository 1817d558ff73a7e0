// Package terrain pages elevation models, from GeoTIFF and DTED files of any size, onto
// the round Earth.
//
// [Open] reads only the files' headers and a coarse picture of the whole. The tree then
// makes tiles of 32 by 32 cells as they are needed, from the blocks that they need. At the
// finest level the vertices are the files' own posts. docs/earth.md is the guide.
package terrain

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"time"

	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/loaders/internal/dted"
	"github.com/reprise3d/reprise/loaders/internal/geotiff"
	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/loaders/internal/store"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf/earth"
)

// Options says how to open terrain. The zero Options colours it by height and slope.
type Options struct {
	// Imagery names GeoTIFF pictures to drape over the ground. Where they overlap, the
	// finest is seen.
	Imagery []string
	// ShapeOnly leaves out all colour and shading detail, which saves time and memory
	// in a program that only intersects.
	ShapeOnly bool

	// FS, if set, holds the files, in place of the operating system's.
	FS fs.FS
	// Client, if set, makes the requests for files that are named by URL.
	Client *http.Client
	// Header is sent with each of those requests, and is never printed.
	Header http.Header
	// Timeout is the longest that one request may take: 30 seconds.
	Timeout time.Duration
}

// A Terrain is some elevation files, joined as one. It holds no file open, and any
// goroutine may use it.
type Terrain struct {
	mosaic
	shapeOnly bool
	remote    bool
	relief    span // of the whole, as a coarse look finds it
}

// Open opens elevation files, by their paths or URLs. Where they overlap, the finest is
// used. Heights are taken to be above the ellipsoid.
func Open(ctx context.Context, names []string, o Options) (*Terrain, error) {
	t, err := open(ctx, names, o)
	return t, plain.Error(err)
}

func open(ctx context.Context, names []string, o Options) (*Terrain, error) {
	if len(names) == 0 {
		return nil, errors.New("terrain needs at least one elevation file")
	}
	t := &Terrain{shapeOnly: o.ShapeOnly}
	heights, err := t.openAll(ctx, names, o, openHeights)
	if err != nil {
		return nil, err
	}
	images, err := t.openAll(ctx, o.Imagery, o, geotiff.OpenColors)
	if err != nil {
		return nil, err
	}
	if err := t.join(heights, images); err != nil {
		return nil, err
	}
	t.cache.SetLimit(maxCacheBytes)
	detail, err := t.root().detail(ctx)
	if err != nil {
		return nil, err
	}
	t.relief = detail.relief(t.root().rect).or(span{})
	return t, nil
}

func (t *Terrain) openAll(ctx context.Context, names []string, o Options, decode func(context.Context, *store.Reader) (*raster.Raster, error)) ([]*raster.Raster, error) {
	var all []*raster.Raster
	for _, name := range names {
		file, err := store.Locate(name, store.Options{FS: o.FS, Client: o.Client, Header: o.Header, Timeout: o.Timeout})
		if err != nil {
			return nil, err
		}
		reader, err := file.Open(ctx)
		if err != nil {
			return nil, err
		}
		r, err := decode(ctx, reader)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
		r.Name = file.String()
		t.remote = t.remote || file.Remote()
		all = append(all, r)
	}
	return all, nil
}

func openHeights(ctx context.Context, r *store.Reader) (*raster.Raster, error) {
	switch {
	case dted.Sniff(r.Head()):
		return dted.Open(r)
	case geotiff.Sniff(r.Head()):
		return geotiff.OpenHeights(ctx, r)
	}
	return nil, errors.New("it is neither GeoTIFF nor DTED")
}

// Center returns the middle of the terrain, half-way between its lowest and highest ground.
func (t *Terrain) Center() earth.Place {
	place := t.grid.Place(t.grid.Middle())
	place.Height = (t.relief.low + t.relief.high) / 2
	return earth.FromCentered(place.Centered()) // which brings the longitude within ±180
}

// maxCacheBytes is the most memory that decoded blocks of the files may take.
const maxCacheBytes = 32 << 20

// NewTree returns a node that a pager loads the terrain into, in a frame's world.
func (t *Terrain) NewTree(pager *mp.Pager, frame *earth.Frame) *mp.TileTree {
	if pager == nil || frame == nil {
		panic("terrain: NewTree needs a pager and a frame")
	}
	root := t.root()
	root.frame = frame
	config := mp.TreeConfig{
		Root:       root.branch(t.relief, root.detailStep()),
		Earth:      frame,
		Morph:      true,
		CacheBytes: min(maxCacheBytes, pager.Budget()/12),
	}
	if t.remote {
		config.Loaders = store.MaxRequests
	}
	t.cache.SetLimit(config.CacheBytes)
	return pager.NewTree(config)
}
