package world

import (
	"fmt"
	"slices"

	"github.com/reprise3d/reprise/assets"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// Edits are changes to a world that has just been loaded, in the order of their fields.
type Edits struct {
	Joints        []JointValue
	Variant       string
	Meters        bool // scale files that have another unit
	SizePoints    bool // by their spacing
	MeasureLights bool // now, so that the exposure is the same for every pose
	Flatten       bool
	BreakUp       int // the most triangles in a part, or 0
	AutoLOD       bool
	Curve         int // the level of PN triangles, or 0
}

// Edit changes w.
func (w *World) Edit(e Edits) error {
	if err := w.setJoints(e.Joints); err != nil {
		return err
	}
	if e.Variant != "" {
		if err := w.selectVariant(e.Variant); err != nil {
			return err
		}
	}
	if e.Meters {
		if err := w.toMeters(); err != nil {
			return err
		}
	}
	if e.SizePoints && w.Demo == nil {
		SizePoints(w.Scene)
	}
	if e.MeasureLights && len(w.lights) > 0 {
		w.level = new(w.meter())
	}
	if e.Flatten {
		pf.Flatten(w.Scene)
	}
	if e.BreakUp > 0 {
		for _, g := range w.geodes() {
			breakUp(g, e.BreakUp)
		}
	}
	if e.AutoLOD {
		builder.AutoLOD(w.Scene, 1)
	}
	if e.Curve > 0 {
		for _, g := range w.geodes() {
			sets, err := assets.Curve(e.Curve, g.GeoSets()...)
			if err != nil {
				return err
			}
			g.SetGeoSets(sets...)
		}
	}
	if e.Flatten || e.BreakUp > 0 || e.AutoLOD || e.Curve > 0 {
		w.Variants = nil // they refer to GeoSets that are gone
	}
	return nil
}

// selectVariant gives every file that has it the named material variant.
func (w *World) selectVariant(name string) error {
	var names []string
	for _, v := range w.Variants {
		names = append(names, v.Name)
		if v.Name == name {
			v.Select()
		}
	}
	if !slices.Contains(names, name) {
		return fmt.Errorf("%s has no variant %q, only %q", w.Name, name, names)
	}
	return nil
}

// geodes returns each of the scene's Geodes once.
func (w *World) geodes() (all []*pf.Geode) {
	seen := map[pf.Node]bool{}
	for v := range pf.Walk(w.Scene) {
		if seen[v.Node] {
			v.Prune()
		} else if g, ok := v.Node.(*pf.Geode); ok {
			all = append(all, g)
		}
		seen[v.Node] = true
	}
	return all
}

func breakUp(g *pf.Geode, limit int) {
	if !slices.ContainsFunc(g.GeoSets(), func(s *pr.GeoSet) bool { return s.Elements().Len() > limit }) {
		return
	}
	parts := builder.BreakUp(limit, g.GeoSets()...)
	parts.SetName(g.Name())
	for _, p := range g.Parents() {
		_ = p.ReplaceChild(g, parts) // g is its child, and parts is new
	}
}
