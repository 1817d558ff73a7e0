package loaders_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"image/color"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/loaders/internal/sourcetest"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func zipped(files sourcetest.Files) string {
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		w, err := z.Create(name)
		check(err)
		_, err = w.Write([]byte(files[name]))
		check(err)
	}
	check(z.Close())
	return out.String()
}

func tarred(files sourcetest.Files) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for name, data := range files {
		check(w.WriteHeader(&tar.Header{Name: name, Size: int64(len(data))}))
		_, err := w.Write([]byte(data))
		check(err)
	}
	check(w.Close())
	return out.String()
}

func gzipped(data string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write([]byte(data))
	check(errors.Join(err, w.Close()))
	return out.String()
}

const (
	sail    = "mtllib sail.mtl\nusemtl cloth\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n"
	sailMTL = "newmtl cloth\nmap_Kd ..\\Textures\\tür.png\nmap_Ke ../textures/glow.png\n"
)

var (
	dot  = sourcetest.PNG(color.NRGBA{A: 255})
	boat = sourcetest.Files{
		"boat/source/sail.obj": sail, "boat/source/sail.mtl": sailMTL, "boat/textures/tür.png": dot, "boat/textures/glow.png": dot,
		"__MACOSX/._sail.obj": "junk", "license.txt": "CC0",
	}
)

// onDisk writes files into a new folder, and returns that.
func onDisk(t *testing.T, files sourcetest.Files) string {
	dir := t.TempDir()
	for name, data := range files {
		name = filepath.Join(dir, name)
		check(os.MkdirAll(filepath.Dir(name), 0o777))
		check(os.WriteFile(name, []byte(data), 0o666))
	}
	return dir
}

func isTextured(m *loaders.Model) bool {
	v := sourcetest.Looks(m.Root)[0].Material
	return v != nil && v.ColorMap.Texture != nil && v.EmissiveMap.Texture != nil
}

func TestModelsOpenAsTheyAreDownloaded(t *testing.T) {
	dir := onDisk(t, sourcetest.Files{
		"boat.zip":    zipped(boat),
		"boat.tar.gz": gzipped(tarred(boat)),
		"download":    zipped(boat),
		"windows.zip": zipped(sourcetest.Files{`a\sail.obj`: sail, `a\SAIL.MTL`: sailMTL, "textures\\t\x81r.png": dot, "../../textures/glow.png": dot}),
		"nested.zip": zipped(sourcetest.Files{
			"source/boat.zip": zipped(sourcetest.Files{"sail.obj": sail, "sail.mtl": sailMTL}), "textures/tür.png": dot, "textures/glow.png": dot,
		}),
		"sail.obj.gz": gzipped(sail[:20]) + gzipped(sail[20:]), "sail.mtl.gz": gzipped(sailMTL), "tür.png.gz": gzipped(dot), "glow.png": dot,
	})
	for _, name := range []string{
		"boat.zip", "boat.tar.gz", "download", "windows.zip", "nested.zip", "sail.obj.gz",
		"boat.zip/boat/source/sail.obj", "nested.zip/source/boat.zip/sail.obj",
	} {
		for path, o := range map[string]loaders.Options{filepath.Join(dir, name): {}, name: {FS: os.DirFS(dir)}} {
			m, err := loaders.LoadWith(t.Context(), path, o)
			if err != nil || len(m.Warnings) > 0 || !isTextured(m) {
				t.Errorf("%s gives %+v and the error %v", path, m, err)
			}
		}
	}
}

func TestAnArchivesOtherModelsAreNamed(t *testing.T) {
	const triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
	fsys := fstest.MapFS{"set.zip": {Data: []byte(zipped(sourcetest.Files{"a.obj": triangle, "b.obj": triangle + "f 3 2 1\n"}))}}
	m, err := loaders.LoadWith(t.Context(), "set.zip", loaders.Options{FS: fsys})
	check(err)
	if len(sourcetest.Corners(m.Root)) != 6 || len(m.Warnings) != 1 || !strings.HasSuffix(m.Warnings[0], "as in set.zip/a.obj") {
		t.Errorf("the warnings are %q", m.Warnings)
	}
}

