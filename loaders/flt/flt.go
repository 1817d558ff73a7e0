// Package flt reads OpenFlight, the format of visual-simulation databases, from
// version 14 on. Package loaders uses it for any such file; see docs/formats.md
// for the node that each record becomes.
package flt

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// The limits count through instances and external references.
const (
	maxDepth    = 1000
	maxPaths    = 1 << 24 // nodes, once for each way to reach them
	maxReplicas = 1 << 20
)

var errDepth = fmt.Errorf("nodes nest more than %d deep", maxDepth)

// Sniff reports whether a file that starts with head looks like OpenFlight.
func Sniff(head []byte) bool {
	r := record(head)
	return r.op() == opHeader && r.u16(lengthAt) >= leastSize[opHeader] && r.i32(revisionAt) > 10 && r.i32(revisionAt) < 10000
}

// Decode reads an OpenFlight file, and those that it refers to, in its own units.
func Decode(f *source.File) (*source.Model, error) {
	db, err := parse(f)
	if err != nil {
		return nil, err
	}
	l := &load{files: map[string]*database{}, converters: map[converterKey]*converter{}, system: lightSystem{brightness: 1}}
	l.files[f.Name] = db
	root, err := l.converter(db, db.palettes).shared(db.root)
	if err != nil {
		return nil, err
	}
	soup.WarnDropped(f, l.dropped)
	return &source.Model{Root: root, Unit: db.unit()}, nil
}

// A load is what the files of one model have in common.
type load struct {
	files      map[string]*database
	converters map[converterKey]*converter

	depth, paths, replicas, dropped int

	system      lightSystem // that the bead in hand is in
	bakedTexels int
}

// A converter makes nodes from one file with one set of palettes.
type converter struct {
	*load
	converterKey
	states     map[stateKey]*pr.GeoState
	instances  map[*bead]*instance
	references map[string]*database // nil for a file that is missing
	corners    []builder.Vertex
	faces      int
}

type converterKey struct {
	db       *database
	palettes palettes
}

// An instance is a node that is converted once and used many times.
type instance struct {
	node  pf.Node // nil until it is complete
	paths int
}

func (l *load) converter(db *database, p palettes) *converter {
	key := converterKey{db, p}
	if l.converters[key] == nil {
		l.converters[key] = &converter{
			load: l, converterKey: key,
			states: map[stateKey]*pr.GeoState{}, instances: map[*bead]*instance{}, references: map[string]*database{},
		}
	}
	return l.converters[key]
}

// errorAt returns an error that names b's place.
func (c *converter) errorAt(b *bead, err error) error {
	return fmt.Errorf("%s: byte %d: %w", c.db.file.Name, b.offset, err)
}

// count adds paths to the total, which must stay within the limit.
func (c *converter) count(b *bead, paths int64) error {
	if int64(c.paths)+paths > maxPaths {
		return c.errorAt(b, fmt.Errorf("instances multiply to more than %d nodes", maxPaths))
	}
	c.paths += int(paths)
	return nil
}

// shared returns the one node for a bead that several others refer to.
func (c *converter) shared(b *bead) (pf.Node, error) {
	if in := c.instances[b]; in != nil {
		if in.node == nil {
			return nil, c.errorAt(b, errors.New("an instance or external reference contains itself"))
		}
		return in.node, c.count(b, int64(in.paths))
	}
	in := new(instance)
	before := c.paths
	c.instances[b] = in
	node, err := c.node(b)
	in.node = node
	in.paths = c.paths - before
	return node, err
}

func (c *converter) instance(b *bead) (pf.Node, error) {
	definition := b.definition
	if definition == nil {
		definition = c.db.definitions[b.u16(instanceNumberAt)]
	}
	if definition == nil {
		return nil, c.errorAt(b, fmt.Errorf("instance %d is never defined", b.u16(instanceNumberAt)))
	}
	node, err := c.shared(definition)
	if err != nil || b.longID == nil {
		return node, err
	}
	return named(pf.NewGroup(node), b), nil
}

// external returns a Group that holds the file, or the node in it, that b refers
// to. It is empty if they are missing.
func (c *converter) external(b *bead) (pf.Node, error) {
	group := pf.NewGroup()
	group.SetName(b.text(bodyAt, pathSize))
	name, part, _ := strings.Cut(group.Name(), "<")
	db, err := c.open(strings.TrimSpace(name))
	if db == nil {
		return group, err
	}
	root := db.root
	part = strings.TrimSuffix(part, ">")
	if part != "" {
		root = db.find(part)
		if root == nil {
			c.db.file.Warnf("%s: %s has no node called %q", c.db.file.Name, db.file.Name, part)
			return group, nil
		}
	}
	const flags, lightPoints = 208, 6
	keeps := func(bit int) bool {
		// Flags came with version 14.2, 15.4.1 wrote no valid ones, and light points came with 15.8.
		noFlags := len(b.record) < flags+4 || c.db.version < 1420 || c.db.version == 1541
		return noFlags || b.flag(flags, bit) || bit == lightPoints && c.db.version < 1580
	}
	node, err := c.converter(db, db.palettes.inherit(c.palettes, keeps)).shared(root)
	if err != nil {
		return nil, err
	}
	if s := db.unit().Meters / c.db.unit().Meters; s != 1 {
		node = pf.NewSCS(mgl64.Scale3D(s, s, s), node)
	}
	return group, group.AddChild(node)
}

// open returns the parsed file of that name, or nil with a warning if it is missing.
func (c *converter) open(name string) (*database, error) {
	if db, tried := c.references[name]; tried {
		return db, nil
	}
	c.references[name] = nil
	f, err := c.db.file.Open(name)
	if err != nil {
		c.db.file.Warnf("%s: external reference: %v", c.db.file.Name, err)
		return nil, nil
	}
	if len(f.Data) == 0 {
		c.db.file.Warnf("%s: external reference: %s: the file is empty", c.db.file.Name, f.Name)
		return nil, nil
	}
	if c.files[f.Name] == nil {
		c.files[f.Name], err = parse(f)
		if err != nil {
			return nil, err
		}
	}
	c.references[name] = c.files[f.Name]
	return c.files[f.Name], nil
}

// units gives the units other than metres, by their codes in the header.
var units = map[int]source.Unit{
	1: {Name: "kilometres", Meters: 1000},
	4: {Name: "feet", Meters: 0.3048},
	5: {Name: "inches", Meters: 0.0254},
	8: {Name: "nautical miles", Meters: 1852},
}

func (db *database) unit() source.Unit {
	const unitAt = 62
	return cmp.Or(units[db.root.u8(unitAt)], source.Meters)
}

// find returns the first bead with that name, or nil.
func (db *database) find(name string) *bead {
	if db.names == nil {
		db.names = map[string]*bead{}
		db.index(db.root)
	}
	return db.names[name]
}

func (db *database) index(parent *bead) {
	for _, b := range parent.children {
		if name := b.name(); db.names[name] == nil {
			db.names[name] = b
		}
		db.index(b)
	}
}
