package parcel

import (
	"fmt"
	"sync"
	"weak"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

// A Packer makes the blobs of one view at a time. Those of fixed objects stay in
// the objects' caches, so each is hashed once.
type Packer struct {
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
}

func remember(c *pr.Cache, version uint64, build func() ([]*Blob, error)) (blobs []*Blob, err error) {
	m := pr.Cached[memo](c)
	m.mu.Lock()
	defer m.mu.Unlock()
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
			b, ref.Sampler = p.image(o), o.Sampler()
		case *pr.Panorama:
			b = panorama(o)
		case *pfman.Shader:
			b, ref.Name = p.program(o.Program()), o.Name()
		case *pfman.Primitive:
			b, ref.Name = p.program(o.Program()), o.Name()
		case pr.Shader:
			return ref, fmt.Errorf("shader %s, a %T, cannot travel to a cluster: only pfman shaders can", o.Name(), o)
		default:
			return ref, fmt.Errorf("the primitive %T is written in Go and cannot travel to a cluster: only pfman primitives can", o)
		}
		ref.Hash, needs, e.Live = b.Hash, append(needs, b), e.Live || b.Live
		return ref, nil
	}
	data, err := wire.Append(&e, []byte{kind}, v)
	if err != nil {
		return nil, err
	}
	return heldBlob(data, e.Live, needs), nil
}

// pieces returns the blobs of g's geometry.
func (p *Packer) pieces(g *pr.GeoSet) ([]*Blob, error) {
	arrays := g.Geometry().Live
	version := versionOf(arrays.Coords, p.stamp) + versionOf(arrays.Normals, p.stamp) + versionOf(arrays.Colors, p.stamp) +
		versionOf(arrays.Tangents, p.stamp) + versionOf(arrays.UV[0], p.stamp) + versionOf(arrays.UV[1], p.stamp)
	return remember(g.Cache(), version, func() (blobs []*Blob, err error) {
		whole, e, isLive := g.GeometryAt(p.stamp), g.Elements(), version > 0
		if whole.Primitive != nil {
			return p.proceduralPieces(g, isLive)
		}
		if arrays.Coords != nil {
			whole.Coords, e = dropNonFinite(whole.Coords, e)
		}
		for from := 0; from < e.Len(); from += pieceSize {
			blobs = append(blobs, plainBlob(geometryKind, isLive, func() pr.Geometry { return cut(whole, e, from, min(from+pieceSize, e.Len())) }))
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

// versionOf returns one more than f's version, or 0 if it is nil.
func versionOf[E any](f *pr.Flux[E], s pr.Stamp) uint64 {
	if f == nil {
		return 0
	}
	return f.Version(s) + 1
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
		look := s.Appearance()
		b, err := encode(p, stateKind, false, &look)
		if err != nil {
			return nil, err
		}
		fixed.blobs = []*Blob{b}
	}
	p.states[s] = fixed.blobs[0]
	return fixed.blobs[0], nil
}

func (p *Packer) image(t *pr.Texture) *Blob {
	pix, size := t.Pix(p.stamp), t.Size()
	if pix == nil {
		return p.target(t).blob()
	}
	version := versionOf(t.Live(), p.stamp)
	blobs, _ := remember(t.Cache(), version, func() ([]*Blob, error) {
		return []*Blob{plainBlob(imageKind, version > 0, func() picture[byte] { return picture[byte]{size.X, size.Y, pix} })}, nil
	})
	return blobs[0]
}

func panorama(source *pr.Panorama) *Blob {
	blobs, _ := remember(source.Cache(), 0, func() ([]*Blob, error) {
		return []*Blob{plainBlob(panoramaKind, false, func() (p picture[mgl32.Vec3]) {
			p.Width, p.Height, p.Pix = source.Pix()
			return p
		})}, nil
	})
	return blobs[0]
}

func (p *Packer) program(source *pfman.Program) *Blob {
	if p.programs[source] == nil {
		p.programs[source] = plainBlob(programKind, false, source.Sources)
	}
	return p.programs[source]
}

// A target is a packer's picture for a target texture.
type target struct {
	frame *pr.Frame
	image *Blob // nil if the frame has changed
}

// targets holds a texture's target for each packer.
type targets struct {
	mu  sync.Mutex
	all map[weak.Pointer[Packer]]*target
}

func (p *Packer) target(t *pr.Texture) *target {
	c, key := pr.Cached[targets](t.Cache()), weak.Make(p)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.all[key] == nil {
		all := map[weak.Pointer[Packer]]*target{key: {frame: pr.NewFrame(t.Size().X, t.Size().Y, 0)}}
		for owner, kept := range c.all {
			if owner.Value() != nil {
				all[owner] = kept
			}
		}
		c.all = all
	}
	return c.all[key]
}

func (t *target) blob() *Blob {
	if t.image == nil {
		t.image = plainBlob(imageKind, true, func() picture[byte] { return picture[byte]{t.frame.Rect.Dx(), t.frame.Rect.Dy(), t.frame.Pix} })
	}
	return t.image
}

// Target returns the picture that travels for a target texture, to be drawn into.
// Any view that has been packed keeps the picture as it was.
func (p *Packer) Target(t *pr.Texture) *pr.Frame {
	kept := p.target(t)
	kept.image = nil
	return kept.frame
}
