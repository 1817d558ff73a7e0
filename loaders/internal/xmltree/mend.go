package xmltree

import "bytes"

// mend returns a copy of data that package xml accepts, if ROS's tools would. Its lines keep
// their numbers.
func mend(data []byte) []byte {
	data = blankComments(data)
	replaceForbidden(data)
	return escapeValues(data)
}

// replaceForbidden replaces the characters that XML forbids, which exporters copy into names.
// A control code becomes an underscore, so that a damaged list of numbers is still an error.
func replaceForbidden(data []byte) {
	for i, c := range data {
		switch {
		case c < ' ' && c != '\t' && c != '\n' && c != '\r':
			data[i] = '_'
		case c == "\uffff"[0]:
			rest := data[i:]
			if bytes.HasPrefix(rest, []byte("\ufffe")) || bytes.HasPrefix(rest, []byte("\uffff")) {
				copy(rest, "\ufffd")
			}
		}
	}
}

// escapeValues returns data with "&lt;" for each "<" in the value of an attribute. Assimp
// wrote name="<STL_BINARY>" into many robots' meshes.
func escapeValues(data []byte) []byte {
	var escaped []byte // the result, as far as data[copied]
	copied := 0
	for at := 0; ; {
		text := bytes.IndexByte(data[at:], '<')
		if text < 0 {
			break
		}
		at += text
		length := markupLength(data[at:])
		inside := data[at+1 : at+length]
		if bytes.IndexByte(inside, '<') >= 0 && inside[0] != '!' {
			escaped = append(escaped, data[copied:at+1]...)
			escaped = append(escaped, bytes.ReplaceAll(inside, []byte("<"), []byte("&lt;"))...)
			copied = at + length
		}
		at += length
	}
	if escaped == nil {
		return data
	}
	return append(escaped, data[copied:]...)
}

// markupLength returns the length of the tag or CDATA section that data starts with. A value
// is taken to end with its line, so that a missing quote is reported where it is.
func markupLength(data []byte) int {
	if length, _ := skipped(data); length > 1 {
		return length
	}
	var quote byte // that opened the current value, or 0
	for i := 1; i < len(data); i++ {
		switch c := data[i]; {
		case c == quote, c == '\n':
			quote = 0
		case quote != 0:
		case c == '"', c == '\'':
			quote = c
		case c == '<', c == '>':
			return i
		}
	}
	return len(data)
}
