package text

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func encodeUTF16(s string, order binary.AppendByteOrder) (b []byte) {
	for _, u := range utf16.Encode([]rune(s)) {
		b = order.AppendUint16(b, u)
	}
	return b
}

func TestDecode(t *testing.T) {
	const want = "usemtl grün€\nv 1 2 3\n"
	var utf32 []byte
	for _, r := range byteOrderMark + want {
		utf32 = binary.LittleEndian.AppendUint32(utf32, uint32(r))
	}
	for name, data := range map[string][]byte{
		"UTF-8":           []byte(want),
		"UTF-8, marked":   []byte(byteOrderMark + want),
		"UTF-16LE":        encodeUTF16(want, binary.LittleEndian),
		"UTF-16BE":        encodeUTF16(want, binary.BigEndian),
		"UTF-16LE marked": encodeUTF16(byteOrderMark+want, binary.LittleEndian),
		"UTF-16BE marked": encodeUTF16(byteOrderMark+want, binary.BigEndian),
		"UTF-32":          utf32,
		"Windows-1252":    []byte("usemtl gr\xfcn\x80\nv 1 2 3\n"),
	} {
		if got := string(Decode(data)); got != want {
			t.Errorf("%s: got %q", name, got)
		}
		for n := range data {
			if got := Decode(data[:n]); !utf8.Valid(got) {
				t.Errorf("%s cut at %d: got %q", name, n, got)
			}
		}
	}
	if got := string(Decode(encodeUTF16("o 🌲\n", binary.BigEndian))); got != "o 🌲\n" {
		t.Errorf("surrogate pair: got %q", got)
	}
	if got := string(Decode([]byte("# \xa9\no é\n"))); got != "# ©\no é\n" {
		t.Errorf("mixed encodings: got %q", got)
	}
	for in, want := range map[string]string{
		"Tür \xe9": "Tür é", "Tü\xe9r": "Tüér", "\xe9 ü \xe8": "é ü è", "日本\xe8\xaa": "日本èª",
		"\xc4\xbe\xce\xc6": "Ä¾ÎÆ", // GBK, of which the first pair is UTF-8 by chance
	} {
		if got := string(Decode([]byte(in))); got != want {
			t.Errorf("stray bytes: %q gives %q, want %q", in, got, want)
		}
	}
}

func TestRespellings(t *testing.T) {
	for raw, want := range map[string]string{"\xe4\xee\xec.png": "дом.png", "\x95\x5c\x81\x5b.png": "表ー.png"} {
		if got := Respellings(string(Decode([]byte(raw)))); !slices.Contains(got, want) || got[len(got)-1] != raw {
			t.Errorf("%q: got %q, want %q among them", raw, got, want)
		}
	}
	if got := Respellings("wall.png"); got != nil {
		t.Errorf("ASCII: got %q", got)
	}
}

func TestScanner(t *testing.T) {
	for in, want := range map[string][]string{
		"": nil, "a": {"a"}, "a\r": {"a"}, "\n\n": {"", ""}, "a\r\r": {"a", ""},
		"a\nb\r\nc\rd\r\r\n\ne": {"a", "b", "c", "d", "", "e"}, "a\rb\n": {"a", "b"},
	} {
		var got []string
		s := NewScanner([]byte(in))
		for line, ok := s.Next(); ok; line, ok = s.Next() {
			got = append(got, string(line))
		}
		if !slices.Equal(got, want) || s.Line() != len(want) || s.Offset() != len(in) {
			t.Errorf("%q: got %q, line %d, offset %d", in, got, s.Line(), s.Offset())
		}
	}
}

