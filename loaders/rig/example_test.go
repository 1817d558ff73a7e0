package rig_test

import (
	"fmt"
	"log"
	"testing"

	"github.com/go-gl/mathgl/mgl64"
	"github.com/reprise3d/reprise/builder"
	"github.com/reprise3d/reprise/loaders/rig"
	"github.com/reprise3d/reprise/pf"
)

func lift() ([]rig.Joint, []*rig.Clip) {
	clip, err := rig.NewClip("up", []rig.Track{{Property: rig.Translation, Times: []float32{0, 4}, Values: []float32{0, 0, 0, 0, 0, 10}}})
	if err != nil {
		log.Fatal(err)
	}
	return []rig.Joint{{Node: pf.NewDCS(), Parent: -1, Rest: rig.Pose{Scale: mgl64.Vec3{1, 1, 1}}}}, []*rig.Clip{clip}
}

func ExampleRig() {
	joints, clips := lift()
	r := rig.New(joints, clips, nil)
	if err := r.AddChild(joints[0].Node); err != nil {
		log.Fatal(err)
	}
	scene := pf.NewScene(r)

	r.Play()
	for frame := range uint64(3) {
		scene.App(frame, 3*float64(frame)) // as a pipe does
		fmt.Println(r.Time(), joints[0].Node.Matrix().At(2, 3))
	}
	// Output:
	// 0 0
	// 3 7.5
	// 2 5
}

func BenchmarkSkin(b *testing.B) {
	g := builder.Sphere(1, 100)
	vertices := len(g.Coords)
	influences := make([]rig.Influence, 4*vertices)
	for i := range influences {
		influences[i].Weight = 1
	}
	skin, err := rig.NewSkin(&g, []rig.Bone{{InverseBind: mgl64.Ident4()}}, influences)
	if err != nil {
		b.Fatal(err)
	}
	joints, clips := lift()
	r := rig.New(joints, clips, []*rig.Skin{skin})
	r.Play()
	for b.Loop() {
		r.Seek(r.Time() + 0.1)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*vertices), "ns/vertex")
}
