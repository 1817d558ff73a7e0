package world

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// SizePoints gives a size to root's points that have none. Those that sample a surface, as a
// scan's do, become just large enough to close it. Any others become dots.
func SizePoints(root pf.Node) {
	scales := map[*pr.GeoSet]float64{}
	total := 0
	holders := map[*pf.Geode]bool{}
	for v := range pf.Walk(root) {
		geode, ok := v.Node.(*pf.Geode)
		if !ok {
			continue
		}
		for _, set := range geode.GeoSets() {
			if !lacksPointSize(set) {
				continue
			}
			holders[geode] = true
			if _, known := scales[set]; !known {
				scales[set] = math.Cbrt(math.Abs(v.Matrix.Mat3().Det()))
				total += set.Elements().Len()
			}
		}
	}
	if len(scales) == 0 {
		return
	}

	// A dot is this share of the scene's diagonal: some five pixels in the first view.
	const dotShare = 1.0 / 150
	dot := dotShare * withoutStrays(root, BoxOf(root, mgl64.Ident4())).Size().Len()
	const searchBudget = 1 << 18 // points that are searched for neighbours, in all
	sampleSize := min(max(searchBudget/len(scales), 1024), 1<<15)

	type stateKey struct {
		from     *pr.GeoState
		diameter float32
	}
	states := map[stateKey]*pr.GeoState{}
	sized := map[*pr.GeoSet]*pr.GeoSet{}
	for set, scale := range scales {
		diameter, isSurface := closingDiameter(set, sampleSize)
		diameter *= scale
		if !isSurface && (diameter == 0 || diameter > dot) {
			diameter = dot
		}
		// Round up to a quarter of an octave, so that the parts of one scan share states.
		key := stateKey{set.State(), float32(math.Exp2(math.Ceil(4*math.Log2(diameter)) / 4))}
		if states[key] == nil {
			a := set.State().Appearance()
			a.PointSize = leastPixels(total)
			a.PointDiameter = key.diameter
			states[key] = pr.NewGeoState(a)
		}
		sized[set] = set.WithState(states[key])
	}
	for geode := range holders {
		sets := geode.GeoSets()
		for i, set := range sets {
			sets[i] = cmp.Or(sized[set], set)
		}
		geode.SetGeoSets(sets...)
	}
}

func lacksPointSize(set *pr.GeoSet) bool {
	if e := set.Elements(); e.Corners != 1 || e.Len() == 0 || set.Geometry().Prim != pr.Points {
		return false
	}
	a := set.State().Appearance()
	return a.PointSize == 0 && a.PointDiameter == 0 && a.LightPoint == nil
}

// leastPixels returns the size below which the points of a scene that has that many would
// be hard to see.
func leastPixels(points int) float32 {
	switch {
	case points < 1000:
		return 3
	case points < 50000:
		return 2
	}
	return 1
}

// neighbours is how many of a point's nearest say how dense and how flat a cloud is there.
const neighbours = 16

// closingDiameter returns the side of the squares that would leave no holes between a set's
// points if those lay on a surface, and whether they do. It is 0 if they are too few to tell.
func closingDiameter(set *pr.GeoSet, sampleSize int) (diameter float64, isSurface bool) {
	const probes, fewest = 31, 4 * neighbours
	coords := set.GeometryAt(pr.Stamp{}).Coords
	indices := set.Elements().Indices
	if len(indices) < fewest {
		return 0, false
	}
	// Take one point at random from each run, since a fixed stride could follow a scan's rows.
	random := rand.New(rand.NewPCG(1, 1))
	run := (len(indices) + sampleSize - 1) / sampleSize
	sample := make([]mgl32.Vec3, len(indices)/run)
	for i := range sample {
		sample[i] = coords[indices[i*run+random.IntN(run)]]
	}

	var spacings, evenness []float64
	flat := 0
	for range probes {
		near := nearest(sample, sample[random.IntN(len(sample))])
		if len(near) < neighbours {
			continue // nearly all the points are in one place
		}
		// The disc that reaches the last neighbour has an area of spacing² for each.
		spacing := near[neighbours-1].Len() * math.Sqrt(math.Pi/neighbours)
		spacings = append(spacings, spacing)
		evenness = append(evenness, near[0].Len()/spacing)
		if isFlat(near) {
			flat++
		}
	}
	if len(spacings) == 0 {
		return 0, false
	}
	slices.Sort(spacings)
	slices.Sort(evenness)

	// On a grid the nearest neighbour is a whole spacing away, and squares of √2 spacings
	// meet however they are turned. At random it is about half as far, and squares of side d
	// leave exp(-d²/spacing²) of the surface bare, which is 0.6% at 2.25 spacings.
	middle := len(spacings) / 2
	overlap := 3 - 1.5*mgl64.Clamp(evenness[middle], 0.5, 1)
	return overlap * spacings[middle] / math.Sqrt(float64(run)), 2*flat > len(spacings)
}

// nearest returns the offsets from p to its neighbours, the nearest first. Copies of p do not count.
func nearest(points []mgl32.Vec3, p mgl32.Vec3) []mgl64.Vec3 {
	near := make([]mgl64.Vec3, 0, neighbours+1)
	reach := math.Inf(1) // squared
	for i := range points {
		q := &points[i]
		x, y, z := float64(q[0]-p[0]), float64(q[1]-p[1]), float64(q[2]-p[2])
		square := x*x + y*y + z*z
		if square == 0 || !(square < reach) {
			continue
		}
		at := len(near)
		for at > 0 && near[at-1].LenSqr() > square {
			at--
		}
		near = slices.Insert(near, at, mgl64.Vec3{x, y, z})
		if len(near) >= neighbours {
			near = near[:neighbours]
			reach = near[neighbours-1].LenSqr()
		}
	}
	return near
}

// isFlat reports whether some offsets spread over a plane. Take their covariance, scaled so
// that its three eigenvalues add up to 3. The product of those, the determinant, is 1 for a
// ball and 0 for a plane. The sum of their products in pairs is 2.25 for a disc and 0 for a line.
func isFlat(offsets []mgl64.Vec3) bool {
	const mostProduct, leastPairs = 0.3, 0.5
	var mean mgl64.Vec3
	for _, p := range offsets {
		mean = mean.Add(p.Mul(1 / float64(len(offsets))))
	}
	var covariance mgl64.Mat3
	for _, p := range offsets {
		covariance = covariance.Add(p.Sub(mean).OuterProd3(p.Sub(mean)))
	}
	covariance = covariance.Mul(3 / covariance.Trace())
	pairs := (3*3 - covariance.Mul3(covariance).Trace()) / 2
	return covariance.Det() < mostProduct && pairs > leastPairs
}
