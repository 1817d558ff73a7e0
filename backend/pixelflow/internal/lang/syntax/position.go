package syntax

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// A Source is the text of one file.
type Source struct{ Name, Text string }

// A Pos is a place in a Source.
type Pos struct {
	Source *Source
	Offset int
}

// An Error is a mistake in a program.
type Error struct {
	File         string
	Line, Column int // from 1; the column counts characters
	Message      string
	// Text is the line of source.
	Text string
}

// Error returns the place and message, then the line with a mark under the place.
func (e *Error) Error() string {
	const context = 100 // characters shown on each side of the mark
	text := []rune(e.Text)
	at := min(e.Column-1, len(text))
	before := string(text[max(at-context, 0):at])
	after := string(text[at:min(at+context, len(text))])

	// Tabs are kept, so that the mark lines up whatever their width.
	indent := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, before)
	return fmt.Sprintf("%s:%d:%d: %s\n%s%s\n%s^", e.File, e.Line, e.Column, e.Message, before, after, indent)
}

// Errorf returns an error at p.
func (p Pos) Errorf(format string, args ...any) *Error {
	before := p.Source.Text[:p.Offset]
	lineStart := strings.LastIndexByte(before, '\n') + 1
	line, _, _ := strings.Cut(p.Source.Text[lineStart:], "\n")
	return &Error{
		File:    p.Source.Name,
		Line:    1 + strings.Count(before, "\n"),
		Column:  1 + utf8.RuneCountInString(before[lineStart:]),
		Message: fmt.Sprintf(format, args...),
		Text:    strings.TrimRight(line, "\r"),
	}
}

// Failf panics with an error at p, for [Catch] to return. That spares the deeply recursive
// parser and compiler an error result in every function.
func (p Pos) Failf(format string, args ...any) { panic(p.Errorf(format, args...)) }

// Catch runs f, and returns the error that f raises with [Pos.Failf], if any.
// Other panics pass through.
func Catch(f func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Error:
			err = cause
		default:
			panic(cause)
		}
	}()
	f()
	return nil
}
