// Package obj reads Wavefront OBJ models and their MTL material libraries, as
// exporters and editors really write them. Package loaders uses it for any such
// file; see docs/formats.md for what is supported.
package obj

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/loaders/internal/soup"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// Sniff reports whether a file that starts with head looks like OBJ.
func Sniff(head []byte) bool {
	for s := newStatements(soup.Head(head)); s.next(); {
		if n, _ := soup.Numbers(make([]float64, 3), s.rest); n == 3 && string(s.keyword) == "v" || string(s.keyword) == "mtllib" {
			return true
		}
	}
	return false
}

// A reader makes two passes, first for vertices and libraries and then for the
// elements that use them, so that a file may have them in any order.
type reader struct {
	file *source.File
	data []byte

	positions []mgl64.Vec3
	colors    []mgl32.Vec4 // may be shorter than positions
	uvs       []mgl32.Vec2
	normals   []mgl32.Vec3
	library   *library

	// seen counts the vertices of each kind that the second pass has gone by.
	seen     [3]int
	elements int
	object   string
	corners  []builder.Vertex
	builder  builder.Builder
	warned   [3]bool
	twins    *twins // nil unless back faces are shown and could hide front ones
}

// Decode reads an OBJ file, leaving its axes as they are.
func Decode(f *source.File) (*source.Model, error) { return soup.Model(decode(f)) }

func decode(f *source.File) (pf.Node, error) {
	r := reader{file: f, data: text.Decode(f.Data), library: newLibrary(f)}
	if err := r.pass(0, r.define); err != nil {
		return nil, err
	}
	if len(r.positions) == 0 && r.elements == 0 {
		return nil, fmt.Errorf("%s: the file has no vertices: it is empty, or not OBJ", f.Name)
	}
	soup.Linearize(r.colors, 1)
	r.builder.TwoSided = f.TwoSided()
	if f.TwoSided() && len(r.library.exact) > 1 {
		r.twins = newTwins(r.elements)
	}
	r.builder.State = r.library.finish(len(r.colors) > 0)
	if err := r.pass(1, r.assemble); err != nil {
		return nil, err
	}
	if r.elements == 0 {
		if err := r.cloud(); err != nil {
			return nil, err
		}
	}
	r.positions = nil
	r.colors = nil
	r.uvs = nil
	r.normals = nil
	root, err := soup.Finish(f, &r.builder)
	if err == nil && r.twins != nil {
		r.twins.cullBackFaces(root)
	}
	return root, err
}

func (r *reader) pass(number float64, do func(*statements) error) error {
	s := newStatements(r.data)
	for n := 0; s.next(); n++ {
		if n%soup.Stride == 0 {
			if err := r.file.Progress((number + float64(s.lines.Offset())/float64(len(r.data))) * 0.4); err != nil {
				return err
			}
		}
		if err := do(s); err != nil {
			return fmt.Errorf("%s:%d: %w", r.file.Name, s.line, err)
		}
	}
	return nil
}

// define handles a statement in the first pass.
func (r *reader) define(s *statements) error {
	var v [7]float64
	switch string(s.keyword) {
	case "v":
		n, err := numbers(v[:], s.rest, 3, "a vertex")
		if n >= 6 {
			r.colors = append(r.colors, make([]mgl32.Vec4, max(len(r.positions)-len(r.colors), 0))...)
			r.colors = soup.Append(r.colors, precision.Narrow(mgl64.Vec3(v[3:6])).Vec4(1))
		}
		r.positions = soup.Append(r.positions, mgl64.Vec3(v[:3]))
		return err
	case "vt":
		_, err := numbers(v[:2], s.rest, 1, "a texture vertex")
		r.uvs = soup.Append(r.uvs, soup.UV(v[0], v[1]))
		return err
	case "vn":
		_, err := numbers(v[:3], s.rest, 3, "a normal")
		r.normals = soup.Append(r.normals, precision.Narrow(mgl64.Vec3(v[:3])))
		return err
	case "f", "fo", "l", "p":
		r.elements++
	case "mtllib":
		return r.library.read(fileName(s.rest))
	case "usemtl":
		r.library.used = true
	case "#mrgb":
		r.polypaint(text.Trim(s.rest))
	}
	return nil
}

