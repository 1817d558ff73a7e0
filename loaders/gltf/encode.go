package gltf

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
	qgltf "github.com/qmuntal/gltf"

	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// An encoder builds a document and its one buffer.
type encoder struct {
	*qgltf.Document
	bin      []byte
	lights   []light
	metadata metadataWriter
	warnings []string
	err      error

	meshOf     map[meshKey]*int
	shapeOf    map[shapeKey]qgltf.Primitive
	materialOf map[*pr.GeoState]int
	textureOf  map[*pr.Texture]int
	imageOf    map[*pr.Cache]int
}

// Encode writes a Z-up graph as a GLB file, as it is now and at its finest level of
// detail, keeping its names, transforms and instancing. The warnings say what glTF
// could not hold. If the graph cannot be written, nothing is.
func Encode(w io.Writer, root pf.Node) (warnings []string, err error) {
	doc, warnings, err := ToDocument(root)
	if err != nil {
		return warnings, err
	}
	return warnings, WriteGLB(w, doc)
}

// ToDocument returns the document that [Encode] would write, for a program to add
// to or to save in another form. All its data is in one buffer with no URI, and
// its extensions are [encoding/json.RawMessage] values.
//
// Any metadata is written on the parts that it is about.
func ToDocument(root pf.Node, metadata ...source.Metadata) (doc *qgltf.Document, warnings []string, err error) {
	e := &encoder{
		Document:   &qgltf.Document{Asset: qgltf.Asset{Version: "2.0", Generator: "Reprise"}},
		meshOf:     map[meshKey]*int{},
		shapeOf:    map[shapeKey]qgltf.Primitive{},
		materialOf: map[*pr.GeoState]int{},
		textureOf:  map[*pr.Texture]int{},
		imageOf:    map[*pr.Cache]int{},
	}
	top := e.scene()
	e.beginMetadata(metadata)
	e.subtree(root, top)
	e.endMetadata()
	if len(e.lights) > 0 {
		e.extend(&e.Extensions, lightsExtension, map[string][]light{"lights": e.lights})
	}
	if len(e.bin) > 0 {
		e.alignBuffer()
		e.Buffers = []*qgltf.Buffer{{ByteLength: len(e.bin), Data: e.bin}}
	}
	if e.err != nil {
		return nil, e.warnings, fmt.Errorf("writing glTF: %w", e.err)
	}
	return e.Document, e.warnings, nil
}

// extend gives an object of the document an extension, and declares its use.
func (e *encoder) extend(extensions *qgltf.Extensions, name string, value any) {
	js, err := json.Marshal(value)
	e.err = cmp.Or(e.err, err)
	if *extensions == nil {
		*extensions = qgltf.Extensions{}
	}
	(*extensions)[name] = json.RawMessage(js)
	note(&e.ExtensionsUsed, name)
}

func note(list *[]string, s string) {
	if !slices.Contains(*list, s) {
		*list = append(*list, s)
	}
}

func (e *encoder) warn(s string) { note(&e.warnings, s) }

// add appends v to one of the document's lists, and returns its index.
func add[T any](list *[]T, v T) int {
	*list = append(*list, v)
	return len(*list) - 1
}

// A holder is a node that has been written. Whatever of its transform glTF cannot
// hold, a shear, is left over for the nodes below, and in the end for vertices.
type holder struct {
	node     int
	leftOver mgl64.Mat4
}

// scene adds the document's scene, and returns its one node, which turns Z-up to Y-up.
func (e *encoder) scene() holder {
	yUp := newNode()
	yUp.Rotation = [4]float64{-math.Sqrt2 / 2, 0, 0, math.Sqrt2 / 2}
	top := add(&e.Nodes, yUp)
	e.Scene = new(add(&e.Scenes, &qgltf.Scene{Nodes: []int{top}}))
	return holder{top, mgl64.Ident4()}
}

// subtree writes all that root draws below parent.
func (e *encoder) subtree(root pf.Node, parent holder) {
	path := []holder{parent}
	for v := range pf.Walk(root) {
		if !v.Drawn {
			v.Prune()
			continue
		}
		local := mgl64.Ident4()
		if t, ok := v.Node.(interface{ Matrix() mgl64.Mat4 }); ok {
			local = t.Matrix()
		}
		path = path[:len(v.Path)]
		h := e.child(path[len(path)-1], local)
		path = append(path, h)
		e.Nodes[h.node].Name = v.Node.Name()
		if packet, ok := e.metadata.ofNode[v.Node]; ok {
			e.describe(&e.Nodes[h.node].Extensions, packet)
		}
		e.contents(v.Node, h)
	}
}

