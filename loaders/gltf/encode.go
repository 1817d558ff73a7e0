package gltf

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// An encoder builds a document and its binary chunk.
type encoder struct {
	document
	bin      bytes.Buffer
	warnings []string
	err      error

	meshOf     map[meshKey]*int
	shapeOf    map[shapeKey]primitive
	materialOf map[*pr.GeoState]int
	textureOf  map[*pr.Texture]int
	imageOf    map[*pr.Cache]int
}

// Encode writes a Z-up graph as a GLB file, as it is now and at its finest level of
// detail, keeping its names, transforms and instancing. The warnings say what glTF
// could not hold. If the graph cannot be written, nothing is.
func Encode(w io.Writer, root pf.Node) (warnings []string, err error) {
	e := &encoder{
		meshOf: map[meshKey]*int{}, shapeOf: map[shapeKey]primitive{}, materialOf: map[*pr.GeoState]int{},
		textureOf: map[*pr.Texture]int{}, imageOf: map[*pr.Cache]int{},
	}
	e.Asset.Version, e.Asset.Generator = "2.0", "Reprise"
	e.graph(root)
	pad(&e.bin, 0)
	if e.bin.Len() > 0 {
		e.Buffers = []buffer{{ByteLength: e.bin.Len()}}
	}
	js, err := json.Marshal(&e.document)
	if err = cmp.Or(e.err, err); err != nil {
		return e.warnings, fmt.Errorf("writing glTF: %w", err)
	}
	return e.warnings, writeGLB(w, js, e.bin.Bytes())
}

func pad(b *bytes.Buffer, with byte) { b.Write(bytes.Repeat([]byte{with}, -b.Len()&3)) }

func writeGLB(w io.Writer, js, bin []byte) error {
	text := bytes.NewBuffer(js)
	pad(text, ' ')
	chunk := func(kind string, size int) []byte {
		return append(binary.LittleEndian.AppendUint32(nil, uint32(size)), kind...)
	}
	parts := [][]byte{chunk(jsonChunk, text.Len()), text.Bytes()}
	if len(bin) > 0 {
		parts = append(parts, chunk(binChunk, len(bin)), bin)
	}
	size := int64(12)
	for _, p := range parts {
		size += int64(len(p))
	}
	if size > math.MaxUint32 {
		return errors.New("the scene needs more than the 4 GiB that a GLB file can hold")
	}
	header := binary.LittleEndian.AppendUint32([]byte("glTF\x02\x00\x00\x00"), uint32(size))
	for _, p := range append([][]byte{header}, parts...) {
		if _, err := w.Write(p); err != nil {
			return err
		}
	}
	return nil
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

func (e *encoder) graph(root pf.Node) {
	e.Scenes = []scene{{Nodes: []int{add(&e.Nodes, node{Rotation: [4]float64{-math.Sqrt2 / 2, 0, 0, math.Sqrt2 / 2}})}}}
	path := []holder{{0, mgl64.Ident4()}}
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
		path, e.Nodes[h.node].Name = append(path, h), v.Node.Name()
		e.contents(v.Node, h)
	}
}

// child adds a node with a transform below parent.
func (e *encoder) child(parent holder, local mgl64.Mat4) holder {
	m, h, n := parent.leftOver.Mul4(local), holder{leftOver: mgl64.Ident4()}, node{}
	pose, exact := decompose(m)
	if n.Translation = pose.Translation; !exact {
		h.leftOver = m.Mat3().Mat4()
	} else if m.Mat3() != mgl64.Ident3() {
		n.Rotation, n.Scale = pose.Rotation.V.Vec4(pose.Rotation.W), (*[3]float64)(&pose.Scale)
	}
	h.node = add(&e.Nodes, n)
	add(&e.Nodes[parent.node].Children, h.node)
	return h
}

func (e *encoder) contents(n pf.Node, h holder) {
	switch n := n.(type) {
	case *pf.LightSource:
		e.light(n.Light(), h)
	case *rig.Rig, *pf.Morph:
		e.warn("animations, skins and morph targets are not written, only the present pose")
	case *pf.LOD:
		e.warn("only the finest level of each LOD is written")
	case *pf.Switch, *pf.Sequence:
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
		e.Nodes[at.node].Mesh = e.mesh(set, at.leftOver)
	}
}

func (e *encoder) light(l pr.Light, h holder) {
	if l.Shadows || l.Shader != nil {
		e.warn("glTF's lights have neither shadows nor shaders")
	}
	l, h.leftOver = l.Transform(h.leftOver), mgl64.Ident4()
	place := pr.LookAt(mgl64.Vec3{}, l.Direction, pr.Frustum{}).Axes.Mat4().Mul4(zUpToYUp.Transpose())
	place.SetCol(3, l.Position.Vec4(1))
	peak := max(l.Color[0], l.Color[1], l.Color[2], 1)
	out := light{Type: lightTypes[min(l.Kind, pr.SpotLight)], Color: new(unit3(l.Color.Mul(1 / peak))), Intensity: new(max(l.Intensity*peak, 0))}
	if l.Kind != pr.DirectionalLight && !math.IsInf(l.Range, 0) {
		out.Range = max(l.Range, 0)
	}
	if l.Kind == pr.SpotLight {
		outer := mgl64.Clamp(mgl64.DegToRad(l.OuterCone), 1e-3, 1.570796)
		out.Spot.Inner, out.Spot.Outer = mgl64.Clamp(mgl64.DegToRad(l.InnerCone), 0, outer-1e-4), &outer
	}
	note(&e.ExtensionsUsed, "KHR_lights_punctual")
	at := e.child(h, place)
	e.Nodes[at.node].Extensions.Light = &lightUse{add(&e.Extensions.Lights.Lights, out)}
}

// addView appends data to the binary chunk, and returns its buffer view.
func (e *encoder) addView(data []byte, target int) *int {
	pad(&e.bin, 0)
	v := bufferView{ByteOffset: e.bin.Len(), ByteLength: len(data), Target: target}
	e.bin.Write(data)
	return new(add(&e.BufferViews, v))
}
