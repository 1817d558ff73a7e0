package pr_test

import (
	"image"
	"slices"
	"testing"

	"github.com/reprise3d/reprise/pr"
)

func TestObjectsOfSomeRows(t *testing.T) {
	whole := pr.NewFrame(4, 4, pr.OutputIDs|pr.OutputClasses)
	copy(whole.IDs, []uint32{
		5, 5, 5, 5,
		0, 9, 9, 0,
		2, 0, 0, 9,
		2, 0, 2, 0,
	})
	for i, id := range whole.IDs {
		whole.Classes[i] = 10 * id
	}
	var f pr.Frame
	f.SetRows(whole, 1, 3)
	want := []pr.VisibleObject{
		{ID: 100},
		{ID: 2, Class: 20, Box: image.Rect(0, 1, 3, 3), Pixels: 3},
		{ID: 9, Class: 90, Box: image.Rect(1, 0, 4, 2), Pixels: 3},
	}
	if got := f.AppendObjects([]pr.VisibleObject{{ID: 100}}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
