package flt

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// The ways to draw a face.
const (
	drawTwoSided   = 1
	drawClosedLine = 2
	drawOpenLine   = 3
	drawAllRound   = 8
	drawOneWay     = 9
	drawTwoWay     = 10
)

// The ways to turn a face toward the eye.
const (
	turnAxial = 2
	turnPoint = 4
)

// maxDecals is the most levels of subfaces in one Layer; the last takes the rest.
const maxDecals = 32

// surfaces collects the faces and meshes below one bead.
type surfaces struct {
	levels       []*builder.Builder // faces, and then each level of subfaces
	axial, point builder.Builder
	lights       []pf.Node
	decals       int // the subfaces that the current face has had
}

func (s *surfaces) builder(turning, level int) *builder.Builder {
	switch turning {
	case turnAxial:
		return &s.axial
	case turnPoint:
		return &s.point
	}
	for len(s.levels) <= level {
		s.levels = append(s.levels, new(builder.Builder))
	}
	return s.levels[level]
}

func (c *converter) nodes(s *surfaces) []pf.Node {
	var nodes []pf.Node
	for _, b := range s.levels {
		nodes = append(nodes, b.Node())
		c.dropped += b.Dropped()
	}
	if len(nodes) > 1 {
		nodes = []pf.Node{pf.NewLayer(nodes...)}
	}
	if sets := s.axial.GeoSets(); sets != nil {
		nodes = append(nodes, pf.NewBillboard(pf.Axial, sets...))
	}
	if sets := s.point.GeoSets(); sets != nil {
		nodes = append(nodes, pf.NewBillboard(pf.PointWorld, sets...))
	}
	c.dropped += s.axial.Dropped() + s.point.Dropped()
	return append(nodes, s.lights...)
}

// lone converts a face or mesh that cannot be merged with its siblings.
func (c *converter) lone(b *bead) (pf.Node, error) {
	var s surfaces
	err := c.surface(&s, b, 0)
	return named(together(c.nodes(&s)), b), err
}

// surface adds a face or mesh at that level, and its subfaces above it.
func (c *converter) surface(s *surfaces, b *bead, level int) error {
	c.faces++
	if c.faces%soup.Stride == 1 {
		if err := c.db.file.Progress(parsingShare + (1-parsingShare)*float64(b.offset)/float64(len(c.db.file.Data))); err != nil {
			return err
		}
	}
	if level == 0 {
		s.decals = 0
	}
	const hidden = 5
	f := face{b.record}
	add := c.face
	if b.op() == opMesh {
		f = face{b.from(4)}
		add = c.mesh
	}
	if !f.flag(faceFlagsAt, hidden) {
		if err := add(s, b, f, level); err != nil {
			return c.errorAt(b, err)
		}
	}
	for _, sub := range b.subfaces {
		if sub.op() == opFace || sub.op() == opMesh {
			s.decals = min(s.decals+1, maxDecals)
			if err := c.surface(s, sub, s.decals); err != nil {
				return err
			}
		}
	}
	return nil
}

// A face is the attributes of a face record. A mesh has the same, four bytes on.
type face struct{ record }

// The fields of a face.
const (
	drawTypeAt      = 18
	textureWhiteAt  = 19
	oldColorIndexAt = 20
	billboardAt     = 25
	textureIndexAt  = 28
	materialIndexAt = 30
	transparencyAt  = 40
	faceFlagsAt     = 44
	lightModeAt     = 48
	packedColorAt   = 56
	colorIndexAt    = 68
)

// The bits of a face's light mode.
const (
	usesVertexColors = 1
	usesNormals      = 2
)

func (f face) draw() int          { return f.u8(drawTypeAt) }
func (f face) turning() int       { return f.u8(billboardAt) }
func (f face) vertexColors() bool { return f.u8(lightModeAt)&usesVertexColors != 0 }

func (f face) stateKey() stateKey {
	return stateKey{
		texture:      f.i16(textureIndexAt),
		material:     f.i16(materialIndexAt),
		transparency: f.u16(transparencyAt),
		lit:          f.u8(lightModeAt)&usesNormals != 0,
		twoSided:     f.draw() == drawTwoSided,
	}
}

