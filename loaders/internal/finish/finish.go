// Package finish does to a decoded model what is the same for every format.
package finish

import (
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/files"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

// Model makes m, which was decoded from f, ready for a program. It gives m its warnings
// and a Copy function, and turns it so that the axis up becomes Z.
func Model(m *source.Model, f *source.File, up source.Axis) error {
	m.Warnings = (*files.File)(f).Complete()
	if turn, lying := uprightTurns[up]; lying {
		standUp(m, turn)
	}
	if m.Copy == nil {
		m.Copy = func() (*source.Model, error) { return copyGraph(m) }
	}
	m.Root.Bound() // which readies the graph here, rather than in a frame
	return f.Progress(1)
}

// YUpToZUp takes (x, y, z) to (x, -z, y).
var YUpToZUp = mgl64.Mat4{0: 1, 6: 1, 9: -1, 15: 1}

// uprightTurns holds the rotation that takes each other axis to Z.
var uprightTurns = map[source.Axis]mgl64.Mat4{
	source.YUp: YUpToZUp,
	source.XUp: {2: 1, 4: -1, 9: -1, 15: 1}, // (x, y, z) to (-y, -z, x)
}

// standUp turns a model, and any copy of it, to Z-up.
func standUp(m *source.Model, turn mgl64.Mat4) {
	m.Root = pf.NewSCS(turn, m.Root)
	if lying := m.Copy; lying != nil {
		m.Copy = func() (*source.Model, error) {
			c, err := lying()
			if err == nil {
				standUp(c, turn)
			}
			return c, err
		}
	}
}
