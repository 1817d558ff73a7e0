package pf

import (
	"fmt"
	"reflect"

	"github.com/go-gl/mathgl/mgl64"
)

// A kind is one of this package's types of node, and the number of its row in kinds.
type kind uint8

const (
	unknownKind kind = iota
	sceneKind
	groupKind
	switchKind
	sequenceKind
	morphKind
	scsKind
	dcsKind
	lodKind
	layerKind
	partitionKind
	pageKind
	geodeKind
	textKind
	lightPointKind
	billboardKind
	lightSourceKind
	streamKind
	sketchKind
	emitterKind
	numKinds
)

// A kindRow is all that the rest of the package knows of a kind. To add one, write
// its type, with a kind method and a fill method, and give it a row in the table below.
type kindRow struct {
	goType reflect.Type
	form   form

	// cull finds what a record draws, once its bound, masks and callbacks have let it in.
	cull func(*culler, *record, *space, planeSet)
	// lights gathers the lights at or below a record, whose parent m places in the world.
	lights func(c *culler, r *record, m *mgl64.Mat4, depth int)
	// trace finds what a segment meets at or below a record.
	trace func(*tracer, *record, *probe)

	// copy returns a node like n, but with no children, and without the name and the
	// other settings that every Node has.
	copy    func(n Node) Node
	flatten flattening
	// stillness says what part of it is scenery.
	stillness stillness
}

// A form says which short cuts the traversals may take through a record.
type form uint8

const (
	ownForm       form = iota + 1 // none: only its row knows what it does
	groupForm                     // it draws all its kids, as they are
	transformForm                 // it draws all its kids, placed by its matrix
	geodeForm                     // it draws all its GeoSets, as they are
)

// A flattening says what [Flatten] does with the matrix that reaches a node.
type flattening uint8

const (
	stopAbove        flattening = iota + 1 // leave it in an SCS, and flatten any children by themselves
	passDown                               // hand it on to the children
	passDownUnshared                       // likewise, unless that needs a copy, which the program could not control
	absorb                                 // add the node's own matrix to it, and remove the node
	bake                                   // apply it to the vertices
)

// kinds is the table of node kinds. It is filled by init, since its functions use it.
var kinds [numKinds]kindRow

func init() {
	// Most kinds are traversed in one of these three ways.
	asGroup := kindRow{form: groupForm, cull: (*culler).visitKids, lights: (*culler).kidsLights, trace: (*tracer).visitKids}
	asTransform := kindRow{form: transformForm, cull: (*culler).visitTransform, lights: (*culler).transformLights, trace: (*tracer).visitTransform}
	asGeode := kindRow{form: geodeForm, cull: (*culler).visitSets, lights: noLights, trace: (*tracer).visitLeaf}

	kinds = [numKinds]kindRow{
		sceneKind:    row(asGroup, stopAbove, stillKids, func(*Scene) *Scene { return NewScene() }),
		groupKind:    row(asGroup, passDown, stillKids, func(*Group) *Group { return NewGroup() }),
		switchKind:   row(asGroup, passDownUnshared, moves, (*Switch).emptyCopy),
		sequenceKind: row(asGroup, passDownUnshared, moves, (*Sequence).emptyCopy),
		morphKind:    row(asGroup, stopAbove, moves, (*Morph).emptyCopy),
		scsKind:      row(asTransform, absorb, stillKids, (*SCS).emptyCopy),
		dcsKind:      row(asTransform, stopAbove, moves, (*DCS).emptyCopy),
		lodKind: row(kindRow{
			form: ownForm, cull: (*culler).visitLevels, lights: (*culler).levelLights, trace: (*tracer).visitFinestLevel,
		}, passDown, stillFinest, (*LOD).emptyCopy),
		layerKind: row(kindRow{
			form: ownForm, cull: (*culler).visitLayers, lights: (*culler).kidsLights, trace: (*tracer).visitKids,
		}, passDown, stillKids, func(*Layer) *Layer { return NewLayer() }),
		partitionKind: row(kindRow{
			form: ownForm, cull: (*culler).visitGrid, lights: (*culler).kidsLights, trace: (*tracer).visitGrid,
		}, passDown, stillKids, func(*Partition) *Partition { return NewPartition() }),
		pageKind:       row(asGroup, stopAbove, stillKids, func(*page) *page { panic("pf: a page is hidden, and is never copied") }),
		geodeKind:      row(asGeode, bake, stillGeoSets, func(g *Geode) *Geode { return NewGeode(g.sets...) }),
		textKind:       row(asGeode, stopAbove, moves, (*Text).copy),
		lightPointKind: row(asGeode, stopAbove, moves, (*LightPoint).copy),
		billboardKind: row(kindRow{
			form: ownForm, cull: (*culler).visitBillboard, lights: noLights, trace: (*tracer).visitLeaf,
		}, stopAbove, moves, (*Billboard).copy),
		lightSourceKind: row(kindRow{
			form: ownForm, cull: drawsNothing, lights: (*culler).addLight, trace: meetsNothing,
		}, stopAbove, moves, func(s *LightSource) *LightSource { return NewLightSource(s.light.Light) }),
		streamKind: row(kindRow{
			form: ownForm, cull: (*culler).visitStream, lights: noLights, trace: (*tracer).visitLeaf,
		}, stopAbove, moves, (*Stream).copy),
		sketchKind: row(kindRow{
			form: ownForm, cull: (*culler).visitSketch, lights: noLights, trace: meetsNothing,
		}, stopAbove, moves, (*Sketch).copy),
		emitterKind: row(kindRow{
			form: ownForm, cull: (*culler).visitEmitter, lights: noLights, trace: meetsNothing,
		}, stopAbove, moves, (*Emitter).copy),
	}
	for k := unknownKind + 1; k < numKinds; k++ {
		if r := &kinds[k]; r.form == 0 || r.cull == nil || r.lights == nil || r.trace == nil || r.flatten == 0 {
			panic(fmt.Sprintf("pf: the row of node kind %d is incomplete", k))
		}
	}
}

// row completes the row of the type N, given how it is traversed.
func row[N Node](traversals kindRow, flatten flattening, still stillness, copyOf func(N) N) kindRow {
	r := traversals
	r.goType = reflect.TypeFor[N]()
	r.flatten = flatten
	r.stillness = still
	r.copy = func(n Node) Node { return copyOf(n.(N)) }
	return r
}

func drawsNothing(*culler, *record, *space, planeSet) {}
func noLights(*culler, *record, *mgl64.Mat4, int)     {}
func meetsNothing(*tracer, *record, *probe)           {}

// knownKind returns n's kind, and panics if that has no row.
func knownKind(n Node) kind {
	k := n.kind()
	if k == unknownKind || k >= numKinds {
		panic(fmt.Sprintf("pf: %T is of node kind %d, which is not in the table of kinds", n, k))
	}
	return k
}

// rowOf returns n's row, or nil if n's type is of another package and only embeds
// one of these.
func rowOf(n Node) *kindRow {
	r := &kinds[knownKind(n)]
	if reflect.TypeOf(n) != r.goType {
		return nil
	}
	return r
}
