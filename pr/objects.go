package pr

import (
	"cmp"
	"image"
	"slices"
)

// A VisibleObject is what a frame shows of one object.
type VisibleObject struct {
	// ID is its value in [Frame.IDs]. Class is that of its first pixel, or 0 if the frame has
	// no Classes.
	ID, Class uint32
	// Box is the least rectangle that holds its pixels, and Pixels is their number.
	Box    image.Rectangle
	Pixels int
}

// AppendObjects appends to dst each object in f's IDs, in order of ID. It appends nothing
// if f has no IDs.
func (f *Frame) AppendObjects(dst []VisibleObject) []VisibleObject {
	start, width := len(dst), f.Rect.Dx()
	for y := range len(f.IDs) / max(width, 1) {
		row := f.IDs[y*width:][:width]
		for left, right := 0, 0; left < width; left = right {
			id := row[left]
			for right < width && row[right] == id {
				right++
			}
			if id == 0 {
				continue
			}
			i, known := slices.BinarySearchFunc(dst[start:], id, func(o VisibleObject, id uint32) int { return cmp.Compare(o.ID, id) })
			if !known {
				dst = slices.Insert(dst, start+i, VisibleObject{ID: id})
			}
			o := &dst[start+i]
			if !known && len(f.Classes) > 0 {
				o.Class = f.Classes[y*width+left]
			}
			o.Box = o.Box.Union(image.Rect(left, y, right, y+1).Add(f.Rect.Min))
			o.Pixels += right - left
		}
	}
	return dst
}
