package viewer

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"strings"
	"time"

	"github.com/reprise3d/reprise/apps/perfly/internal/motion"
	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/internal/plain"
)

const (
	margin     = 12
	lineHeight = 20
	toastTime  = 2500 * time.Millisecond
)

// A toast is a message that goes away by itself.
type toast struct {
	text  string
	until time.Time
}

func (v *viewer) say(format string, args ...any) {
	v.toast = toast{fmt.Sprintf(format, args...), time.Now().Add(toastTime)}
}

// fail shows an error until the user dismisses it.
func (v *viewer) fail(err error) {
	if v.trouble == nil || v.trouble.Error() != err.Error() {
		fmt.Fprintln(v.Stderr, "perfly:", plain.Lines(err.Error()))
	}
	v.trouble = err
}

// drawCards draws all that floats over the picture.
func (v *viewer) drawCards(now time.Time) {
	free := v.picture.Inset(margin)
	top := ui.CutTop(&free, 28)
	v.drawStatus(&top)
	if v.panel.hidden {
		const text = "Tab: panel    ?: keys"
		hint := v.pill("hint", ui.CutLeft(&top, v.pillWidth(text)), ui.Dim, text)
		v.panel.hidden = !hint.Clicked(hint.Rect)
	}
	if v.showGraph {
		v.drawGraph(ui.CutBottom(&free, graphHeight))
		ui.CutBottom(&free, margin)
	}
	v.drawEarth(&free)
	v.noteWarnings()
	if v.selection.path != nil {
		v.drawSelection(&free)
	}
	if now.Before(v.toast.until) {
		v.pill("toast", ui.Centered(ui.CutBottom(&free, 28), min(v.pillWidth(v.toast.text), free.Dx()), 28), ui.Bright, v.toast.text)
	}
	switch {
	case v.loading != nil:
		v.drawLoading()
	case v.trouble != nil:
		if v.drawNotice(free, ui.Alarm, "That did not work", []string{v.trouble.Error()}) {
			v.trouble = nil
		}
	case v.warnings != nil:
		if v.drawNotice(free, ui.Warning, "Loaded, with warnings", v.warnings) {
			v.warnings = nil
		}
	}
}

func (v *viewer) card(name string, r image.Rectangle) *ui.Layer {
	l := v.ui.Layer(name, r)
	l.Box(r, 8, ui.Card)
	return l
}

func (v *viewer) pillWidth(text string) int { return v.ui.Width(ui.Strong, text) + 2*margin }

func (v *viewer) pill(name string, r image.Rectangle, ink color.NRGBA, text string) *ui.Layer {
	l := v.card(name, r)
	l.Text(pad(r, margin/2), ui.Center, ui.Strong, ink, text)
	return l
}

// drawStatus shows the frame rate, and any flight, at the right of *top.
func (v *viewer) drawStatus(top *image.Rectangle) {
	if text := v.meter.status(); text != "" && !v.box.Empty() {
		v.pill("status", ui.CutRight(top, v.pillWidth(text)), ui.Plain, text)
		ui.CutRight(top, margin/2)
	}
	if f := &v.flight; f.recording {
		text := fmt.Sprintf("● Recording, %d s", len(f.rows)/flightRate)
		v.pill("flight", ui.CutRight(top, v.pillWidth(text)), ui.Alarm, text)
	} else if f.playing {
		text := fmt.Sprintf("► Flight, %d of %d s", int(f.clock)/flightRate, len(f.rows)/flightRate)
		v.pill("flight", ui.CutRight(top, v.pillWidth(text)), ui.Accent, text)
	}
}

// drawSelection shows the selected node's path, at the bottom of *free.
func (v *viewer) drawSelection(free *image.Rectangle) {
	path := v.selection.path
	detail := world.Kind(path[len(path)-1])
	if p := v.selection.point; p != nil {
		decimals := max(0, 5-int(math.Ceil(math.Log10(max(v.box.Size().Len(), 1e-9)))))
		detail += fmt.Sprintf(", clicked at %.[1]*[2]f, %.[1]*[3]f, %.[1]*[4]f", decimals, p[0], p[1], p[2])
	}
	lines := v.ui.Wrap(ui.Strong, world.PathLabel(path), free.Dx()-2*margin)
	lines = lines[max(len(lines)-4, 0):]
	details := append([]string{detail}, v.selection.facts...)
	width := 0
	for _, line := range details {
		width = max(width, v.ui.Width(ui.Body, line))
	}
	for _, line := range lines {
		width = max(width, v.ui.Width(ui.Strong, line))
	}
	r := ui.CutBottom(free, (len(lines)+len(details))*lineHeight+margin)
	ui.CutBottom(free, margin)
	r = ui.CutLeft(&r, width+2*margin)
	l := v.card("selection", r)
	r = pad(r.Inset(margin/2), margin/2)
	for _, line := range lines {
		l.Text(ui.CutTop(&r, lineHeight), ui.Left, ui.Strong, ui.Bright, line)
	}
	for _, line := range details {
		l.Text(ui.CutTop(&r, lineHeight), ui.Left, ui.Body, ui.Dim, line)
	}
}

