package world

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/terrain"
	"github.com/reprise3d/reprise/loaders/tiles"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
	"github.com/reprise3d/reprise/pr"
)

// Paging says how tilesets and terrain are opened.
type Paging struct {
	// Origin is where the world is on the Earth. If it is nil, that is the middle of what is
	// georeferenced.
	Origin *earth.Place
	// From and Toward, if set, are the ends of the first view.
	From, Toward *earth.Place
	Imagery      []string
	Header       http.Header
	TileError    float64
	Budget       int64
	// NeedsEarth makes it an error if the world has no place on the Earth.
	NeedsEarth bool
	// ShapeOnly is set for commands that draw nothing.
	ShapeOnly bool
	// SizePoints is as in [Edits], for each tile by itself.
	SizePoints bool
	// Warn is told of what goes wrong as tiles are loaded.
	Warn func(string)
}

// paged is the part of a World that is loaded as it is needed.
type paged struct {
	// Earth is nil unless the world has a place on it.
	Earth *earth.Frame
	Trees []*mp.TileTree

	pager        *mp.Pager
	tilesets     []*tiles.Tileset
	from, toward *mgl64.Vec3
}

// asURL returns the URL that a name is, if it is one that perfly reads from.
func asURL(name string) (*url.URL, bool) {
	scheme, _, found := strings.Cut(strings.ToLower(name), "://")
	if !found || scheme != "http" && scheme != "https" {
		return nil, false
	}
	u, err := url.Parse(name)
	if err != nil {
		u = new(url.URL) // opening it will say so
	}
	return u, true
}

// baseName returns the last part of a path or URL, without any query: that may be a secret.
func baseName(name string) string {
	if u, ok := asURL(name); ok {
		name = u.Host + u.Path
	}
	return filepath.Base(name)
}

// IsTerrain reports whether a name is that of an elevation file.
func IsTerrain(name string) bool {
	return slices.Contains([]string{".tif", ".tiff", ".gtif", ".dt0", ".dt1", ".dt2", ".dt3"}, strings.ToLower(filepath.Ext(baseName(name))))
}

// isTileset reports whether a name that is not terrain's is a tileset's. A JSON file may
// also be glTF.
func isTileset(name string) bool {
	base := strings.ToLower(baseName(name))
	if _, ok := asURL(name); ok || base == "tileset.json" {
		return true
	}
	if info, err := os.Stat(name); filepath.Ext(base) != ".json" || err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(name)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 1<<20)) // whatever it gives is enough to go by
	head = bytes.ReplaceAll(head, []byte{0}, nil)   // in case it is UTF-16
	return bytes.Contains(head, []byte(`"geometricError"`)) || bytes.Contains(head, []byte(`"boundingVolume"`))
}

// Open is like [Load], for files and URLs that may also be tilesets and terrain.
func Open(ctx context.Context, names []string, o loaders.Options, p Paging, progress func(float64)) (*World, error) {
	var models, tilesets, elevations []string
	for _, name := range names {
		switch {
		case IsTerrain(name):
			elevations = append(elevations, name)
		case isTileset(name):
			tilesets = append(tilesets, name)
		default:
			models = append(models, name)
		}
	}
	if len(p.Imagery) > 0 && len(elevations) == 0 {
		return nil, errors.New("-imagery is draped over terrain, and no elevation file is named")
	}
	w := New("")
	if len(models) > 0 || len(names) == 0 {
		var err error
		w, err = Load(ctx, models, o, progress)
		if err != nil {
			return nil, err
		}
	}
	w.Name = NameOf(names)
	return w, w.addPaged(ctx, tilesets, elevations, o, p)
}

func (w *World) addPaged(ctx context.Context, tilesets, elevations []string, o loaders.Options, p Paging) error {
	var centers []earth.Place
	tileOptions := tiles.Options{AllowDirs: o.AllowDirs, Header: p.Header}
	if p.SizePoints {
		tileOptions.Prepare = func(content pf.Parent) { SizePoints(content) }
	}
	for _, name := range tilesets {
		set, err := tiles.Open(ctx, name, tileOptions)
		if err != nil {
			return err
		}
		w.tilesets = append(w.tilesets, set)
		if center, onEarth := set.Center(); onEarth {
			centers = append(centers, center)
		}
	}
	var ground *terrain.Terrain
	if len(elevations) > 0 {
		var err error
		ground, err = terrain.Open(ctx, elevations, terrain.Options{Imagery: p.Imagery, ShapeOnly: p.ShapeOnly, Header: p.Header})
		if err != nil {
			return err
		}
		centers = append(centers, ground.Center())
	}
	if err := w.place(centers, p); err != nil {
		return err
	}

	if len(tilesets)+len(elevations) > 0 {
		w.pager = mp.NewPager(mp.PagerConfig{Budget: p.Budget})
	}
	for i, set := range w.tilesets {
		w.addTree(set.NewTree(w.pager, w.Earth), baseName(tilesets[i]), p)
	}
	if ground != nil {
		w.addTree(ground.NewTree(w.pager, w.Earth), NameOf(elevations), p)
	}
	return nil
}

