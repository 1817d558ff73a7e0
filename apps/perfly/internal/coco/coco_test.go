package coco

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"github.com/reprise3d/reprise/pr"
)

func TestCompress(t *testing.T) {
	// 16 needs a second character, to be positive. 100 is 3·32 + 4. The last two are 3 - 16 and 101 - 100.
	if got, want := compress([]int{5, 16, 100, 3, 101}), "5`0T3C1"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFile(t *testing.T) {
	f := pr.NewFrame(3, 2, pr.OutputIDs|pr.OutputClasses)
	copy(f.IDs, []uint32{4, 0, 9, 7, 9, 9})
	copy(f.Classes, []uint32{2, 0, 1, 0, 1, 1})
	var text bytes.Buffer
	w := NewWriter(&text)
	if w.Add("a.png", f) != nil || w.Add("b.png", f) != nil || w.Close([]string{"cup", "plate"}) != nil {
		t.Fatal("writing failed")
	}
	var got struct {
		Images      []imageEntry
		Annotations []annotation
		Categories  []category
	}
	if err := json.Unmarshal(text.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	want := []annotation{
		{ID: 3, ImageID: 2, CategoryID: 2, Box: [4]int{0, 0, 1, 1}, Area: 1, Segmentation: mask{[2]int{2, 3}, "015"}, ObjectID: 4},
		{ID: 4, ImageID: 2, CategoryID: 1, Box: [4]int{1, 0, 2, 2}, Area: 3, Segmentation: mask{[2]int{2, 3}, "33"}, ObjectID: 9},
	}
	if len(got.Annotations) != 4 || !slices.Equal(got.Annotations[2:], want) {
		t.Errorf("got %+v", got.Annotations)
	}
	if got.Images[1] != (imageEntry{2, "b.png", 3, 2}) || got.Categories[1] != (category{2, "plate", "plate"}) {
		t.Errorf("got %+v and %+v", got.Images, got.Categories)
	}
}
