package shadow

import (
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/vmath"
)

// Glass leaves a page's depths alone. Instead the page gets a filter, in a second slot of the
// cache: at each texel, what is passed by all the glass in front of the nearest opaque caster.
// Any opaque surface that the light reaches is that caster, so the filter needs no depths.

// A Filter holds a texel from [FilterTexel] for each of a page's.
type Filter [PageArea]uint32

const (
	filterBits = 10
	filterMax  = 1<<filterBits - 1
)

// FilterTexel returns the texel that passes some share of each of red, green and blue. It holds
// the shares that are stopped, so that the blank page is a clear filter.
func FilterTexel(passed [3]float64) (texel uint32) {
	for k, share := range passed {
		texel |= uint32((1-share)*filterMax+0.5) << (k * filterBits)
	}
	return texel
}

// filterSignature returns that of the filter of a page.
func filterSignature(page Signature) Signature { return page.With(1) }

// HasGlass reports whether any of the page's casters is glass.
func (p *Page) HasGlass() bool { return p.filter != nil }

// passedByGlass returns the colour of the filter at an offset in the atlas, averaged over the same
// square as the depths are.
func (l lightRef) passedByGlass(filter vir.I, r plane) vmath.Vec3 {
	first, _, across, down := l.footprint(r)
	t, at := l.pageTable()
	texels := at(&t.depths).LoadP().Const()
	stopped := vmath.All(l.F(0))
	for row, rowWeight := range down {
		for i, texel := range texels.Off(4*pageSide*row).Gather(first.Add(filter), taps) {
			for k := range stopped {
				share := texel.Shr(k * filterBits).And(l.I(filterMax)).Float()
				stopped[k] = share.MulAdd(rowWeight.Mul(across[i]), stopped[k])
			}
		}
	}
	return stopped.Map(func(sum vir.F) vir.F { return sum.NegMulAdd(l.F(1.0/(9*filterMax)), l.F(1)).Max(l.F(0)) })
}