func TestBadArchivesGiveErrorsAndTakeNoMemory(t *testing.T) {
	whole := zipped(boat)
	liar := []byte(zipped(sourcetest.Files{"a.obj": sail}))
	binary.LittleEndian.PutUint32(liar[bytes.Index(liar, []byte("PK\x01\x02"))+24:], 3<<30) // its size, in the index
	deep := sail
	for range 4 {
		deep = zipped(sourcetest.Files{"a.zip": deep})
	}
	cases := map[string]string{
		"holds no model":       zipped(sourcetest.Files{"readme.txt": "hello"}),
		"zip file is damaged":  whole[:len(whole)/2],
		"gzip file is damaged": gzipped(sail)[:40],
		"cut short in":         tarred(sourcetest.Files{"a.obj": sail})[:520],
		"more than the limit":  string(liar),
		"nested more than":     deep,
		"m.zip/a.obj:1":        zipped(sourcetest.Files{"a.obj": "v x"}),
		`m.zip/a\x1b\n.obj`:    zipped(sourcetest.Files{"a\x1b\n.obj": ""}),
	}
	if !testing.Short() {
		cases["it expands to more"] = strings.Repeat(gzipped(strings.Repeat(" ", 4<<20)), 80)
	}
	for want, data := range cases {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := loaders.LoadWith(t.Context(), "m.zip", loaders.Options{FS: fstest.MapFS{"m.zip": {Data: []byte(data)}}})
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), want) || taken > 32<<20 {
			t.Errorf("got the error %v after %d bytes, want %q", err, taken, want)
		}
	}
}

func TestSideFilesOutsideTheFolder(t *testing.T) {
	files := maps.Clone(boat)
	files["boat/source/sail.mtl"] += "map_Ks D:\\work\\gone.png\nbump ../gone/bump.png\n"
	dir := onDisk(t, files)
	name, textures := filepath.Join(dir, "boat/source/sail.obj"), filepath.Join(dir, "boat", "textures")

	m, err := loaders.Load(name)
	check(err)
	advice := slices.DeleteFunc(slices.Clone(m.Warnings), func(w string) bool { return !strings.Contains(w, "allow-dir") })
	if isTextured(m) || len(m.Warnings) != 3 || len(advice) != 1 || !strings.HasSuffix(strings.Trim(advice[0], `"'`), textures) {
		t.Errorf("the warnings are %q", m.Warnings)
	}
	for _, o := range []loaders.Options{{AllowDirs: []string{textures}}, {AllowRelative: true}} {
		m, err := loaders.LoadWith(t.Context(), name, o)
		if err != nil || !isTextured(m) || len(m.Warnings) != 2 {
			t.Errorf("%+v gives %+v and the error %v", o, m, err)
		}
	}

	// An absolute path is no relative one.
	secret := filepath.Join(onDisk(t, sourcetest.Files{"secret.png": dot}), "secret.png")
	check(os.WriteFile(filepath.Join(dir, "boat/source/sail.mtl"), []byte("newmtl cloth\nmap_Kd "+secret), 0o666))
	m, err = loaders.LoadWith(t.Context(), name, loaders.Options{AllowRelative: true})
	if err != nil || sourcetest.Looks(m.Root)[0].Material.ColorMap.Texture != nil {
		t.Errorf("an absolute path was followed, or gave the error %v", err)
	}
}

func FuzzArchive(f *testing.F) {
	f.Add(zipped(boat))
	f.Add(tarred(boat))
	f.Add(gzipped(sail))
	f.Fuzz(func(t *testing.T, data string) {
		_, err := loaders.LoadWith(t.Context(), "m.zip", loaders.Options{FS: fstest.MapFS{"m.zip": {Data: []byte(data)}}})
		if err != nil && !strings.Contains(err.Error(), "m.zip") {
			t.Errorf("the error %q does not name the file", err)
		}
	})
}
