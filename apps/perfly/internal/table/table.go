// Package table reads and writes the CSV files that hold camera paths and
// segments: two points a row, under a header that names the six columns.
//
// Reading allows what editors and spreadsheets do to such a file: a byte-order
// mark, UTF-16, any line ends, semicolons or tabs, decimal commas, a title above
// the header, blank rows, rows of totals, comments after a #, and columns that are
// reordered or added. What could mean two things is an error.
package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/reprise3d/reprise/pr"
	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A Header names the coordinates of a row's two points.
type Header [6]string

// The headers of a camera path, where each row runs from the eye to what it
// looks at, and of a set of segments.
var (
	Path     = Header{"eye_x", "eye_y", "eye_z", "at_x", "at_y", "at_z"}
	Segments = Header{"from_x", "from_y", "from_z", "to_x", "to_y", "to_z"}
)

// String returns the header as a line of a file.
func (h Header) String() string { return strings.Join(h[:], ",") }

// The header is looked for in this many lines.
const headerLines = 50

// Write writes rows under h, so that they read back exactly.
func (h Header) Write(w io.Writer, rows []pr.Segment) error {
	text := []byte(h.String())
	for _, row := range rows {
		for i, v := range slices.Concat(row.From[:], row.To[:]) {
			text = strconv.AppendFloat(append(text, "\n,,,,,"[i]), v, 'g', -1, 64)
		}
	}
	_, err := w.Write(append(text, '\n'))
	return err
}

// ReadFile returns the rows under h in the named file.
func (h Header) ReadFile(name string) ([]pr.Segment, error) {
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, err
	}
	return h.parse(name, data)
}

func (h Header) parse(name string, data []byte) ([]pr.Segment, error) {
	rows, _, err := h.parsePosed(name, data)
	return rows, err
}

func (h Header) parsePosed(name string, data []byte) ([]pr.Segment, Poses, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return nil, Poses{}, fmt.Errorf("%s: this is a workbook or an archive; save it as CSV", name)
	}
	text := decode(data)
	nearest := layout{missing: h[:]}
	for line := 1; line <= headerLines && text != ""; line++ {
		var first string
		first, text, _ = strings.Cut(text, "\n")
		for _, comma := range ",;\t| " {
			l := h.layoutOf(first, comma, line)
			if l.missing == nil && l.twice == "" {
				return l.readRows(name, text)
			}
			if len(l.missing) < len(nearest.missing) {
				nearest = l
			}
		}
	}
	switch {
	case nearest.twice != "":
		return nil, Poses{}, fmt.Errorf("%s:%d: two columns are named %s", name, nearest.line, nearest.twice)
	case nearest.line == 0:
		return nil, Poses{}, fmt.Errorf("%s: no header; the first line should be %s", name, h)
	}
	return nil, Poses{}, fmt.Errorf("%s:%d: the header lacks %s; it should be %s", name, nearest.line, strings.Join(nearest.missing, ", "), h)
}

// decode returns data as UTF-8 with plain newlines.
func decode(data []byte) string {
	if wide, _, err := transform.Bytes(textunicode.BOMOverride(transform.Nop), data); err == nil {
		data = wide
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x00", "", "\x1a", "").Replace(string(data))
}

// A layout is how a file is arranged, judging by one line taken as its header.
type layout struct {
	header  Header
	line    int
	comma   rune
	columns [6]int
	width   int // up to the last column that has a name
	missing []string
	twice   string

	joints       []string
	jointColumns []int
}

func (h Header) layoutOf(text string, comma rune, line int) layout {
	l := layout{header: h, line: line, comma: comma}
	fields, _ := l.reader(text).Read() // a line that is not CSV has no columns
	for i, f := range fields {
		l.noteJoint(f, i)
		fields[i] = columnKey(f)
		if strings.TrimSpace(f) != "" {
			l.width = i + 1
		}
	}
	for i, name := range h {
		key := columnKey(name)
		l.columns[i] = slices.Index(fields, key)
		if l.columns[i] < 0 {
			l.missing = append(l.missing, name)
		} else if slices.Contains(fields[l.columns[i]+1:], key) {
			l.twice = name
		}
	}
	return l
}

// columnKey reduces "Eye X (m)" and "eye_x" to the same word.
func columnKey(name string) string {
	if unit := strings.IndexAny(name, "(["); unit > 0 {
		name = name[:unit]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func (l *layout) reader(text string) *csv.Reader {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma = l.comma
	r.FieldsPerRecord = -1
	r.ReuseRecord = true
	r.TrimLeadingSpace = l.comma != '\t'
	return r
}

// sheetError matches a line that starts with a spreadsheet's error, such as #DIV/0! or #N/A.
var sheetError = regexp.MustCompile(`(?m)^#(N/A|[A-Z/0]+[!?])`)

// readRows reads the text that follows the header.
func (l *layout) readRows(name, text string) ([]pr.Segment, Poses, error) {
	r := l.reader(sheetError.ReplaceAllString(text, " $0")) // which is no comment
	r.Comment = '#'
	numbers := numberReader{commaIsDecimal: l.comma == ';'}
	var rows []pr.Segment
	poses := Poses{Joints: l.joints}
	for {
		fields, err := r.Read()
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, Poses{}, fmt.Errorf("%s:%d: %w", name, l.line+bad.StartLine, bad.Err)
		} else if err != nil {
			break
		}
		fields = trimBlanks(fields)
		if len(fields) == 0 || isSummary(fields) {
			continue
		}
		line, _ := r.FieldPos(0)
		numbers.line = l.line + line
		row, err := l.readRow(fields, &numbers)
		if err != nil {
			return nil, Poses{}, fmt.Errorf("%s:%d: %w", name, numbers.line, err)
		}
		rows = append(rows, row)
		if l.joints != nil {
			pose, err := l.readPose(fields, &numbers)
			if err != nil {
				return nil, Poses{}, fmt.Errorf("%s:%d: %w", name, numbers.line, err)
			}
			poses.Rows = append(poses.Rows, pose)
		}
	}
	if line, err := numbers.doubt(); err != nil {
		return nil, Poses{}, fmt.Errorf("%s:%d: %w", name, line, err)
	}
	if len(rows) == 0 {
		return nil, Poses{}, fmt.Errorf("%s: no rows under the header", name)
	}
	return rows, poses, nil
}

func trimBlanks(fields []string) []string {
	for len(fields) > 0 && strings.TrimSpace(fields[len(fields)-1]) == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

func (l *layout) readRow(fields []string, numbers *numberReader) (pr.Segment, error) {
	if len(fields) > l.width {
		return pr.Segment{}, fmt.Errorf("%d values under a header of %d columns", len(fields), l.width)
	}
	var v [6]float64
	for i, column := range l.columns {
		if column >= len(fields) {
			return pr.Segment{}, fmt.Errorf("%s has no value", l.header[i])
		}
		var err error
		v[i], err = numbers.read(fields[column])
		if err != nil {
			return pr.Segment{}, fmt.Errorf("%s %w", l.header[i], err)
		}
	}
	return pr.Segment{From: [3]float64(v[:3]), To: [3]float64(v[3:])}, nil
}