func (c *converter) faceColor(f face) mgl32.Vec4 {
	const none, packed = 1, 3
	switch textureWhite := f.u8(textureWhiteAt) != 0; {
	case textureWhite && f.i16(textureIndexAt) >= 0, f.flag(faceFlagsAt, none):
		return soup.White
	case f.flag(faceFlagsAt, packed):
		return soup.Linear(f.rgb(packedColorAt)).Vec4(1)
	case c.db.version < wideColorsVersion:
		return c.palettes.color(f.i16(oldColorIndexAt))
	}
	return c.palettes.color(f.i32(colorIndexAt))
}

// shade gives vertices the colours that f asks for.
func (c *converter) shade(vertices []builder.Vertex, f face) {
	color := c.faceColor(f)
	for i := range vertices {
		v := &vertices[i]
		if !f.vertexColors() || v.Color == (mgl32.Vec4{}) {
			v.Color = color
		}
		if v.Color == soup.White {
			v.Color = mgl32.Vec4{} // which needs no array
		}
	}
}

func (c *converter) face(s *surfaces, b *bead, f face, level int) error {
	corners, err := c.listed(b)
	if err != nil || len(corners) == 0 {
		return err
	}
	c.shade(corners, f)
	if lobes, ok := map[int]pr.Lobes{drawAllRound: pr.AllRound, drawOneWay: pr.OneWay, drawTwoWay: pr.TwoWay}[f.draw()]; ok {
		node, err := lamps(pr.LightPointState{Lobes: lobes, MinPixels: 2}, corners, 1)
		s.lights = append(s.lights, node)
		return err
	}
	to := s.builder(f.turning(), level)
	to.State = c.state(c.stateKeyOf(f, corners))
	return draw(to, f, corners)
}

func draw(to *builder.Builder, f face, corners []builder.Vertex) error {
	switch {
	case len(corners) > soup.MaxCorners:
		return soup.ErrCorners
	case len(corners) == 1:
		to.Point(corners[0])
	case len(corners) <= 2 || f.draw() == drawOpenLine:
		to.Line(corners...)
	case f.draw() == drawClosedLine:
		to.Line(append(corners, corners[0])...)
	default:
		to.Polygon(corners...)
	}
	return nil
}

// listed returns the vertices in b's list, which are valid until the next call.
// Of a morphing pair it takes the first, which is the finer.
func (c *converter) listed(b *bead) ([]builder.Vertex, error) {
	step := 4
	if b.vertices.op() == opMorphList {
		step = 8
	}
	c.corners = c.corners[:0]
	for at := bodyAt; at+step <= len(b.vertices); at += step {
		v, err := c.vertex(b.vertices.i32(at))
		if err != nil {
			return nil, err
		}
		c.corners = append(c.corners, v)
	}
	return c.corners, nil
}

// vertex reads the record at an offset in the vertex palette.
func (c *converter) vertex(offset int) (builder.Vertex, error) {
	// The normal and texture coordinates are optional. A packed colour and a colour index follow them.
	const oldIndexAt, flagsAt, positionAt, optionalAt = 4, 6, 8, 32
	r := c.db.vertexPalette.from(max(offset, 0))
	op := r.op()
	r = r[:min(r.u16(lengthAt), len(r))]
	if op < opVertex || op > opVertexUV || len(r) < optionalAt {
		return builder.Vertex{}, fmt.Errorf("there is no vertex at offset %d of the vertex palette", offset)
	}
	v := builder.Vertex{Position: r.vec3(positionAt)}
	at := optionalAt
	if op == opVertexNormal || op == opVertexNormalUV {
		v.Normal = r.vec3f(at)
		at += 12
	}
	if op == opVertexUV || op == opVertexNormalUV {
		v.UV[0] = r.uv(at)
		at += 8
	}
	index := r.i32(at + 4)
	if c.db.version < wideColorsVersion {
		index = r.i16(oldIndexAt)
	}
	const none, packed = 2, 3
	switch {
	case r.flag(flagsAt, packed):
		v.Color = soup.Linear(r.rgb(at)).Vec4(1)
	case !r.flag(flagsAt, none) && index >= 0:
		v.Color = c.palettes.color(index)
	}
	return v, nil
}

