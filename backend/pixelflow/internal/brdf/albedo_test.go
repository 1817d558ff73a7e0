package brdf

import (
	"math"
	"testing"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// integrateGGX returns the two parts of the albedo, summed over microfacet normals that are
// spaced as D is. The weight of each is then 4 V (n·l) (v·h) / (n·h).
func integrateGGX(alpha, nv float64) (headOn, grazing float64) {
	const rings, spokes = 400, 24
	a2 := alpha * alpha
	masking := func(c float64) float64 { return math.Sqrt(a2 + (1-a2)*c*c) }
	for ring := range rings {
		// The rings crowd toward the tail, whose few normals count for much at a slant.
		t := (float64(ring) + 0.5) / rings
		u := 1 - t*t
		nh := math.Sqrt((1 - u) / (1 + (a2-1)*u))
		for spoke := range spokes {
			vh := nv*nh + math.Sqrt((1-nv*nv)*(1-nh*nh))*math.Cos(math.Pi*(float64(spoke)+0.5)/spokes)
			nl := 2*vh*nh - nv
			if nl <= 0 {
				continue
			}
			weight := 2 * nl * vh / (nh * (nl*masking(nv) + nv*masking(nl))) * 2 * t / (rings * spokes)
			headOn += weight * (1 - math.Pow(1-vh, 5))
			grazing += weight * math.Pow(1-vh, 5)
		}
	}
	return headOn, grazing
}

func TestAlbedoFitsTheIntegral(t *testing.T) {
	b := vir.NewBuilder(vir.None, vir.Options{})
	value := func(x vir.F) float64 {
		k, ok := x.Const()
		if !ok {
			t.Fatal("the builder did not fold constants")
		}
		return float64(k)
	}
	for _, roughness := range []float64{minRoughness, 0.2, 0.35, 0.5, 0.7, 0.85, 1} {
		for _, nv := range []float64{0.1, 0.2, 0.4, 0.6, 0.8, 1} {
			got := ggxAlbedo(b.F(float32(roughness*roughness)), b.F(float32(nv)))
			headOn, grazing := integrateGGX(roughness*roughness, nv)
			if math.Abs(value(got.headOn)-headOn) > 0.025 || math.Abs(value(got.grazing)-grazing) > 0.012 {
				t.Errorf("roughness %v, n·v %v: got %.3f and %.3f, want %.3f and %.3f",
					roughness, nv, value(got.headOn), value(got.grazing), headOn, grazing)
			}
		}
	}
}

func TestSheenGivesOutNoMoreThanComesIn(t *testing.T) {
	for i, row := range SheenTable() {
		for j, entry := range row {
			if total := entry[sheenTotal]; !(total >= 0 && total <= 1.0001) {
				t.Errorf("entry (%d, %d) is %v", i, j, entry)
			}
		}
	}
}
