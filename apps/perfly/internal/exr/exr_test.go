package exr

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
)

func TestRowsAreWhereTheOffsetsSay(t *testing.T) {
	var file bytes.Buffer
	pixels := []mgl32.Vec4{{1, 2, 3, 4}, {5, 6, 7, 8}, {900, 0.5, 0, 1}, {13, 14, 15, 16}}
	if err := Write(&file, pixels, 2, 2); err != nil {
		t.Fatal(err)
	}
	data := file.Bytes()
	rest, ok := bytes.CutPrefix(data, []byte("v/1\x01\x02\x00\x00\x00"))
	if !ok {
		t.Fatalf("the file starts with %q", data[:8])
	}
	attributes := map[string][]byte{}
	for rest[0] != 0 {
		fields := bytes.SplitN(rest, []byte{0}, 3)
		size := binary.LittleEndian.Uint32(fields[2])
		attributes[string(fields[0])], rest = fields[2][4:4+size], fields[2][4+size:]
	}
	if len(attributes) != 8 || string(attributes["dataWindow"]) != "\x00\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00" {
		t.Errorf("got attributes %q", attributes)
	}

	var row struct {
		Y, Size int32
		Values  [8]float32
	}
	second := data[binary.LittleEndian.Uint64(rest[1+8:]):]
	if n, err := binary.Decode(second, binary.LittleEndian, &row); err != nil || n != len(second) {
		t.Fatal(n, err)
	}
	if row.Y != 1 || row.Size != 32 || !slices.Equal(row.Values[:], []float32{1, 16, 0, 15, 0.5, 14, 900, 13}) {
		t.Errorf("got %+v", row)
	}
}
