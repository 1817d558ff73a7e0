package pf

import (
	"fmt"

	"github.com/go-gl/mathgl/mgl32"

	"github.com/reprise3d/reprise/pr"
)

// A Lamp is one light of a [LightPoint].
type Lamp struct {
	Position mgl32.Vec3
	// Color is linear, with the brightness as its fourth part.
	Color mgl32.Vec4
	// Direction is the middle of the lamp's lobe, if it has one.
	Direction mgl32.Vec3
}

// A LightPoint is a leaf of lamps that are seen but light nothing, such as those
// along a runway. [pr.LightPointState] says how they change with distance,
// direction and fog.
type LightPoint struct{ geode }

// NewLightPoint returns a LightPoint of the lamps, or an error if a position is
// not finite.
func NewLightPoint(state pr.LightPointState, lamps ...Lamp) (*LightPoint, error) {
	g := pr.Geometry{Prim: pr.Points}
	for _, l := range lamps {
		g.Coords = append(g.Coords, l.Position)
		g.Colors = append(g.Colors, l.Color)
		g.Normals = append(g.Normals, l.Direction)
	}
	set, err := pr.NewGeoSet(g, pr.NewGeoState(pr.Appearance{LightPoint: &state, CastShadows: pr.Off}))
	if err != nil {
		return nil, fmt.Errorf("light point: %w", err)
	}
	p := new(LightPoint)
	p.init(p)
	p.add(set)
	return p, nil
}

func (*LightPoint) kind() kind { return lightPointKind }

func (p *LightPoint) copy() *LightPoint {
	c := new(LightPoint)
	c.init(c)
	c.replace(p.sets)
	return c
}
