package npy

import (
	"bytes"
	"strings"
	"testing"

	"github.com/go-gl/mathgl/mgl32"
)

func TestWrite(t *testing.T) {
	var ids, normals bytes.Buffer
	if err := Write(&ids, []uint32{1, 258}, 2, 1); err != nil {
		t.Fatal(err)
	}
	if err := Write(&normals, []mgl32.Vec3{{0, 1, -2}}, 1, 1); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ got, dict, data string }{
		{ids.String(), "{'descr': '<u4', 'fortran_order': False, 'shape': (1, 2), }", "\x01\x00\x00\x00\x02\x01\x00\x00"},
		{normals.String(), "{'descr': '<f4', 'fortran_order': False, 'shape': (1, 1, 3), }", "\x00\x00\x00\x00\x00\x00\x80\x3f\x00\x00\x00\xc0"},
	} {
		want := "\x93NUMPY\x01\x00\x76\x00" + c.dict + strings.Repeat(" ", 117-len(c.dict)) + "\n" + c.data
		if c.got != want {
			t.Errorf("got  %q\nwant %q", c.got, want)
		}
	}
}
