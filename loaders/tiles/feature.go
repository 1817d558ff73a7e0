package tiles

import (
	"encoding/json"
	"maps"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/internal/precision"
	"github.com/reprise3d/reprise/loaders/internal/feature"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A Feature is one thing in a tile, such as a building or a tree.
type Feature struct {
	// ID is its number within the tile.
	ID int
	// Properties has its values as JSON, by their names.
	Properties map[string]json.RawMessage
}

// FeatureAt returns the feature that a hit is on, and reports whether there is one. Its
// properties come from a batch table or from structural metadata, which also serves a glTF
// model that was loaded by itself. FeatureAt belongs to APP.
//
// Where features lie within each other, the ID is that of the first, and the properties
// are those of all.
func FeatureAt(hit *pf.Hit) (f Feature, ok bool) {
	add := func(id int, table feature.Table) {
		if !ok {
			f = Feature{ID: id, Properties: map[string]json.RawMessage{}}
			ok = true
		}
		if table != nil {
			earlier := maps.Clone(f.Properties)
			maps.Copy(f.Properties, table.Row(id))
			maps.Copy(f.Properties, earlier)
		}
	}
	for _, node := range hit.Path {
		if instance, isInstance := node.UserData().(feature.Instance); isInstance {
			add(instance.ID, instance.Table)
		}
	}
	if hit.GeoSet == nil || hit.Prim < 0 {
		return f, ok
	}
	for _, set := range feature.Of(hit.GeoSet).All {
		if id := idAt(&set, hit); id >= 0 && id != set.Null {
			add(id, set.Table)
		}
	}
	return f, ok
}

// idAt returns a set's ID at a hit, or -1.
func idAt(set *feature.Set, hit *pf.Hit) int {
	if set.Texture != nil {
		return idInTexture(set.Texture, set.Channels, uvAt(set.UV, hit))
	}
	vertex := nearestVertex(hit)
	if set.IDs == nil || vertex < 0 {
		return vertex
	}
	return int(set.IDs[vertex])
}

// nearestVertex returns the nearest to a hit of the vertices of its primitive, or -1.
func nearestVertex(hit *pf.Hit) int {
	elements := hit.GeoSet.Elements()
	coords := hit.GeoSet.GeometryAt(pr.Stamp{}).Coords
	nearest := -1
	least := math.Inf(1)
	for i := range elements.Len() {
		if elements.Prim(i) != hit.Prim {
			continue
		}
		for _, v := range elements.Indices[i*elements.Corners:][:elements.Corners] {
			distance := mgl64.TransformCoordinate(precision.Widen(coords[v]), hit.Matrix).Sub(hit.Point).Len()
			if nearest < 0 || distance < least {
				nearest = int(v)
				least = distance
			}
		}
	}
	return nearest
}

// uvAt interpolates the vertices' coordinates at a hit. The hit's own UV will not do, since a
// texture of IDs may use any set of coordinates.
func uvAt(uvs []mgl32.Vec2, hit *pf.Hit) (uv mgl32.Vec2) {
	elements := hit.GeoSet.Elements()
	coords := hit.GeoSet.GeometryAt(pr.Stamp{}).Coords
	least := math.Inf(1)
	for i := range elements.Len() {
		if elements.Corners != 3 || elements.Prim(i) != hit.Prim {
			continue
		}
		vertices := elements.Indices[3*i:][:3]
		var toCorner [3]mgl64.Vec3
		for k, v := range vertices {
			toCorner[k] = mgl64.TransformCoordinate(precision.Widen(coords[v]), hit.Matrix).Sub(hit.Point)
		}

		// A corner's weight is the area that the hit spans with the opposite edge.
		var weighted mgl32.Vec2
		var spanned float64
		for k, v := range vertices {
			area := toCorner[(k+1)%3].Cross(toCorner[(k+2)%3]).Len()
			weighted = weighted.Add(uvs[v].Mul(float32(area)))
			spanned += area
		}

		// A strip has many triangles. Those areas add up to more than the triangle's own, unless it
		// holds the hit.
		own := toCorner[1].Sub(toCorner[0]).Cross(toCorner[2].Sub(toCorner[0])).Len()
		if excess := spanned / own; excess < least {
			least = excess
			uv = weighted.Mul(float32(1 / spanned))
		}
	}
	return uv
}

func idInTexture(t *pr.Texture, channels []int, uv mgl32.Vec2) (id int) {
	size := t.Size()
	pix := t.Pix(pr.Stamp{})
	texel := func(coordinate float32, count int, wrap pr.Wrap) int {
		switch wrap {
		case pr.Repeat:
			coordinate -= float32(math.Floor(float64(coordinate)))
		case pr.Mirror: // the distance from the nearest even number
			coordinate = float32(math.Abs(math.Remainder(float64(coordinate), 2)))
		}
		return min(max(int(coordinate*float32(count)), 0), count-1)
	}
	at := 4 * (texel(uv[1], size.Y, t.Sampler().WrapV)*size.X + texel(uv[0], size.X, t.Sampler().WrapU))
	if len(channels) == 0 {
		channels = []int{0}
	}
	for _, channel := range slices.Backward(channels) {
		if channel < 0 || channel > 3 || len(pix) == 0 {
			return -1
		}
		id = id<<8 | int(pix[at+channel])
	}
	return id
}
