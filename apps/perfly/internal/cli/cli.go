// Package cli runs a program that has several commands. Flags may stand before
// or after other arguments, every command explains itself, and a misspelt
// command, flag or value is answered with the nearest right one.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/internal/plain"
)

// The exit statuses.
const (
	Done       = 0
	Failed     = 1
	WrongUsage = 2
)

// An Action carries out a command, given the arguments that are not flags.
type Action func(ctx context.Context, args []string) error

// A Command is one thing that a program does.
type Command struct {
	// Name is empty for the command that runs when none is named.
	Name string
	// Usage follows the name in the synopsis.
	Usage string
	// Summary is a line for the list of commands, and About the rest of the help.
	Summary, About string
	// Examples are command lines, without the program's name.
	Examples []string
	// Setup defines the flags and returns what to do once they are set.
	Setup func(f *Flags) Action
}

// A Program is a set of commands, of which the first has no name.
type Program struct {
	Name, Version  string
	Commands       []Command
	Stdout, Stderr io.Writer
}

type usageError struct{ error }

// Usagef returns an error which says that the command line is wrong.
func Usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Run carries out a command line, reports any error, and returns the exit status.
func (p *Program) Run(ctx context.Context, args []string) int {
	if len(args) > 0 && args[0] == "help" {
		args = append(slices.Clone(args[1:]), "-h")
	}
	cmd := p.Commands[0]
	if len(args) > 0 {
		if i := slices.Index(p.names(), args[0]); i >= 0 {
			cmd, args = p.Commands[i+1], args[1:]
		}
	}
	err := p.run(ctx, cmd, args)
	switch {
	case err == nil:
		return Done
	case errors.As(err, new(usageError)):
		fmt.Fprintf(p.Stderr, "%s: %s\nRun '%s -h' for help.\n", p.Name, message(err, args), p.title(cmd))
		return WrongUsage
	case ctx.Err() != nil:
		fmt.Fprintf(p.Stderr, "%s: interrupted\n", p.Name)
	default:
		fmt.Fprintf(p.Stderr, "%s: %s\n", p.Name, message(err, args))
	}
	return Failed
}

// message returns err's text, made safe for a terminal. It keeps its own line ends, but not
// those of an argument that it repeats.
func message(err error, args []string) string {
	text := err.Error()
	for _, arg := range args {
		_, value, _ := strings.Cut(arg, "=")
		for _, part := range []string{arg, value} {
			if strings.TrimSpace(part) != "" {
				text = strings.ReplaceAll(text, part, plain.Line(part))
			}
		}
	}
	return plain.Lines(text)
}

func (p *Program) run(ctx context.Context, cmd Command, args []string) error {
	if cmd.Name == "" && len(args) > 0 {
		if err := p.checkNotCommand(args[0]); err != nil {
			return err
		}
	}
	flags, action := p.flagsOf(cmd)
	args, err := flags.parse(args)
	var unknown unknownFlag
	switch {
	case errors.Is(err, flag.ErrHelp):
		p.printHelp(cmd, flags)
		return nil
	case errors.Is(err, errVersion):
		fmt.Fprintln(p.Stdout, p.Name, p.Version)
		return nil
	case errors.As(err, &unknown):
		return p.explainFlag(string(unknown), cmd, flags)
	case err != nil:
		return err
	}
	if cmd.Name == "" {
		for _, arg := range args {
			if err := p.checkNotCommand(arg); err != nil {
				return err
			}
		}
	}
	return action(ctx, args)
}

func (p *Program) flagsOf(cmd Command) (*Flags, Action) {
	f := &Flags{Stdout: p.Stdout, Stderr: p.Stderr}
	return f, cmd.Setup(f)
}

// checkNotCommand fails if arg names no file and seems to be meant as a command.
func (p *Program) checkNotCommand(arg string) error {
	if _, err := os.Stat(arg); err == nil || strings.ContainsAny(arg, `./\`) || strings.HasPrefix(arg, "-") {
		return nil
	}
	switch near := Nearest(arg, p.names()); near {
	case arg:
		return Usagef("the command comes first: %s %s ...", p.Name, arg)
	case "":
		return Usagef("%q is neither a file nor a command (%s)", arg, List(p.names(), "or"))
	default:
		return Usagef("unknown command %q; did you mean %s?", arg, near)
	}
}

// explainFlag says which commands have the named flag, or which flag was meant.
func (p *Program) explainFlag(name string, cmd Command, flags *Flags) error {
	var owners []string
	for _, other := range p.Commands {
		if f, _ := p.flagsOf(other); f.set.Lookup(name) != nil {
			owners = append(owners, "'"+p.title(other)+"'")
		}
	}
	if owners != nil {
		return Usagef("-%s is a flag of %s, not of '%s'", name, List(owners, "and"), p.title(cmd))
	}
	if near := Nearest(name, append(flags.Names(), "help", "version")); near != "" {
		return Usagef("unknown flag -%s; did you mean -%s?", name, near)
	}
	return Usagef("unknown flag -%s", name)
}

// names returns the names of all commands but the first.
func (p *Program) names() []string {
	var names []string
	for _, c := range p.Commands[1:] {
		names = append(names, c.Name)
	}
	return names
}

func (p *Program) title(cmd Command) string { return strings.TrimSpace(p.Name + " " + cmd.Name) }
