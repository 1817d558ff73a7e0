// Package coco writes the boxes and masks of the objects in some frames, in the format of
// the COCO data set.
package coco

import (
	"bufio"
	"encoding/json"
	"io"

	"github.com/reprise3d/reprise/pr"
)

// A Writer writes one file. It holds only a line for each image, so there may be any number.
type Writer struct {
	out         *bufio.Writer
	err         error
	images      []imageEntry
	annotations int
	objects     []pr.VisibleObject
}

type imageEntry struct {
	ID       int    `json:"id"`
	FileName string `json:"file_name"`
	Width    int    `json:"width"`
	Height   int    `json:"height"`
}

type annotation struct {
	ID           int    `json:"id"`
	ImageID      int    `json:"image_id"`
	CategoryID   uint32 `json:"category_id"`
	Box          [4]int `json:"bbox"`
	Area         int    `json:"area"`
	IsCrowd      int    `json:"iscrowd"`
	Segmentation mask   `json:"segmentation"`
	// ObjectID is not COCO's. It is the same for one object in every image.
	ObjectID uint32 `json:"object_id"`
}

type mask struct {
	Size   [2]int `json:"size"` // height and width
	Counts string `json:"counts"`
}

type category struct {
	ID            int    `json:"id"`
	Name          string `json:"name"`
	Supercategory string `json:"supercategory"`
}

// NewWriter starts a file.
func NewWriter(w io.Writer) *Writer {
	c := &Writer{out: bufio.NewWriter(w), images: []imageEntry{}}
	c.text(`{"info":{"description":"Rendered by Reprise"},"licenses":[],"annotations":[`)
	return c
}

func (c *Writer) text(s string) {
	if c.err == nil {
		_, c.err = c.out.WriteString(s)
	}
}

func (c *Writer) value(v any) {
	if c.err == nil {
		c.err = json.NewEncoder(c.out).Encode(v)
	}
}

// Add adds an image, numbered from 1, and an annotation for each of its objects that has a
// class. The frame must have IDs and Classes.
func (c *Writer) Add(fileName string, f *pr.Frame) error {
	entry := imageEntry{ID: len(c.images) + 1, FileName: fileName, Width: f.Rect.Dx(), Height: f.Rect.Dy()}
	c.images = append(c.images, entry)
	c.objects = f.AppendObjects(c.objects[:0])
	runs := columnRuns(f.IDs, entry.Width, entry.Height)
	for _, o := range c.objects {
		if o.Class == 0 {
			continue
		}
		if c.annotations > 0 {
			c.text(",")
		}
		c.annotations++
		box := o.Box.Sub(f.Rect.Min)
		c.value(annotation{
			ID:           c.annotations,
			ImageID:      entry.ID,
			CategoryID:   o.Class,
			Box:          [4]int{box.Min.X, box.Min.Y, box.Dx(), box.Dy()},
			Area:         o.Pixels,
			Segmentation: mask{[2]int{entry.Height, entry.Width}, compress(runs[o.ID].counts(len(f.IDs)))},
			ObjectID:     o.ID,
		})
	}
	return c.err
}

// Close ends the file. The classes are the names of those numbered from 1.
func (c *Writer) Close(classes []string) error {
	categories := []category{}
	for i, name := range classes {
		categories = append(categories, category{ID: i + 1, Name: name, Supercategory: name})
	}
	c.text(`],"images":`)
	c.value(c.images)
	c.text(`,"categories":`)
	c.value(categories)
	c.text("}\n")
	if c.err != nil {
		return c.err
	}
	return c.out.Flush()
}

// edges are the places, counted down each column in turn, at which an object's pixels start
// and end.
type edges []int

// columnRuns returns the edges of every ID.
func columnRuns(ids []uint32, width, height int) map[uint32]edges {
	runs := map[uint32]edges{}
	var current uint32
	for x := range width {
		for y := range height {
			if id := ids[y*width+x]; id != current {
				runs[current] = append(runs[current], x*height+y)
				runs[id] = append(runs[id], x*height+y)
				current = id
			}
		}
	}
	return runs
}

// counts returns the lengths of the runs in an image of that many pixels. They are outside and
// inside the object by turns, and the first is outside.
func (e edges) counts(pixels int) []int {
	var counts []int
	at := 0
	for _, edge := range append(e, pixels) {
		counts = append(counts, edge-at)
		at = edge
	}
	return counts
}

// compress returns counts as COCO's text. From the fourth on, each is given as its difference
// from the last but one. That is written five bits to a character, lowest first, in two's
// complement; a sixth bit says that more follow, and '0' is added.
func compress(counts []int) string {
	const (
		bits     = 5
		low      = 1<<bits - 1
		sign     = 1 << (bits - 1)
		moreFlag = 1 << bits
	)
	var text []byte
	for i, n := range counts {
		if i > 2 {
			n -= counts[i-2]
		}
		for more := true; more; {
			digit := byte(n & low)
			n >>= bits
			more = n != 0
			if digit&sign != 0 {
				more = n != -1
			}
			if more {
				digit |= moreFlag
			}
			text = append(text, '0'+digit)
		}
	}
	return string(text)
}
