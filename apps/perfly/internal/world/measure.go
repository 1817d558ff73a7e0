package world

import (
	"context"
	"fmt"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Summary describes what a scene draws at its finest level of detail.
type Summary struct {
	// These count each instance.
	Triangles  int `json:"triangles"`
	Lines      int `json:"lines"`
	Points     int `json:"points"`
	Procedural int `json:"procedural"`
	Nodes      int `json:"nodes"`
	Lights     int `json:"lights"`
	// These count what is shared once.
	GeoSets  int `json:"geosets"`
	Vertices int `json:"vertices"`
	States   int `json:"states"`
	Textures int `json:"textures"`
	// Min and Max are the exact bounds of the vertices in use, or zero if there are none.
	Min mgl64.Vec3 `json:"min"`
	Max mgl64.Vec3 `json:"max"`
}

// Measure describes the scene as it is now posed, before any tiles have been paged in. It
// reads the finest level of each tileset and terrain, a few tiles at a time.
func (w *World) Measure(ctx context.Context) (Summary, error) {
	s := Summary{Lights: len(w.lights)}
	box := s.add(w.Scene, pr.EmptyBox())
	for _, tree := range w.Trees {
		if err := tree.Finest(ctx, func(tile pf.Node) { box = s.add(tile, box) }); err != nil {
			return s, fmt.Errorf("%s: %w", tree.Name(), err)
		}
	}
	if !box.Empty() {
		s.Min, s.Max = box.Min, box.Max
	}
	return s, nil
}

// add counts what root draws, and returns box grown to hold it.
func (s *Summary) add(root pf.Node, box pr.Box) pr.Box {
	for range pf.Walk(root) {
		s.Nodes++
	}
	sets := map[*pr.GeoSet]pr.Box{}
	for set, m := range pf.GeoSets(root) {
		switch e := set.Elements(); {
		case set.Geometry().Prim == pr.Procedural:
			s.Procedural += e.Len()
		case e.Corners == 3:
			s.Triangles += e.Len()
		case e.Corners == 2:
			s.Lines += e.Len()
		default:
			s.Points += e.Len()
		}
		if _, seen := sets[set]; !seen {
			sets[set] = set.Bound(pr.Stamp{})
		}
		// Most instances lie within the bounds so far, and need no closer look.
		if box.Union(sets[set].Transform(m)) != box {
			box = box.Union(exactBox(set, m))
		}
	}
	s.countShared(sets)
	return box
}

func (s *Summary) countShared(sets map[*pr.GeoSet]pr.Box) {
	states := map[*pr.GeoState]bool{}
	textures := map[*pr.Texture]bool{}
	for set := range sets {
		s.Vertices += len(set.GeometryAt(pr.Stamp{}).Coords)
		if state := set.State(); state != nil {
			states[state] = true
		}
	}
	for state := range states {
		for _, m := range state.Appearance().WithDefaults().Material.Maps() {
			if m.Texture != nil {
				textures[m.Texture] = true
			}
		}
	}
	s.GeoSets += len(sets)
	s.States += len(states)
	s.Textures += len(textures)
}

// exactBox returns the box around the finite vertices that set uses, placed by m.
func exactBox(set *pr.GeoSet, m mgl64.Mat4) pr.Box {
	if set.Geometry().Prim == pr.Procedural {
		return set.Bound(pr.Stamp{}).Transform(m)
	}
	box := pr.EmptyBox()
	coords := set.GeometryAt(pr.Stamp{}).Coords
	done := make([]bool, len(coords))
	for _, i := range set.Elements().Indices {
		if done[i] {
			continue
		}
		done[i] = true
		c := coords[i]
		if p := m.Mul4x1(mgl64.Vec4{float64(c[0]), float64(c[1]), float64(c[2]), 1}).Vec3(); p.Sub(p) == (mgl64.Vec3{}) {
			box = box.Extend(p)
		}
	}
	return box
}
