package meshopt

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
)

type testCase struct {
	Name, Mode, Filter string
	Count, Stride      int
	Src, Want          []byte
}

func readCases(t testing.TB) (cases []testCase) {
	f, err := os.Open("testdata/cases.json.gz")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	r, err := gzip.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	if err := json.NewDecoder(r).Decode(&cases); err != nil {
		t.Fatal(err)
	}
	return cases
}

// matches allows the one unit of error that the specification does.
func (c testCase) matches(got []byte) bool {
	if c.Filter == "NONE" || c.Filter == "EXPONENTIAL" || len(got) != len(c.Want) {
		return bytes.Equal(got, c.Want)
	}
	for i := 0; i < len(got); i += c.Stride / 4 {
		diff := int16(int8(got[i] - c.Want[i]))
		if c.Stride == 8 {
			diff = int16(binary.LittleEndian.Uint16(got[i:]) - binary.LittleEndian.Uint16(c.Want[i:]))
		}
		if diff < -1 || diff > 1 {
			return false
		}
	}
	return true
}

func TestMatchesReferenceDecoder(t *testing.T) {
	for _, c := range readCases(t) {
		if got, err := Decode(c.Src, c.Count, c.Stride, c.Mode, c.Filter); err != nil || !c.matches(got) {
			t.Errorf("%s: wrong bytes, or error %v", c.Name, err)
		}
	}
}

func TestCutAtEveryByte(t *testing.T) {
	for _, c := range readCases(t) {
		for n := range c.Src {
			if _, err := Decode(c.Src[:n:n], c.Count, c.Stride, c.Mode, c.Filter); err == nil && c.Mode != "TRIANGLES" { // which has no end mark
				t.Fatalf("%s cut at %d: no error", c.Name, n)
			}
		}
	}
}

func TestErrors(t *testing.T) {
	src := append([]byte{0xa0}, make([]byte, 40)...)
	for want, c := range map[string]testCase{
		"unknown mode":       {Mode: "FANS", Count: 1, Stride: 4},
		"unknown filter":     {Mode: "ATTRIBUTES", Filter: "BLUR", Count: 1, Stride: 4},
		"multiple of 4":      {Mode: "ATTRIBUTES", Count: 1, Stride: 6},
		"byteStride of 4":    {Mode: "ATTRIBUTES", Filter: "QUATERNION", Count: 1, Stride: 4},
		"left over":          {Mode: "ATTRIBUTES", Count: 1, Stride: 4},
		"cut short":          {Mode: "ATTRIBUTES", Count: 1e8, Stride: 4},
		"over the limit":     {Mode: "ATTRIBUTES", Count: 1e9, Stride: 4},
		"invalid count":      {Mode: "INDICES", Count: -1, Stride: 4},
		"first byte 0xa0 is": {Mode: "TRIANGLES", Count: 3, Stride: 4},
	} {
		if _, err := Decode(src, c.Count, c.Stride, c.Mode, c.Filter); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	for _, c := range readCases(b) {
		b.Run(c.Name, func(b *testing.B) {
			b.SetBytes(int64(len(c.Want)))
			for b.Loop() {
				_, _ = Decode(c.Src, c.Count, c.Stride, c.Mode, c.Filter)
			}
		})
	}
}

func FuzzDecode(f *testing.F) {
	modes := []string{"ATTRIBUTES", "TRIANGLES", "INDICES"}
	filters := []string{"NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"}
	for _, c := range readCases(f) {
		f.Add(c.Src, c.Count, c.Stride, uint(slices.Index(modes, c.Mode)), uint(slices.Index(filters, c.Filter)))
	}
	f.Fuzz(func(t *testing.T, src []byte, count, stride int, mode, filter uint) {
		out, err := Decode(src, count, stride, modes[mode%3], filters[filter%5])
		if err == nil && len(out) != count*stride {
			t.Errorf("%d bytes for %d elements of %d", len(out), count, stride)
		}
	})
}
