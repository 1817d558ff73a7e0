package blend

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/raster"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

const samples, pixels = 4, 100

type fragment struct {
	pixel int
	id    uint32
	z     [samples]float32
	color mgl32.Vec4
}

// randomStacks returns up to depth fragments at each pixel, which often cross, tie and
// miss samples.
func randomStacks(rng *rand.Rand, depth int) (all []fragment) {
	for p := range pixels {
		for id := range rng.IntN(depth + 1) {
			alpha := float32(rng.IntN(5)) / 8
			f := fragment{pixel: p, id: uint32(1 + id), color: mgl32.Vec4{rng.Float32(), rng.Float32(), rng.Float32(), 1}.Mul(alpha)}
			for s := range f.z {
				if f.z[s] = float32(rng.IntN(6)); s > 0 && p < pixels/2 {
					f.z[s] = f.z[0]
				}
			}
			all = append(all, f)
		}
	}
	return all
}

// backdrop is the colour of each sample. Odd pixels show two surfaces.
func backdrop(pixel, sample int) (id uint32, c mgl32.Vec4) {
	id = uint32(7 + pixel%2*(sample/2))
	return id, mgl32.Vec4{float32(id) / 8, 0, 0.5, 1}
}

// blended returns the colour of each sample, as l blends them.
func blended(l *Layers, all []fragment) (out [pixels][samples]mgl32.Vec4) {
	buf, colors, list := make(raster.Buffer, samples), new(Colors), new(raster.Fragments)
	owner := func(p, s int) int {
		return slices.IndexFunc([]int{0, 1, 2, 3}, func(k int) bool { return buf[k].ID[p] == buf[s].ID[p] })
	}
	for i := range pixels * samples {
		p, s := i/samples, i%samples
		id, c := backdrop(p, s)
		buf[s].ID[p] = id
		colors[owner(p, s)][p] = c
	}
	l.Clear()
	for batch := range slices.Chunk(all, 50) {
		var shaded []mgl32.Vec4
		for i, f := range batch {
			list.Entries[i], list.IDs[i], shaded = raster.Entry(f.pixel|i<<raster.SlotShift), f.id, append(shaded, f.color)
			for s, z := range f.z {
				list.Z[s][i] = z
			}
		}
		l.Add(list, shaded, nil)
	}
	l.Apply(buf, colors)
	for i := range pixels * samples {
		p, s := i/samples, i%samples
		out[p][s] = colors[owner(p, s)][p]
	}
	return out
}

func eachTier(t *testing.T, test func(*testing.T, *Layers)) {
	for tier := vir.None; tier <= vir.AVX512; tier++ {
		if tier.Supported() {
			t.Run(tier.String(), func(t *testing.T) { test(t, NewLayers(NewKernel(tier, samples, false))) })
		}
	}
}

func TestBlendingMatchesPaintingFromTheBack(t *testing.T) {
	eachTier(t, func(t *testing.T, l *Layers) {
		for seed, depth := range []int{1, 3, MaxLayers} {
			all := randomStacks(rand.New(rand.NewPCG(uint64(seed), 0)), depth)
			got := blended(l, all)
			for s := range samples {
				var want [pixels]mgl32.Vec4
				for p := range want {
					_, want[p] = backdrop(p, s)
				}
				slices.SortFunc(all, func(a, b fragment) int { return cmp.Compare(raster.Key(a.z[s], a.id), raster.Key(b.z[s], b.id)) })
				for _, f := range all {
					if f.z[s] > 0 {
						want[f.pixel] = f.color.Add(want[f.pixel].Mul(1 - f.color[3]))
					}
				}
				for p := range want {
					if got[p][s].Sub(want[p]).Len() > 1e-5 {
						t.Fatalf("seed %d: sample %d of pixel %d is %v, want %v", seed, s, p, got[p][s], want[p])
					}
				}
			}
		}
	})
}

func TestOrderChangesNoBitEvenBeyondTheLimit(t *testing.T) {
	eachTier(t, func(t *testing.T, l *Layers) {
		rng := rand.New(rand.NewPCG(1, 1))
		all := randomStacks(rng, 3*MaxLayers)
		want := blended(l, all)
		for range 3 {
			rng.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
			if blended(l, all) != want {
				t.Fatal("another order gives other colours")
			}
		}
	})
}
