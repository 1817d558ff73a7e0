package loaders_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/pf"
)

func TestModelWithNoRigCanBeCopied(t *testing.T) {
	for name, text := range map[string]string{
		"car.obj": "v 0 0 0\nv 1 0 0\nv 0 1 0\no door\nf 1 2 3\no roof\nf 3 2 1\n",
		"car.gltf": `{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 1]}], "nodes": [{"name": "door"}, {"camera": 0, "translation": [0, 2, 0]}],
			"cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]}`,
	} {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		model, err := loaders.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		copied, err := model.Copy()
		if err != nil {
			t.Fatal(err)
		}
		door, _ := pf.Find[pf.Node](model.Root, "door")
		otherDoor, ok := pf.Find[pf.Node](copied.Root, "door")
		if !ok || door == otherDoor || copied.Copy == nil || pf.Outline(copied.Root) != pf.Outline(model.Root) {
			t.Errorf("%s: the copy is\n%s", name, pf.Outline(copied.Root))
		}
		for _, camera := range copied.Cameras {
			view := pf.NewChannel(pf.NewScene(copied.Root))
			if !camera.Apply(view) || view.Camera.Eye[2] != 2 || model.Cameras[0].Apply(view) {
				t.Errorf("%s: the copy's camera is not its own", name)
			}
		}
	}
}
