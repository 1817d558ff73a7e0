package cli

import (
	"fmt"
	"strings"
)

const (
	helpWidth = 100
	helpLeft  = 26 // the column at which descriptions start
)

func (p *Program) printHelp(cmd Command, flags *Flags) {
	fmt.Fprintf(p.Stdout, "Usage: %s %s\n\n", p.title(cmd), cmd.Usage)
	fmt.Fprintln(p.Stdout, wrap(cmd.Summary+" "+cmd.About, 0))
	if cmd.Name == "" {
		fmt.Fprintf(p.Stdout, "\nCommands ('%s COMMAND -h' explains each):\n", p.Name)
		for _, c := range p.Commands[1:] {
			p.printRow(c.Name, c.Summary)
		}
	}
	fmt.Fprintln(p.Stdout, "\nExamples:")
	for _, e := range cmd.Examples {
		fmt.Fprintln(p.Stdout, " ", strings.TrimSpace(p.Name+" "+e))
	}
	section := ""
	for _, d := range flags.defined {
		if d.section != section {
			section = d.section
			fmt.Fprintf(p.Stdout, "\n%s:\n", section)
		}
		f := flags.set.Lookup(d.name)
		usage := f.Usage
		if f.DefValue != "" && f.DefValue != "false" {
			usage += " (default " + f.DefValue + ")"
		}
		p.printRow(strings.TrimSpace("-"+d.name+" "+d.arg), usage)
	}
	fmt.Fprintln(p.Stdout)
	p.printRow("-h", "show this help")
	p.printRow("-version", "show the version")
}

func (p *Program) printRow(term, text string) {
	term = "  " + term
	if len(term)+2 > helpLeft {
		fmt.Fprintln(p.Stdout, term)
		term = ""
	}
	fmt.Fprintf(p.Stdout, "%-*s%s\n", helpLeft, term, wrap(text, helpLeft))
}

// wrap breaks text into lines that start at the column indent.
func wrap(text string, indent int) string {
	var b strings.Builder
	column := indent
	for i, word := range strings.Fields(text) {
		if column+1+len(word) > helpWidth {
			b.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if i > 0 {
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += len(word)
	}
	return b.String()
}
