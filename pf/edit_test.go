package pf_test

import (
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestLODCentreSurvivesFlatten(t *testing.T) {
	kids, which := levels(2)
	lod := pf.NewLOD(kids...)
	check(lod.SetRanges(0, 10, 100))
	lod.SetCenter(vec{0, 5, 0})
	place := pf.NewSCS(mgl64.Translate3D(0, 12, 0).Mul4(mgl64.Scale3D(2, 2, 2)), lod)
	c := lodView(place)
	if got := c.LODRange(lod.Center(), place.Matrix()); !near(got, 11) {
		t.Errorf("the range is %v, want 22/2", got)
	}
	pf.Flatten(c.Scene)
	if !nearVec(lod.Center(), vec{0, 22, 0}) || !slices.Equal(lod.Ranges(), []float64{0, 20, 200}) {
		t.Errorf("flattened, it has centre %v and ranges %v", lod.Center(), lod.Ranges())
	}
	for i, kid := range lod.Children() {
		if kid != kids[i] || which(pr.Item{GeoSet: kid.(*pf.Geode).GeoSets()[0]}) >= 0 {
			t.Errorf("level %d was not flattened in place", i)
		}
	}
}

func TestBillboardAxisAndReplacement(t *testing.T) {
	first, second := wall(nil), wall(nil)
	beam := pf.NewBillboard(pf.Axial)
	beam.AddGeoSet(first, vec{0, 5, 0})
	beam.SetAxis(vec{3, 0, 0})
	c := channel(beam)
	var old pf.Pass
	check(old.Capture(c))
	defer old.Release()
	if !beam.ReplaceGeoSet(first, second) || beam.ReplaceGeoSet(first, second) {
		t.Error("ReplaceGeoSet reports wrongly")
	}
	it := shoot(t, c).items[0]
	if it.GeoSet != second || !nearVec(apply(*it.Matrix, vec{0, 0, 1}), vec{1, 5, 0}) || finish(&old).items[0].GeoSet != first {
		t.Errorf("the beam is placed by\n%v", it.Matrix)
	}
}

type vehicle struct{ *pf.DCS }

func TestEmbeddedNodeKeepsItsType(t *testing.T) {
	car := named("car", &vehicle{pf.NewDCS(at(0, 5, 0, leaf()))})
	car.SetUserData(7)
	scene := pf.NewScene(at(0, 1, 0, car))
	pf.Flatten(scene)
	if found, _ := pf.Find[*vehicle](pf.Clone(scene), "car"); found != car || found.UserData() != 7 {
		t.Errorf("found %v", found)
	}
	var h pf.Hit
	if !snapshot(t, scene).Nearest(ahead, pf.Query{}, &h) || !slices.Contains(h.Path, pf.Node(car)) || !near(h.Distance, 6) {
		t.Errorf("hit %v along %v", h.Point, h.Path)
	}
}
