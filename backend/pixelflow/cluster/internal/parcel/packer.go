package parcel

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/resource"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

// A Packer makes the blobs of one view at a time. Those of fixed objects stay in
// the objects' caches, so each is hashed once.
type Packer struct {
	// Resources are those of the client's own renderer, which holds the pictures of target
	// textures and bakes scenery.
	Resources *resource.Settings

	kept       keptContent
	targets    map[*pr.Cache]*Blob
	form       Form
	stamp      pr.Stamp
	states     map[*pr.GeoState]*Blob
	programs   map[*pfman.Program]*Blob
	view       *Blob
	entries    []entry
	items      []keyedItem
	background pr.Item
	uses       map[*pr.Cache]int // the items that show each shape
	stats      pr.DrawStats
}

// A memo holds an object's blobs, for one version of it.
type memo struct {
	mu      sync.Mutex
	version uint64
	blobs   []*Blob
	used    atomic.Bool // whether it has ever been asked for them
}

// get returns the blobs for a version, building them if they are not at hand.
func (m *memo) get(version uint64, build func() ([]*Blob, error)) (blobs []*Blob, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.used.Store(true)
	if m.blobs == nil || m.version != version {
		m.version = version
		m.blobs, err = build()
	}
	return m.blobs, err
}

// encode returns the blob for a value that may refer to others.
func encode[T any](p *Packer, kind byte, isLive bool, v *T) (*Blob, error) {
	var needs []*Blob
	e := wire.Encoder{Stamp: p.stamp, Live: isLive}
	e.Refer = func(object any) (ref wire.Ref, err error) {
		var b *Blob
		switch o := object.(type) {
		case *pr.Texture:
			b = p.image(o)
			ref.Sampler = o.Sampler()
		case *pr.Panorama:
			b = p.panorama(o)
		case *pr.Scenery:
			b, err = p.scenery(o)
			if err != nil {
				return ref, err
			}
		case *pfman.Shader:
			b = p.program(o.Program())
			ref.Name = o.Name()
		case *pfman.Primitive:
			b = p.program(o.Program())
			ref.Name = o.Name()
		case pr.Shader:
			return ref, fmt.Errorf("shader %s, a %T, cannot travel to a cluster: only pfman shaders can", o.Name(), o)
		default:
			return ref, fmt.Errorf("the primitive %T is written in Go and cannot travel to a cluster: only pfman primitives can", o)
		}
		ref.Hash = b.Hash
		needs = append(needs, b)
		e.Live = e.Live || b.Live
		return ref, nil
	}
	data, err := wire.Append(&e, []byte{kind}, v)
	if err != nil {
		return nil, err
	}
	return heldBlob(data, e.Live, needs), nil
}

// A shapeMemo holds both forms in which a GeoSet's geometry can travel.
type shapeMemo [Whole + 1]memo

func (p *Packer) memoOf(g *pr.GeoSet) *memo { return &pr.Cached[shapeMemo](g.Cache())[p.form] }

// geometry returns the blobs of g's geometry, in the form in hand.
func (p *Packer) geometry(g *pr.GeoSet) ([]*Blob, error) {
	if p.form == Whole {
		return p.whole(g)
	}
	return p.pieces(g)
}

// versionOf returns a number that changes when g's live arrays do, or 0 if it has none.
func (p *Packer) versionOf(g *pr.GeoSet) (version uint64) {
	if g.Geometry().Live == (pr.LiveArrays{}) {
		return 0
	}
	for _, flux := range g.WithState(nil).Fluxes() {
		version += flux.Version(p.stamp) + 1
	}
	return version
}

// whole returns one blob with g's geometry just as it was described, so that a node prepares
// it as this process would.
func (p *Packer) whole(g *pr.GeoSet) ([]*Blob, error) {
	version := p.versionOf(g)
	return p.memoOf(g).get(version, func() ([]*Blob, error) {
		geometry := g.Geometry()
		if version == 0 && refersToNothing(geometry) {
			return []*Blob{plainBlob(p, geometryKind, false, func() pr.Geometry { return geometry })}, nil
		}
		b, err := encode(p, geometryKind, false, &geometry)
		if err != nil {
			return nil, err
		}
		return []*Blob{b}, nil
	})
}

// pieces returns a blob for each run of g's elements.
func (p *Packer) pieces(g *pr.GeoSet) ([]*Blob, error) {
	version := p.versionOf(g)
	return p.memoOf(g).get(version, func() (blobs []*Blob, err error) {
		whole := g.GeometryAt(p.stamp)
		e := g.Elements()
		isLive := version > 0
		if whole.Primitive != nil {
			return p.proceduralPieces(g, isLive)
		}
		if g.Geometry().Live.Coords != nil {
			whole.Coords, e = dropNonFinite(whole.Coords, e)
		}
		for from := 0; from < e.Len(); from += pieceSize {
			blobs = append(blobs, plainBlob(p, geometryKind, isLive, func() pr.Geometry { return cut(whole, e, from, min(from+pieceSize, e.Len())) }))
		}
		return blobs, nil
	})
}

func (p *Packer) proceduralPieces(g *pr.GeoSet, isLive bool) (blobs []*Blob, err error) {
	prims := g.Prims(p.stamp)
	for from := 0; from < prims.Len(); from += pieceSize {
		piece := cutProcedural(&prims, g.Elements(), from, min(from+pieceSize, prims.Len()))
		b, err := encode(p, geometryKind, isLive, &piece)
		if err != nil {
			return nil, err
		}
		blobs = append(blobs, b)
	}
	return blobs, nil
}

func (p *Packer) state(s *pr.GeoState) (*Blob, error) {
	if b := p.states[s]; b != nil {
		return b, nil
	}
	var fixed *memo
	if s != nil {
		fixed = pr.Cached[memo](s.Cache())
	} else {
		fixed = new(memo)
	}
	fixed.mu.Lock()
	defer fixed.mu.Unlock()
	if fixed.blobs == nil || fixed.blobs[0].Live {
		appearance := s.Appearance()
		b, err := encode(p, stateKind, false, &appearance)
		if err != nil {
			return nil, err
		}
		fixed.blobs = []*Blob{b}
		fixed.used.Store(true)
	}
	p.states[s] = fixed.blobs[0]
	return fixed.blobs[0], nil
}

func (p *Packer) program(source *pfman.Program) *Blob {
	if p.programs[source] == nil {
		p.programs[source] = plainBlob(p, programKind, false, source.Sources)
	}
	return p.programs[source]
}
