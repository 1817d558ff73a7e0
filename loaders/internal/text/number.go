package text

import (
	"bytes"
	"math"
	"strconv"
)

// LeadingInt parses the signed decimal integer at the very start of b and
// returns what follows it, such as "/2/3" for "1/2/3". If there are no digits or
// too many for an int, it returns b and false.
func LeadingInt(b []byte) (v int, rest []byte, ok bool) {
	start := 0
	if len(b) > 0 && (b[0] == '-' || b[0] == '+') {
		start = 1
	}
	i := start
	for ; i < len(b) && b[i]-'0' <= 9; i++ {
		if v > (math.MaxInt-9)/10 {
			return 0, b, false
		}
		v = v*10 + int(b[i]-'0')
	}
	if i == start {
		return 0, b, false
	}
	if b[0] == '-' {
		v = -v
	}
	return v, b[i:], true
}

// Int parses a whole field as a decimal integer. It accepts any spelling of a
// whole number that [Float] does, such as "3.000000".
func Int(field []byte) (int, bool) {
	if v, rest, ok := LeadingInt(field); ok && len(rest) == 0 {
		return v, true
	}
	f, ok := Float(field)
	if !ok || f != math.Trunc(f) || math.Abs(f) > min(1<<53, math.MaxInt) {
		return 0, false
	}
	return int(f), true
}

// Float parses a whole field as a number, correctly rounded. Beyond C's decimal
// syntax it accepts a decimal comma, Fortran's 1.5D+03 and 1.5-103, a trailing
// f, comma or semicolon, the minus sign U+2212, and the infinities and NaNs of C
// libraries (nan, -nan(ind), 1.#INF00, -1.#IND, 1.#QNAN). The result may thus
// not be finite; a number too large for a float64 is infinite.
func Float(field []byte) (float64, bool) {
	if v, n := plainFloat(field); n > 0 && n == len(field) {
		return v, true
	}
	return unusualFloat(field)
}

// NextFloat is [Field] followed by [Float], in one pass. If the next field is
// missing or is no number, it returns false and b without its leading blanks.
func NextFloat(b []byte) (v float64, rest []byte, ok bool) {
	for len(b) > 0 && b[0] <= ' ' {
		b = b[1:]
	}
	if v, n := plainFloat(b); n > 0 && (n == len(b) || b[n] <= ' ') {
		return v, b[n:], true
	}
	field, rest := Field(b)
	if v, ok := unusualFloat(field); ok {
		return v, rest, true
	}
	return 0, SkipBlanks(b), false
}

// exactPowers holds the powers of ten that a float64 represents exactly.
var exactPowers = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// plainFloat parses a prefix of b and returns its length, or 0 to decline. It
// takes numbers whose digits and power of ten are both exact in a float64, so
// that one multiplication or division rounds correctly (Clinger, 1990).
func plainFloat(b []byte) (v float64, n int) {
	if len(b) > 0 && b[0] == '-' {
		n = 1
	}
	var mantissa uint64
	start := n
	for ; n < len(b) && b[n]-'0' <= 9; n++ {
		mantissa = mantissa*10 + uint64(b[n]-'0')
	}
	digits := n - start
	exp := 0
	if n < len(b) && (b[n] == '.' || b[n] == ',') {
		n++
		start = n
		for ; n < len(b) && b[n]-'0' <= 9; n++ {
			mantissa = mantissa*10 + uint64(b[n]-'0')
		}
		digits += n - start
		exp = start - n
	}
	if digits == 0 || digits > 19 || mantissa > 1<<53 {
		return 0, 0
	}
	if n < len(b) && b[n]|0x20 == 'e' {
		e, rest, ok := LeadingInt(b[n+1:])
		if !ok || e < -99 || e > 99 {
			return 0, 0
		}
		exp += e
		n = len(b) - len(rest)
	}
	v = float64(int64(mantissa))
	switch {
	case exp <= -len(exactPowers) || exp >= len(exactPowers):
		return 0, 0
	case exp < 0:
		v /= exactPowers[-exp]
	default:
		v *= exactPowers[exp]
	}
	if b[0] == '-' {
		v = -v
	}
	return v, n
}

// unusualFloat rewrites field in C's syntax and leaves the rest to strconv.
func unusualFloat(field []byte) (float64, bool) {
	sign, field := cutSign(field)
	if n := len(field) - 1; n > 0 && (field[n] == ',' || field[n] == ';') {
		field = field[:n]
	}
	if len(field) == 0 || field[0] == '+' || field[0] == '-' {
		return 0, false
	}
	var buf [32]byte // the most that converts to a string without allocating
	s := buf[:0]
	for i, c := range field {
		switch {
		case c-'0' <= 9:
		case c == '.' || c == ',':
			c = '.'
		case c|0x20 == 'e' || c|0x20 == 'd':
			c = 'e'
		case c == '+' || c == '-':
			if s[len(s)-1] != 'e' {
				if len(field)-i != 4 || bytes.IndexByte(s, '.') < 0 {
					return 0, false
				}
				s = append(s, 'e') // Fortran drops the letter before three digits
			}
		case c|0x20 == 'f' && i == len(field)-1:
			continue
		default:
			v, ok := nonFinite(field)
			return sign * v, ok
		}
		s = append(s, c)
	}
	v, err := strconv.ParseFloat(string(s), 64)
	return sign * v, err == nil || math.IsInf(v, 0)
}

func cutSign(b []byte) (sign float64, rest []byte) {
	switch {
	case len(b) == 0:
	case b[0] == '+':
		return 1, b[1:]
	case b[0] == '-':
		return -1, b[1:]
	case bytes.HasPrefix(b, []byte("\u2212")):
		return -1, b[len("\u2212"):]
	}
	return 1, b
}

// nonFinite parses an unsigned infinity or NaN.
func nonFinite(b []byte) (float64, bool) {
	is := func(s string) bool { return bytes.EqualFold(b, []byte(s)) }
	starts := func(s string) bool { return len(b) >= len(s) && bytes.EqualFold(b[:len(s)], []byte(s)) }
	switch {
	case is("inf"), is("infinity"), is("∞"), starts("1.#inf"), starts("1,#inf"):
		return math.Inf(1), true
	case is("nan"), is("qnan"), is("snan"), starts("nan("), starts("1.#"), starts("1,#"):
		return math.NaN(), true
	}
	return 0, false
}
