package shade

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/internal/material"
)

// bindMaps puts the textures of a material, which may be nil, in the shader's slots.
func (s *Shader) bindMaps(m *Material) {
	if m == nil {
		return
	}
	for i := range m.maps {
		s.mapSlots[i].Bind(m.maps[i].pyramid)
	}
}

// unbindMaps undoes bindMaps, and notes the levels that kernels lacked meanwhile.
func (s *Shader) unbindMaps(m *Material) {
	if m == nil {
		return
	}
	for i := range m.maps {
		s.Misses = s.mapSlots[i].Unbind(s.Misses)
	}
}

// mapSlot returns the address of the [texture.Slot] that holds an input's map.
func (s *Surface) mapSlot(in *material.Input) vir.P {
	return s.at(&s.mem.mapSlots[s.key.Material.mapIndex(in)])
}

func (s *Surface) pyramid(in *material.Input) vir.P { return texture.PyramidIn(s.mapSlot(in)) }

func (s *Surface) sampleAt(in *material.Input, c texture.Coords) [4]vir.F {
	return texture.SampleSlot(s.mapSlot(in), s.key.Material.maps[in.Slot].mode, c)
}
