package tiles

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/loaders/gltf"
	"github.com/reprise3d/reprise/loaders/internal/cut"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
)

// WriteOptions says how to cut a model into tiles.
type WriteOptions struct {
	// Origin, if set, puts the model on the Earth there, with X east, Y north and Z up.
	Origin *earth.Place
	// Triangles is the most in a tile at the finest level: 16,384. Four points count as one.
	Triangles int
	// Progress, if set, is called now and then with the share that is done.
	Progress func(share float64)
}

// Write cuts what root draws into a 3D Tiles 1.1 hierarchy of GLB files. The finest level
// has every triangle, line and point once, and each level above has about a quarter as many.
//
// Name is the path of the JSON file, such as "city/tileset.json". The tiles go in a folder
// beside it, here "city/tileset-tiles". They replace those of an earlier call only once all
// are written. The warnings say what the tiles could not hold.
func Write(ctx context.Context, name string, root pf.Node, o WriteOptions) (warnings []string, err error) {
	folder := strings.TrimSuffix(name, filepath.Ext(name)) + "-tiles"
	if err := checkReplaceable(name, folder); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return nil, err
	}
	draft, err := os.MkdirTemp(filepath.Dir(name), ".tiles-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(draft)
	if err := os.Mkdir(filepath.Join(draft, "new"), 0o777); err != nil {
		return nil, err
	}

	top, warnings, err := cut.Model(ctx, root, cut.Options{
		Triangles: o.Triangles,
		Progress:  o.Progress,
		SaveImage: func(name string, picture image.Image) error {
			return saveImage(filepath.Join(draft, "new", name), picture)
		},
		Save: func(path string, content pf.Node) ([]string, error) {
			return save(filepath.Join(draft, "new", tileName(path)), content)
		},
	})
	if err != nil {
		return warnings, err
	}
	js, err := tilesetJSON(top, url.PathEscape(filepath.Base(folder)), o.Origin)
	if err == nil {
		err = os.WriteFile(filepath.Join(draft, "json"), js, 0o666)
	}
	if err == nil {
		err = publish(draft, name, folder)
	}
	return warnings, err
}

// tileName returns the name of the file of the tile that has a path of digits from the root.
func tileName(path string) string { return "r" + path + ".glb" }

var isTileName = regexp.MustCompile(`^(r[0-9]*\.glb|image[0-9]+-[0-9]+x[0-9]+\.png)$`).MatchString

// checkReplaceable returns an error if writing would destroy what Write did not make.
func checkReplaceable(name, folder string) error {
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		return fmt.Errorf("%s: it is a folder; name the JSON file, as in %s", name, filepath.Join(name, "tileset.json"))
	}
	entries, err := os.ReadDir(folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return e.IsDir() || !isTileName(e.Name()) }) {
		return fmt.Errorf("%s: it holds other files than tiles, so it is not replaced", folder)
	}
	return err
}

func save(name string, content pf.Node) (warnings []string, err error) {
	f, err := os.Create(name)
	if err != nil {
		return nil, err
	}
	warnings, err = gltf.Encode(f, content)
	return warnings, errors.Join(err, f.Close())
}

func saveImage(name string, picture image.Image) error {
	var file bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, picture); err != nil {
		return err
	}
	return os.WriteFile(name, file.Bytes(), 0o666)
}

// publish moves a finished draft into place, or else leaves all as it was.
func publish(draft, name, folder string) error {
	old := filepath.Join(draft, "old")
	fresh := filepath.Join(draft, "new")
	if err := os.Rename(folder, old); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	err := os.Rename(fresh, folder)
	if err == nil {
		err = os.Rename(filepath.Join(draft, "json"), name)
	}
	if err != nil {
		// These undo whichever steps were done.
		_ = os.Rename(folder, fresh)
		_ = os.Rename(old, folder)
	}
	return err
}

func tilesetJSON(top *cut.Tile, folder string, origin *earth.Place) ([]byte, error) {
	root := describe(top, folder)
	root.Refine = "REPLACE"
	if origin != nil {
		m := origin.Axes().Mat4()
		m.SetCol(3, origin.Centered().Vec4(1))
		root.Transform = &m
	}
	type asset struct {
		Version   string `json:"version"`
		Generator string `json:"generator"`
	}
	return json.Marshal(struct {
		Asset          asset   `json:"asset"`
		GeometricError float64 `json:"geometricError"` // of drawing nothing at all
		Root           *tile   `json:"root"`
	}{asset{"1.1", "Reprise"}, max(cut.ErrorScale*top.Box.Size().Len(), 2*top.Error), root})
}

func describe(t *cut.Tile, folder string) *tile {
	center := t.Box.Center()
	half := t.Box.Size().Mul(0.5)
	// Room for the rounding of vertices to float32, and some thickness for a flat tile.
	margin := 1e-5*half.Len() + 1e-9
	described := &tile{
		BoundingVolume: volume{Box: append(center[:], half[0]+margin, 0, 0, 0, half[1]+margin, 0, 0, 0, half[2]+margin)},
		GeometricError: t.Error,
		Content:        &content{URI: folder + "/" + tileName(t.Path)},
	}
	for _, child := range t.Children {
		described.Children = append(described.Children, describe(child, folder))
	}
	return described
}
