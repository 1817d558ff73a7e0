package envmap

import "math"

// A light is a patch of the panorama, taken as a point.
type light struct {
	// direction is the patch's centre of brightness. So a small, bright source stays
	// exactly where it is, in however large a patch. Until the tree is finished it is a
	// sum of directions, weighted by power.
	direction  vec
	power      vec // radiance times solid angle
	solidAngle float32
}

func (l *light) add(other *light) {
	l.direction = l.direction.plus(other.direction, 1)
	l.power = l.power.plus(other.power, 1)
	l.solidAngle += other.solidAngle
}

// A patch is a texel of one of the tree's squares.
type patch struct {
	light
	middle vec
}

// A lightTree is a quadtree over the octahedral square. Depth d has a square of patches
// with the side rootSide << d, row by row, and each is the sum of four at the next depth.
type lightTree [][]patch

// The sides of the coarsest and the finest square.
const (
	rootSide  = 8
	maxLeaves = 256
)

// newLightTree returns the tree of a picture. The side of its finest square is a power of 2.
func newLightTree(source picture, side int, parallel Parallel) lightTree {
	// Every patch needs a pixel or so, and a few are enough to place the light within it.
	fit := func(n, least int) int { return min(n*((least+n-1)/n), 2*least) }
	source = source.resized(fit(source.width, 2*side), fit(source.height, side), parallel)
	var tree lightTree
	for n := rootSide; n <= side; n *= 2 {
		tree = append(tree, make([]patch, n*n))
	}
	// Each quarter of the picture falls in a quadrant of its own.
	parallel(4, func(quarter int) { scatter(tree[len(tree)-1], side, source, quarter) })
	for depth := len(tree) - 1; depth >= 0; depth-- {
		tree.finish(depth)
	}
	return tree
}

// scatter adds each pixel in a quarter of the picture's columns to the patch that it is in.
func scatter(patches []patch, side int, source picture, quarter int) {
	first := quarter * source.width / 4
	columns := (quarter+1)*source.width/4 - first
	sines, cosines := make([]float32, columns), make([]float32, columns)
	for i := range columns {
		turn := (float64(first+i)+0.5)/float64(source.width) - 0.5
		sin, cos := math.Sincos(2 * math.Pi * turn)
		sines[i], cosines[i] = float32(sin), float32(cos)
	}
	// Rounding must not take a pixel over the edge of its quadrant.
	half := side / 2
	left, top := half*(quarter/2), half*((quarter+1)/2%2)

	for y := range source.height {
		sin, cos := math.Sincos(math.Pi * (float64(y) + 0.5) / float64(source.height))
		radius := float32(sin)
		solidAngle := radius * 2 * math.Pi * math.Pi / float32(source.width*source.height)
		row := source.row(y)[first:][:columns]
		for i := range row {
			d := vec{radius * sines[i], radius * cosines[i], float32(cos)}
			u, v := place(d)
			px := min(max(int(u*float32(side)), left), left+half-1)
			py := min(max(int(v*float32(side)), top), top+half-1)
			p, c := &patches[py*side+px], colorAt(row, i)
			p.direction = p.direction.plus(d, (c.x+c.y+c.z)*solidAngle)
			p.power = p.power.plus(c, solidAngle)
			p.solidAngle += solidAngle
		}
	}
}

// finish adds the patches of a depth to their parents, and makes their directions unit.
func (t lightTree) finish(depth int) {
	side := rootSide << depth
	for y := range side {
		for x := range side {
			p := &t[depth][y*side+x]
			if depth > 0 {
				t[depth-1][y/2*side/2+x/2].add(&p.light)
			}
			p.middle = direction(x, y, side)
			if length := p.direction.length(); length > 1e-18 && length < 1e18 {
				p.direction = p.direction.times(1 / length)
			} else {
				p.direction = p.middle // it is black, or too bright to measure
			}
		}
	}
}

// coarseness is the greatest width of a patch that is taken as a point, as a share of the
// width of the lobe or of its distance from the lobe's centre, whichever is more.
const coarseness = 0.55

// A cone is the directions within a radius of a middle. Distances are chords of the unit
// sphere, which for small angles are radians.
type cone struct {
	middle vec
	radius float32
}

// cut appends the lights that stand for the whole panorama, as seen by lobes of the given
// width that point anywhere in a cone. They are small near it, and larger further away.
func (t lightTree) cut(lights []light, around cone, lobeWidth float32) []light {
	c := cutter{tree: t, middle: around.middle, lights: lights}
	for depth := range t {
		width := sqrt(4*math.Pi) / float32(int(rootSide)<<depth)
		reach := around.radius + width/coarseness
		// A chord of length r joins directions whose cosine is 1 - r²/2.
		c.splitAbove[depth] = 1 - reach*reach/2
		if depth == len(t)-1 || width <= coarseness*lobeWidth {
			c.splitAbove[depth] = never
		}
	}
	c.visit(0, 0, 0, rootSide)
	return c.lights
}

// never is a cosine that none exceeds.
const never = 2

// A cutter gathers the lights of one cut.
type cutter struct {
	tree   lightTree
	middle vec
	// splitAbove holds, by depth, the cosine with the middle above which a patch is split.
	splitAbove [8]float32
	lights     []light
}

// visit takes or splits the n by n patches from (x0, y0).
func (c *cutter) visit(depth, x0, y0, n int) {
	side, limit := rootSide<<depth, c.splitAbove[depth]
	for y := y0; y < y0+n; y++ {
		row := c.tree[depth][y*side:]
		for x := x0; x < x0+n; x++ {
			if p := &row[x]; p.middle.dot(c.middle) > limit {
				c.visit(depth+1, 2*x, 2*y, 2)
			} else {
				c.lights = append(c.lights, p.light)
			}
		}
	}
}
