package mp

import (
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A sharedImage is one that several tiles of a tree may hold. The budget counts it once.
type sharedImage struct {
	name  string
	bytes int64
	// known counts the tiles that have it when they are loaded, and held those that are.
	known, held int
	// These are the numbers of the last plan that has it, and of the last trial that counted it.
	planned, tried uint64
}

// share notes the images that t's content has in common with other tiles.
func (t *tile) share(images map[string]*pr.Texture) {
	t.forgetImages()
	for name, texture := range images {
		image := t.tree.images[name]
		if image == nil {
			image = &sharedImage{name: name, bytes: imageBytes(texture)}
			t.tree.images[name] = image
		}
		image.known++
		t.images = append(t.images, image)
	}
}

// forgetImages undoes share.
func (t *tile) forgetImages() {
	for _, image := range t.images {
		image.known--
		if image.known == 0 {
			delete(t.tree.images, image.name)
		}
	}
	t.images = nil
}

// hold changes by one the count of tiles that hold some images, and charges for those in use.
func (f *forest) hold(images []*sharedImage, change int) {
	for _, image := range images {
		wasHeld := image.held > 0
		image.held += change
		if wasHeld != (image.held > 0) {
			f.bytes += int64(change) * image.bytes
		}
	}
}

// cost returns what t would add to the plan, beyond the other tiles of the trial in hand.
func (f *forest) cost(t *tile) int64 {
	bytes := t.bytes
	for _, image := range t.images {
		if image.planned != f.plan && image.tried != f.trial {
			image.tried = f.trial
			bytes += image.bytes
		}
	}
	return bytes
}

// footprint returns about how many bytes a tile's content takes once it has been drawn: its own
// arrays and images, and the meshes and mipmaps that a renderer derives from those.
func footprint(c *Content) (bytes int64) {
	const (
		nodeBytes = 512 // with its record
		// A renderer's mesh has each vertex about one and a half times, as a position and
		// a number, and two words for each element.
		meshVertexBytes, meshElementBytes = 24, 8
	)
	counted := map[*pr.Cache]bool{} // objects that share data share a cache
	for _, texture := range c.Shared {
		counted[texture.Cache()] = true
	}
	isNew := func(cache *pr.Cache) bool {
		known := counted[cache]
		counted[cache] = true
		return !known
	}
	for _, root := range []pf.Node{c.Node, c.Skirt} {
		if root == nil {
			continue
		}
		for range pf.Walk(root) {
			bytes += nodeBytes
		}
		for set := range pf.GeoSets(root) {
			if !isNew(set.Cache()) {
				continue
			}
			g := set.GeometryAt(pr.Stamp{})
			bytes += int64(geometryBytes(g) + meshVertexBytes*len(g.Coords) + meshElementBytes*set.Elements().Len())
			for _, m := range set.State().Appearance().WithDefaults().Material.Maps() {
				if m.Texture != nil && isNew(m.Texture.Cache()) {
					bytes += imageBytes(m.Texture)
				}
			}
		}
	}
	return bytes
}

// imageBytes returns about what a texture takes with its mipmap.
func imageBytes(t *pr.Texture) int64 {
	// A mipmap has a third more texels than its image, and its tiling and borders add half.
	// The image has four bytes for each, or about one if it is still as a file stores it.
	const mipmapBytes, plainBytes, storedBytes = 8, 4, 1
	texels := int64(t.Size().X * t.Size().Y)
	if t.Source() != nil {
		return texels * (mipmapBytes + storedBytes)
	}
	return texels * (mipmapBytes + plainBytes)
}
