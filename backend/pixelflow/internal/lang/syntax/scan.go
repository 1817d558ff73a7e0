package syntax

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// Limits on the size of a program.
const (
	MaxSource  = 1 << 20 // bytes, over all its files
	MaxFiles   = 64
	MaxNesting = 256 // of statements and expressions
)

type tokenKind uint8

const (
	end tokenKind = iota
	word
	number
	symbol
)

type token struct {
	Pos
	kind tokenKind
	text string
}

// A Reader returns the text of a file that a program includes. The name is joined
// to the folder of the file that includes it.
type Reader func(name string) (string, error)

// A scanner turns files into one list of tokens. A file is included only once.
type scanner struct {
	read    Reader
	sources []*Source
	bytes   int
	tokens  []token
}

var (
	directive = regexp.MustCompile(`^#[ \t]*include[ \t]*["<]([^">\n]+)[">]`)
	numeral   = regexp.MustCompile(`^(0[xX][0-9a-fA-F]+|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?f?)`)
	symbols   = strings.Fields("<<= >>= ++ -- += -= *= /= %= &= |= ^= == != <= >= && || << >> + - * / % = < > ! & | ^ ~ ? : ; , . ( ) [ ] { }")
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLetter(c byte) bool { return c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' }

func (s *scanner) scan(src *Source) {
	s.sources = append(s.sources, src)
	s.bytes += len(src.Text)
	if s.bytes > MaxSource {
		Pos{src, 0}.Failf("the program has more than %d bytes", MaxSource)
	}
	for at := 0; at < len(src.Text); {
		at += s.next(Pos{src, at}, src.Text[at:])
	}
}

// next deals with whatever starts rest, and returns its length.
func (s *scanner) next(pos Pos, rest string) int {
	add := func(kind tokenKind, n int) int {
		s.tokens = append(s.tokens, token{pos, kind, rest[:n]})
		return n
	}
	switch c := rest[0]; {
	case c == ' ' || '\t' <= c && c <= '\r':
		return 1
	case strings.HasPrefix(rest, "\ufeff"):
		return len("\ufeff")
	case strings.HasPrefix(rest, "//"):
		line, _, _ := strings.Cut(rest, "\n")
		return len(line)
	case strings.HasPrefix(rest, "/*"):
		n := strings.Index(rest[2:], "*/")
		if n < 0 {
			pos.Failf("the comment never ends")
		}
		return n + 4
	case c == '#':
		return s.include(pos, rest)
	case isDigit(c) || c == '.' && len(rest) > 1 && isDigit(rest[1]):
		return add(number, len(numeral.FindString(rest[:min(len(rest), 80)])))
	case isLetter(c):
		n := 1
		for n < len(rest) && (isLetter(rest[n]) || isDigit(rest[n])) {
			n++
		}
		return add(word, n)
	}
	for _, sym := range symbols {
		if strings.HasPrefix(rest, sym) {
			return add(symbol, len(sym))
		}
	}
	r, _ := utf8.DecodeRuneInString(rest)
	panic(pos.Errorf("unexpected character %q", r))
}

func (s *scanner) include(pos Pos, rest string) int {
	m := directive.FindStringSubmatch(rest[:min(len(rest), 1024)])
	if m == nil {
		pos.Failf(`the only directive is #include "file"; for a constant, use const`)
	}
	name := path.Join(path.Dir(pos.Source.Name), m[1])
	switch {
	case slices.ContainsFunc(s.sources, func(src *Source) bool { return path.Clean(src.Name) == name }):
	case s.read == nil:
		pos.Failf("cannot include %q: the program does not come from a folder", m[1])
	case len(s.sources) == MaxFiles:
		pos.Failf("the program has more than %d files", MaxFiles)
	default:
		text, err := s.read(name)
		if err != nil {
			pos.Failf("cannot include %q: %v", m[1], err)
		}
		s.scan(&Source{name, text})
	}
	return len(m[0])
}
