package gltf

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"reflect"
	"slices"

	qgltf "github.com/qmuntal/gltf"

	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/loaders/internal/finish"
	"github.com/reprise3d/reprise/loaders/source"
)

// FromDocument returns the model of a document, as [loaders.LoadWith] would of the
// same file: checked, Z-up and with its warnings. It neither changes doc nor keeps
// any of its memory.
//
// Name is the path that doc was read from. It starts every message, and images, and
// buffers that have no Data, are looked for beside it. With no name, only the files
// of o.FS can be read.
//
// [loaders.LoadWith]: https://pkg.go.dev/github.com/reprise3d/reprise/loaders#LoadWith
func FromDocument(ctx context.Context, doc *qgltf.Document, name string, o source.Options) (*source.Model, error) {
	if name == "" && o.FS == nil {
		o.FS = embed.FS{} // which is empty
	}
	name = cmp.Or(name, "document")
	if doc == nil {
		return nil, fmt.Errorf("%s: the document is nil", name)
	}
	mended, err := mend(doc)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}

	// The reader gets the buffers directly, and all else as JSON.
	held := map[int][]byte{}
	for i, b := range mended.Buffers {
		if len(b.Data) > 0 {
			held[i] = bytes.Clone(b.Data)
			b.URI = ""
		}
	}
	js, err := json.Marshal(mended)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	f := source.New(ctx, name, js, o)
	d := newDecoder(f)
	for i, data := range held {
		d.buffers[i] = data
		d.earn(len(data))
	}
	m, err := d.decode()
	if err != nil {
		return nil, plain.Error(err)
	}
	return m, finish.Model(m, f, cmp.Or(o.Up, source.YUp))
}

// WriteGLB writes a document as a GLB file that holds all its buffers. Unlike
// qmuntal/gltf's own encoder, it reports every failure of w, keeps a scale of zero,
// and writes the types of that module's lightspunctual package as the extension has
// them. If the document cannot be written, nothing is.
func WriteGLB(w io.Writer, doc *qgltf.Document) error {
	if doc == nil {
		return errors.New("writing glTF: the document is nil")
	}
	mended, err := mend(doc)
	if err != nil {
		return fmt.Errorf("writing glTF: %w", err)
	}
	for i, b := range mended.Buffers {
		if len(b.Data) > 0 {
			b.URI = "" // the first goes in the binary chunk, and others in data URIs
			b.ByteLength = len(b.Data)
		} else if i == 0 && b.URI == "" {
			return errors.New("writing glTF: buffer 0 has neither data nor a URI")
		}
	}

	// The encoder lets its 32-bit lengths overflow, so measure the file first.
	measure := checkedWriter{to: io.Discard}
	if err := qgltf.NewEncoder(&measure).Encode(mended); err != nil {
		return fmt.Errorf("writing glTF: %w", err)
	}
	if measure.size > math.MaxUint32 {
		return errors.New("the scene needs more than the 4 GiB that a GLB file can hold")
	}
	checked := checkedWriter{to: w}
	err = qgltf.NewEncoder(&checked).Encode(mended)
	return cmp.Or(checked.err, err)
}

// A checkedWriter counts bytes and keeps the first error, after which it writes nothing.
type checkedWriter struct {
	to   io.Writer
	size int64
	err  error
}

func (w *checkedWriter) Write(data []byte) (n int, err error) {
	if w.err != nil || len(data) == 0 {
		return 0, w.err
	}
	n, w.err = w.to.Write(data)
	if w.err == nil && n < len(data) {
		w.err = io.ErrShortWrite
	}
	w.size += int64(n)
	return n, w.err
}

// mend returns a copy of doc whose JSON means what doc does. The copy has nodes and
// buffers of its own, and shares the rest.
func mend(doc *qgltf.Document) (*qgltf.Document, error) {
	out := *doc
	var err error
	out.Extensions, err = mendLights(doc.Extensions, "lights")
	if err != nil {
		return nil, err
	}
	out.Buffers, err = copyAll(doc.Buffers, "buffer")
	if err != nil {
		return nil, err
	}
	out.Nodes, err = copyAll(doc.Nodes, "node")
	if err != nil {
		return nil, err
	}
	for i, n := range out.Nodes {
		// A zero Scale in a struct literal stands for the default. A node that was
		// read has all its defaults filled in, so there a zero is meant.
		filledIn := n.Matrix == qgltf.DefaultMatrix && n.Rotation != [4]float64{}
		if filledIn && n.Scale == [3]float64{} {
			n.Scale = nearlyZeroScale
		}
		n.Extensions, err = mendLights(n.Extensions, "light")
		if err != nil {
			return nil, within("node", i, err)
		}
	}
	return &out, nil
}

func copyAll[T any](list []*T, what string) ([]*T, error) {
	if i := slices.Index(list, nil); i >= 0 {
		return nil, fmt.Errorf("%s %d is nil", what, i)
	}
	return mapped(list, func(p *T) *T { return new(*p) }), nil
}

// mendLights returns an object's extensions, with that for lights as correct JSON.
//
// Once a program imports the package lightspunctual, documents are read with a bare
// list of lights and a bare index, in place of objects with that one member, and with
// an infinite range in place of none. That package is not imported here, since that
// would do the same to every document in the program.
func mendLights(extensions qgltf.Extensions, member string) (qgltf.Extensions, error) {
	value := extensions[lightsExtension]
	if value == nil {
		return extensions, nil
	}
	const deepest = 8 // far more than the way from an extension to a light's range
	js, err := json.Marshal(withoutInfinities(reflect.ValueOf(value), deepest).Interface())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", lightsExtension, err)
	}
	if js[0] != '{' {
		js = fmt.Appendf(nil, "{%q:%s}", member, js)
	}
	extensions = maps.Clone(extensions)
	extensions[lightsExtension] = json.RawMessage(js)
	return extensions, nil
}

// withoutInfinities returns a copy of v, to some depth, with nil in place of each
// pointer to an infinite number.
func withoutInfinities(v reflect.Value, depth int) reflect.Value {
	if depth == 0 || v.IsZero() {
		return v
	}
	out := reflect.New(v.Type()).Elem()
	out.Set(v)
	switch v.Kind() {
	case reflect.Interface:
		out.Set(withoutInfinities(v.Elem(), depth-1))
	case reflect.Pointer:
		if v.Elem().CanFloat() && math.IsInf(v.Elem().Float(), 0) {
			return reflect.Zero(v.Type())
		}
		out.Set(reflect.New(v.Type().Elem()))
		out.Elem().Set(withoutInfinities(v.Elem(), depth-1))
	case reflect.Slice:
		out.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		for i := range v.Len() {
			out.Index(i).Set(withoutInfinities(v.Index(i), depth-1))
		}
	case reflect.Map:
		out.Set(reflect.MakeMap(v.Type()))
		for key, value := range v.Seq2() {
			out.SetMapIndex(key, withoutInfinities(value, depth-1))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			if out.Field(i).CanSet() {
				out.Field(i).Set(withoutInfinities(v.Field(i), depth-1))
			}
		}
	}
	return out
}
