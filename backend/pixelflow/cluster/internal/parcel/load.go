package parcel

import (
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/cluster/internal/wire"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/pr"
)

// A Load gathers the objects of one view on a node.
type Load struct {
	store    *Store
	used     map[wire.Hash]*object
	supplied map[wire.Hash][]byte
	missing  map[wire.Hash]bool
	size     int64 // of what is used or supplied
}

// NewLoad starts on a view.
func (s *Store) NewLoad() *Load {
	return &Load{store: s, used: map[wire.Hash]*object{}, supplied: map[wire.Hash][]byte{}, missing: map[wire.Hash]bool{}}
}

// Supply hands over a blob that was missing. It is known by the hash of what came,
// so no client can put other content under a name.
func (l *Load) Supply(blob []byte) error {
	h := wire.Sum(blob)
	if !l.missing[h] || len(blob) == 0 {
		return fmt.Errorf("a blob came that was not asked for, %x", h[:6])
	}
	delete(l.missing, h)
	l.supplied[h] = blob
	return l.grow(int64(len(blob)))
}

func (l *Load) grow(bytes int64) error {
	l.size += bytes
	if l.size > l.store.Limit {
		return fmt.Errorf("its share of the scene does not fit its cache of %d MB; add nodes or enlarge their caches", l.store.Limit>>20)
	}
	return nil
}

// Build makes the view and appends an item for each line, whose key is its Order.
// If it returns hashes, they are not complete: supply those blobs and build again.
func (l *Load) Build(v *pr.View, items *[]pr.Item, view []byte, list List) (missing []wire.Hash, err error) {
	clear(l.missing)
	if err := wire.Unmarshal(view, v, l.resolver(new([]*object))); err != nil {
		return nil, err
	}
	for i := range list {
		line := &list[i]
		geometry, err := l.get(line.Geometry, geometryKind)
		if err != nil {
			return nil, err
		}
		state, err := l.get(line.State, stateKind)
		if err != nil {
			return nil, err
		}
		if geometry != nil && state != nil {
			item := line.Item
			item.GeoSet = geometry.value.(*pr.GeoSet)
			item.State = state.value.(*pr.GeoState)
			item.Matrix = &line.Matrix
			item.Order = line.Key
			if line.HasExtras {
				item.Extras = &line.Extras
			}
			*items = append(*items, item)
		}
	}
	if len(l.missing) == 0 {
		l.store.keep(l.used)
	}
	return slices.Collect(maps.Keys(l.missing)), nil
}

// get returns an object, or nil if it or something that it needs is missing.
func (l *Load) get(h wire.Hash, kind byte) (o *object, err error) {
	o = l.used[h]
	if o == nil {
		o = l.store.find(h)
	}
	switch blob := l.supplied[h]; {
	case o != nil && !serves(o.kind, kind), blob != nil && !serves(blob[0]&^live, kind):
		return nil, wire.ErrDamaged
	case o != nil:
	case blob == nil:
		l.missing[h] = true
		return nil, nil
	default:
		o, err = l.open(h, blob)
		if o == nil {
			return nil, err
		}
		delete(l.supplied, h)
		l.size -= int64(len(blob))
	}
	return o, l.use(o)
}

// serves reports whether an object of one kind will do where another is wanted.
func serves(kind, wanted byte) bool {
	return kind == wanted || kind == sourceKind && wanted == imageKind
}

func (l *Load) use(o *object) error {
	if l.used[o.hash] != nil {
		return nil
	}
	l.used[o.hash] = o
	for _, need := range o.needs {
		if err := l.use(need); err != nil {
			return err
		}
	}
	return l.grow(o.size)
}

// open makes the object of a blob. It returns nil if another is missing.
func (l *Load) open(h wire.Hash, blob []byte) (o *object, err error) {
	o = &object{hash: h, kind: blob[0] &^ live, live: blob[0]&live != 0, size: footprint(len(blob))}
	data := blob[1:]
	resolve := l.resolver(&o.needs)
	switch o.kind {
	case geometryKind:
		var g pr.Geometry
		err = wire.Unmarshal(data, &g, resolve)
		if err == nil && !slices.Contains(o.needs, nil) {
			o.value, err = newGeoSet(g)
		}
	case stateKind:
		o.value, err = openState(data, resolve)
	case imageKind:
		o.value, err = openImage(data)
	case sourceKind:
		o.value, err = openSource(data)
	case panoramaKind:
		var p picture[mgl32.Vec3]
		err = wire.Unmarshal(data, &p, nil)
		if err == nil {
			o.value, err = pr.NewPanorama(p.Width, p.Height, p.Pix)
		}
	case sceneryKind:
		o.value, err = openScenery(data)
	case programKind:
		o.value, err = openProgram(data)
	}
	if err != nil || slices.Contains(o.needs, nil) {
		return nil, err
	}
	return o, nil
}

// newGeoSet is [pr.NewGeoSet], but allows for live coordinates that have ceased to be finite
// since the client made its GeoSet.
func newGeoSet(g pr.Geometry) (*pr.GeoSet, error) {
	if live := g.Live.Coords; live != nil && slices.ContainsFunc(live.At(pr.Stamp{}), notFinite) {
		coords := slices.Clone(live.At(pr.Stamp{}))
		live.Update(func(values []mgl32.Vec3) { clear(values) })
		defer live.Update(func(values []mgl32.Vec3) { copy(values, coords) })
	}
	return pr.NewGeoSet(g, nil)
}

func openState(data []byte, resolve wire.Resolver) (*pr.GeoState, error) {
	var a pr.Appearance
	if err := wire.Unmarshal(data, &a, resolve); err != nil {
		return nil, err
	}
	return pr.NewGeoState(a), nil
}

// openProgram compiles sources. What they include is among them; no file is read.
func openProgram(data []byte) (*pfman.Program, error) {
	var sources []pfman.Source
	if err := wire.Unmarshal(data, &sources, nil); err != nil || len(sources) == 0 {
		return nil, wire.ErrDamaged
	}
	return pfman.Compile(sources[0], sources[1:]...)
}

var kinds = map[reflect.Type]byte{
	reflect.TypeFor[*pr.Texture]():  imageKind,
	reflect.TypeFor[*pr.Panorama](): panoramaKind,
	reflect.TypeFor[*pr.Scenery]():  sceneryKind,
	reflect.TypeFor[pr.Shader]():    programKind,
	reflect.TypeFor[pr.Primitive](): programKind,
}

// resolver returns one that appends to needs, with nil for what is missing. The
// kinds that it opens refer to nothing further.
func (l *Load) resolver(needs *[]*object) wire.Resolver {
	return func(ref wire.Ref, t reflect.Type) (any, error) {
		kind, ok := kinds[t]
		if !ok {
			return nil, wire.ErrDamaged
		}
		o, err := l.get(ref.Hash, kind)
		*needs = append(*needs, o)
		if o == nil {
			return nil, err
		}
		switch value := o.value.(type) {
		case *pr.Texture:
			return value.WithSampler(ref.Sampler), err
		case *pfman.Program:
			if t == reflect.TypeFor[pr.Shader]() {
				return value.Shader(ref.Name)
			}
			return value.Primitive(ref.Name)
		}
		return o.value, err
	}
}
