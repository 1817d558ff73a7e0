package resource

import (
	"sync/atomic"

	"github.com/reprise3d/reprise/backend/pixelflow/internal/shade"
	"github.com/reprise3d/reprise/backend/pixelflow/internal/texture"
)

// A Group is the items with one material and the same kinds of vertex array, which are
// shaded together. The zero Group is the background.
type Group struct {
	Material *Material
	// Extras says whether its items have them.
	Extras bool
	// Hash is a random number, for tables of groups.
	Hash uint32

	arrays   shade.ArraysKey
	textures *texture.Bound // of direct primitives
	programs shortList[programSet]
}

// A programSet is a group's programs for one kind of view. They are compiled at first use.
type programSet struct {
	code     *Code
	scene    shade.SceneKey
	byOutput [shade.Outputs]atomic.Pointer[shade.Program]
	image    atomic.Pointer[shade.Program]
}

// maxViewKinds is how many kinds of view a group keeps its programs for. Others must be
// looked up again, and compiled again if they hold pfman functions and no group has them.
const maxViewKinds = 8

func (g *Group) programsFor(code *Code, scene *shade.SceneKey) *programSet {
	return g.programs.find(
		func(set *programSet) bool { return set.code == code && set.scene == *scene },
		func() *programSet { return &programSet{code: code, scene: *scene} },
		maxViewKinds)
}

// Program returns the program that works out one output for g's surfaces, in a view.
func (g *Group) Program(code *Code, scene *shade.SceneKey, out shade.Output) (*shade.Program, error) {
	slot := &g.programsFor(code, scene).byOutput[out]
	if p := slot.Load(); p != nil {
		return p, nil
	}
	key := shade.Key{Output: out, Scene: *scene, Arrays: g.arrays, Extras: g.Extras}
	if g.Material != nil {
		key.Material = g.Material.Key
	}
	return code.programInto(slot, key)
}

// ImageProgram returns the program of a view's image function, and has g keep it.
func (g *Group) ImageProgram(code *Code, key shade.Key) (*shade.Program, error) {
	slot := &g.programsFor(code, &key.Scene).image
	if p := slot.Load(); p != nil {
		return p, nil
	}
	return code.programInto(slot, key)
}