// numbers reads up to len(dst) numbers, of which the first few are required.
func numbers(dst []float64, b []byte, required int, what string) (int, error) {
	n, rest := soup.Numbers(dst, b)
	if n < required || n < min(len(dst), 3) && !ended(rest) {
		return n, fmt.Errorf("expected number %d of %s, but found %s", n+1, what, soup.Found(rest))
	}
	return n, nil
}

// polypaint reads ZBrush's vertex colours: a mask and RGB for each, in hex.
func (r *reader) polypaint(b []byte) {
	for ; len(b) >= 8; b = b[8:] {
		c, err := strconv.ParseUint(string(b[:8]), 16, 32)
		if err != nil {
			return
		}
		r.colors = soup.Append(r.colors, mgl32.Vec3{float32(c >> 16 & 255), float32(c >> 8 & 255), float32(c & 255)}.Mul(1.0/255).Vec4(1))
	}
}

// assemble handles a statement in the second pass.
func (r *reader) assemble(s *statements) error {
	switch string(s.keyword) {
	case "v":
		r.seen[position]++
	case "vt":
		r.seen[texture]++
	case "vn":
		r.seen[normal]++
	case "f", "fo":
		return r.face(s)
	case "l":
		err := r.readCorners(s, "line")
		r.builder.Line(r.corners...)
		return err
	case "p":
		err := r.readCorners(s, "point")
		for _, v := range r.corners {
			r.builder.Point(v)
		}
		return err
	case "usemtl":
		r.builder.State = r.library.use(string(text.Trim(s.rest)), s.line)
	case "s":
		r.builder.Smoothing = smoothing(s.rest)
	case "o":
		r.setPart(name(s.rest), "")
	case "g":
		r.setPart(r.object, name(s.rest))
	case "curv", "surf":
		r.file.Warnf("%s: free-form curves and surfaces are not supported; export them as polygons", r.file.Name)
	default:
		if s.keyword[0] != '#' && !ignored[string(s.keyword)] {
			r.file.Warnf("%s: ignored statements that start with %s", r.file.Name, soup.Found(s.keyword))
		}
	}
	return nil
}

// ignored lists the statements that the second pass passes over without a word.
var ignored = map[string]bool{
	"mtllib": true, "vp": true, "mg": true, "lod": true, "bevel": true, "c_interp": true, "d_interp": true,
	"maplib": true, "usemap": true, "shadow_obj": true, "trace_obj": true, "ctech": true, "stech": true,
	"cstype": true, "deg": true, "bmat": true, "step": true, "curv2": true, "parm": true, "trim": true,
	"hole": true, "scrv": true, "sp": true, "con": true, "end": true,
}

func (r *reader) face(s *statements) error {
	if err := r.readCorners(s, "face"); err != nil {
		return err
	}
	if len(r.corners) > soup.MaxCorners {
		return soup.ErrCorners
	}
	// A cut that leaves valid numbers shows only in the shape of the last line.
	if s.lines.Offset() == len(r.data) && r.data[len(r.data)-1] >= ' ' && (len(r.corners) < 3 || !uniform(s.rest)) {
		return errors.New("the file ends in the middle of a face")
	}
	r.builder.Polygon(r.corners...)
	if r.twins != nil {
		r.twins.add(r.corners, r.builder.State)
	}
	return nil
}

// uniform reports whether a face's last corner has as many parts as its first.
func uniform(b []byte) bool {
	b, _, _ = bytes.Cut(b, []byte("#"))
	fields := bytes.Fields(b)
	slash := []byte("/")
	first := bytes.TrimRight(fields[0], "/")
	last := bytes.TrimRight(fields[len(fields)-1], "/")
	return bytes.Count(first, slash) == bytes.Count(last, slash)
}

