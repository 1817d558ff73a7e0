package files

// drawnBytes returns the most memory that a renderer takes for an image's levels. A
// texel is 4 bytes, or 5 with alpha; tiling adds a third, and so do the coarser levels.
func (m *imageFile) drawnBytes() int64 {
	size := m.image.LevelSize(m.image.Dropped)
	texelBytes := int64(5)
	if m.image.Opaque {
		texelBytes = 4
	}
	return int64(size.X) * int64(size.Y) * texelBytes * 16 / 9
}

// meetTextureBudget drops the finest levels of the largest images until all fit.
func (f *File) meetTextureBudget() {
	l := f.load
	var total, largest int64
	for _, m := range l.images {
		total += m.drawnBytes()
		largest = max(largest, m.drawnBytes())
	}
	if total <= l.textureBudget {
		return
	}

	// Each round drops a level from the images that are over half the size of the largest.
	// One texel takes at most 8 bytes, and cannot be dropped.
	wanted := total
	reduced, mostDropped := 0, 0
	for ; total > l.textureBudget && largest >= 16; largest /= 2 {
		for _, m := range l.images {
			before := m.drawnBytes()
			if total <= l.textureBudget || before <= largest/2 {
				continue
			}
			if m.image.Dropped == 0 {
				reduced++
			}
			m.image.Dropped++
			mostDropped = max(mostDropped, m.image.Dropped)
			total += m.drawnBytes() - before
		}
	}
	const megabyte = 1 << 20
	f.Warnf("%s: its textures need %.1f MB, over the budget of %.1f MB; %d of %d are shown at as little as 1/%d of their width",
		f.Name, float64(wanted)/megabyte, float64(l.textureBudget)/megabyte, reduced, len(l.images), 1<<mostDropped)
}
