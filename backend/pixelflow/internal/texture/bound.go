package texture

import "github.com/reprise3d/reprise/backend/pixelflow/internal/vir"

// Bound holds the textures of one pfman function, each with all its levels.
type Bound [8]*Pyramid

// Modes says how each texture of a Bound is sampled.
type Modes [len(Bound{})]struct {
	Mode
	On bool
}

// PyramidAt writes code that returns one pyramid of the Bound at p.
func PyramidAt(p vir.P, slot int) vir.P { return p.Off(8 * slot).Const().LoadP() }
