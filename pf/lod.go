package pf

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pr"
)

// A Blend is a way for an [LOD] to pass from one level to the next.
type Blend uint8

// The blends.
const (
	// BlendFade draws both levels through complementary masks, in a zone that
	// extends to each side of the switch, at most half-way to the next.
	BlendFade Blend = iota
	// BlendMorph moves the finer level's vertices to their
	// [pr.Geometry.MorphTo] positions, in a zone that ends at the switch.
	BlendMorph
)

// An LOD draws the child that suits its range: child i from ranges[i] up to
// ranges[i+1], and nothing outside them all. The range is the distance from the
// eye to the centre, in the LOD's own units, as it would have to be for the
// object to look as large in a picture 1024 pixels high with a field of view of
// 45°; see [Channel.LODRange]. Intersections use the first child.
type LOD struct {
	group
	levels *levels
}

// levels is an LOD's settings. Records share it, so a setter replaces it.
type levels struct {
	ranges []float64
	center mgl64.Vec3
	placed bool // whether center was set
	blend  Blend
	widths []float64
	volume *pr.Volume // if set, it stands in for the centre
}

// NewLOD returns an LOD of the levels, finest first. Until SetRanges is called
// it draws the first at every range.
func NewLOD(children ...Node) *LOD {
	l := &LOD{levels: &levels{ranges: []float64{0, math.Inf(1)}}}
	l.init(l, children)
	return l
}

// Ranges returns a copy of the ranges.
func (l *LOD) Ranges() []float64 { return slices.Clone(l.levels.ranges) }

// SetRanges sets the ranges, one more than there are levels. They must not be
// negative or fall; the last may be infinite.
func (l *LOD) SetRanges(ranges ...float64) error {
	last := 0.0
	for i, r := range ranges {
		if !(r >= last) {
			return fmt.Errorf("range %d of %s is %g, but must be at least %g", i, label(l), r, last)
		}
		last = r
	}
	l.editLevels().ranges = slices.Clone(ranges)
	return nil
}

// Center returns the point that ranges are measured to. Unless it has been set,
// it is the centre of the bound.
func (l *LOD) Center() mgl64.Vec3 { return l.current().lodCenter() }

// SetCenter sets the point that ranges are measured to.
func (l *LOD) SetCenter(p mgl64.Vec3) {
	v := l.editLevels()
	v.center, v.placed = p, true
}

// SetVolume makes ranges run to the nearest point of v instead of the centre, as
// suits a large tile that the eye may be over or inside.
//
// Such LODs nest, as the tiles of a hierarchy do: one's last level is a part of the
// finer level of the one above, and morphs along with that.
func (l *LOD) SetVolume(v pr.Volume) { l.editLevels().volume = &v }

// SetBlend sets how levels give way to each other, and over what range: one
// width for each of the ranges, with the last width serving for the rest. With
// no widths, the LOD fades over [Channel.LODFade].
func (l *LOD) SetBlend(blend Blend, widths ...float64) {
	v := l.editLevels()
	v.blend = blend
	v.widths = slices.Clone(widths)
}

func (l *LOD) editLevels() *levels {
	l.levels = new(*l.levels)
	l.touch()
	return l.levels
}

func (*LOD) kind() kind { return lodKind }

func (l *LOD) emptyCopy() *LOD {
	c := NewLOD()
	c.levels = l.levels
	return c
}

func (l *LOD) chosen(child int) bool { return child == 0 }

func (l *LOD) fill(r *record, depth int) {
	r.details().lod = l.levels
	r.addKids(l.children, depth)
}

func (r *record) lodCenter() mgl64.Vec3 {
	if v := r.detail.lod; v.placed {
		return v.center
	}
	return r.sphere.Center
}

// choose returns what the LOD r draws, if m places it and its parent morphs by inherited.
func (g *ranger) choose(r *record, m *mgl64.Mat4, fade float64, inherited float32) choice {
	v := r.detail.lod
	if v.volume == nil {
		return v.choose(g.rangeTo(r.lodCenter(), m), fade)
	}
	pick := v.choose(g.rangeToVolume(v.volume, m), fade)
	if pick.level == len(v.ranges)-2 && pick.level > 0 {
		pick.morph = inherited
	}
	return pick
}

// A choice is what an LOD draws at some range.
type choice struct {
	level int     // may be a level that does not exist
	next  int     // 256ths of the samples that go to level+1
	morph float32 // how far level has morphed
}

// choose returns the choice at range r. fade is the width to use if v has none.
func (v *levels) choose(r, fade float64) choice {
	level := -1
	for level+1 < len(v.ranges) && r >= v.ranges[level+1] {
		level++
	}
	if v.blend == BlendMorph && len(v.widths) > 0 {
		return choice{level: level, morph: v.morph(level, r)}
	}
	for i := max(level, 0); i <= level+1 && i < len(v.ranges); i++ {
		if w := v.fadeWidth(i, fade); math.Abs(r-v.ranges[i]) < w {
			if next := int(math.Round((r - v.ranges[i] + w) / w * 128)); next < 256 {
				return choice{level: i - 1, next: next}
			}
		}
	}
	return choice{level: level}
}

func (v *levels) morph(level int, r float64) float32 {
	if level < 0 || level+1 >= len(v.ranges) {
		return 0
	}
	end := v.ranges[level+1]
	w := min(v.width(level+1, 0), end-v.ranges[level])
	if !(end-r < w) {
		return 0
	}
	return float32(1 - (end-r)/w)
}

func (v *levels) width(i int, otherwise float64) float64 {
	if len(v.widths) == 0 {
		return otherwise
	}
	return v.widths[min(i, len(v.widths)-1)]
}

// fadeWidth returns how far the fade extends to each side of ranges[i]. Nothing
// fades in at range zero.
func (v *levels) fadeWidth(i int, otherwise float64) float64 {
	w := min(v.width(i, otherwise), v.ranges[i])
	if i > 0 {
		w = min(w, (v.ranges[i]-v.ranges[i-1])/2)
	}
	if i+1 < len(v.ranges) {
		w = min(w, (v.ranges[i+1]-v.ranges[i])/2)
	}
	return w
}

// A ranger measures ranges for one view.
type ranger struct {
	eye    mgl64.Vec3
	factor float64
	ortho  bool // the range does not depend on the distance
}

func newRanger(cam *pr.Camera, pixelsHigh int, scale float64) ranger {
	const referencePixels, referenceHeight = 1024, 2 * (math.Sqrt2 - 1) // 2 tan(45°/2)
	f := &cam.Frustum
	return ranger{cam.Eye, scale * (f.Top - f.Bottom) / referenceHeight * referencePixels / float64(pixelsHigh), f.Ortho}
}

// rangeTo returns the range of a point that m places in the world.
func (g *ranger) rangeTo(p mgl64.Vec3, m *mgl64.Mat4) float64 {
	r := g.factor
	if m != nil {
		a := affineOf(m)
		p = a.point(p)
		r /= a.scale()
	}
	if g.ortho {
		return r
	}
	return r * p.Sub(g.eye).Len()
}

// rangeToVolume returns the range of the nearest point of a volume that m places in the world.
func (g *ranger) rangeToVolume(v *pr.Volume, m *mgl64.Mat4) float64 {
	if g.ortho {
		return g.rangeTo(v.Center, m)
	}
	eye := g.eye
	if m != nil {
		var inverse affine
		a := affineOf(m)
		if !a.invert(&inverse) {
			return math.Inf(1)
		}
		eye = inverse.point(eye)
	}
	return g.factor * v.Distance(eye)
}