// place puts the world on the Earth, if it has an origin or anything that is georeferenced.
func (w *World) place(centers []earth.Place, p Paging) error {
	switch {
	case p.Origin != nil:
		w.Earth = earth.NewFrame(*p.Origin)
	case len(centers) > 0:
		w.Earth = earth.NewFrame(middleOf(centers))
	case p.NeedsEarth:
		return errors.New("-date, -from and -toward need a place on the Earth, and nothing here has one; give -origin LAT,LON,HEIGHT")
	}
	if len(centers) > 0 && w.Lighting == Studio {
		w.Lighting = Sun
	}
	if p.From != nil {
		w.from = new(w.Earth.Point(*p.From))
	}
	if p.Toward != nil {
		w.toward = new(w.Earth.Point(*p.Toward))
	}
	return nil
}

// middleOf returns the place among some others, at their mean height.
func middleOf(places []earth.Place) earth.Place {
	var sum mgl64.Vec3
	height := 0.0
	for _, p := range places {
		sum = sum.Add(p.Centered())
		height += p.Height
	}
	middle := earth.FromCentered(sum.Mul(1 / float64(len(places))))
	middle.Height = height / float64(len(places))
	return middle
}

func (w *World) addTree(tree *mp.TileTree, name string, p Paging) {
	tree.SetName(name)
	tree.SetMaxError(p.TileError)
	tree.Warn = func(message string) {
		w.Warnings = append(w.Warnings, message)
		p.Warn(message)
	}
	w.Trees = append(w.Trees, tree)
	_ = w.Scene.AddChild(tree) // it is new
}

// Copyright returns the notices of the tiles that have been loaded.
func (w *World) Copyright() (notices []string) {
	for _, set := range w.tilesets {
		for _, notice := range set.Copyright() {
			if !slices.Contains(notices, notice) {
				notices = append(notices, notice)
			}
		}
	}
	return notices
}

// Unpage puts the finest level of each tree in its place, all in memory.
func (w *World) Unpage(ctx context.Context) error {
	for _, tree := range w.Trees {
		var all []pf.Node
		if err := tree.Finest(ctx, func(content pf.Node) { all = append(all, content) }); err != nil {
			return err
		}
		whole := pf.NewGroup(all...)
		whole.SetName(tree.Name())
		if err := w.Scene.ReplaceChild(tree, whole); err != nil {
			return err
		}
	}
	w.Trees = nil
	return nil
}

// Globe returns the shape of the world around a point.
func (w *World) Globe(point mgl64.Vec3) pr.Globe {
	if w.Earth == nil {
		return pr.Globe{}
	}
	return w.Earth.Globe(point)
}

// Level rolls a channel's camera, whose up is +Z, to stand upright on the Earth.
//
// A camera that was given in the world's coordinates keeps +Z near the origin, where the two
// hardly differ, so that it is the one that any other program would make of those numbers.
func (w *World) Level(c *pf.Channel, isCartesian bool) {
	c.Globe = w.Globe(c.Camera.Eye)
	up := c.Globe.Up(c.Camera.Eye)
	if isCartesian {
		const near, far = 0.025, 0.05 // from +Z, in radians: about 160 and 320 km
		z := mgl64.Vec3{0, 0, 1}
		share := mgl64.Clamp((up.Sub(z).Len()-near)/(far-near), 0, 1)
		up = z.Add(up.Sub(z).Mul(share))
	}
	forward := c.Camera.Axes.Col(1)
	if right := forward.Cross(up); up[2] != 1 && right.Len() > 1e-6 {
		right = right.Normalize()
		c.Camera.Axes = mgl64.Mat3FromCols(right, forward, right.Cross(forward))
	}
}

// pagedHome is [World.Home] for a world with trees. It frames them as they stand on the
// Earth, which may be far from level in the world.
func (w *World) pagedHome(eye, at *mgl64.Vec3, fov, aspect float64) pr.Segment {
	axes := mgl64.Ident3()
	if w.Earth != nil {
		place := w.Earth.Place(w.Box().Center())
		if place.Height < -earth.PolarRadius/2 { // it is most of the globe
			place = w.Earth.Origin()
		}
		axes = w.Earth.Axes(place)
	}
	toLocal := axes.Transpose()
	box := w.boxIn(toLocal.Mat4())
	target := *cmp.Or(at, new(axes.Mul3x1(box.Center())))
	from := axes.Mul3x1(backOff(box, toLocal.Mul3x1(target), fov, aspect))
	return pr.Segment{From: *cmp.Or(eye, &from), To: target}
}

// boxIn returns a box around the whole scene, loaded or not, transformed by m.
func (w *World) boxIn(m mgl64.Mat4) pr.Box {
	box := pr.EmptyBox()
	for _, child := range w.Scene.Children() {
		tree, ok := child.(*mp.TileTree)
		if !ok {
			box = box.Union(BoxOf(child, m))
			continue
		}
		volume := tree.Volume()
		for _, corner := range volume.Corners() {
			box = box.Extend(mgl64.TransformCoordinate(corner, m))
		}
	}
	return box
}
