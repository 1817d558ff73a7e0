package source

import (
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
)

// Complete makes the model that was decoded from f ready for a program: it gives it
// the warnings, and turns it to Z-up from the axis up. Package loaders does this for
// every format; a decoder does not.
func (f *File) Complete(m *Model, up Axis) error {
	f.meetTextureBudget()
	m.Warnings = f.Warnings()
	f.load.mu.Lock()
	f.load.complete = true
	f.load.mu.Unlock()
	if turn, lying := uprightTurns[up]; lying {
		standUp(m, turn)
	}
	if m.Copy == nil {
		m.Copy = m.copyGraph
	}
	m.Root.Bound() // which readies the graph here, rather than in a frame
	return f.Progress(1)
}

// uprightTurns holds the rotation that takes each other axis to Z.
var uprightTurns = map[Axis]mgl64.Mat4{
	YUp: {0: 1, 6: 1, 9: -1, 15: 1},  // (x, y, z) to (x, -z, y)
	XUp: {2: 1, 4: -1, 9: -1, 15: 1}, // (x, y, z) to (-y, -z, x)
}

// standUp turns a model, and any copy of it, to Z-up.
func standUp(m *Model, turn mgl64.Mat4) {
	m.Root = pf.NewSCS(turn, m.Root)
	if lying := m.Copy; lying != nil {
		m.Copy = func() (*Model, error) {
			c, err := lying()
			if err == nil {
				standUp(c, turn)
			}
			return c, err
		}
	}
}
