package dted

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl64"

	"github.com/reprise3d/reprise/loaders/internal/raster"
	"github.com/reprise3d/reprise/loaders/internal/store"
)

// cell returns a file of two columns of three posts, from 9°30' S, 120° W.
func cell() []byte {
	data := fmt.Appendf(nil, "%-*s", headersSize, "UHL11200000W0093000S06000300NA  U              00020003")
	for column, heights := range [][]uint16{{1, 2, 0x8000 | 3}, {4, 0xffff, 6}} {
		record := []byte{sentinel, 0, 0, byte(column), 0, byte(column), 0, 0}
		sum := uint32(0)
		for _, h := range heights {
			record = binary.BigEndian.AppendUint16(record, h)
		}
		for _, b := range record {
			sum += uint32(b)
		}
		data = append(data, binary.BigEndian.AppendUint32(record, sum)...)
	}
	return data
}

func read(data []byte) (*raster.Raster, *raster.Window, error) {
	r, err := Open(store.NewReader(data))
	if err != nil {
		return nil, nil, err
	}
	w, err := r.Window(context.Background(), new(raster.Cache), mgl64.Vec2{}, mgl64.Vec2{9, 9}, mgl64.Vec2{1, 1})
	return r, w, err
}

func TestPostsRunFromTheSouthWest(t *testing.T) {
	for _, label := range []string{"", fmt.Sprintf("%-80s%-80s", "VOL1", "HDR1")} {
		r, w, err := read(append([]byte(label), cell()...))
		if err != nil {
			t.Fatal(err)
		}
		var heights []float32
		for i := range 6 {
			heights = append(heights, w.Height(mgl64.Vec2{float64(i % 2), float64(i / 2)}))
		}
		if got, want := fmt.Sprint(heights), "[-3 6 2 NaN 1 4]"; got != want {
			t.Errorf("from the north-west the heights are %s, want %s", got, want)
		}
		if p := r.Place(mgl64.Vec2{1, 0}); math.Abs(p.Lon-(-120+1.0/60))+math.Abs(p.Lat-(-9.5+1.0/60)) > 1e-12 {
			t.Errorf("the north-east post is at %v", p)
		}
	}
}

func TestDamageIsAnError(t *testing.T) {
	data := cell()
	for n := range data {
		if _, _, err := read(data[:n:n]); err == nil {
			t.Fatalf("%d of %d bytes gave no error", n, len(data))
		}
	}
	data[len(data)-5]++
	if _, _, err := read(data); err == nil || !strings.Contains(err.Error(), "column 1 is damaged") {
		t.Errorf("a wrong checksum gives %v", err)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(cell())
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, w, err := read(data); err == nil && w == nil {
			t.Error("a file that opens has no posts")
		}
	})
}
