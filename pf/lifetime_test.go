package pf_test

import (
	"runtime"
	"testing"
	"weak"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestDroppedClonesAreCollected(t *testing.T) {
	coords := pr.NewFlux(wallCorners)
	part := pf.NewGeode(must(pr.NewGeoSet(pr.Geometry{Prim: pr.Quads, Live: pr.LiveArrays{Coords: coords}}, nil)))
	template := pf.NewDCS(at(0, 5, 0, part))
	scene := pf.NewScene(template)
	var clones []weak.Pointer[pf.DCS]
	for i := range 1000 {
		clone := pf.Clone(template).(*pf.DCS)
		clones = append(clones, weak.Make(clone))
		check(scene.AddChild(clone))
		coords.Update(func(v []mgl32.Vec3) { v[0][0]-- }) // which sends news up to every parent
		scene.Snapshot().Release()
		scene.RemoveChild(clone)
		if i%100 == 0 {
			runtime.GC()
		}
	}
	scene.Snapshot().Release()
	runtime.GC()
	for i, clone := range clones {
		if clone.Value() != nil {
			t.Fatalf("clone %d is still alive", i)
		}
	}
	if n := pf.NumLinks(part); n > 500 || len(part.Parents()) != 1 {
		t.Errorf("the leaf lists %d parents, of which %d are alive", n, len(part.Parents()))
	}

	// The parent that is left still hears of changes.
	part.SetGeoSets()
	if !scene.Bound().Empty() {
		t.Error("the scene's bound did not follow the leaf")
	}
}

func TestSharedFluxDoesNotKeepDroppedScenes(t *testing.T) {
	coords := pr.NewFlux(wallCorners)
	set := must(pr.NewGeoSet(pr.Geometry{Prim: pr.Quads, Live: pr.LiveArrays{Coords: coords}}, nil))
	scene := pf.NewScene(pf.NewGeode(set))
	scene.Snapshot().Release()
	dropped := weak.Make(scene)
	runtime.GC()
	coords.Update(func([]mgl32.Vec3) {})
	if dropped.Value() != nil {
		t.Error("the scene is still alive")
	}
}

func TestOnlyParentStaysAlive(t *testing.T) {
	part := leaf()
	at(1, 2, 3, part)
	runtime.GC()
	if m := must(pf.WorldMatrix(nil, part)); apply(m, vec{}) != (vec{1, 2, 3}) {
		t.Errorf("the leaf is placed by %v", m)
	}
}

func TestIDsStartAgainBeforeTheyRunOut(t *testing.T) {
	c := channel(at(0, 5, 0, leaf()))
	shoot(t, c)
	c.Scene.SpendIDs()
	for range 2 {
		check(c.Scene.AddChild(at(0, 6, 0, leaf())))
		shoot(t, c)
	}
	seen := map[uint32]bool{}
	for _, it := range shoot(t, c).items {
		if it.ID == 0 || it.ID > 7 || seen[it.ID] {
			t.Errorf("an item has the ID %d", it.ID)
		}
		seen[it.ID] = true
	}
}
