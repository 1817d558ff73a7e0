package viewer

import (
	"image"
	"strings"

	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
)

const (
	panelWidth    = 296
	rowHeight     = 26
	headingHeight = 30
)

type tab int

const (
	viewTab tab = iota
	pipelineTab
	sceneTab
)

var tabNames = [...]string{"View", "Pipeline", "Scene"}

// A panel is the state of the column of controls beside the picture.
type panel struct {
	hidden bool
	tab    tab
	scroll int
}

func (v *viewer) drawPanel(r image.Rectangle) {
	l := v.ui.Layer("panel", r)
	l.Box(r, 0, ui.Ground)
	ui.CutTop(&r, 8)
	heading := pad(ui.CutTop(&r, 32), 8)
	if l.Button(ui.CutRight(&heading, 32), "×", false) { // a touch screen has no Tab key
		v.panel.hidden = true
	}
	l.Text(pad(heading, 8), ui.Left, ui.Title, ui.Bright, v.world.Name)

	tabs := ui.CutTop(&r, 44).Inset(8)
	l.Box(tabs, 5, ui.Raised)
	for i, name := range tabNames {
		if l.Button(ui.CutLeft(&tabs, tabs.Dx()/(len(tabNames)-i)), name, v.panel.tab == tab(i)) {
			v.panel.tab = tab(i)
			v.panel.scroll = 0
		}
	}

	buttons := ui.CutBottom(&r, 44).Inset(8)
	for i, c := range v.buttons {
		b := ui.CutLeft(&buttons, buttons.Dx()/(len(v.buttons)-i))
		l.Box(pad(b, 2), 5, ui.Raised)
		if l.Button(pad(b, 2), c.label, false) {
			v.operate(c, 1)
		}
	}
	if v.panel.tab == sceneTab {
		v.drawTree(l, r)
	} else {
		v.drawControls(l, r)
	}
}

// pad narrows r by n points on each side.
func pad(r image.Rectangle, n int) image.Rectangle {
	ui.CutLeft(&r, n)
	ui.CutRight(&r, n)
	return r
}

func (v *viewer) drawControls(l *ui.Layer, area image.Rectangle) {
	height := 0
	for _, s := range v.sections {
		if s.tab == v.panel.tab {
			height += headingHeight + len(s.controls)*rowHeight
		}
	}
	r := pad(l.Scroll(area, height, &v.panel.scroll), 8)
	for _, s := range v.sections {
		if s.tab != v.panel.tab {
			continue
		}
		heading := pad(ui.CutTop(&r, headingHeight), 8)
		l.Text(ui.CutBottom(&heading, 22), ui.Left, ui.Small, ui.Accent, strings.ToUpper(s.title))
		for _, c := range s.controls {
			v.drawControl(l, ui.CutTop(&r, rowHeight), c)
		}
	}
}

func (v *viewer) drawControl(l *ui.Layer, row image.Rectangle, c *control) {
	r := pad(row, 8)
	ink := ui.Plain
	missing := c.missing()
	if missing != "" {
		ink = ui.Dim
	} else if l.Hover(row) {
		l.Box(row, 5, ui.Raised)
	}
	if key := ui.CutLeft(&r, 32); c.keys != nil {
		l.Key(key, c.cap())
	}
	l.Text(ui.CutLeft(&r, v.ui.Width(ui.Body, c.label)+8), ui.Left, ui.Body, ink, c.label)
	switch {
	case missing != "":
		l.Text(r, ui.Right, ui.Body, ui.Dim, "none")
	case c.on != nil:
		l.Switch(r, c.on())
		if l.Clicked(row) {
			v.operate(c, 1)
		}
	case c.slide != nil:
		l.Text(ui.CutRight(&r, 44), ui.Right, ui.Strong, ui.Bright, c.value())
		if share, dragged := l.Slider(ui.CutRight(&r, 104), c.share()); dragged && share != c.share() {
			c.slide(share)
			v.stale = true
		}
	default:
		v.drawChoice(l, row, r, c)
	}
}

// drawChoice shows a value between arrows, at the right of r. The left arrow
// steps back, and the rest of the row steps on.
func (v *viewer) drawChoice(l *ui.Layer, row, r image.Rectangle, c *control) {
	l.Text(ui.CutRight(&r, 10), ui.Right, ui.Title, ui.Dim, "›")
	value := ui.CutRight(&r, min(max(v.ui.Width(ui.Strong, c.value())+8, 92), r.Dx()-10))
	l.Text(value, ui.Center, ui.Strong, ui.Bright, c.value())
	back := ui.CutRight(&r, 10)
	l.Text(back, ui.Left, ui.Title, ui.Dim, "‹")
	if l.Clicked(row) && l.Clicked(back.Inset(-6)) {
		v.operate(c, -1)
	} else if l.Clicked(row) {
		v.operate(c, 1)
	}
}
