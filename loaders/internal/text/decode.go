// Package text reads the text of model files as exporters and editors really
// write it: in any common encoding, with any line ends, and with numbers in the
// spelling of any locale or run-time library.
//
// [Decode] makes UTF-8, a [Scanner] cuts it into lines, and [Field], [NextFloat]
// and [LeadingInt] consume a line from the left. Only Decode and [Respellings]
// allocate; everything else returns parts of its argument.
package text

import (
	"bytes"
	"encoding/binary"
	"slices"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

const byteOrderMark = "\uFEFF"

// Decode returns data as valid UTF-8 without a byte-order mark. It recognises
// UTF-16 of either byte order with or without a mark, and UTF-32 with one. Any
// other line that is not UTF-8 is read as Windows-1252 or, if it is UTF-8 but for
// stray bytes, only those are. If data is UTF-8
// already, the result shares its memory.
func Decode(data []byte) []byte {
	if order := utf32Order(data); order != nil {
		data = fromUTF32(data, order)
	} else if order := utf16Order(data); order != nil {
		data = fromUTF16(data, order)
	}
	for bytes.HasPrefix(data, []byte(byteOrderMark)) {
		data = data[len(byteOrderMark):]
	}
	if utf8.Valid(data) {
		return data
	}
	return fromCodePage(data)
}

func utf32Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return binary.BigEndian
	}
	return nil
}

// utf16Order returns nil unless data is UTF-16. Without a mark the sign is that
// model files are mostly ASCII, whose high bytes are zero.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return binary.BigEndian
	}
	units := min(len(data), 4096) / 2
	var little, big int
	for i := range units {
		switch first, second := data[2*i], data[2*i+1]; {
		case first != 0 && second == 0:
			little++
		case first == 0 && second != 0:
			big++
		}
	}
	switch {
	case 2*little > units:
		return binary.LittleEndian
	case 2*big > units:
		return binary.BigEndian
	}
	return nil
}

func fromUTF32(data []byte, order binary.ByteOrder) []byte {
	out := make([]byte, 0, len(data)/4)
	for ; len(data) >= 4; data = data[4:] {
		out = utf8.AppendRune(out, rune(order.Uint32(data)))
	}
	return out
}

func fromUTF16(data []byte, order binary.ByteOrder) []byte {
	out := make([]byte, 0, len(data)/2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) && len(data) >= 4 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); pair != utf8.RuneError {
				r = pair
				data = data[2:]
			}
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}

// fromCodePage decides line by line, since a file that has been through two
// programs may have its comments in one encoding and its names in another.
func fromCodePage(data []byte) []byte {
	out := make([]byte, 0, len(data)+len(data)/64)
	for line := range bytes.Lines(data) {
		if utf8.Valid(line) {
			out = append(out, line...)
			continue
		}
		keepSequences := isMostlyUTF8(line)
		for len(line) > 0 {
			r, size := utf8.DecodeRune(line)
			if size == 1 || !keepSequences {
				r = fromWindows1252(line[0])
				size = 1
			}
			out = utf8.AppendRune(out, r)
			line = line[size:]
		}
	}
	return out
}

func fromWindows1252(b byte) rune {
	if r := charmap.Windows1252.DecodeByte(b); r != utf8.RuneError {
		return r
	}
	return rune(b) // keep unassigned bytes apart, for Respellings
}

// isMostlyUTF8 tells UTF-8 with stray bytes from text in a code page. In East Asian and
// Cyrillic text some pairs of bytes are valid UTF-8 by chance, but among many that are not.
func isMostlyUTF8(line []byte) bool {
	isHigh := func(i int) bool { return i >= 0 && i < len(line) && line[i] >= utf8.RuneSelf }
	continuations, crowdedStrays := 0, 0
	for i := 0; i < len(line); {
		_, size := utf8.DecodeRune(line[i:])
		continuations += size - 1
		if size == 1 && isHigh(i) && (isHigh(i-1) || isHigh(i+1)) {
			crowdedStrays++
		}
		i += size
	}
	return continuations > 0 && (crowdedStrays <= 1 || continuations > crowdedStrays)
}

// Respellings returns what else a file name from [Decode] may have meant: its
// reading in each other common Windows code page and, last, its original bytes.
// A file does not say which code page it uses, but the name that exists on disk
// does. Call it before splitting the name at backslashes, which in East Asian
// code pages can be half of a character. An ASCII name has no respellings.
func Respellings(name string) []string {
	raw := make([]byte, 0, len(name))
	for _, r := range name {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok && r > 0xff {
			return nil
		} else if !ok {
			b = byte(r)
		}
		raw = append(raw, b)
	}
	if string(raw) == name {
		return nil
	}
	var names []string
	for _, page := range []encoding.Encoding{
		charmap.Windows1251, charmap.Windows1250, simplifiedchinese.GBK, japanese.ShiftJIS,
		korean.EUCKR, traditionalchinese.Big5, charmap.Windows1253, charmap.Windows1254,
		charmap.Windows1255, charmap.Windows1256, charmap.Windows1257, charmap.Windows874,
	} {
		s, err := page.NewDecoder().Bytes(raw)
		if err == nil && !bytes.ContainsRune(s, utf8.RuneError) && string(s) != name && !slices.Contains(names, string(s)) {
			names = append(names, string(s))
		}
	}
	return append(names, string(raw))
}
