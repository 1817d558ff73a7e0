package raster

import (
	"math/rand/v2"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf/earth"
)

func TestKnownPointsOfTheMaps(t *testing.T) {
	const meridianTo45 = 4984944.378 // metres from the equator, on WGS84
	for _, c := range []struct {
		projection Projection
		place      earth.Place
		want       mgl64.Vec2
	}{
		{Projection{Zone: 31}, earth.Place{Lat: 45, Lon: 3}, mgl64.Vec2{500e3, 0.9996 * meridianTo45}},
		{Projection{Zone: -31}, earth.Place{Lat: -45, Lon: 3}, mgl64.Vec2{500e3, 10000e3 - 0.9996*meridianTo45}},
		{Projection{Zone: 31}, earth.Place{}, mgl64.Vec2{166021.443, 0}}, // the western limit of a zone
		{Projection{WebMercator: true}, earth.Place{Lat: 85.0511287798066, Lon: 180}, mgl64.Vec2{20037508.343, 20037508.343}},
	} {
		if got := c.projection.Forward(c.place); got.Sub(c.want).Len() > 0.002 {
			t.Errorf("%+v puts %v at %.3f, want %.3f", c.projection, c.place, got, c.want)
		}
	}
}

func TestProjectionsHaveInverses(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		place := earth.Place{Lat: 166*r.Float64() - 83, Lon: 20*r.Float64() - 133}
		for _, p := range []Projection{{}, {WebMercator: true}, {Zone: 10}, {Zone: -10}} {
			if back := p.Inverse(p.Forward(place)); !(back.Centered().Sub(place.Centered()).Len() < 0.002) {
				t.Fatalf("%+v takes %v back to %v", p, place, back)
			}
		}
	}
}
