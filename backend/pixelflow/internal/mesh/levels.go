package mesh

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/internal/simplify"
	"github.com/reprise3d/reprise/internal/spatial"
	"github.com/reprise3d/reprise/pr"
)

const (
	// fewestToSimplify is the number of triangles below which a mesh gets no hierarchy, and
	// coarsest the number at which a hierarchy ends.
	fewestToSimplify = 96
	coarsest         = 32
	// groupClusters is the most members of a group. About a tenth of its points are then
	// on its border, and cannot move.
	groupClusters = 32
	// A group is simplified to half of its triangles. If more than mostKept of them have to
	// stay, it is left as it is, and its members are grouped afresh for the next level.
	mostKept = 0.8
	// The hierarchy ends once stalledLevels levels have each kept more than stalledShare
	// of the triangles, as with foliage, which is all border.
	stalledShare  = 0.9
	stalledLevels = 2
	// A simplified triangle also smears what varies over the surface, such as colour and
	// normals, even where that is flat. So a group's error is at least this share of its
	// typical edge: at a tolerance of a pixel, such an edge is no longer than eight.
	deviationPerEdge = 1.0 / 8
)

// A member is a cluster that is to be put in a group.
type member struct {
	Cluster
	source int32   // its place in levelBuilder.drafts, or noSource
	key    float32 // by which members are being divided
}

// A draftGroup is a group as it is being made.
type draftGroup struct {
	group
	members []member

	// Its simplified form. Clusters is empty if too little could go.
	clusters         []Cluster
	indices, origins []uint32
	first            int // the place of its triangles in the Hierarchy
}

// A levelBuilder makes a Hierarchy, a level at a time.
type levelBuilder struct {
	*cut
	Hierarchy
	drafts []*draftGroup // that have been simplified
}

// addHierarchy gives m simpler levels.
func (c *cut) addHierarchy(m *Mesh) {
	b := &levelBuilder{cut: c}
	members := make([]member, len(m.Clusters))
	for i, cluster := range m.Clusters {
		members[i] = member{Cluster: cluster, source: noSource}
	}
	triangles, stalled := c.elements.Len(), 0
	for level := 0; triangles > coarsest && stalled < stalledLevels; level++ {
		members = b.addLevel(members, level)
		before := triangles
		triangles = countTriangles(members)
		if float64(triangles) > stalledShare*float64(before) {
			stalled++
		}
	}
	if len(b.drafts) > 0 {
		b.finish(m, members)
	}
}

func countTriangles(members []member) (n int) {
	for i := range members {
		n += int(members[i].Elements)
	}
	return n
}

// addLevel groups and simplifies the members, and returns those of the next level.
func (b *levelBuilder) addLevel(members []member, level int) (next []member) {
	drafts := divide(nil, members, directions(level))
	b.each(len(drafts), func(i int) { b.simplify(drafts[i]) })

	total := len(b.Origins)
	for _, d := range drafts {
		if len(d.clusters) == 0 {
			next = append(next, d.members...)
			continue
		}
		for _, c := range d.clusters {
			next = append(next, member{Cluster: c, source: int32(len(b.drafts))})
		}
		b.drafts = append(b.drafts, d)
		d.first = total
		total += len(d.origins)
	}
	if b.Origins == nil {
		// The levels add up to about as many triangles as the mesh has.
		b.Origins = make([]uint32, 0, 2*total+total/8)
		b.Indices = make([]uint32, 0, 3*cap(b.Origins))
	}
	b.Origins = slices.Grow(b.Origins, total-len(b.Origins))[:total]
	b.Indices = slices.Grow(b.Indices, 3*total-len(b.Indices))[:3*total]
	b.each(len(drafts), func(i int) { b.store(drafts[i]) })
	return next
}

// store copies a group's simplified triangles into the Hierarchy, and numbers them.
func (b *levelBuilder) store(d *draftGroup) {
	copy(b.Indices[3*d.first:], d.indices)
	copy(b.Origins[d.first:], d.origins)
	for i := range d.clusters {
		c := &d.clusters[i]
		numbers := c.Words()[c.Elements:]
		for j := range numbers {
			numbers[j] += uint32(b.elements.Len() + d.first)
		}
	}
	d.clusters, d.indices, d.origins = nil, nil, nil
}

// directions returns three axes along which a level's members are divided. They are turned
// differently for each level, so that a border which one level fixes is inside a group of the next.
func directions(level int) mgl32.Mat3 {
	const goldenAngle = 2.39996 // radians; its multiples never come close to repeating
	angle := goldenAngle * float32(level)
	return mgl32.Rotate3DZ(angle).Mul3(mgl32.Rotate3DX(angle / 2))
}

// divide appends groups of the members, by halving them along their longest direction.
func divide(groups []*draftGroup, members []member, directions mgl32.Mat3) []*draftGroup {
	count := (len(members) + groupClusters - 1) / groupClusters
	if count <= 1 {
		return append(groups, &draftGroup{members: members})
	}
	bounds := spatial.EmptyBox()
	for i := range members {
		p := directions.Mul3x1(members[i].Center)
		bounds.Extend(&p)
	}
	axis, _ := bounds.LongestSide()
	direction := directions.Row(axis)
	for i := range members {
		members[i].key = direction.Dot(members[i].Center)
	}
	half := len(members) * (count / 2) / count
	selectSmallest(members, half)
	groups = divide(groups, members[:half], directions)
	return divide(groups, members[half:], directions)
}

