package cli

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Flags is the flags of one command, and the streams that it writes to. Each
// method that defines a flag takes its name, a placeholder for its value, and a
// description. What the variable holds at that time is the default.
type Flags struct {
	Stdout, Stderr io.Writer

	set     flag.FlagSet
	section string
	defined []definition
}

type definition struct{ name, arg, section string }

type unknownFlag string

func (u unknownFlag) Error() string { return "unknown flag -" + string(u) }

var errVersion = errors.New("the version was asked for")

// Section sets the heading under which the help lists the flags defined next.
func (f *Flags) Section(title string) { f.section = title }

// Names returns the names of the flags, in the order of their definition.
func (f *Flags) Names() []string {
	names := make([]string, len(f.defined))
	for i, d := range f.defined {
		names[i] = d.name
	}
	return names
}

// Given reports whether the command line has the named flag.
func (f *Flags) Given(name string) bool {
	given := false
	f.set.Visit(func(v *flag.Flag) { given = given || v.Name == name })
	return given
}

// Func defines a flag whose value goes to set each time it is given. An error
// from set should say what is wanted.
func (f *Flags) Func(name, arg, usage string, set func(string) error) {
	f.set.Func(name, usage, set)
	f.defined = append(f.defined, definition{name, arg, f.section})
}

// Bool defines a flag that needs no value.
func (f *Flags) Bool(p *bool, name, usage string) {
	f.set.BoolVar(p, name, *p, usage)
	f.defined = append(f.defined, definition{name, "", f.section})
}

// String defines a flag that takes any text but none.
func (f *Flags) String(p *string, name, arg, usage string) {
	f.Func(name, arg, usage, func(s string) error {
		*p = s
		if s == "" {
			return fmt.Errorf("want %s", arg)
		}
		return nil
	})
	f.set.Lookup(name).DefValue = *p
}

// Int defines a flag that takes a whole number from least to most.
func (f *Flags) Int(p *int, least, most int, name, arg, usage string) {
	f.Func(name, arg, usage, func(s string) (err error) {
		*p, err = strconv.Atoi(s)
		if err != nil || *p < least || *p > most {
			return fmt.Errorf("want a whole number from %d to %d", least, most)
		}
		return nil
	})
	if *p != 0 {
		f.set.Lookup(name).DefValue = strconv.Itoa(*p)
	}
}

// A Range is the numbers that a flag accepts.
type Range struct {
	Least, Most float64
	// Want describes them, as in "a positive number".
	Want string
}

// The commonest ranges.
var (
	Finite      = Range{-math.MaxFloat64, math.MaxFloat64, "a number"}
	Positive    = Range{math.SmallestNonzeroFloat64, math.MaxFloat64, "a positive number"}
	NotNegative = Range{0, math.MaxFloat64, "a number that is not negative"}
)

// Parse returns the number that s spells, if it is in r.
func (r Range) Parse(s string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
	if err != nil || !(r.Least <= v && v <= r.Most) {
		return 0, fmt.Errorf("want %s", r.Want)
	}
	return v, nil
}

// ParseList returns the numbers in s, which commas part, if all are in r.
func (r Range) ParseList(s string) ([]float64, error) {
	var list []float64
	for part := range strings.SplitSeq(s, ",") {
		v, err := r.Parse(part)
		if err != nil {
			return nil, err
		}
		list = append(list, v)
	}
	return list, nil
}

// Float defines a flag that takes a number in r.
func (f *Flags) Float(p *float64, r Range, name, arg, usage string) {
	f.Func(name, arg, usage, func(s string) (err error) {
		*p, err = r.Parse(s)
		return err
	})
	if *p != 0 {
		f.set.Lookup(name).DefValue = fmt.Sprint(*p)
	}
}

// A Word is a name for a value.
type Word[T comparable] struct {
	Name  string
	Value T
}

// Words names each of values as it prints.
func Words[T comparable](values ...T) []Word[T] {
	words := make([]Word[T], len(values))
	for i, v := range values {
		words[i] = Word[T]{fmt.Sprint(v), v}
	}
	return words
}

// Choice defines a flag that takes one of words, in any letter case.
func Choice[T comparable](f *Flags, p *T, words []Word[T], name, usage string) {
	var names []string
	for _, w := range words {
		names = append(names, w.Name)
	}
	f.Func(name, strings.Join(names, "|"), usage, func(s string) error {
		if i := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, s) }); i >= 0 {
			*p = words[i].Value
			return nil
		}
		if near := Nearest(s, names); near != "" {
			return fmt.Errorf("did you mean %s? The choices are %s", near, List(names, "and"))
		}
		return fmt.Errorf("want %s", List(names, "or"))
	})
	if i := slices.IndexFunc(words, func(w Word[T]) bool { return w.Value == *p }); i >= 0 {
		f.set.Lookup(name).DefValue = names[i]
	}
}

// parse sets the flags in args and returns the other arguments. Unlike
// [flag.FlagSet.Parse] it goes on past them, up to a "--".
func (f *Flags) parse(args []string) (rest []string, err error) {
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		switch {
		case arg == "--":
			return append(rest, args...), nil
		case len(arg) < 2 || arg[0] != '-':
			rest = append(rest, arg)
		default:
			args, err = f.parseFlag(strings.TrimPrefix(arg[1:], "-"), args)
			if err != nil {
				return nil, err
			}
		}
	}
	return rest, nil
}

// parseFlag sets one flag, and returns args without the value if it used one.
func (f *Flags) parseFlag(arg string, args []string) ([]string, error) {
	name, value, hasValue := strings.Cut(arg, "=")
	i := slices.Index(f.Names(), name)
	switch {
	case name == "h" || name == "help":
		return nil, flag.ErrHelp
	case name == "version":
		return nil, errVersion
	case i < 0:
		return nil, unknownFlag(name)
	case hasValue:
	case f.defined[i].arg == "":
		value = "true"
	case len(args) == 0 || strings.HasPrefix(args[0], "-") && f.set.Lookup(args[0][1:]) != nil:
		return nil, Usagef("-%s needs a value: -%[1]s %s", name, f.defined[i].arg)
	default:
		value, args = args[0], args[1:]
	}
	if err := f.set.Set(name, value); err != nil {
		if f.defined[i].arg == "" {
			err = errors.New("want true or false")
		}
		return nil, Usagef("bad -%s %q: %w", name, value, err)
	}
	return args, nil
}
