package world

import (
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// Unit returns the unit that all of w's files have, or zero if they differ or do not say.
func (w *World) Unit() source.Unit {
	if len(w.models) == 0 || slices.ContainsFunc(w.models, func(m *source.Model) bool { return m.Unit != w.models[0].Unit }) {
		return source.Unit{}
	}
	return w.models[0].Unit
}

// toMeters scales each file whose unit is known to be another.
func (w *World) toMeters() error {
	for _, m := range w.models {
		if s := m.Unit.Meters; s != 0 && s != 1 {
			for _, parent := range m.Root.Parents() {
				if err := parent.ReplaceChild(m.Root, pf.NewSCS(mgl64.Scale3D(s, s, s), m.Root)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// Metadata returns that of all of w's files.
func (w *World) Metadata() (all []source.Metadata) {
	for _, m := range w.models {
		all = append(all, m.Metadata...)
	}
	return all
}

// Notices returns the copyright notices of w's files and of the tiles that it has loaded.
func (w *World) Notices() []string {
	notices := slices.Clone(w.Copyright())
	for _, m := range w.models {
		if m.Copyright != "" && !slices.Contains(notices, m.Copyright) {
			notices = append(notices, m.Copyright)
		}
	}
	return notices
}
