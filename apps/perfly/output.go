package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/outfile"
	"github.com/reprise3d/reprise/internal/plain"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

func printJSON[T any](w io.Writer, v T) error {
	js, err := json.Marshal(v)
	if err != nil {
		return err
	}
	_, err = w.Write(append(plain.JSON(js), '\n'))
	return err
}

// checkOutput fails if the file that a flag names is of another type than ext, or
// cannot be written. A name with no extension, such as a device's, will do.
func checkOutput(flag, name, ext string) error {
	if has := filepath.Ext(name); has != "" && !strings.EqualFold(has, ext) {
		return cli.Usagef("-%s writes a %s file, not %s; try -%[1]s %[4]s", flag, ext, plain.Line(has), plain.ShellWord(strings.TrimSuffix(name, has)+ext))
	}
	return outfile.Check(name)
}

var frameVerb = regexp.MustCompile(`%\d{0,2}d`)

// numbered returns the name of a frame's file. The number takes the place of a
// verb such as %04d, or else goes before the extension.
func numbered(name string, frame int) string {
	fill := func(s string, frame int) string {
		return frameVerb.ReplaceAllStringFunc(s, func(verb string) string { return fmt.Sprintf(verb, frame) })
	}
	exists := func(name string) bool {
		_, err := os.Stat(name)
		return err == nil
	}
	// A folder such as 100%done is just a folder. It is a pattern only where there is no
	// such folder, but there is one for the first frame.
	dir, file := filepath.Split(name)
	if frameVerb.MatchString(dir) && !exists(dir) && exists(fill(dir, 0)) {
		return fill(name, frame)
	}
	if !frameVerb.MatchString(file) {
		ext := filepath.Ext(file)
		file = strings.TrimSuffix(file, ext) + "%04d" + ext
	}
	return dir + fill(file, frame)
}

// A progress reports on work that turns out to be long: as a bar on a terminal,
// and elsewhere as a line now and then.
type progress struct {
	w    io.Writer
	what string
	bar  *progressbar.ProgressBar
	live bool
	due  time.Time
}

const (
	barDelay     = 300 * time.Millisecond
	lineInterval = 5 * time.Second
)

func newProgress(w io.Writer, what string) *progress {
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		return &progress{w: w, what: what, live: true, due: time.Now().Add(barDelay)}
	}
	return &progress{w: w, what: what, due: time.Now().Add(lineInterval)}
}

// set reports the share of the work that is done.
func (p *progress) set(share float64) {
	const steps = 1000
	switch {
	case time.Now().Before(p.due):
	case !p.live:
		fmt.Fprintf(p.w, "%s: %.0f%%\n", p.what, 100*share)
		p.due = time.Now().Add(lineInterval)
	default:
		if p.bar == nil {
			p.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(p.w), progressbar.OptionSetDescription(p.what),
				progressbar.OptionSetWidth(30), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetRenderBlankState(true))
		}
		_ = p.bar.Set(min(int(share*steps), steps-1)) // a bar that cannot be drawn harms nothing
	}
}

// end takes the bar off the terminal.
func (p *progress) end() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
