package table

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// A numberReader reads the numbers of one file, which must agree on whether the
// decimal mark is a point or a comma.
type numberReader struct {
	line           int
	mark           byte // the first one met
	commaIsDecimal bool // whether something rules out that commas group thousands
	doubtful       string
	doubtfulLine   int
}

var (
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	// Typeset minus signs, and spaces or apostrophes between groups of digits.
	typography = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u00a0", "", "\u202f", "", "'", "", "\u2019", "")
)

// read returns the value of field. An error reads on from the column's name.
func (n *numberReader) read(field string) (float64, error) {
	field = strings.TrimSpace(field)
	if field == "" {
		return 0, errors.New("has no value")
	}
	v, err := strconv.ParseFloat(field, 64)
	if err != nil {
		v, err = strconv.ParseFloat(strings.Replace(typography.Replace(field), ",", ".", 1), 64)
	}
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("is %.40q; want a finite number, without units or thousands separators", field)
	}
	i := strings.IndexAny(field, ".,")
	if i < 0 {
		return v, nil
	}
	if n.mark == 0 {
		n.mark = field[i]
		n.doubtful = field
		n.doubtfulLine = n.line
	}
	if field[i] != n.mark {
		return 0, fmt.Errorf("is %q, but line %d has %q; use one decimal mark, and no thousands separators", field, n.doubtfulLine, n.doubtful)
	}
	n.commaIsDecimal = n.commaIsDecimal || n.mark == ',' && !thousands.MatchString(field)
	return v, nil
}

// doubt fails if every comma that was read as a decimal mark could as well group
// thousands, and gives the line of the first.
func (n *numberReader) doubt() (line int, err error) {
	if n.mark != ',' || n.commaIsDecimal {
		return 0, nil
	}
	return n.doubtfulLine, fmt.Errorf("the comma in %q may mark decimals or thousands; use a decimal point, and no thousands separators", n.doubtful)
}
