// Package world holds what perfly shows, and how: the scene that its files make,
// and the projection, lighting and overrides that the window and the other
// commands share.
package world

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/assets/demo"
	"github.com/reprise3d/reprise/loaders/robot"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A World is a scene, with what its files say about viewing it.
type World struct {
	Name     string
	Scene    *pf.Scene
	Cameras  []Camera
	Clips    []Clip
	Variants []source.Variant
	Robots   []*robot.Robot
	Warnings []string
	// Demo is set for the demo world, which pages, moves and has a sky of its own.
	Demo *demo.World
	// Lighting is what suits the scene.
	Lighting Lighting

	paged
	lights  []ownLight
	shadows bool // whether all of lights have been made to cast them
	// level is how bright the lights make the scene, once that has been measured. Gain is
	// what their intensities are multiplied by, or 0 before any look has been applied.
	level *float64
	gain  float32

	models []*source.Model
}

// Modes lists the multiprocess modes, after the one that chooses.
var Modes = []mp.Mode{0, mp.APPCULLDRAW, mp.APP_CULLDRAW, mp.APPCULL_DRAW, mp.APP_CULL_DRAW, mp.APP_CULLoDRAW}

// Pager returns what pages the scene, or nil.
func (w *World) Pager() *mp.Pager {
	if w.Demo == nil {
		return w.pager
	}
	return w.Demo.Pager
}

// Close stops any paging.
func (w *World) Close() {
	if pager := w.Pager(); pager != nil {
		pager.Close()
	}
}

type ownLight struct {
	source  *pf.LightSource
	shadows bool
	// intensity is the light's own, and scaled what the exposure last made of it.
	intensity, scaled float32
}

// A Camera is a view that a file names.
type Camera struct {
	Name string
	// Set gives a channel the camera's present place and its projection.
	Set func(*pf.Channel)
}

// A Clip is an animation.
type Clip struct {
	Name    string
	Seconds float64
	// Pose puts the scene as the clip has it at a time, and Rest undoes that.
	Pose func(seconds float64)
	Rest func()
}

// New returns the world of the given nodes.
func New(name string, nodes ...pf.Node) *World {
	w := &World{Name: name, Scene: pf.NewScene(nodes...), Lighting: Studio}
	for v := range pf.Walk(w.Scene) {
		if lamp, ok := v.Node.(*pf.LightSource); ok {
			w.lights = append(w.lights, ownLight{source: lamp, shadows: lamp.Light().Shadows})
			if v.Drawn {
				w.Lighting = OwnLights
			}
		}
	}
	return w
}

// mostShadows leaves room, within the renderer's limit, for the light that perfly adds.
const mostShadows = 31

// castShadows makes the first mostShadows of the scene's own lights cast shadows, or
// only those that did so at first.
func (w *World) castShadows(all bool) {
	if all == w.shadows {
		return
	}
	w.shadows = all
	for i, own := range w.lights {
		light := own.source.Light()
		light.Shadows = all && i < mostShadows || own.shadows
		own.source.SetLight(light)
	}
}

// Box returns a box around the scene as it is now posed. It is quick and may be
// loose, where [World.Measure] is exact.
func (w *World) Box() pr.Box {
	if len(w.Trees) > 0 {
		return w.boxIn(mgl64.Ident4())
	}
	return BoxOf(w.Scene, mgl64.Ident4())
}

// BoxOf returns a box around what node draws, transformed by m.
func BoxOf(node pf.Node, m mgl64.Mat4) pr.Box {
	box := pr.EmptyBox()
	for set, local := range pf.GeoSets(node) {
		box = box.Union(set.Bound(pr.Stamp{}).Transform(m.Mul4(local)))
	}
	if s := node.Bound().Transform(m); box.Empty() && !s.Empty() {
		// Nothing is loaded yet, but room is reserved.
		reach := mgl64.Vec3{s.Radius, s.Radius, s.Radius}
		return pr.Box{Min: s.Center.Sub(reach), Max: s.Center.Add(reach)}
	}
	return box
}

// Kind returns the name of a node's type, such as "Geode".
func Kind(n pf.Node) string {
	name := fmt.Sprintf("%T", n)
	return name[strings.LastIndexByte(name, '.')+1:]
}

// Label returns a node's name, or its kind if it has none.
func Label(n pf.Node) string {
	if n.Name() != "" {
		return n.Name()
	}
	return Kind(n)
}

// PathLabel returns the labels of a path's nodes below the scene, between slashes.
func PathLabel(path pf.Path) string {
	var labels []string
	for _, n := range path {
		if _, ok := n.(*pf.Scene); !ok {
			labels = append(labels, Label(n))
		}
	}
	return strings.Join(labels, " / ")
}

// FindCamera returns the index of the camera that has a name, or a number from 1.
func (w *World) FindCamera(name string) (int, error) {
	var names []string
	for _, c := range w.Cameras {
		names = append(names, c.Name)
	}
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	}
	if n, err := strconv.Atoi(name); err == nil && 1 <= n && n <= len(names) {
		return n - 1, nil
	}
	if names == nil {
		return -1, fmt.Errorf("%s has no cameras", w.Name)
	}
	return -1, fmt.Errorf("%s has no camera %q, only %q", w.Name, name, names)
}
