package tiles

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/store"
	"github.com/reprise3d/reprise/loaders/internal/text"
)

// A document is one JSON file of a tileset: the top one, or an external one.
type document struct {
	Asset struct {
		Version    string
		GLTFUpAxis string // not in the specification, but common
		notices
	}
	notices
	ExtensionsRequired []string
	Root               *tile

	tileset *Tileset
	file    store.File
	parent  *document // that refers to it
	digest  [sha256.Size]byte
	uses    map[string]int // how many of its tiles have each URI as content
	// copies is how often it appears in the whole tileset, by its own line of parents.
	copies int
}

// notices is where files put their copyright, for which the specification has no place.
type notices struct{ Copyright, Extras json.RawMessage }

// A tile is the JSON of one.
type tile struct {
	BoundingVolume      volume          `json:"boundingVolume"`
	ViewerRequestVolume *volume         `json:"viewerRequestVolume,omitzero"`
	GeometricError      float64         `json:"geometricError"`
	Refine              string          `json:"refine,omitzero"`
	Transform           *mgl64.Mat4     `json:"transform,omitzero"`
	Content             *content        `json:"content,omitzero"`
	Contents            []content       `json:"contents,omitzero"`
	Children            []*tile         `json:"children,omitzero"`
	ImplicitTiling      *implicitTiling `json:"implicitTiling,omitzero"`
	// Extensions has the forms that those two had before 1.1.
	Extensions *struct {
		ImplicitTiling   *implicitTiling                       `json:"3DTILES_implicit_tiling"`
		MultipleContents struct{ Content, Contents []content } `json:"3DTILES_multiple_contents"`
	} `json:"extensions,omitzero"`
}

type content struct {
	URI string `json:"uri"`
	URL string `json:"url,omitzero"` // before 1.0
}

func (t *tile) transform() mgl64.Mat4 {
	if t.Transform == nil {
		return mgl64.Ident4()
	}
	return *t.Transform
}

func (t *tile) implicit() *implicitTiling {
	if t.ImplicitTiling == nil && t.Extensions != nil {
		return t.Extensions.ImplicitTiling
	}
	return t.ImplicitTiling
}

// uris returns those of t's contents.
func (t *tile) uris() (uris []string) {
	all := t.Contents
	if t.Content != nil {
		all = append([]content{*t.Content}, all...)
	}
	if x := t.Extensions; x != nil {
		all = slices.Concat(all, x.MultipleContents.Content, x.MultipleContents.Contents)
	}
	for _, c := range all {
		if uri := c.URI + c.URL; uri != "" {
			uris = append(uris, uri)
		}
	}
	return uris
}

// understood lists the extensions that a tileset may require.
var understood = []string{
	"3DTILES_batch_table_hierarchy", "3DTILES_content_gltf", "3DTILES_implicit_tiling", "3DTILES_metadata", "3DTILES_multiple_contents",
}

// The limits on external tilesets.
const (
	maxNesting = 32
	maxCopies  = 4096
)

// parse reads a document. Its parent is nil for the top one.
func (s *Tileset) parse(file store.File, data []byte, parent *reference) (*document, error) {
	d := &document{tileset: s, file: file, digest: sha256.Sum256(data), uses: map[string]int{}, copies: 1}
	if parent != nil {
		d.parent = parent.document
		d.copies = parent.document.copies * max(parent.document.uses[parent.uri], 1)
	}
	err := d.checkAncestors()
	if err == nil {
		err = unmarshal(data, d)
	}
	if err == nil {
		err = d.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	d.Asset.credit(s)
	d.credit(s)
	return d, nil
}

// A reference is the use of a URI by a document.
type reference struct {
	document *document
	uri      string
}

// checkAncestors refuses a tileset that would hold itself, or multiply without bound.
// Files are compared by their bytes, since many names may lead to one.
func (d *document) checkAncestors() error {
	depth := 0
	for above := d.parent; above != nil; above = above.parent {
		if above.digest == d.digest {
			return fmt.Errorf("it is a part of itself, by way of %s", d.parent.file)
		}
		depth++
	}
	if depth > maxNesting {
		return fmt.Errorf("external tilesets are nested more than %d deep", maxNesting)
	}
	if d.copies > maxCopies {
		return fmt.Errorf("it would appear %d times in the tileset; the limit is %d", d.copies, maxCopies)
	}
	return nil
}

// unmarshal is like [json.Unmarshal], but forgives a byte-order mark and padding, and gives
// the line of a mistake.
func unmarshal(data []byte, into any) error {
	data = bytes.TrimRight(text.Decode(data), "\x00")
	err := json.Unmarshal(data, into)
	line := func(offset int64) int { return 1 + bytes.Count(data[:min(offset, int64(len(data)))], []byte("\n")) }
	if bad, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: bad JSON: %w", line(bad.Offset), err)
	}
	if bad, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("line %d: %q cannot be a JSON %s", line(bad.Offset), bad.Field, bad.Value)
	}
	return err
}

