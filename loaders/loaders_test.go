package loaders_test

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/png"
	"log"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/go-gl/mathgl/mgl32"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
	"github.com/reprise3d/reprise/pr"
)

// A format of one point, in Y-up coordinates.
func ExampleRegister() {
	loaders.Register(loaders.Format{
		Extensions: []string{".dot"},
		Up:         source.YUp,
		Sniff:      func(data []byte) bool { return bytes.HasPrefix(data, []byte("dot ")) },
		Decode: func(f *source.File) (*loaders.Model, error) {
			var p mgl32.Vec3
			if _, err := fmt.Sscanf(string(f.Data), "dot %g %g %g", &p[0], &p[1], &p[2]); err != nil {
				return nil, fmt.Errorf("%s:1: %w", f.Name, err)
			}
			point, err := pr.NewGeoSet(pr.Geometry{Prim: pr.Points, Coords: []mgl32.Vec3{p}}, nil)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", f.Name, err)
			}
			return &loaders.Model{Root: pf.NewGeode(point)}, nil
		},
	})

	files := fstest.MapFS{"misnamed.glb": {Data: []byte("dot 1 2 3")}}
	m, err := loaders.LoadWith(context.Background(), "misnamed.glb", loaders.Options{FS: files})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", m.Root.Bound().Center)
	// Output: [1 -3 2]
}

func ExampleLoad() {
	_, err := loaders.Load("nowhere/town.obj")
	fmt.Println(strings.HasPrefix(err.Error(), "nowhere/town.obj: "))
	// Output: true
}

func TestImagesLoadByThemselves(t *testing.T) {
	var file bytes.Buffer
	if err := png.Encode(&file, image.NewGray(image.Rect(0, 0, 4, 2))); err != nil {
		t.Fatal(err)
	}
	o := loaders.Options{FS: fstest.MapFS{"sky.png": {Data: file.Bytes()}, "cut.png": {Data: file.Bytes()[:40]}}}
	clamped := pr.Sampler{WrapU: pr.Clamp}
	if got, err := loaders.LoadTexture("sky.png", clamped, o); err != nil || got.Size() != image.Pt(4, 2) || got.Sampler() != clamped {
		t.Errorf("the texture is %v, with error %v", got, err)
	}
	p, err := loaders.LoadPanorama("sky.png", o)
	if err != nil {
		t.Fatal(err)
	}
	if width, height, _ := p.Pix(); width != 4 || height != 2 {
		t.Errorf("the panorama is %dx%d", width, height)
	}
	for _, name := range []string{"cut.png", "gone.png"} {
		_, asTexture := loaders.LoadTexture(name, clamped, o)
		_, asPanorama := loaders.LoadPanorama(name, o)
		for _, err := range []error{asTexture, asPanorama} {
			if err == nil || !strings.HasPrefix(err.Error(), name) {
				t.Errorf("%s gives error %v", name, err)
			}
		}
	}
}

func TestWhatIsNoModelIsNamed(t *testing.T) {
	files := fstest.MapFS{"a.glb": {}, "a.fbx": {Data: []byte("Kaydara")}, "b.glb": {Data: []byte("Kaydara")}, "folder/x": {}}
	for name, want := range map[string]string{"a.glb": "empty", "a.fbx": "unknown format", "b.glb": "bad JSON", "folder": "is a folder", "gone": "not exist"} {
		_, err := loaders.LoadWith(t.Context(), name, loaders.Options{FS: files})
		if err == nil || !strings.HasPrefix(err.Error(), name) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives error %v, want %q", name, err, want)
		}
	}
}