func (c *converter) mesh(s *surfaces, b *bead, f face, level int) error {
	pool, err := c.pool(b.vertices)
	if err != nil {
		return err
	}
	c.shade(pool, f)
	key := c.stateKeyOf(f, pool)
	key.blended = slices.ContainsFunc(pool, func(v builder.Vertex) bool { return v.Color[3] > 0 && v.Color[3] < 1 })
	to := s.builder(f.turning(), level)
	to.State = c.state(key)
	for _, p := range b.children {
		if p.op() == opMeshPrimitive {
			if err := c.primitive(to, f, p.record, pool); err != nil {
				return err
			}
		}
	}
	return nil
}

// pool reads a mesh's local vertices.
func (c *converter) pool(r record) ([]builder.Vertex, error) {
	const position, indexed, packed, normal, uv = 0, 1, 2, 3, 4 // the bits of the mask
	const moreLayers = 0x07f00000                               // the bits for seven more layers of texture
	const countAt, maskAt, verticesAt = 4, 8, 12
	if r.op() != opVertexPool || !r.flag(maskAt, position) {
		return nil, errors.New("a mesh has no pool of vertex positions")
	}
	var offsets [uv + 1]int
	size := 0
	for bit, n := range [...]int{position: 24, indexed: 4, packed: 4, normal: 12, uv: 8} {
		offsets[bit] = size
		if r.flag(maskAt, bit) {
			size += n
		}
	}
	size += 8 * bits.OnesCount32(r.u32(maskAt)&moreLayers)
	n := r.i32(countAt)
	if n < 0 || n > (len(r)-verticesAt)/size {
		return nil, fmt.Errorf("a vertex pool of %d bytes cannot hold %d vertices", len(r), n)
	}
	pool := make([]builder.Vertex, n)
	visible := false
	for i := range pool {
		v := &pool[i]
		in := r[verticesAt+i*size:]
		v.Position = in.vec3(0)
		if at := offsets[indexed]; r.flag(maskAt, indexed) {
			v.Color = c.palettes.color(in.i32(at) & 0xffffff)
		} else if r.flag(maskAt, packed) {
			v.Color = soup.Linear(in.rgb(at)).Vec4(1)
		}
		if r.flag(maskAt, normal) {
			v.Normal = in.vec3f(offsets[normal])
		}
		if r.flag(maskAt, uv) {
			v.UV[0] = in.uv(offsets[uv])
		}
		visible = visible || in.u8(offsets[indexed]) != 0
	}
	// Alpha that is zero throughout was never set. It stays above zero here, as a
	// Vertex takes a zero colour for none.
	for i := 0; i < n && visible; i++ {
		pool[i].Color[3] *= max(float32(r.u8(verticesAt+i*size+offsets[indexed]))/255, 1e-6)
	}
	return pool, nil
}

func (c *converter) primitive(to *builder.Builder, f face, r record, pool []builder.Vertex) error {
	const strip, fan, quadStrip, polygon = 1, 2, 3, 4
	const kindAt, indexSizeAt, countAt, indicesAt = 4, 6, 8, 12
	kind := r.u16(kindAt)
	size := r.u16(indexSizeAt)
	n := r.i32(countAt)
	if kind < strip || kind > polygon || size != 1 && size != 2 && size != 4 || n < 0 || n > (len(r)-indicesAt)/size {
		return fmt.Errorf("a mesh primitive of %d bytes declares type %d, with %d indices of %d bytes", len(r), kind, n, size)
	}
	v := c.corners[:0]
	for index := range slices.Chunk(r[indicesAt:indicesAt+n*size], size) {
		i := uint32(0)
		for _, b := range index {
			i = i<<8 | uint32(b)
		}
		if uint64(i) >= uint64(len(pool)) {
			return fmt.Errorf("a mesh uses vertex %d, but has only %d", i, len(pool))
		}
		v = append(v, pool[i])
	}
	c.corners = v
	if kind == polygon {
		return draw(to, f, v)
	}
	for i := 2; i < n; i++ {
		a, b := v[i-2+i%2], v[i-1-i%2] // a strip of quads is a strip of triangles too
		if kind == fan {
			a, b = v[0], v[i-1]
		}
		if p := v[i].Position; a.Position != b.Position && a.Position != p && b.Position != p {
			if err := draw(to, f, []builder.Vertex{a, b, v[i]}); err != nil {
				return err
			}
		}
	}
	return nil
}
