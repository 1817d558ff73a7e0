package source_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders/internal/finish"
	"github.com/reprise3d/reprise/loaders/source"
	"github.com/reprise3d/reprise/pf"
)

var tree = fstest.MapFS{
	"car/car.obj": {Data: []byte("model")}, "car/Maps/Red Paint.PNG": {Data: []byte("paint")}, "car/textures/tyre.png": {Data: []byte("tyre")},
	"car/cafe\u0301.mtl": {Data: []byte("library")}, "common/road.png": {Data: []byte("road")},
}

func ExampleFile_Open() {
	model, err := source.Open(context.Background(), "car/car.obj", source.Options{FS: tree})
	if err != nil {
		log.Fatal(err)
	}
	side, err := model.Open(`C:\Users\someone\maps\red paint.png`)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(side.Name)
	// Output: car/Maps/Red Paint.PNG
}

func TestSideFiles(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, tree); err != nil {
		t.Fatal(err)
	}
	linked := os.Symlink(filepath.Join(dir, "common", "road.png"), filepath.Join(dir, "car", "link.png")) == nil
	for prefix, o := range map[string]source.Options{"": {FS: tree}, dir: {}} {
		open := func(name string) string {
			f, err := source.Open(t.Context(), filepath.ToSlash(filepath.Join(prefix, "car/car.obj")), o)
			if err == nil {
				f, err = f.Open(name)
			}
			if err != nil {
				return err.Error()
			}
			return string(f.Data)
		}
		cases := map[string]string{
			`maps\RED%20paint.png`: "paint", "/home/x/car/Maps/Red Paint.PNG": "paint", "../old/tyre.png": "tyre", "caf\u00e9.mtl": "library",
			"gone.png": "gone.png: file does not exist", "../common/road.png": "-allow-dir", "Maps": "does not exist", "ftp://example.invalid/a": "network",
		}
		if linked && o.FS == nil {
			cases["link.png"] = "-allow-dir"
		}
		for name, want := range cases {
			if got := open(name); !strings.HasSuffix(got, want) && (len(want) < 7 || !strings.Contains(got, want)) {
				t.Errorf("in %q, %s gives %q, want %q", prefix, name, got, want)
			}
		}
		o.AllowDirs = []string{filepath.Join(prefix, "common")}
		if got := open("../common/road.png"); got != "road" {
			t.Errorf("in %q, an allowed folder gives %q", prefix, got)
		}
	}
}

func TestProgressRisesAndReportsCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var seen []float64
	f, err := source.Open(ctx, "car/car.obj", source.Options{FS: tree, Progress: func(share float64) { seen = append(seen, share) }})
	if err != nil {
		t.Fatal(err)
	}
	err = errors.Join(f.Progress(0.5), f.Progress(0.2), f.Progress(7))
	cancel()
	if err != nil || fmt.Sprint(seen) != "[0.5 1]" || !errors.Is(f.Progress(1), context.Canceled) {
		t.Errorf("saw %v, with errors %v and %v", seen, err, f.Progress(1))
	}
}

func TestWarningsAreDistinctAndFew(t *testing.T) {
	f, _ := source.Open(t.Context(), "car/car.obj", source.Options{FS: tree})
	for i := range 120 {
		f.Warnf("warning %d", max(i, 9))
	}
	if w := f.Warnings(); len(w) != 101 || !strings.HasSuffix(w[100], "11 more warnings") {
		t.Errorf("%d warnings, ending with %q", len(w), w[len(w)-1])
	}
}

func TestWarningsAfterLoadingGoToTheProgram(t *testing.T) {
	var late []string
	f := source.New(t.Context(), "m", nil, source.Options{LateWarning: func(w string) { late = append(late, w) }})
	kept, m := f.Finished(), &source.Model{Root: pf.NewGroup()}
	kept.Warnf("early")
	err := finish.Model(m, f, source.ZUp)
	for _, w := range []string{"early", "late", "late"} {
		kept.Warnf("%s", w)
	}
	if err != nil || fmt.Sprint(m.Warnings, late) != "[early] [late]" {
		t.Errorf("the warnings are %q and then %q, with the error %v", m.Warnings, late, err)
	}
}