func TestField(t *testing.T) {
	var got []string
	for f, rest := Field([]byte("\uFEFFv\t à\u00a0b\u3000c\x00\x1a")); len(f) > 0; f, rest = Field(rest) {
		got = append(got, string(f))
	}
	if want := []string{"v", "à", "b", "c"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := string(Trim([]byte(" a à\u00a0\x00"))); got != "a à" {
		t.Errorf("Trim = %q", got)
	}
}

func TestFloatSpellings(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for in, want := range map[string]float64{
		"1": 1, "+.5": .5, "-5.": -5, "1,25": 1.25, "-1,5e-3": -.0015, "1.5D+03": 1500, "1.5-103": 1.5e-103,
		"1.0e+002": 100, "0.5f": .5, "0.5,": .5, "2;": 2, "\u22122": -2, "6400000.001": 6400000.001, "1e999": inf,
		"-1.#INF00": -inf, "-1.#IND00": nan, "1.#QNAN": nan, "-nan(ind)": nan, "NaN": nan, "Infinity": inf, "inf": inf,
	} {
		got, rest, ok := NextFloat([]byte(" " + in + " x"))
		if !ok || string(rest) != " x" || got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("NextFloat(%q) = %v, %q, %v", in, got, rest, ok)
		}
	}
	for _, in := range []string{"", "-", ".", ",", "e5", "1e", "1,2,3", "1.2.3", "--1", "1-2", "0x10", "1_0", "f", "nano", "1/2"} {
		if got, ok := Float([]byte(in)); ok {
			t.Errorf("Float(%q) = %v", in, got)
		}
	}
}

func TestFloatMatchesStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50000 {
		s := strconv.FormatFloat(rng.NormFloat64()*math.Pow10(rng.IntN(50)-25), "efg"[rng.IntN(3)], rng.IntN(22)-1, 64)
		want, _ := strconv.ParseFloat(s, 64)
		if got, ok := Float([]byte(s)); !ok || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("Float(%q) = %v, %v", s, got, ok)
		}
	}
}

func TestInt(t *testing.T) {
	for in, want := range map[string]int{"7": 7, "-12": -12, "+3": 3, "3.000": 3, "1e3": 1000} {
		if got, ok := Int([]byte(in)); !ok || got != want {
			t.Errorf("Int(%q) = %v, %v", in, got, ok)
		}
	}
	for _, in := range []string{"", "-", "1.5", "nan", "inf", "99999999999999999999", "1/2"} {
		if got, ok := Int([]byte(in)); ok {
			t.Errorf("Int(%q) = %v", in, got)
		}
	}
}

func sumLine(line []byte) (sum float64) {
	for v, rest, ok := NextFloat(line); ok; v, rest, ok = NextFloat(rest) {
		sum += v
	}
	return sum
}

func TestParsingDoesNotAllocate(t *testing.T) {
	line := []byte("1.5 -2,25 0.12345678901234567 1D3 nan #")
	if n := testing.AllocsPerRun(10, func() { sumLine(line) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkVertexLine(b *testing.B) {
	line := []byte(" 12.345678 -0.987654 103.250000")
	b.SetBytes(int64(len(line)))
	for b.Loop() {
		sumLine(line)
	}
}

func FuzzText(f *testing.F) {
	f.Add([]byte("v 1 -2,5 1.5e-3\r\nf 1/2/3 1.#INF 1.5-103\r\xfc"))
	f.Add(encodeUTF16("v 1 2 3\n", binary.LittleEndian))
	f.Fuzz(func(t *testing.T, data []byte) {
		data = Decode(data)
		if !utf8.Valid(data) {
			t.Fatalf("not UTF-8: %q", data)
		}
		s := NewScanner(data)
		for line, ok := s.Next(); ok; line, ok = s.Next() {
			sumLine(Trim(line))
			for field, rest := Field(line); len(field) > 0; field, rest = Field(rest) {
				Int(field)
				got, ok := Float(field)
				want, err := strconv.ParseFloat(string(field), 64)
				if ok && err == nil && got != want && !math.IsNaN(want) {
					t.Fatalf("Float(%q) = %v, want %v", field, got, want)
				}
			}
		}
	})
}
