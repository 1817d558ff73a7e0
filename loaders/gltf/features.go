package gltf

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/loaders/internal/feature"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// featureIDs is the JSON of EXT_mesh_features on a primitive, or of EXT_instance_features
// on a node. Package tiles gives a picked feature's properties.
type featureIDs struct {
	FeatureIDs []struct {
		NullFeatureID, Attribute, PropertyTable *int
		Texture                                 *struct {
			textureUse
			Channels []int
		}
	}
}

// maxFeatureSets is the most sets of IDs that are kept for a primitive.
const maxFeatureSets = 8

// keepFeatures notes which feature each part of a primitive belongs to. A model is of use
// without that, so what is wrong is only a warning.
func (d *decoder) keepFeatures(r *vertexReader, set *pr.GeoSet) {
	var sets []feature.Set
	if ids := r.attribute(r.Attributes, "_BATCHID", 1); ids != nil {
		sets = append(sets, feature.Set{IDs: ids, Null: -1}) // the tile around the model has the table
	}
	described := r.Extensions.Features.FeatureIDs
	for _, ids := range described[:min(len(described), maxFeatureSets)] {
		s := feature.Set{Null: or(ids.NullFeatureID, -1), Table: d.propertyTable(ids.PropertyTable)}
		switch {
		case ids.Attribute != nil:
			s.IDs = r.attribute(r.Attributes, fmt.Sprint("_FEATURE_ID_", *ids.Attribute), 1)
		case ids.Texture != nil:
			var err error
			s.Texture, err = d.texture(or(ids.Texture.Index, 0))
			r.err = cmp.Or(r.err, err)
			s.Channels = ids.Texture.Channels
			s.UV = r.placesIn(&ids.Texture.textureUse)
		case r.keep != nil: // the vertices have been renumbered
			for _, v := range r.keep {
				s.IDs = append(s.IDs, float32(v))
			}
		}
		if s.IDs != nil || s.Texture != nil || ids.Attribute == nil && ids.Texture == nil {
			sets = append(sets, s)
		}
	}
	if r.err != nil {
		d.warnf("the IDs of a primitive's features are left out: %v", r.err)
	} else if sets != nil {
		feature.Of(set).All = sets
	}
}

// placesIn returns each vertex's coordinates in a texture, after the texture's transform.
func (r *vertexReader) placesIn(use *textureUse) []mgl32.Vec2 {
	name := texCoordName(use.set())
	stored := vectors[mgl32.Vec2](r.attribute(r.Attributes, name, 2))
	if stored == nil {
		r.err = cmp.Or(r.err, fmt.Errorf("it has no %s", name))
	}
	if use.Extensions.Transform == nil {
		return stored
	}
	transform := use.placement().Transform
	places := make([]mgl32.Vec2, len(stored))
	for i, uv := range stored {
		places[i] = transform.Mul3x1(uv.Vec3(1)).Vec2()
	}
	return places
}

// keepInstanceFeatures makes each of the instances that n places a feature.
func (d *decoder) keepInstanceFeatures(n *node, placed pf.Node) {
	group, ok := placed.(*pf.Group)
	if !ok || len(n.Extensions.Features.FeatureIDs) == 0 {
		return
	}
	described := n.Extensions.Features.FeatureIDs[0]
	var ids []float32
	if i, ok := n.Extensions.Instancing.Attributes[fmt.Sprint("_FEATURE_ID_", or(described.Attribute, -1))]; ok {
		var err error
		ids, err = d.floatsOfWidth(i, 1)
		if err != nil {
			d.warnf("the IDs of instances are left out: %v", err)
			return
		}
	}
	table := d.propertyTable(described.PropertyTable)
	for id, instance := range group.Children() {
		if id < len(ids) {
			id = int(ids[id])
		}
		if id != or(described.NullFeatureID, -1) {
			instance.SetUserData(feature.Instance{ID: id, Table: table})
		}
	}
}

// propertyTable returns a table of EXT_structural_metadata, or nil.
func (d *decoder) propertyTable(index *int) feature.Table {
	if index == nil {
		return nil
	}
	table, known := d.tables[*index]
	if known {
		return table
	}
	table, err := d.readPropertyTable(*index)
	if err != nil {
		d.warnf("the properties of features are left out: %v", err)
		table = nil
	}
	d.tables[*index] = table
	return table
}

func (d *decoder) readPropertyTable(index int) (feature.Table, error) {
	if d.metadata == nil {
		d.metadata = new(feature.Metadata)
		if err := json.Unmarshal(d.Extensions.Metadata, d.metadata); err != nil {
			return nil, fmt.Errorf("EXT_structural_metadata: %w", err)
		}
		if uri := d.metadata.SchemaURI; d.metadata.Schema == nil && uri != "" {
			side, err := d.file.Open(uri)
			if err != nil {
				return nil, err
			}
			if err := json.Unmarshal(side.Data, &d.metadata.Schema); err != nil {
				return nil, fmt.Errorf("%s: %w", side.Name, err)
			}
		}
	}
	return d.metadata.Table(index, func(i int) ([]byte, error) {
		data, err := d.view(i)
		return data, cmp.Or(err, d.spend(len(data), 1))
	})
}
