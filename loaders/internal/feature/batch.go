package feature

import (
	"cmp"
	"encoding/json"
	"slices"
)

// A BatchTable is the properties of the features of a b3dm, i3dm or pnts tile. Each
// property is a column: a JSON array, or a reference into the binary part.
type BatchTable struct{ JSON, Binary []byte }

// columns is a JSON object of properties.
type columns map[string]json.RawMessage

// Row implements [Table].
func (t *BatchTable) Row(id int) map[string]json.RawMessage {
	var all columns
	if json.Unmarshal(t.JSON, &all) != nil || id < 0 {
		return nil
	}
	var extensions struct {
		Hierarchy json.RawMessage `json:"3DTILES_batch_table_hierarchy"`
	}
	_ = json.Unmarshal(all["extensions"], &extensions) // there may be none
	classes := extensions.Hierarchy
	if classes == nil {
		classes = all["HIERARCHY"] // its name before 1.0
	}
	for _, name := range []string{"extensions", "extras", "HIERARCHY"} {
		delete(all, name)
	}
	row := map[string]json.RawMessage{}
	t.addCells(row, all, id)
	t.addInherited(row, classes, id)
	return row
}

// addCells adds to row what it lacks of row i of some columns.
func (t *BatchTable) addCells(row map[string]json.RawMessage, all columns, i int) {
	for name, column := range all {
		if cell := t.cell(column, i); cell != nil && row[name] == nil {
			row[name] = cell
		}
	}
}

// A reference is a column in the binary part.
type reference struct {
	ByteOffset          int
	ComponentType, Type string
}

func (t *BatchTable) follow(r reference) []byte {
	return t.Binary[min(max(r.ByteOffset, 0), len(t.Binary)):]
}

func (t *BatchTable) cell(column json.RawMessage, i int) json.RawMessage {
	var cells []json.RawMessage
	if json.Unmarshal(column, &cells) == nil && i < len(cells) {
		return cells[i]
	}
	var r reference
	if json.Unmarshal(column, &r) != nil {
		return nil
	}
	kind := numbers[r.ComponentType]
	width := widths[r.Type]
	data := t.follow(r)
	if width == 0 || i >= len(data) || !kind.has(data, (i+1)*width) {
		return nil
	}
	return json.RawMessage(vector(width, func(k int) string { return kind.text(data, i*width+k) }))
}

// integers returns up to n of a column of a hierarchy.
func (t *BatchTable) integers(column json.RawMessage, n int) (all []int) {
	var r reference
	if json.Unmarshal(column, &all) == nil || json.Unmarshal(column, &r) != nil {
		return all
	}
	kind := numbers[cmp.Or(r.ComponentType, "UNSIGNED_SHORT")]
	data := t.follow(r)
	for i := 0; i < n && kind.has(data, i+1); i++ {
		all = append(all, int(kind.value(data, i)))
	}
	return all
}

// addInherited adds the properties that a hierarchy gives an instance: those of its own
// class, and then those of its ancestors, the nearest first.
func (t *BatchTable) addInherited(row map[string]json.RawMessage, hierarchy json.RawMessage, id int) {
	var h struct {
		Classes                           []struct{ Instances columns }
		InstancesLength                   int
		ClassIDs, ParentCounts, ParentIDs json.RawMessage
	}
	if json.Unmarshal(hierarchy, &h) != nil {
		return
	}
	classOf := t.integers(h.ClassIDs, h.InstancesLength)
	counts := t.integers(h.ParentCounts, h.InstancesLength)
	parents := t.integers(h.ParentIDs, len(t.Binary))
	const maxAncestors = 256
	line := []int{id}
	for next := 0; next < len(line); next++ {
		instance := line[next]
		if instance < 0 || instance >= len(classOf) || classOf[instance] < 0 || classOf[instance] >= len(h.Classes) {
			continue
		}
		// The instances of a class, and the parents of all, are listed in order.
		placeInClass := 0
		firstParent := instance
		parentCount := 1
		for _, class := range classOf[:instance] {
			if class == classOf[instance] {
				placeInClass++
			}
		}
		if instance < len(counts) {
			firstParent = 0
			parentCount = counts[instance]
			for _, n := range counts[:instance] {
				firstParent += n
			}
		}
		t.addCells(row, h.Classes[classOf[instance]].Instances, placeInClass)
		for i := max(firstParent, 0); i < min(firstParent+parentCount, len(parents)) && len(line) < maxAncestors; i++ {
			if !slices.Contains(line, parents[i]) {
				line = append(line, parents[i])
			}
		}
	}
}
