package tiles

import (
	"context"
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/feature"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pf/earth"
)

// maxInstances is the most in one tile.
const maxInstances = 1 << 20

// instanced decodes an i3dm: one model in many places. Its header ends with a word that
// says whether the model follows the tables, or only its URI.
func (d *contentDecoder) instanced(ctx context.Context, data []byte) (pf.Node, error) {
	t, err := d.split(data, tablesHeaderSize+4)
	if err != nil {
		return nil, err
	}
	t.readCount("INSTANCES_LENGTH", maxInstances)
	place := t.placements()
	ids := t.each("BATCH_ID", uint16s, 1)
	if t.err != nil {
		return nil, t.err
	}

	from, body := d.file, t.body
	if binary.LittleEndian.Uint32(data[tablesHeaderSize:]) == 0 {
		from, err = d.file.Resolve(strings.TrimRight(string(body), " \x00"))
		if err != nil {
			return nil, err
		}
		body, err = from.Read(ctx)
		if err != nil {
			return nil, err
		}
	}
	model, err := d.model(ctx, from, body)
	if err != nil {
		return nil, err
	}
	nodes := 0
	for range pf.Walk(model) {
		nodes += t.count
		if nodes > source.MaxInstances {
			return nil, fmt.Errorf("its instances have more than %d nodes in all", source.MaxInstances)
		}
	}

	instances := make([]pf.Node, t.count)
	upTurn := d.upTurn()
	for i := range instances {
		id := i
		if ids != nil {
			id = int(ids.at(i)[0])
		}
		instances[i] = pf.NewSCS(d.matrix.Mul4(place(i)).Mul4(upTurn), model)
		instances[i].SetUserData(feature.Instance{ID: id, Table: t.batch})
	}
	return pf.NewGroup(instances...), nil
}

// placements returns each instance's transform to the tile's coordinates.
func (t *tables) placements() func(i int) mgl64.Mat4 {
	origin, position := t.positions()
	up := t.directions("NORMAL_UP", "NORMAL_UP_OCT32P", uint16s)
	right := t.directions("NORMAL_RIGHT", "NORMAL_RIGHT_OCT32P", uint16s)
	uniformScale := t.each("SCALE", float32s, 1)
	scale := t.each("SCALE_NON_UNIFORM", float32s, 3)
	eastNorthUp := string(t.values["EAST_NORTH_UP"]) == "true"

	return func(i int) mgl64.Mat4 {
		at := origin.Add(position(i))
		axes := mgl64.Ident3()
		switch {
		case up != nil && right != nil:
			axes = mgl64.Mat3FromCols(right(i), up(i), right(i).Cross(up(i)))
		case eastNorthUp:
			axes = earth.FromCentered(at).Axes()
		}
		if scale != nil {
			axes = axes.Mul3(mgl64.Diag3(scale.vector(i)))
		}
		if uniformScale != nil {
			axes = axes.Mul(uniformScale.at(i)[0])
		}
		m := axes.Mat4()
		m.SetCol(3, at.Vec4(1))
		return m
	}
}
