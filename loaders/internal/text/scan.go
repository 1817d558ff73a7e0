package text

import (
	"bytes"
	"unicode"
	"unicode/utf8"
)

// A Scanner cuts text into lines. A line ends at LF, CR, CR LF, or the CR CR LF
// that comes of converting line ends twice.
type Scanner struct {
	data []byte
	pos  int
	line int
	// cr and lf are the offsets of the next such byte, or len(data). Keeping them
	// means that a file with only one kind is searched for the other only once.
	cr, lf int
}

// NewScanner returns a Scanner at the start of data.
func NewScanner(data []byte) *Scanner {
	return &Scanner{data: data, cr: -1, lf: -1}
}

// Next returns the next line without its end, or false after the last one.
func (s *Scanner) Next() (line []byte, ok bool) {
	if s.pos >= len(s.data) {
		return nil, false
	}
	if s.lf < s.pos {
		s.lf = s.find('\n')
	}
	if s.cr < s.pos {
		s.cr = s.find('\r')
	}
	end := min(s.cr, s.lf)
	line = s.data[s.pos:end:end]
	if s.lf < len(s.data) && (s.lf == end+1 || s.lf == end+2 && s.data[end+1] == '\r') {
		end = s.lf
	}
	s.pos = min(end+1, len(s.data))
	s.line++
	return line, true
}

func (s *Scanner) find(c byte) int {
	if i := bytes.IndexByte(s.data[s.pos:], c); i >= 0 {
		return s.pos + i
	}
	return len(s.data)
}

// Line returns the number, counted from 1, of the line that Next last returned.
func (s *Scanner) Line() int { return s.line }

// Offset returns the number of bytes consumed, line ends included.
func (s *Scanner) Offset() int { return s.pos }

// isBlank accepts control characters, which covers the NUL and Ctrl-Z that pad
// some files, Unicode's spaces, and the marks left inside concatenated files.
func isBlank(r rune) bool {
	return r <= ' ' || r == '\uFEFF' || r == '\u200B' || unicode.IsSpace(r)
}

// wideBlank returns the length of the multi-byte blank that b starts with, or 0.
func wideBlank(b []byte) int {
	if r, n := utf8.DecodeRune(b); isBlank(r) {
		return n
	}
	return 0
}

// SkipBlanks returns b without its leading blanks.
func SkipBlanks(b []byte) []byte {
	for i := 0; i < len(b); {
		c := b[i]
		if c <= ' ' {
			i++
			continue
		}
		if c < utf8.RuneSelf {
			return b[i:]
		}
		n := wideBlank(b[i:])
		if n == 0 {
			return b[i:]
		}
		i += n
	}
	return nil
}

// Trim returns b without leading and trailing blanks.
func Trim(b []byte) []byte { return bytes.TrimRightFunc(SkipBlanks(b), isBlank) }

// Field returns the first run of non-blanks in b, which is empty if there is
// none, and what follows it.
func Field(b []byte) (field, rest []byte) {
	b = SkipBlanks(b)
	for i, c := range b {
		if c <= ' ' || c >= utf8.RuneSelf && wideBlank(b[i:]) > 0 {
			return b[:i], b[i:]
		}
	}
	return b, nil
}