// newNode returns a node with no transform, as qmuntal/gltf would read one.
func newNode() *qgltf.Node {
	return &qgltf.Node{Matrix: qgltf.DefaultMatrix, Rotation: qgltf.DefaultRotation, Scale: qgltf.DefaultScale}
}

// nearlyZeroScale is written for a scale of zero, which qmuntal/gltf would take for
// its default and leave out. In single precision it is zero.
var nearlyZeroScale = [3]float64{0, 0, 1e-60}

// child adds a node with a transform below parent.
func (e *encoder) child(parent holder, local mgl64.Mat4) holder {
	m := parent.leftOver.Mul4(local)
	pose, exact := decompose(m)
	n := newNode()
	n.Translation = pose.Translation
	h := holder{node: add(&e.Nodes, n), leftOver: mgl64.Ident4()}
	switch {
	case !exact:
		h.leftOver = m.Mat3().Mat4()
	case pose.Scale == mgl64.Vec3{}:
		n.Scale = nearlyZeroScale
	case m.Mat3() != mgl64.Ident3():
		n.Rotation = pose.Rotation.V.Vec4(pose.Rotation.W)
		n.Scale = pose.Scale
	}
	add(&e.Nodes[parent.node].Children, h.node)
	return h
}

const onlyThePose = "animations, skins and morph targets are not written, only the present pose"

func (e *encoder) contents(n pf.Node, h holder) {
	// A Rig, like any node that moves by itself, has callbacks in APP.
	if app := n.Callbacks(pf.App); app.Pre != nil || app.Post != nil {
		e.warn(onlyThePose)
	}
	switch n := n.(type) {
	case *pf.LightSource:
		e.light(n.Light(), h)
	case *pf.Morph:
		e.warn(onlyThePose)
	case *pf.LOD:
		e.warn("only the finest level of each LOD is written")
	case *pf.Switch, *pf.Sequence:
		if s, ok := n.(*pf.Switch); ok && s.UserData() == (visibilityMark{}) {
			e.visibility(s, h)
			break
		}
		e.warn("only what each Switch or Sequence shows now is written")
	case *pf.Layer:
		e.warn("glTF has no layers, so decals may flicker")
	case *pf.Billboard:
		e.warn("glTF has no billboards, so they are written facing -Y")
	}
	if _, ok := n.(pf.Parent); ok {
		return
	}
	for set, m := range pf.GeoSets(n) {
		at := h
		if m != mgl64.Ident4() || e.Nodes[h.node].Mesh != nil {
			at = e.child(h, m)
		}
		mesh := e.mesh(set, at.leftOver)
		e.Nodes[at.node].Mesh = mesh
		if packet, ok := e.metadata.ofMesh[n]; ok && mesh != nil {
			e.describe(&e.Meshes[*mesh].Extensions, packet)
		}
	}
}

func (e *encoder) light(l pr.Light, h holder) {
	if l.Shadows || l.Shader != nil {
		e.warn("glTF's lights have neither shadows nor shaders")
	}
	l = l.Transform(h.leftOver)
	h.leftOver = mgl64.Ident4()
	place := pr.LookAt(mgl64.Vec3{}, l.Direction, pr.Frustum{}).Axes.Mat4().Mul4(zUpToYUp.Transpose())
	place.SetCol(3, l.Position.Vec4(1))
	peak := max(l.Color[0], l.Color[1], l.Color[2], 1)
	out := light{Type: lightTypes[min(l.Kind, pr.SpotLight)], Color: new(unit3(l.Color.Mul(1 / peak))), Intensity: new(max(l.Intensity*peak, 0))}
	if l.Kind != pr.DirectionalLight && !math.IsInf(l.Range, 0) {
		out.Range = max(l.Range, 0)
	}
	if l.Kind == pr.SpotLight {
		outer := mgl64.Clamp(mgl64.DegToRad(l.OuterCone), 1e-3, 1.570796)
		out.Spot.Inner = mgl64.Clamp(mgl64.DegToRad(l.InnerCone), 0, outer-1e-4)
		out.Spot.Outer = &outer
	}
	at := e.child(h, place)
	e.extend(&e.Nodes[at.node].Extensions, lightsExtension, lightUse{add(&e.lights, out)})
}

// alignBuffer pads the buffer to a multiple of four bytes.
func (e *encoder) alignBuffer() { e.bin = append(e.bin, make([]byte, -len(e.bin)&3)...) }

// addView appends data to the buffer, and returns its buffer view.
func (e *encoder) addView(data []byte, target qgltf.Target) *int {
	e.alignBuffer()
	view := &qgltf.BufferView{ByteOffset: len(e.bin), ByteLength: len(data), Target: target}
	e.bin = append(e.bin, data...)
	return new(add(&e.BufferViews, view))
}