func (d *document) check() error {
	if d.Root == nil {
		return errors.New("it is not a tileset: there is no root tile")
	}
	if major, _, _ := strings.Cut(d.Asset.Version, "."); major != "" && major != "0" && major != "1" {
		return fmt.Errorf("3D Tiles version %q is not supported, only 1.0 and 1.1", d.Asset.Version)
	}
	for _, name := range d.ExtensionsRequired {
		if !slices.Contains(understood, name) {
			return fmt.Errorf("it requires the extension %q, which is not supported", name)
		}
	}
	if _, ok := upTurns[strings.ToUpper(d.Asset.GLTFUpAxis)]; !ok {
		return fmt.Errorf("asset.gltfUpAxis is %q, not X, Y or Z", d.Asset.GLTFUpAxis)
	}
	if err := d.checkTile(d.Root); err != nil {
		return fmt.Errorf("root%w", err)
	}
	return nil
}

// checkTile checks t and all below it. An error starts with the path from t to the mistake.
func (d *document) checkTile(t *tile) error {
	if t == nil {
		return errors.New(": it is null")
	}
	if err := t.BoundingVolume.check(); err != nil {
		return fmt.Errorf(".boundingVolume: %w", err)
	}
	if v := t.ViewerRequestVolume; v != nil && v.check() != nil {
		return fmt.Errorf(".viewerRequestVolume: %w", v.check())
	}
	if refine := strings.ToUpper(t.Refine); refine != "" && refine != "ADD" && refine != "REPLACE" {
		return fmt.Errorf(".refine: it is %q, not ADD or REPLACE", t.Refine)
	}
	if t.GeometricError < 0 {
		return fmt.Errorf(".geometricError: it is %g, but must not be negative", t.GeometricError)
	}
	if tiling := t.implicit(); tiling != nil {
		if err := tiling.check(t, d.file); err != nil {
			return fmt.Errorf(".implicitTiling: %w", err)
		}
	}
	for _, uri := range t.uris() {
		d.uses[uri]++
	}
	for i, child := range t.Children {
		if err := d.checkTile(child); err != nil {
			return fmt.Errorf(".children[%d]%w", i, err)
		}
	}
	return nil
}

var htmlTag = regexp.MustCompile(`<[^>]*>`)

// credit gives s whatever copyright n has: as a property of that name, as one among the
// extras, or as Cesium's credits there.
func (n *notices) credit(s *Tileset) {
	var copyright string
	var extras struct {
		Copyright, Attribution string
		Cesium                 struct{ Credits []struct{ HTML string } }
	}
	// Either may be absent, or of some other type.
	_ = json.Unmarshal(n.Copyright, &copyright)
	_ = json.Unmarshal(n.Extras, &extras)
	for _, notice := range []string{copyright, extras.Copyright, extras.Attribution} {
		s.credit(notice)
	}
	for _, c := range extras.Cesium.Credits {
		s.credit(html.UnescapeString(htmlTag.ReplaceAllString(c.HTML, " ")))
	}
}
