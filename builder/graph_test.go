package builder

import (
	"image"
	"maps"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

func TestShare(t *testing.T) {
	textured := func(name string, red uint8, look pr.Appearance, s pr.Sampler) *pr.GeoSet {
		img := image.NewNRGBA(image.Rect(0, 0, 1, 1))
		img.Pix[0] = red
		texture, err := pr.NewTexture(img, s)
		if err != nil {
			t.Fatal(err)
		}
		look.Material = &pr.Material{Name: name, ColorMap: pr.Map{Texture: texture}}
		return rebuilt(Box(1, 1, 1), pr.NewGeoState(look))
	}
	geode := pf.NewGeode(
		textured("a", 1, pr.Appearance{}, pr.Sampler{}), textured("a", 2, pr.Appearance{}, pr.Sampler{}),
		textured("a", 1, pr.Appearance{Cull: pr.CullNone}, pr.Sampler{}), textured("a", 1, pr.Appearance{}, pr.Sampler{WrapU: pr.Clamp}))
	board := pf.NewBillboard(pf.Axial, textured("b", 1, pr.Appearance{}, pr.Sampler{}), rebuilt(Box(1, 1, 1), nil))
	Share(pf.NewGroup(geode, board, geode))

	sets := geode.GeoSets()
	texture := func(i int) *pr.Texture { return sets[i].State().Appearance().Material.ColorMap.Texture }
	if board.GeoSets()[0].State() != sets[0].State() || board.GeoSets()[1].State() != nil {
		t.Error("equal states are not shared")
	}
	if sets[2].State() == sets[0].State() || texture(2) != texture(0) || texture(1) == texture(0) {
		t.Error("only equal textures should be shared, and unequal states not")
	}
	if texture(3).Sampler().WrapU != pr.Clamp || texture(3).Cache() != texture(0).Cache() {
		t.Error("textures that differ in sampler should share texels alone")
	}
}

func TestBreakUpKeepsEveryElement(t *testing.T) {
	type corner struct {
		state *pr.GeoState
		p     mgl32.Vec3
		uv    mgl32.Vec2
	}
	census := func(root pf.Node) map[[3]corner]int {
		all := map[[3]corner]int{}
		for set := range pf.GeoSets(root) {
			g, e := set.Geometry(), set.Elements()
			for i := range e.Len() {
				var key [3]corner
				for k, v := range e.Indices[i*e.Corners:][:e.Corners] {
					key[k] = corner{set.State(), g.Coords[v], column[mgl32.Vec2](g.UV[0]).at(v)}
				}
				all[key]++
			}
		}
		return all
	}
	sets := []*pr.GeoSet{
		rebuilt(Grid(64, 64, 32, 32), nil), rebuilt(Sphere(3, 20), pr.NewGeoState(pr.Appearance{})),
		rebuilt(pr.Geometry{Prim: pr.Points, Coords: make([]mgl32.Vec3, 500)}, nil),
	}
	root := BreakUp(150, sets...)
	if !maps.Equal(census(root), census(pf.NewGeode(sets...))) {
		t.Error("the elements differ")
	}
	for v := range pf.Walk(root) {
		if g, ok := v.Node.(*pf.Geode); ok {
			n := 0
			for _, set := range g.GeoSets() {
				n += set.Elements().Len()
			}
			if r := g.Bound().Radius; n > 150 || r > 16 {
				t.Errorf("a leaf has %d elements and radius %g", n, r)
			}
		}
	}
}

func TestSpatializeMakesQuadtree(t *testing.T) {
	var nodes []pf.Node
	box := pf.NewGeode(rebuilt(Box(1, 1, 1), nil))
	for i := range 64 {
		cell := i * 27 % 64
		nodes = append(nodes, pf.NewSCS(mgl64.Translate3D(float64(cell%8), float64(cell/8), float64(i%2)/10), box))
	}
	found := 0
	for v := range pf.Walk(Spatialize(4, nodes...)) {
		if g, ok := v.Node.(*pf.Group); ok && g.NumChildren() != 4 {
			t.Errorf("a group has %d children, want 4", g.NumChildren())
		}
		if v.Node == box && len(v.Path) == 5 {
			found++
		}
	}
	if found != 64 {
		t.Errorf("%d boxes are three groups deep, want 64", found)
	}
}
