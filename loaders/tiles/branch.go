package tiles

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/sidecar"
	"github.com/reprise3d/reprise/loaders/internal/text"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

// A setting is what a tile inherits.
type setting struct {
	document *document
	frame    *earth.Frame // nil if the tileset is not on the Earth
	matrix   mgl64.Mat4   // to the world
	add      bool
}

// branch describes a tile for the pager.
func (at setting) branch(t *tile) mp.Branch {
	at.matrix = at.matrix.Mul4(t.transform())
	if t.Refine != "" {
		at.add = strings.EqualFold(t.Refine, "ADD")
	}
	var b mp.Branch
	if tiling := t.implicit(); tiling != nil {
		b = (&implicitTree{at, t, tiling}).link(cell{})
	} else {
		b = at.newBranch(&t.BoundingVolume, t.GeometricError, t.uris())
	}
	if v := t.ViewerRequestVolume; v != nil {
		b.ViewFrom = new(v.place(at.matrix, at.frame))
	}
	if len(t.Children) > 0 {
		b.Children = func() []mp.Branch {
			children := make([]mp.Branch, len(t.Children))
			for i, child := range t.Children {
				children[i] = at.branch(child)
			}
			return children
		}
	}
	return b
}

// newBranch returns a tile with some contents, and as yet no children.
func (at setting) newBranch(v *volume, geometricError float64, uris []string) mp.Branch {
	b := mp.Branch{Volume: v.place(at.matrix, at.frame), Error: geometricError * scaleOf(at.matrix), Add: at.add}
	if len(uris) > 0 {
		b.Load = func(ctx context.Context) (mp.Content, error) { return at.load(ctx, uris) }
	}
	return b
}

// load reads the contents of a tile: models, and external tilesets.
func (at setting) load(ctx context.Context, uris []string) (mp.Content, error) {
	var loaded mp.Content
	models := pf.NewGroup()
	tileset := at.document.tileset
	for _, uri := range uris {
		file, err := at.document.file.Resolve(uri)
		if err != nil {
			return loaded, fmt.Errorf("%s: %w", at.document.file, err)
		}
		data, err := file.Read(ctx)
		if err != nil {
			return loaded, err
		}
		if isTileset(data) {
			inner := at
			inner.document, err = tileset.parse(file, data, &reference{at.document, uri})
			if err != nil {
				return loaded, err
			}
			loaded.Children = append(loaded.Children, inner.branch(inner.document.Root))
			loaded.Bytes += 2 * int64(len(data)) // its tiles, as parsed
			continue
		}
		d := contentDecoder{setting: at, file: file, loaded: &loaded}
		model, err := d.decode(ctx, data, 0)
		if err == nil {
			err = models.AddChild(model)
		}
		if err != nil {
			return loaded, d.named(err)
		}
		if models.NumChildren() == 1 {
			models.SetName(file.Base())
		}
		loaded.Node = models
	}
	if tileset.prepare != nil && loaded.Node != nil {
		tileset.prepare(models)
	}
	loaded.Shared = sharedTextures(models)
	return loaded, nil
}

// sharedTextures returns those of a graph that are files of their own.
func sharedTextures(root pf.Node) map[string]*pr.Texture {
	shared := map[string]*pr.Texture{}
	seen := map[*pr.GeoState]bool{}
	for set := range pf.GeoSets(root) {
		if seen[set.State()] {
			continue
		}
		seen[set.State()] = true
		for _, m := range set.State().Appearance().WithDefaults().Material.Maps() {
			if m.Texture != nil && sidecar.Of(m.Texture).Key != "" {
				shared[sidecar.Of(m.Texture).Key] = m.Texture
			}
		}
	}
	return shared
}

// isJSON reports whether data starts as a JSON object does.
func isJSON(data []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(text.Decode(data[:min(len(data), 256)])), []byte("{"))
}

// isTileset tells a tileset from other content, which may be JSON too.
func isTileset(data []byte) bool {
	var probe struct{ Root *struct{} }
	return isJSON(data) && (unmarshal(data, &probe) != nil || probe.Root != nil)
}
