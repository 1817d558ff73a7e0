package demo

import (
	"bytes"
	"math"
	"testing"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/backend/pixelflow"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf"
)

func TestEveryRunDrawsTheSame(t *testing.T) {
	var pictures [2][]byte
	for i, mode := range []mp.Mode{mp.APPCULLDRAW, mp.APP_CULL_DRAW} {
		w := New()
		defer w.Pager.Close()
		c := pf.NewChannel(w.Scene)
		c.LookAt(w.Start.From, w.Start.To)
		w.Dress(c, Weather{Hour: 17.8})
		r := must(pixelflow.New(pixelflow.Config{Threads: 1 + 2*i, ShadowSize: 128}))
		pictures[i] = must(mp.Render(t.Context(), r, mp.Config{Width: 480, Height: 270, Mode: mode, Pager: w.Pager}, c)).Pix
		if s := w.Pager.Stats(); s.Tiles == 0 || s.Failed > 0 {
			t.Errorf("paging: %+v", s)
		}
	}
	if !bytes.Equal(pictures[0], pictures[1]) {
		t.Error("the pictures differ")
	}
}

func TestThingsKeepToTheGround(t *testing.T) {
	w := New()
	defer w.Pager.Close()
	plane, _ := pf.Find[*pf.DCS](w.Scene, "aircraft")
	gear, _ := pf.Find[*pf.DCS](plane, "gear")
	car, _ := pf.Find[*pf.DCS](w.Scene, "car")
	var last mgl64.Vec3
	rolled, folded := false, false
	for frame := range uint64(math.Ceil(circuitLength/airspeed)) + 5 {
		w.Scene.App(frame, float64(frame))
		p, q := plane.Matrix().Col(3).Vec3(), car.Matrix().Col(3).Vec3()
		mayLand := p[0] == 0 && p[1] > runwayStart && p[1] < runwayEnd && gear.Matrix().At(2, 2) > 0.99
		if clear := p[2] - height(p[0], p[1]); clear < wheelHeight || clear < 5 && !mayLand || frame > 0 && p.Sub(last).Len() > 1.1*airspeed {
			t.Fatalf("after %d s the aircraft is at %v, %.1f m up, from %v", frame, p, clear, last)
		}
		if above := q[2] - height(q[0], q[1]); above < 0 || above > 0.7 {
			t.Fatalf("after %d s a car is %.2f m above the ground", frame, above)
		}
		last, rolled, folded = p, rolled || p[2] == wheelHeight, folded || gear.Matrix().At(2, 2) < 0.01
	}
	if !rolled || !folded {
		t.Errorf("touched down: %v; folded its gear: %v", rolled, folded)
	}
}
