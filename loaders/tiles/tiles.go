// Package tiles pages OGC 3D Tiles, versions 1.0 and 1.1, from files or over HTTP, and
// cuts a large model into such a tileset.
//
// [Open] reads only the top of a tileset. Its tree then loads tiles as they are needed,
// and [FeatureAt] gives the properties of what is picked. docs/earth.md is the guide, and
// lists what is supported.
package tiles

import (
	"context"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/loaders/internal/sidecar"
	"github.com/reprise3d/reprise/loaders/internal/store"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
)

// Options says how to open a tileset. One on disk reads only below its own folder, and
// never from a network. One at a URL reads only from that origin.
type Options struct {
	// Prepare, if set, may change each tile's graph before it is used. It is called on the
	// loaders' goroutines, several at a time.
	Prepare func(content pf.Parent)

	// FS, if set, holds the files, in place of the operating system's.
	FS fs.FS
	// AllowDirs lists more folders that tiles may be read from.
	AllowDirs []string
	// Client, if set, makes the requests for a tileset that is named by URL.
	Client *http.Client
	// Header is sent with each of those requests, and is never printed.
	Header http.Header
	// Timeout is the longest that one request may take: 30 seconds.
	Timeout time.Duration
}

// A Tileset is a hierarchy of tiles. It holds no file open, and any goroutine may use it.
type Tileset struct {
	top     *document
	prepare func(pf.Parent)
	images  sidecar.Pool

	mu      sync.Mutex
	credits []string
}

// Open reads the JSON file of a tileset, by its path or URL.
func Open(ctx context.Context, name string, o Options) (*Tileset, error) {
	file, err := store.Locate(name, store.Options{FS: o.FS, AllowDirs: o.AllowDirs, Client: o.Client, Header: o.Header, Timeout: o.Timeout})
	if err != nil {
		return nil, err
	}
	data, err := file.Read(ctx)
	if err != nil {
		return nil, plain.Error(err)
	}
	s := &Tileset{prepare: o.Prepare}
	s.top, err = s.parse(file, data, nil)
	if err != nil {
		return nil, plain.Error(err)
	}
	return s, nil
}

// Center returns the middle of the tileset, and reports whether it is on the Earth at all.
// If it is not, its coordinates are its own, with Z up.
func (s *Tileset) Center() (earth.Place, bool) {
	root := s.top.Root
	if root.BoundingVolume.Box == nil && root.BoundingVolume.Region != nil {
		low, high := root.BoundingVolume.corners()
		if high.Lon < low.Lon {
			high.Lon += 360
		}
		middle := earth.Place{Lat: (low.Lat + high.Lat) / 2, Lon: (low.Lon + high.Lon) / 2, Height: (low.Height + high.Height) / 2}
		return earth.FromCentered(middle.Centered()), true
	}
	v := root.BoundingVolume.place(root.transform(), nil)
	const deepest, highest = earth.PolarRadius - 100e3, earth.EquatorialRadius + 1000e3
	distance := v.Center.Len()
	radius := v.Sphere().Radius
	if distance+radius < deepest || distance-radius > highest {
		return earth.Place{}, false
	}
	place := earth.FromCentered(v.Center)
	if distance < deepest { // it spans much of the Earth, and its middle is inside
		place.Height = 0
	}
	return place, true
}

// NewTree returns a node that a pager loads the tileset into. One that is on the Earth is
// placed in a frame's world. If the frame is nil, the world's origin is at its Center.
func (s *Tileset) NewTree(pager *mp.Pager, frame *earth.Frame) *mp.TileTree {
	if pager == nil {
		panic("tiles: NewTree needs a pager")
	}
	at := setting{document: s.top, matrix: mgl64.Ident4()}
	if center, onEarth := s.Center(); onEarth {
		at.frame = frame
		if frame == nil {
			at.frame = earth.NewFrame(center)
		}
		at.matrix = at.frame.FromCentered()
	}
	config := mp.TreeConfig{Root: at.branch(s.top.Root), Earth: at.frame}
	if s.top.file.Remote() {
		config.Loaders = store.MaxRequests
	}
	return pager.NewTree(config)
}

// Copyright returns the notices of the tileset and of the tiles that have been loaded so
// far, each once and as one line of plain text. Their owners may require them to be shown.
func (s *Tileset) Copyright() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.credits)
}

// credit adds to the notices. A text may hold several, between semicolons.
func (s *Tileset) credit(text string) {
	const maxNotices, maxLength = 64, 300
	s.mu.Lock()
	defer s.mu.Unlock()
	for notice := range strings.SplitSeq(text, ";") {
		notice = strings.Join(strings.Fields(notice), " ")
		notice = plain.Line(strings.ToValidUTF8(notice[:min(len(notice), maxLength)], ""))
		if notice != "" && len(s.credits) < maxNotices && !slices.Contains(s.credits, notice) {
			s.credits = append(s.credits, notice)
		}
	}
}
