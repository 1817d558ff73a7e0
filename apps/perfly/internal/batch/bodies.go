package batch

import (
	"fmt"
	"math"
	"slices"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A body is a model in every copy of the scene.
type body struct {
	model     *loaders.Model // which is in none, so that it stays as it was loaded
	id        uint32         // its links have those that follow
	links     []string
	instances []instance
}

// An instance is a body in one copy.
type instance struct {
	scene *pf.Scene
	node  *pf.DCS
	model *loaders.Model
}

// A link is one of a robot's.
type link struct {
	body *body
	name string
}

type linkInfo struct {
	Name     string `json:"name"`
	Handle   int    `json:"handle"`
	ObjectID uint32 `json:"object_id"`
}

type jointInfo struct {
	Name   string    `json:"name"`
	Limits []float64 `json:"limits,omitempty"`
}

var upAxes = map[string]source.Axis{"": 0, "x": source.XUp, "y": source.YUp, "z": source.ZUp}

func (s *server) load(r *request, a struct {
	Path      string
	AllowDirs []string `json:"allow_dirs"`
	Collision bool
	Up        string
}) (reply, error) {
	up, ok := upAxes[a.Up]
	if !ok {
		return reply{}, fmt.Errorf("up is %q; want x, y or z", a.Up)
	}
	model, err := loaders.LoadWith(r.ctx, a.Path, loaders.Options{AllowDirs: a.AllowDirs, Collision: a.Collision, Up: up})
	if err != nil {
		return reply{}, err
	}
	return s.addBody(model)
}

// addBody puts a model in every copy, and describes it.
func (s *server) addBody(model *loaders.Model) (reply, error) {
	b := &body{model: model, id: s.lastID + 1}
	if model.Robot != nil {
		b.links = model.Robot.Links()
	}
	answer, err := s.add(b)
	if err != nil {
		return answer, err
	}
	s.lastID = b.id + uint32(len(b.links))
	answer.ObjectID = b.id
	answer.Warnings = model.Warnings
	if model.Rig != nil && len(model.Rig.Clips()) > 0 {
		answer.Seconds = model.Rig.Clips()[0].Duration()
	}
	if model.Robot == nil {
		return answer, nil
	}
	for i, name := range b.links {
		answer.Links = append(answer.Links, linkInfo{name, len(s.entities), b.linkID(i)})
		s.entities = append(s.entities, &link{b, name})
	}
	for _, dof := range model.Robot.DOFs() {
		joint := jointInfo{Name: dof.Name}
		if !math.IsInf(dof.Upper-dof.Lower, 0) {
			joint.Limits = []float64{dof.Lower, dof.Upper}
		}
		answer.Joints = append(answer.Joints, joint)
	}
	return answer, nil
}

func (b *body) linkID(i int) uint32 { return b.id + 1 + uint32(i) }

func (s *server) remove(_ *request, a handleOnly) (reply, error) {
	b, err := find[*body](s, a.Handle)
	if err != nil {
		return reply{}, err
	}
	clear(s.entities[a.Handle:][:1+len(b.links)])
	b.model = nil
	return reply{}, b.resize(nil)
}

func (b *body) resize(stages []*stage) error {
	kept := min(len(stages), len(b.instances))
	for _, in := range b.instances[kept:] {
		in.scene.RemoveChild(in.node)
	}
	b.instances = slices.Delete(b.instances, kept, len(b.instances))
	for _, st := range stages[kept:] {
		model, err := b.model.Copy()
		if err != nil {
			return err
		}
		for v := range pf.Walk(model.Root) {
			if _, isLight := v.Node.(*pf.LightSource); isLight {
				v.Node.SetMask(pf.Cull, 0)
			}
		}
		for i, name := range b.links {
			model.Robot.Link(name).SetID(b.linkID(i))
		}
		in := instance{scene: st.scene, node: pf.NewDCS(model.Root), model: model}
		in.node.SetID(b.id)
		if err := st.scene.AddChild(in.node); err != nil {
			return err
		}
		b.instances = append(b.instances, in)
	}
	return nil
}

func (b *body) property(name string) property {
	switch name {
	case "pose":
		return property{width: 16, set: func(i int, v []float64) { b.instances[i].node.SetMatrix(matrixOf(v)) }}
	case "visible":
		return property{width: 1, set: func(i int, v []float64) { b.instances[i].show(v[0] != 0) }}
	case "class":
		return property{width: 1, check: checkClass, set: func(i int, v []float64) { b.instances[i].node.SetClass(uint32(v[0])) }}
	case "color":
		return property{width: 4, check: notNegative, set: b.setColor}
	case "joints":
		if b.model.Robot != nil {
			return property{width: len(b.model.Robot.DOFs()), set: b.setJoints}
		}
	case "time":
		if b.model.Rig != nil && len(b.model.Rig.Clips()) > 0 {
			return property{width: 1, set: b.setTime}
		}
	}
	return property{}
}

func (in *instance) show(visible bool) {
	var mask uint32
	if visible {
		mask = math.MaxUint32
	}
	in.node.SetMask(pf.Cull, mask)
	in.node.SetMask(pf.Isect, mask)
}

func checkClass(v []float64) error {
	if v[0] < 0 || v[0] > math.MaxUint32 || v[0] != math.Floor(v[0]) {
		return fmt.Errorf("%g is not a whole number from 0 to %d", v[0], uint32(math.MaxUint32))
	}
	return nil
}

func (b *body) setColor(stage int, color []float64) {
	in := &b.instances[stage]
	if paint, ok := in.model.Root.UserData().(*pr.Flux[pr.Material]); ok { // a mesh of our own
		paint.Update(func(m []pr.Material) { m[0].Color = colorOf(color).Vec3().Vec4(1) })
		tint(in.node, []float64{1, 1, 1, color[3]})
	} else if len(b.links) == 0 {
		tint(in.node, color)
	}
	for _, name := range b.links {
		(&link{b, name}).setColor(stage, color)
	}
}

// tint multiplies the colour and the opacity of all below a node.
func tint(node pf.Node, color []float64) {
	c := colorOf(color)
	node.SetAccent(pr.Accent{Tint: c.Vec3().Vec4(1), Fade: 1 - c[3]})
}

func (b *body) setJoints(stage int, values []float64) {
	_ = b.instances[stage].model.Robot.SetValues(values) // they are finite, and as many as it needs
}

func (b *body) setTime(stage int, seconds []float64) {
	rig := b.instances[stage].model.Rig
	if rig.Clip() == nil {
		rig.Select(rig.Clips()[0])
	}
	rig.Seek(seconds[0])
}

func (b *body) worldPose(stage int) (mgl64.Mat4, error) {
	if b.model == nil {
		return mgl64.Mat4{}, errRemoved
	}
	return b.instances[stage].node.Matrix(), nil
}

// resize does nothing, since a link's state is in its body.
func (*link) resize([]*stage) error { return nil }

func (l *link) node(stage int) *pf.DCS { return l.body.instances[stage].model.Robot.Link(l.name) }

func (l *link) property(name string) property {
	switch name {
	case "class":
		return property{width: 1, check: checkClass, set: l.setClass}
	case "color":
		return property{width: 4, check: notNegative, set: l.setColor}
	}
	return property{}
}

// shape returns the node of what the link itself draws, without the links that hang from it, or nil.
func (l *link) shape(stage int) pf.Node { return l.body.instances[stage].model.Robot.Shape(l.name) }

func (l *link) setClass(stage int, class []float64) {
	if shape := l.shape(stage); shape != nil {
		shape.SetClass(uint32(class[0]))
	}
}

func (l *link) setColor(stage int, color []float64) {
	if shape := l.shape(stage); shape != nil {
		tint(shape, color)
	}
}

func (l *link) worldPose(stage int) (mgl64.Mat4, error) {
	if l.body.model == nil {
		return mgl64.Mat4{}, errRemoved
	}
	return pf.WorldMatrix(l.body.instances[stage].scene, l.node(stage))
}
