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

// The regular expressions below are shown at most this many bytes, which keeps scanning linear.
const (
	maxNumeral   = 80
	maxDirective = 1024
)

const byteOrderMark = "\ufeff"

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
	// Longer symbols come before those that they start with.
	symbols = strings.Fields("<<= >>= ++ -- += -= *= /= %= &= |= ^= == != <= >= && || << >> + - * / % = < > ! & | ^ ~ ? : ; , . ( ) [ ] { }")
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLetter(c byte) bool { return c == '_' || ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') }

func isSpace(c byte) bool { return strings.IndexByte(" \t\n\v\f\r", c) >= 0 }

// scan appends the tokens of src, with those of each included file in place of its directive.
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

// next scans the token, space, comment or directive that starts rest, and returns its length.
func (s *scanner) next(pos Pos, rest string) int {
	add := func(kind tokenKind, n int) int {
		s.tokens = append(s.tokens, token{pos, kind, rest[:n]})
		return n
	}
	switch c := rest[0]; {
	case isSpace(c):
		return 1
	case strings.HasPrefix(rest, byteOrderMark):
		return len(byteOrderMark)
	case strings.HasPrefix(rest, "//"):
		line, _, _ := strings.Cut(rest, "\n")
		return len(line)
	case strings.HasPrefix(rest, "/*"):
		comment, _, ends := strings.Cut(rest[len("/*"):], "*/")
		if !ends {
			pos.Failf("the comment never ends")
		}
		return len("/*") + len(comment) + len("*/")
	case c == '#':
		return s.include(pos, rest)
	case isDigit(c) || (c == '.' && len(rest) > 1 && isDigit(rest[1])):
		text := numeral.FindString(rest[:min(len(rest), maxNumeral)])
		return add(number, len(text))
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

// include scans the file that the directive at the start of rest names, and returns the directive's length.
func (s *scanner) include(pos Pos, rest string) int {
	match := directive.FindStringSubmatch(rest[:min(len(rest), maxDirective)])
	if match == nil {
		pos.Failf(`the only directive is #include "file"; for a constant, use const`)
	}
	whole, quoted := match[0], match[1]
	name := path.Join(path.Dir(pos.Source.Name), quoted)
	included := slices.ContainsFunc(s.sources, func(src *Source) bool { return path.Clean(src.Name) == name })
	switch {
	case included:
	case s.read == nil:
		pos.Failf("cannot include %q: the program does not come from a folder", quoted)
	case len(s.sources) == MaxFiles:
		pos.Failf("the program has more than %d files", MaxFiles)
	default:
		text, err := s.read(name)
		if err != nil {
			pos.Failf("cannot include %q: %v", quoted, err)
		}
		s.scan(&Source{name, text})
	}
	return len(whole)
}
