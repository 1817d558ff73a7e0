// Package plain keeps text that came from a user or a file from acting as anything but
// text: on a terminal, in a spreadsheet, or in a command that is pasted into a shell.
package plain

import (
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// isControl reports whether a terminal or an editor would act on r instead of showing it.
// The marks of writing direction count, since they can make one name look like another.
func isControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// Line returns s as one line that is safe to print. Control codes and bytes that are not
// UTF-8 are written as Go writes them in a string, such as \n and \x1b. All else stays,
// backslashes too, so calling it twice does no harm.
func Line(s string) string { return escape(s, "") }

// Lines is like Line, but keeps line ends and tabs. It is for a message that has several
// lines, in which any name has been through Line already.
func Lines(s string) string { return escape(s, "\n\t") }

func escape(s, keep string) string {
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		invalid := r == utf8.RuneError && size == 1
		if invalid || isControl(r) && !strings.ContainsRune(keep, r) {
			out.WriteString(strings.Trim(strconv.QuoteToASCII(s[:size]), `"`))
		} else {
			out.WriteString(s[:size])
		}
		s = s[size:]
	}
	return out.String()
}

// Error returns an error that wraps err and whose message has been through Line, or nil
// if err is nil.
func Error(err error) error {
	if err == nil || Line(err.Error()) == err.Error() {
		return err
	}
	return escapedError{err}
}

type escapedError struct{ cause error }

func (e escapedError) Error() string { return Line(e.cause.Error()) }
func (e escapedError) Unwrap() error { return e.cause }

// JSON returns the output of package json with escapes for the control codes that it
// leaves raw. The value is the same.
func JSON(js []byte) []byte {
	out := make([]byte, 0, len(js))
	for _, r := range string(js) {
		if r > '~' && isControl(r) {
			out = fmt.Appendf(out, `\u%04x`, r)
		} else {
			out = utf8.AppendRune(out, r)
		}
	}
	return out
}

// Cell returns s for a cell of a CSV file. It is like Line, and puts an apostrophe before
// anything that a spreadsheet would run as a formula.
func Cell(s string) string {
	s = Line(s)
	first, _ := utf8.DecodeRuneInString(strings.TrimSpace(s))
	if strings.ContainsRune("=+-@＝＋－＠", first) {
		s = "'" + s
	}
	// Where the list separator is a semicolon, a spreadsheet starts a new cell at one.
	return afterSemicolon.Replace(s)
}

var afterSemicolon = strings.NewReplacer(";=", ";'=", ";+", ";'+", ";-", ";'-", ";@", ";'@")

// ShellWord returns s as one argument to paste into this system's shell, in quotes if it
// needs them.
func ShellWord(s string) string {
	ordinary := "/._-+:,"
	if runtime.GOOS == "windows" {
		ordinary = `\/._-+:`
	}
	isSpecial := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(ordinary, r)
	}
	switch {
	case s != "" && !strings.ContainsFunc(s, isSpecial):
		return s
	case runtime.GOOS == "windows":
		return `"` + Line(s) + `"` // a path there holds no quote
	case Line(s) != s:
		return "$'" + Line(strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(s)) + "'"
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
