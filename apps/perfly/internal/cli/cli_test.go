package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func runTestProgram(line string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	paint := func(f *Flags) Action {
		var wet bool
		coats, width, colour := 1, 0.0, "red"
		f.Section("Paint")
		f.Bool(&wet, "wet", "leave it wet")
		f.Int(&coats, 1, 3, "coats", "N", "how often")
		f.Float(&width, Finite, "width", "W", "how wide")
		Choice(f, &colour, Words("red", "green"), "colour", "which paint")
		return func(_ context.Context, args []string) error {
			if len(args) == 0 {
				return errors.New("nothing to paint")
			}
			fmt.Fprintln(f.Stdout, wet, coats, width, colour, args, f.Given("coats"))
			return nil
		}
	}
	idle := func(*Flags) Action { return func(context.Context, []string) error { return nil } }
	p := Program{"prog", "1.0", []Command{
		{Setup: idle},
		{Name: "paint", Summary: "Paints.", Examples: []string{"paint fence"}, Setup: paint},
	}, &out, &errs}
	return p.Run(context.Background(), strings.Fields(line)), out.String(), errs.String()
}

func TestCommandLines(t *testing.T) {
	for _, c := range []struct {
		line   string
		status int
		want   string // on standard output if the status is 0, else on standard error
	}{
		{"paint a", 0, "false 1 0 red [a] false"},
		{"paint -wet a --coats=2 b -width -3 -colour GREEN", 0, "true 2 -3 green [a b] true"},
		{"paint -- -wet", 0, "false 1 0 red [-wet]"},
		{"-version", 0, "prog 1.0"},
		{"-h", 0, "Paints."},
		{"help paint", 0, "prog paint fence"},
		{"paint a --help", 0, "which paint (default red)"},
		{"paint", 1, "prog: nothing to paint"},
		{"piant -wet a", 2, "did you mean paint?"},
		{"a.txt paint", 2, "the command comes first"},
		{"-wet", 2, "-wet is a flag of 'prog paint'"},
		{"paint -color red", 2, "did you mean -colour?"},
		{"paint -zzz", 2, "unknown flag -zzz\n"},
		{"paint -colour gren", 2, "did you mean green?"},
		{"paint -colour blue", 2, "want red or green"},
		{"paint -coats 4", 2, "from 1 to 3"},
		{"paint -width NaN", 2, "want a number"},
		{"paint -wet=very", 2, "want true or false"},
		{"paint -coats", 2, "-coats needs a value"},
		{"paint -coats -wet", 2, "-coats needs a value"},
	} {
		status, got, stderr := runTestProgram(c.line)
		if c.status != 0 {
			got = stderr
		}
		if status != c.status || !strings.Contains(got, c.want) {
			t.Errorf("%s: status %d and %q, want %d and %q", c.line, status, got, c.status, c.want)
		}
	}
}
