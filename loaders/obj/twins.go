package obj

import (
	"math"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// twins finds the materials whose faces come in pairs, back to back. Programs such as
// SketchUp write a face so when its sides are painted differently. Such a file does say
// which side is meant, and were both sides of each face drawn, one would hide the other.
type twins struct {
	// oneIn is how sparsely faces are sampled. It goes by their hash, so that both of a
	// pair are in the sample or neither is.
	oneIn uint64
	faces map[sideKey]*pr.GeoState
}

// A sideKey is one side of the polygon that has some corners.
type sideKey struct {
	corners uint64 // a hash that does not depend on their order
	side    bool
}

func newTwins(faces int) *twins {
	const sampleSize = 1 << 14
	return &twins{oneIn: uint64(faces/sampleSize + 1), faces: map[sideKey]*pr.GeoState{}}
}

func (t *twins) add(corners []builder.Vertex, state *pr.GeoState) {
	const golden = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio, which mixes bits well
	var key sideKey
	for i := range corners {
		var hash uint64
		for _, v := range corners[i].Position {
			hash = (hash ^ math.Float64bits(v+0)) * golden // -0 + 0 is 0
			hash ^= hash >> 32
		}
		key.corners += hash
	}
	if len(corners) < 3 || key.corners%t.oneIn != 0 {
		return
	}
	var area mgl64.Vec3
	origin := corners[0].Position
	for i := 2; i < len(corners); i++ {
		area = area.Add(corners[i-1].Position.Sub(origin).Cross(corners[i].Position.Sub(origin)))
	}
	key.side = area.Dot(mgl64.Vec3{1, math.E, math.Pi}) > 0 // any direction that real faces avoid
	t.faces[key] = state
}

// cullBackFaces turns culling on in the materials of which most faces have a twin.
func (t *twins) cullBackFaces(root pf.Node) {
	const pairsForEachLoner = 4
	score := map[*pr.GeoState]int{}
	for key, state := range t.faces {
		if _, paired := t.faces[sideKey{key.corners, !key.side}]; paired {
			score[state]++
		} else {
			score[state] -= pairsForEachLoner
		}
	}
	culled := map[*pr.GeoState]*pr.GeoState{}
	for state, n := range score {
		if n > 0 {
			a := state.Appearance()
			a.Cull = pr.CullBack
			culled[state] = pr.NewGeoState(a)
		}
	}
	for v := range pf.Walk(root) {
		geode, ok := v.Node.(*pf.Geode)
		if !ok || len(culled) == 0 {
			continue
		}
		sets := geode.GeoSets()
		for i, set := range sets {
			if state := culled[set.State()]; state != nil {
				sets[i] = set.WithState(state)
			}
		}
		geode.SetGeoSets(sets...)
	}
}
