package parcel

import (
	"reflect"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/pr"
	"pgregory.net/rapid"
)

func TestChangesRebuildTheList(t *testing.T) {
	lists := rapid.SliceOf(rapid.Custom(func(t *rapid.T) Line {
		return Line{Placement{Keys: rapid.Uint32Range(0, 9).Draw(t, "keys")}, rapid.Uint32().Draw(t, "key")}
	}))
	rapid.Check(t, func(t *rapid.T) {
		old, next := List(lists.Draw(t, "old")), List(lists.Draw(t, "next"))
		if got, err := next.Diff(old).Apply(nil, old); err != nil || !slices.Equal(got, next) {
			t.Fatalf("got %v, %v", got, err)
		}
		if c := next.Diff(next); len(c.Fresh) > 0 {
			t.Fatalf("%d placements of a list that has not changed were sent", len(c.Fresh))
		}
	})
	for _, step := range []uint32{0, 5, fresh} {
		if _, err := (Changes{Steps: [][2]uint32{{step, 0}}}).Apply(nil, nil); err == nil {
			t.Errorf("step %d was accepted with nothing to refer to", step)
		}
	}
}

func packed(t *testing.T, sets int) *Packer {
	var items []*pr.Item
	for i := range sets {
		set, err := pr.NewGeoSet(pr.Geometry{Prim: pr.Points, Coords: []mgl32.Vec3{{float32(i)}}}, nil)
		if err != nil {
			t.Fatal(err)
		}
		items = append(items, &pr.Item{GeoSet: set, Order: uint32(i)})
	}
	p := new(Packer)
	if err := p.Pack(new(pr.View), items, Pieces); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestLosingANodeMovesOnlyItsShare(t *testing.T) {
	p, before, after := packed(t, 900), make([]List, 3), make([]List, 2)
	p.Deal([]string{"a", "b", "c"}, before)
	p.Deal([]string{"a", "b"}, after)
	for i, list := range after {
		if n := len(before[i]); n < 250 || n > 350 {
			t.Errorf("node %d had %d of 900 pieces", i, n)
		}
		if moved := len(before[i].Diff(list).Fresh); moved > 0 {
			t.Errorf("%d pieces left node %d", moved, i)
		}
	}
}

func TestLoadTakesOnlyWhatItAskedFor(t *testing.T) {
	p, lists, load := packed(t, 1), make([]List, 1), (&Store{Limit: 1 << 20}).NewLoad()
	p.Deal([]string{"a"}, lists)
	var items []pr.Item
	missing, err := load.Build(new(pr.View), &items, p.View(), lists[0])
	if err != nil || len(missing) != 2 {
		t.Fatalf("got %d missing, %v; want a geometry and a state", len(missing), err)
	}
	for _, h := range missing {
		blob := p.Blobs()[h].Bytes()
		if load.Supply(append(slices.Clone(blob), 0)) == nil || load.Supply(blob) != nil {
			t.Error("a changed blob was taken, or the right one was not")
		}
	}
	if _, err := load.Build(new(pr.View), &items, p.View(), lists[0]); err != nil || len(items) != 1 {
		t.Errorf("got %d items, %v", len(items), err)
	}
	lists[0][0].State = lists[0][0].Geometry
	if _, err := load.Build(new(pr.View), &items, p.View(), lists[0]); err == nil {
		t.Error("geometry was taken for a state")
	}
}

// A placement is compared with those of the last picture, and outlives its item.
func TestAPlacementKeepsNoPointerOfItsItem(t *testing.T) {
	e := entry{item: new(pr.Item), geometry: new(Blob), state: new(Blob)}
	for _, value := range reflect.ValueOf(e.item).Elem().Fields() {
		if value.Kind() == reflect.Pointer {
			value.Set(reflect.New(value.Type().Elem()))
		}
	}
	for field, value := range reflect.ValueOf(e.line().Item).Fields() {
		if !value.IsZero() {
			t.Errorf("Item.%s must travel by value, or as a blob", field.Name)
		}
	}
}
