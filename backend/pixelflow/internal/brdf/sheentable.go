package brdf

import (
	"math"
	"sync"
	"unsafe"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/vir"
)

// A sheenCell is a part of the hemisphere that light comes from, with its mirror image in
// the plane of the normal and the eye. Heights are n·l, and azimuths are degrees from the
// side of the eye.
type sheenCell struct{ bottom, top, from, to float64 }

// Fibres mostly catch low light, so the cells are smaller there.
var sheenCells = [...]sheenCell{
	{0, 0.5, 0, 30}, {0, 0.5, 30, 90}, {0, 0.5, 90, 150}, {0, 0.5, 150, 180},
	{0.5, 1, 0, 45}, {0.5, 1, 45, 135}, {0.5, 1, 135, 180},
}

// paired reports whether the cell and its mirror image are apart.
func (c sheenCell) paired() bool { return c.from > 0 && c.to < 180 }

// middle returns a direction in the cell: x toward the eye's side, and z along the normal.
func (c sheenCell) middle() (x, y, z float32) {
	azimuth := (c.from + c.to) / 2
	switch {
	case c.from == 0:
		azimuth = 0
	case c.to == 180:
		azimuth = 180
	}
	height := (c.bottom + c.top) / 2
	sin, cos := math.Sincos(azimuth * math.Pi / 180)
	radius := math.Sqrt(1 - height*height)
	return float32(radius * cos), float32(radius * sin), float32(height)
}

// A sheenEntry is the albedo of white sheen for the light in each cell, and then their sum.
type sheenEntry [len(sheenCells) + 1]float32

const sheenTotal = len(sheenCells)

// sheenSteps is the number of intervals on each axis of the table.
const sheenSteps = 16

// SheenAlbedos holds the integrals of sheen's BRDF: by roughness, and then by the square
// root of n·v, since they change fastest near the outline.
type SheenAlbedos [sheenSteps + 1][sheenSteps + 1]sheenEntry

// SheenTable returns the table, which takes a few milliseconds to make at first use.
var SheenTable = sync.OnceValue(func() *SheenAlbedos {
	table := new(SheenAlbedos)
	for i := range table {
		roughness := max(float64(i)/sheenSteps, minSheenRoughness)
		for j := range table[i] {
			root := float64(j) / sheenSteps
			table[i][j] = integrateSheen(roughness*roughness, max(root*root, 1e-3))
		}
	}
	return table
})

// integrateSheen sums D V n·l over each cell, by the midpoint rule.
func integrateSheen(alpha, nv float64) (entry sheenEntry) {
	const heights, azimuths = 8, 4
	sinV := math.Sqrt(1 - nv*nv)
	eyeLambda := sheenLambda(alpha, nv)
	for i, c := range sheenCells {
		width := (c.to - c.from) * math.Pi / 180 / azimuths
		var cosAzimuths [azimuths]float64
		for k := range cosAzimuths {
			cosAzimuths[k] = math.Cos(c.from*math.Pi/180 + (float64(k)+0.5)*width)
		}
		sum := 0.0
		for row := range heights {
			// The steps in height grow from the bottom, as t², to follow a smooth sheen.
			t := (float64(row) + 0.5) / heights
			nl := c.bottom + (c.top-c.bottom)*t*t
			solidAngle := 2 * width * (c.top - c.bottom) * 2 * t / heights // on both sides
			visibility := 1 / (4 * nv * (1 + eyeLambda + sheenLambda(alpha, nl)))
			for _, cosAzimuth := range cosAzimuths {
				lv := nl*nv + math.Sqrt(1-nl*nl)*sinV*cosAzimuth
				sin2 := max(1-(nl+nv)*(nl+nv)/(2+2*lv), 1e-8)
				distribution := (2 + 1/alpha) * math.Exp(math.Log(sin2)/(2*alpha)) / (2 * math.Pi)
				sum += distribution * visibility * solidAngle
			}
		}
		entry[i] = float32(sum)
		entry[sheenTotal] += float32(sum)
	}
	// At the very outline, the fit of Λ lets more light out than came in.
	scale := 1 / max(entry[sheenTotal], 1)
	for i := range entry {
		entry[i] *= scale
	}
	return entry
}

// sheenLambda is the portable twin of [sheen.lambda].
func sheenLambda(alpha, cosine float64) float64 {
	var k [len(sheenFit)]float64
	for i, ends := range sheenFit {
		k[i] = float64(ends[0]) + float64(ends[1]-ends[0])*(1-alpha)*(1-alpha)
	}
	fit := func(x float64) float64 { return k[0]/(1+k[1]*math.Pow(x, k[2])) + k[3]*x + k[4] }
	if cosine < 0.5 {
		return math.Exp(fit(cosine))
	}
	return math.Exp(2*fit(0.5) - fit(1-cosine))
}

// lookUp returns the table's entry for the sheen's roughness and a cosine, interpolated.
func (s *sheen) lookUp(cosine vir.F) []vir.F {
	const (
		entryBytes = int(unsafe.Sizeof(sheenEntry{}))
		rowBytes   = entryBytes * (sheenSteps + 1)
	)
	// Clamping also deals with NaN, so that the gathers stay inside the table.
	locate := func(x vir.F) (index vir.I, fraction vir.F) {
		x = x.Mul(s.F(sheenSteps)).Clamp(s.F(0), s.F(sheenSteps-1e-3))
		return x.Trunc(), x.Sub(x.Floor())
	}
	row, down := locate(s.roughness)
	column, across := locate(cosine.Sqrt())
	offset := row.Mul(s.I(int32(rowBytes))).Add(column.Mul(s.I(int32(entryBytes))))

	const n = len(sheenEntry{})
	upper := s.table.Const().Gather(offset, 2*n)
	lower := s.table.Const().Off(rowBytes).Gather(offset, 2*n)
	entry := make([]vir.F, n)
	for i := range entry {
		above := upper[i].AsFloat().Lerp(upper[n+i].AsFloat(), across)
		below := lower[i].AsFloat().Lerp(lower[n+i].AsFloat(), across)
		entry[i] = above.Lerp(below, down)
	}
	return entry
}
