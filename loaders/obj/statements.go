package obj

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/reprise3d/reprise/loaders/internal/text"
)

// statements cuts OBJ or MTL text into statements, joining continued lines.
type statements struct {
	lines   *text.Scanner
	line    int    // where the statement starts
	keyword []byte // in lower case; a comment's starts with #
	rest    []byte
	joined  []byte
}

func newStatements(data []byte) *statements { return &statements{lines: text.NewScanner(data)} }

func (s *statements) next() bool {
	for {
		line, ok := s.lines.Next()
		if !ok {
			return false
		}
		s.line = s.lines.Line()
		if _, more := continued(line); more {
			line = s.join(line)
		}
		if len(line) > 1 && line[1] == ' ' && line[0]-'a' < 26 { // nearly every line
			s.keyword, s.rest = line[:1], line[2:]
			return true
		}
		s.keyword, s.rest = text.Field(line)
		if len(s.keyword) == 0 {
			continue
		}
		for _, c := range s.keyword {
			if c-'A' < 26 {
				s.keyword = bytes.ToLower(s.keyword)
				break
			}
		}
		return true
	}
}

// continued returns a line without its final backslash, if it has one. One in a
// comment is the end of a Windows folder's name.
func continued(line []byte) ([]byte, bool) {
	n := len(line)
	for n > 0 && line[n-1] <= ' ' {
		n--
	}
	if n == 0 || line[n-1] != '\\' || bytes.IndexByte(line, '#') >= 0 {
		return line, false
	}
	return line[:n-1], true
}

func (s *statements) join(line []byte) []byte {
	s.joined = s.joined[:0]
	for {
		part, more := continued(line)
		s.joined = append(append(s.joined, part...), ' ')
		if !more {
			return s.joined
		}
		line, _ = s.lines.Next()
	}
}

// ended reports whether nothing but a comment is left in b.
func ended(b []byte) bool {
	b = text.SkipBlanks(b)
	return len(b) == 0 || b[0] == '#'
}

// name returns the rest of a statement as one name, which may hold blanks and #, as in
// "Paint #FF0000" and "Material # 25". Only a # that stands alone starts a comment, and
// not if just a number follows.
func name(b []byte) string {
	s := string(text.Trim(b))
	for _, cut := range commentStarts(s) {
		rest := s[cut+1:]
		isNumber := strings.TrimSpace(rest) != "" && strings.Trim(rest, "0123456789 \t") == ""
		if (rest == "" || rest[0] <= ' ') && !isNumber {
			return trimName(s[:cut])
		}
	}
	return unquote(s)
}

// fileName is like name for one or more files. There, a comment is whatever follows an
// extension, however it is spaced.
func fileName(b []byte) string {
	s := string(text.Trim(b))
	for _, cut := range commentStarts(s) {
		if before := trimName(s[:cut]); endsInExtension.MatchString(before) {
			return before
		}
	}
	if endsInExtension.MatchString(unquote(s)) {
		return unquote(s)
	}
	return name(b)
}

var endsInExtension = regexp.MustCompile(`\.[A-Za-z][A-Za-z0-9]{1,3}"?$`)

// commentStarts returns the places in s where a comment could start: each # after a blank,
// outside quotes.
func commentStarts(s string) (places []int) {
	const mostPlaces = 16
	from := 1
	if strings.HasPrefix(s, `"`) {
		from = max(strings.IndexByte(s[1:], '"')+1, 1)
	}
	for i := from; i < len(s) && len(places) < mostPlaces; i++ {
		if s[i] == '#' && s[i-1] <= ' ' {
			places = append(places, i)
		}
	}
	return places
}

func trimName(s string) string { return unquote(strings.TrimSpace(s)) }

func unquote(s string) string {
	if len(s) >= 2 && s[0] == '"' && strings.IndexByte(s[1:], '"') == len(s)-2 {
		return s[1 : len(s)-1]
	}
	return s
}