// selectSmallest moves the n members with the least keys to the front, by Hoare's selection.
func selectSmallest(members []member, n int) {
	lo, hi := 0, len(members)-1
	for lo < hi {
		pivot := members[n].key
		i, j := lo, hi
		for i <= j {
			for cmp.Less(members[i].key, pivot) {
				i++
			}
			for cmp.Less(pivot, members[j].key) {
				j--
			}
			if i <= j {
				members[i], members[j] = members[j], members[i]
				i++
				j--
			}
		}
		if j < n {
			lo = i
		}
		if n < i {
			hi = j
		}
	}
}

// A patch is the working memory for simplifying one group.
type patch struct {
	simplifier       simplify.Simplifier
	indices, origins []uint32
}

var idlePatches = sync.Pool{New: func() any { return new(patch) }}

// simplify gives d its simplified form, its box and its error, unless too little can go.
func (b *levelBuilder) simplify(d *draftGroup) {
	p := idlePatches.Get().(*patch)
	defer idlePatches.Put(p)
	b.gather(p, d.members)

	s := &p.simplifier
	s.Reset(*b.Simplify, p.indices, simplify.FixPatch)
	defer s.Release()
	s.Reduce(len(p.origins) / 2)
	if s.Triangles() == 0 || float64(s.Triangles()) > mostKept*float64(len(p.origins)) {
		return
	}
	d.indices = s.AppendIndices(nil)
	d.origins = make([]uint32, 0, s.Triangles())
	for i, origin := range p.origins {
		if s.Survives(i) {
			d.origins = append(d.origins, origin)
		}
	}
	simpler := cut{coords: b.coords, elements: &pr.Elements{Corners: 3, Indices: d.indices}}
	d.clusters = simpler.whole()

	inherited := float32(0)
	d.bounds = spatial.EmptyBox()
	for i := range d.members {
		m := &d.members[i]
		box := spatial.Box{Min: m.Center.Sub(m.Extent), Max: m.Center.Add(m.Extent)}
		if m.source != noSource {
			source := b.drafts[m.source]
			box = source.bounds
			inherited = max(inherited, source.deviation)
		}
		d.bounds.Extend(&box.Min)
		d.bounds.Extend(&box.Max)
	}
	// The sources' errors and this one's mostly lie in different places, so they add as
	// independent errors do.
	own := math.Hypot(float64(inherited), s.Deviation())
	d.deviation = max(inherited, float32(own), deviationPerEdge*typicalEdge(b.coords, d.indices))
}

// gather fills p with the triangles of some members.
func (b *levelBuilder) gather(p *patch, members []member) {
	p.indices = p.indices[:0]
	p.origins = p.origins[:0]
	own := uint32(b.elements.Len())
	for i := range members {
		c := &members[i].Cluster
		for _, number := range c.Words()[c.Elements:] {
			indices, origin := b.elements.Indices, number
			if number >= own {
				number -= own
				indices, origin = b.Indices, b.Origins[number]
			}
			v := indices[3*int(number):][:3]
			p.indices = append(p.indices, v[0], v[1], v[2])
			p.origins = append(p.origins, origin)
		}
	}
}

// typicalEdge returns about the geometric mean of the lengths of one edge of each triangle.
// Unlike the plain mean, it is not swayed by a few large faces among many small ones.
// A float's bits are nearly its logarithm.
func typicalEdge(coords []mgl32.Vec3, indices []uint32) float32 {
	sum := uint64(0)
	for i := 0; i < len(indices); i += 3 {
		a, b := &coords[indices[i]], &coords[indices[i+1]]
		x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
		sum += uint64(math.Float32bits(x*x + y*y + z*z))
	}
	squared := math.Float32frombits(uint32(sum / uint64(len(indices)/3)))
	return float32(math.Sqrt(float64(squared)))
}

// finish gives m the Hierarchy, and the clusters of every level. The roots are those
// that are in no group.
func (b *levelBuilder) finish(m *Mesh, roots []member) {
	order := make([]int32, len(b.drafts))
	total := len(roots)
	for i, d := range b.drafts {
		order[i] = int32(i)
		total += len(d.members)
	}
	slices.SortStableFunc(order, func(i, j int32) int { return cmp.Compare(b.drafts[j].deviation, b.drafts[i].deviation) })
	placeOf := make([]int32, len(order))
	for place, i := range order {
		placeOf[i] = int32(1 + place)
	}

	h := &Hierarchy{Indices: b.Indices, Origins: b.Origins, links: make([]link, 0, total)}
	m.Hierarchy = h
	m.Clusters = make([]Cluster, 0, total)
	add := func(g group, members []member) {
		for i := range members {
			l := link{group: int32(len(h.groups)), source: noSource}
			if source := members[i].source; source != noSource {
				l.source = placeOf[source]
			}
			h.links = append(h.links, l)
			m.Clusters = append(m.Clusters, members[i].Cluster)
		}
		g.end = int32(len(m.Clusters))
		h.groups = append(h.groups, g)
	}
	add(group{deviation: infinity}, roots)
	h.bounds = spatial.EmptyBox()
	for _, i := range order {
		d := b.drafts[i]
		add(d.group, d.members)
		h.bounds.Extend(&d.bounds.Min)
		h.bounds.Extend(&d.bounds.Max)
	}
}
