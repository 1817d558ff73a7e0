package flt

import (
	"errors"
	"fmt"

	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/source"
)

// A bead is a node of the file's hierarchy, with the records that belong to it.
type bead struct {
	record
	offset             int
	children, subfaces []*bead
	longID, matrix     record
	vertices           record // a vertex list, or a mesh's pool
	replicas           int
	definition         *bead // of an instance, if one came before it
}

func (b *bead) name() string {
	switch {
	case b.longID != nil:
		return b.longID.text(bodyAt, len(b.longID))
	case b.op() == opInstance || b.op() == opDefinition || b.op() == opExternal:
		return ""
	}
	return b.text(bodyAt, idSize)
}

// A database is one parsed file.
type database struct {
	file          *source.File
	root          *bead
	version       int // such as 1570 for 15.7
	vertexPalette record
	palettes      palettes
	definitions   map[int]*bead
	names         map[string]*bead // filled at first use
}

// A level is a list of beads that is being filled.
type level struct {
	parent   *bead
	subfaces bool
}

type parser struct {
	*database
	levels  []level
	last    *bead // what ancillary records belong to
	skipped int   // the depth of extensions and attributes
	pushed  bool  // whether the header has had a list of children, if only an empty one
}

// parsingShare is how much of a load's progress is parsing. The rest is converting faces.
const parsingShare = 0.3

func parse(f *source.File) (*database, error) {
	if !Sniff(f.Data) {
		return nil, fmt.Errorf("%s: the file does not start with an OpenFlight header", f.Name)
	}
	p := parser{database: &database{file: f, palettes: newPalettes(), definitions: map[int]*bead{}}}
	for at, n := 0, 0; at < len(f.Data) && !p.padding(at); n++ {
		if n%soup.Stride == 0 {
			if err := f.Progress(parsingShare * float64(at) / float64(len(f.Data))); err != nil {
				return nil, err
			}
		}
		r, size, err := cut(f.Data[at:])
		if err == nil {
			err = p.add(r, at)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: byte %d: %w", f.Name, at, err)
		}
		at += size
	}
	if len(p.levels) > 0 || p.skipped > 0 {
		return nil, fmt.Errorf("%s: the file ends before its hierarchy does", f.Name)
	}
	if len(p.root.children) == 0 && !p.pushed {
		f.Warnf("%s: the file has no nodes: it is empty, or was cut short", f.Name)
	}
	return p.database, nil
}

// padding reports whether the hierarchy is complete and only zeros follow.
func (p *parser) padding(at int) bool {
	return p.root != nil && len(p.levels) == 0 && record(p.file.Data[at:]).op() == 0
}

// cut returns the first record in data, joined to its continuations, and the
// bytes that they take.
func cut(data record) (r record, size int, err error) {
	if data.u32(0) == 0x0b000400 { // some versions of Creator write the last pop backward
		return record{0, opPop, 0, 4}, 4, nil
	}
	for size == 0 || data.from(size).op() == opContinuation {
		part := data[size:]
		n := part.u16(lengthAt)
		switch {
		case len(part) < max(n, bodyAt):
			return nil, 0, errors.New("the file ends in the middle of a record")
		case n < bodyAt:
			return nil, 0, fmt.Errorf("a record has length %d", n)
		case size == 0:
			r = part[:n:n]
		default:
			r = append(r, part[bodyAt:n]...)
		}
		size += n
	}
	return r, size, nil
}

func (p *parser) add(r record, offset int) error {
	switch op := r.op(); {
	case op == opPushExtension || op == opPushAttribute:
		p.skipped++
	case p.skipped > 0:
		if op == opPopExtension || op == opPopAttribute {
			p.skipped--
		}
	case len(r) < leastSize[op]:
		return fmt.Errorf("a record with opcode %d has %d bytes, but needs %d", op, len(r), leastSize[op])
	case p.root == nil:
		return p.header(r)
	case op == opPush || op == opPushSubface:
		if len(p.levels) == maxDepth {
			return errDepth
		}
		p.pushed = p.pushed || p.last == p.root
		p.levels = append(p.levels, level{p.last, op == opPushSubface})
	case op == opPop || op == opPopSubface:
		if n := len(p.levels) - 1; n >= 0 {
			p.last = p.levels[n].parent
			p.levels = p.levels[:n]
		}
	case op == opVertexPalette:
		p.vertexPalette = p.file.Data[offset:]
	case primary(op):
		p.addBead(&bead{record: r, offset: offset})
	default:
		p.ancillary(r)
	}
	return nil
}

func (p *parser) header(r record) error {
	p.root = &bead{record: r}
	p.version = r.i32(revisionAt)
	p.last = p.root
	if p.version < 100 { // an old file gives only the major version
		p.version *= 100
	}
	if p.version < 1400 {
		return fmt.Errorf("this is OpenFlight %d, but only 14 and later are supported", p.version/100)
	}
	return nil
}

func primary(op int) bool {
	switch op {
	case opGroup, opObject, opFace, opDOF, opBSP, opInstance, opDefinition, opExternal, opLOD, opMesh, opMeshPrimitive,
		opRoadSegment, opSound, opRoadPath, opText, opSwitch, opClipRegion, opExtension, opLightSource, opLightPoint,
		opCAT, opCurve, opRoadConstruction, opIndexedLightPoint, opLightSystem:
		return true
	}
	return false
}

func (p *parser) addBead(b *bead) {
	in := level{parent: p.root}
	if n := len(p.levels); n > 0 {
		in = p.levels[n-1]
	}
	if b.op() == opInstance {
		b.definition = p.definitions[b.u16(instanceNumberAt)]
	}
	p.last = b
	switch {
	case b.op() == opDefinition:
		p.definitions[b.u16(instanceNumberAt)] = b
	case in.subfaces:
		in.parent.subfaces = append(in.parent.subfaces, b)
	default:
		in.parent.children = append(in.parent.children, b)
	}
}

func (p *parser) ancillary(r record) {
	switch r.op() {
	case opLongID:
		p.last.longID = r
	case opMatrix:
		p.last.matrix = r
	case opReplicate:
		p.last.replicas = max(r.i16(bodyAt), 0)
	case opVertexPool:
		p.last.vertices = r
	case opVertexList, opMorphList:
		if n := len(p.levels); n > 0 {
			p.levels[n-1].parent.vertices = r
		}
	case opMultitexture:
		p.file.Warnf("%s: texture layers after the first are ignored", p.file.Name)
	default:
		p.palettes.add(r, p.file)
	}
}