func (v *viewer) drawLoading() {
	r := ui.Centered(v.picture, min(380, v.picture.Dx()), 96)
	l := v.card("loading", r)
	r = r.Inset(16)
	l.Text(ui.CutTop(&r, 24), ui.Left, ui.Strong, ui.Bright, "Loading "+v.loading.name)
	l.Bar(ui.CutTop(&r, 22), math.Float64frombits(v.loading.share.Load()))
	l.Text(r, ui.Left, ui.Body, ui.Dim, "Esc cancels")
}

// drawNotice shows messages at the top of free, and reports whether they were clicked.
func (v *viewer) drawNotice(free image.Rectangle, ink color.NRGBA, title string, messages []string) bool {
	const mostLines = 8
	width := min(620, free.Dx())
	lines := v.ui.Wrap(ui.Body, strings.Join(messages[:min(len(messages), mostLines+1)], "\n"), width-32)
	if len(lines) > mostLines {
		lines = append(lines[:mostLines-1], "… and more, on standard error")
	}
	ui.CutTop(&free, margin)
	height := len(lines)*lineHeight + 52
	r := ui.Centered(ui.CutTop(&free, height), width, height)
	l := v.card("notice", r)
	r = pad(r.Inset(margin), 4)
	heading := ui.CutTop(&r, lineHeight)
	l.Text(heading, ui.Left, ui.Strong, ink, title)
	l.Text(heading, ui.Right, ui.Body, ui.Dim, "Esc closes")
	ui.CutTop(&r, 6)
	for _, line := range lines {
		l.Text(ui.CutTop(&r, lineHeight), ui.Left, ui.Body, ui.Bright, line)
	}
	return l.Clicked(l.Rect)
}

// A helpLine is a key and its meaning, or with no key a heading.
type helpLine struct{ key, text string }

var motionHelp = [...][]helpLine{
	motion.Trackball: {{"Drag", "Turn"}, {"Right drag", "Pan"}, {"Wheel", "Zoom"}, {"W S", "Zoom in, out"}, {"A D", "Circle"}, {"Q E", "Down, up"}},
	motion.Drive:     {{"Drag", "Look and steer"}, {"Wheel", "Top speed"}, {"W S", "Forward, back"}, {"A D", "Steer"}, {"Q E", "Lower, higher"}},
	motion.Fly:       {{"Drag", "Look"}, {"Wheel", "Top speed"}, {"W S", "Forward, back"}, {"A D", "Left, right"}, {"Q E", "Down, up"}},
}

// helpGroups returns the lines of the help, in groups that each start with a heading.
func (v *viewer) helpGroups() [][]helpLine {
	moving := append([]helpLine{{"", "Moving: " + v.rig.Model.String()}}, motionHelp[v.rig.Model]...)
	groups := [][]helpLine{append(moving, helpLine{"Shift", "Faster"}, helpLine{"Click", "Select"}, helpLine{"Double click", "Centre"})}
	for _, s := range v.sections {
		lines := []helpLine{{"", s.title}}
		for _, c := range s.controls {
			if c.keys != nil {
				lines = append(lines, helpLine{strings.Join(c.keys, " "), c.label})
			}
		}
		if len(lines) > 1 { // joints have no keys
			groups = append(groups, lines)
		}
	}
	return groups
}

// drawHelp lists the keys, in as many columns as fit the window.
func (v *viewer) drawHelp(window image.Rectangle) {
	const columnWidth, line = 236, 22
	groups := v.helpGroups()
	total := 0
	for _, g := range groups {
		total += len(g) + 1
	}
	columns := make([][]helpLine, min(max((window.Dx()-64)/columnWidth, 1), 3))
	placed, rows := 0, 0
	for _, g := range groups {
		c := &columns[(placed+len(g)/2)*len(columns)/total]
		*c = append(append(*c, g...), helpLine{})
		placed += len(g) + 1
		rows = max(rows, len(*c)-1)
	}
	r := ui.Centered(window, len(columns)*columnWidth+32, min(rows*line+80, window.Dy()))
	l := v.ui.Layer("help", r)
	l.Box(r, 10, ui.Dim)
	l.Box(r.Inset(1), 9, ui.Ground)
	r = r.Inset(16)
	heading := pad(ui.CutTop(&r, 36), 8)
	l.Text(ui.CutLeft(&heading, 60), ui.Left, ui.Title, ui.Bright, "Keys")
	l.Text(heading, ui.Right, ui.Body, ui.Dim, "Shift steps a choice back. "+v.display.hint())
	ui.CutTop(&r, 8)
	r = l.Scroll(r, rows*line, &v.helpScroll)
	for _, lines := range columns {
		column := pad(ui.CutLeft(&r, columnWidth), 8)
		for _, h := range lines {
			if row := ui.CutTop(&column, line); h.key == "" {
				l.Text(row, ui.Left, ui.Small, ui.Accent, strings.ToUpper(h.text))
			} else {
				l.Key(ui.CutLeft(&row, 84), h.key)
				l.Text(row, ui.Left, ui.Body, ui.Bright, h.text)
			}
		}
	}
}
