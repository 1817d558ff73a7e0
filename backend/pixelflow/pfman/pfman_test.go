package pfman

import (
	"slices"
	"testing"
	"testing/fstest"

	"golang.org/x/text/encoding/unicode"
)

func TestFilesAsEditorsSaveThem(t *testing.T) {
	const text = "// rayé\nsurface s(vec2 k = 3) {}\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, text := range map[string]string{"UTF-16": wide, "marked": "\ufeff" + text, "old Mac": "// ray\x8e\rsurface s(vec2 k = 3) {}\r"} {
		p, err := LoadFS(fstest.MapFS{"s": {Data: []byte(text)}}, "s")
		if err != nil || len(p.Shaders()) != 1 || !slices.Equal(p.Shaders()[0].Params()[0].Value, []float32{3, 3}) {
			t.Errorf("%s: %v", name, err)
		}
	}
}
