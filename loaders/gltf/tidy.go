package gltf

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A tidier walks JSON whose syntax is known to be right, and mends what package json
// would refuse or misread:
//
//   - An integer may be written 3.0 or 3e0.
//   - Package json reads null as zero, which as an index or a scale is a silent change.
//     A member that is null is removed, and so has its default. So is a vector with a
//     null in it, which is how JavaScript writes NaN. A list of nodes loses the null.
//
// It also lists the extensions that occur. Line numbers do not change.
type tidier struct {
	js    []byte
	at    int
	depth int // how many objects and arrays are open
	// wholeNumbers turns on the first repair, which few files need.
	wholeNumbers bool

	edits      []edit // in the order of their places
	damaged    []string
	extensions []string
}

// An edit replaces js[from:to], apart from its line ends.
type edit struct {
	from, to int
	with     string
}

// mostNames limits the lists of damaged members and of extensions.
const mostNames = 100

// A valueKind is what a tidier needs to know about a value that it has passed.
type valueKind int

const (
	otherValue valueKind = iota
	nullValue
	numberValue
	brokenVector // an array of numbers, of which some are null
)

// value passes over the next value, which is that of the named member or is in it.
func (t *tidier) value(member string) valueKind {
	switch t.peek() {
	case '{':
		t.object(member)
		return otherValue
	case '[':
		return t.array(member)
	case '"':
		t.text()
		return otherValue
	}
	from := t.at
	for t.at < len(t.js) && strings.IndexByte(",]} \t\r\n", t.js[t.at]) < 0 {
		t.at++
	}
	switch t.js[from] {
	case 'n':
		return nullValue
	case 't', 'f':
		return otherValue
	}
	if t.wholeNumbers {
		t.number(from)
	}
	return numberValue
}

// peek skips white space and returns the next byte.
func (t *tidier) peek() byte {
	for t.js[t.at] <= ' ' {
		t.at++
	}
	return t.js[t.at]
}

// text passes over a string, and returns it with its escapes as they are.
func (t *tidier) text() []byte {
	t.at++
	from := t.at
	for {
		t.at += bytes.IndexByte(t.js[t.at:], '"') + 1
		text := t.js[from : t.at-1]
		backslashes := len(text) - len(bytes.TrimRight(text, `\`))
		if backslashes%2 == 0 {
			return text
		}
	}
}

// number rewrites the number just passed, if it is an integer in disguise.
func (t *tidier) number(from int) {
	const exactBelow = 1 << 53
	written := t.js[from:t.at]
	if !bytes.ContainsAny(written, ".eE") {
		return
	}
	v, err := strconv.ParseFloat(string(written), 64)
	if err == nil && v == math.Trunc(v) && math.Abs(v) < exactBelow {
		t.edits = append(t.edits, edit{from, t.at, strconv.FormatInt(int64(v), 10)})
	}
}

// items passes over an object or an array. It calls item to pass over each thing in it,
// and removes those for which that returns false.
func (t *tidier) items(item func() (keep bool)) {
	t.at++
	t.depth++
	anyKept := false
	for c := t.peek(); c != '}' && c != ']'; c = t.peek() {
		from := t.at // at the comma before the item, if there is one
		if c == ',' {
			t.at++
			if !anyKept {
				t.edits = append(t.edits, edit{from: from, to: t.at})
				from = t.at
			}
		}
		editsBefore := len(t.edits)
		if item() {
			anyKept = true
		} else {
			t.edits = append(t.edits[:editsBefore], edit{from: from, to: t.at})
		}
	}
	t.at++
	t.depth--
}

func (t *tidier) object(owner string) {
	t.items(func() bool {
		t.peek()
		name := string(t.text())
		t.peek()
		t.at++ // the colon
		if name == "extras" || strings.HasPrefix(name, "KHR_xmp") {
			t.foreign()
			return true
		}
		kind := t.value(name)
		switch {
		case kind == nullValue && !slices.Contains(requiredMembers, name):
			return false
		case kind == nullValue, kind == brokenVector:
			t.noteDamage(name)
			return false
		case owner == "extensions" && len(t.extensions) < mostNames:
			note(&t.extensions, name)
		}
		return true
	})
}

// requiredMembers have no default, so a null in place of one earns a warning. Any other
// null is taken as merely absent: some serialisers write every unset member so.
var requiredMembers = []string{"attributes", "buffer", "count", "input", "joints", "light", "output", "primitives"}

// foreign passes over a value that is not glTF's own, and leaves it as it is.
func (t *tidier) foreign() {
	inner := tidier{js: t.js, at: t.at}
	inner.value("")
	t.at = inner.at
}

func (t *tidier) array(member string) valueKind {
	// The document's own "nodes" are the nodes themselves, whose places must not change.
	listsNodes := member == "children" || member == "nodes" && t.depth > 1
	nulls, others := 0, 0
	t.items(func() bool {
		switch kind := t.value(member); {
		case kind == nullValue && listsNodes:
			t.noteDamage(member)
			return false
		case kind == nullValue:
			nulls++
			t.noteDamage(member)
		case kind != numberValue:
			others++
		}
		return true
	})
	if nulls > 0 && others == 0 {
		return brokenVector
	}
	return otherValue
}

func (t *tidier) noteDamage(member string) {
	unused := member == "min" || member == "max"
	if !unused && len(t.damaged) < mostNames {
		note(&t.damaged, member)
	}
}

// result returns the JSON with its edits made.
func (t *tidier) result() []byte {
	out := make([]byte, 0, len(t.js))
	done := 0
	for _, e := range t.edits {
		out = append(out, t.js[done:e.from]...)
		out = append(out, e.with...)
		out = append(out, strings.Repeat("\n", bytes.Count(t.js[e.from:e.to], []byte("\n")))...)
		done = e.to
	}
	return append(out, t.js[done:]...)
}