// The parts of a corner, as in 1/2/3.
const (
	position = iota
	texture
	normal
)

var partNames = [...]string{position: "vertex", texture: "texture vertex", normal: "normal"}

func (r *reader) readCorners(s *statements, element string) error {
	r.corners = r.corners[:0]
	counts := [...]int{position: len(r.positions), texture: len(r.uvs), normal: len(r.normals)}
	for b := text.SkipBlanks(s.rest); len(b) > 0 && b[0] != '#'; {
		refs, rest, ok := corner(b)
		if !ok {
			return fmt.Errorf("expected a corner such as 1, 1/2, 1//3 or 1/2/3, but found %s", soup.Found(b))
		}
		b = rest
		var v builder.Vertex
		for part, ref := range refs {
			i := ref - 1
			if ref < 0 {
				i = r.seen[part] + ref
			}
			switch valid := uint(i) < uint(counts[part]); {
			case valid && part == position:
				v.Position = r.positions[i]
				v.Color = soup.At(r.colors, i)
			case valid && part == texture:
				v.UV[0] = r.uvs[i]
			case valid:
				v.Normal = r.normals[i]
			case part == position:
				return r.badReference(element, part, ref, counts[part])
			case ref != 0 && !r.warned[part]:
				r.warned[part] = true
				r.file.Warnf("%s:%d: %v; going on without it", r.file.Name, s.line, r.badReference(element, part, ref, counts[part]))
			}
		}
		r.corners = append(r.corners, v)
	}
	return nil
}

// corner parses one corner, and the blanks after it. A missing part is zero.
func corner(b []byte) (refs [3]int, rest []byte, ok bool) {
	refs[position], b, ok = text.LeadingInt(b)
	for part := texture; part <= normal && len(b) > 0 && b[0] == '/'; part++ {
		refs[part], b, _ = text.LeadingInt(b[1:])
	}
	rest = text.SkipBlanks(b)
	return refs, rest, ok && (len(rest) < len(b) || len(b) == 0 || b[0] == '#')
}

func (r *reader) badReference(element string, part, ref, count int) error {
	switch {
	case ref == 0:
		return fmt.Errorf("%s uses vertex 0, but OBJ counts from 1", element)
	case ref < 0:
		return fmt.Errorf("%s uses %s %d, but only %d come before it", element, partNames[part], ref, r.seen[part])
	}
	return fmt.Errorf("%s uses %s %d, but there are only %d", element, partNames[part], ref, count)
}

func smoothing(b []byte) builder.Smoothing {
	field, _ := text.Field(b)
	if n, ok := text.Int(field); ok && n > 0 {
		return builder.Smoothing((n-1)%(1<<31-1) + 1)
	}
	if bytes.EqualFold(field, []byte("on")) {
		return 1
	}
	return builder.Flat
}

func (r *reader) setPart(object, group string) {
	if group == "default" || group == "(null)" || group == object {
		group = ""
	}
	r.object = object
	r.builder.Part = object + group
	if object != "" && group != "" {
		r.builder.Part = object + "/" + group
	}
}

// cloud shows a file that has vertices alone as points, as scanners intend.
func (r *reader) cloud() error {
	if len(r.uvs) > 0 {
		return fmt.Errorf("%s: the file has texture vertices but no faces, so it may have been cut short", r.file.Name)
	}
	r.file.Warnf("%s: the file has no faces, so its vertices are shown as points", r.file.Name)
	for i, p := range r.positions {
		v := builder.Vertex{Position: p, Color: soup.At(r.colors, i)}
		if len(r.normals) == len(r.positions) && len(r.colors) == 0 { // scanned colours are lit already
			v.Normal = r.normals[i]
		}
		r.builder.Point(v)
	}
	return nil
}
