package viewer

import (
	"fmt"
	"image"
	"maps"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/apps/perfly/internal/ui"
	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/loaders/tiles"
	"github.com/reprise3d/reprise/pf"
)

// isPaging reports whether tiles are on their way, which need frames to arrive in.
func (v *viewer) isPaging() bool {
	return len(v.world.Trees) > 0 && v.world.Pager().Stats().Pending > 0
}

// noteWarnings shows the warnings that paging has added since the world was loaded.
func (v *viewer) noteWarnings() {
	if all := v.world.Warnings; len(all) > v.warningsSeen {
		v.warnings = slices.Concat(v.warnings, all[v.warningsSeen:])
		v.warningsSeen = len(all)
	}
}

// drawEarth shows the tiles' copyright and the camera's place, at the bottom of *free.
func (v *viewer) drawEarth(free *image.Rectangle) {
	if notices := v.world.Copyright(); len(notices) > 0 {
		const mostLines = 3
		lines := v.ui.Wrap(ui.Small, strings.Join(notices, "; "), free.Dx()-2*margin)
		lines = lines[:min(len(lines), mostLines)]
		width := 0
		for _, line := range lines {
			width = max(width, v.ui.Width(ui.Small, line))
		}
		r := ui.CutBottom(free, len(lines)*lineHeight)
		r = ui.CutRight(&r, width+2*margin)
		l := v.card("copyright", r)
		for _, line := range lines {
			l.Text(ui.CutTop(&r, lineHeight), ui.Center, ui.Small, ui.Plain, line)
		}
		ui.CutBottom(free, margin/2)
	}
	if v.world.Earth != nil {
		pose := v.world.Earth.Pose(v.rig.Eye, v.rig.Axes())
		text := fmt.Sprintf("%v    heading %03d°", pose.Place, int(pose.Heading+0.5)%360)
		row := ui.CutBottom(free, 28)
		v.pill("place", ui.CutRight(&row, min(v.pillWidth(text), row.Dx())), ui.Plain, text)
		ui.CutBottom(free, margin/2)
	}
}

// factsAt returns lines that say where on the Earth a hit is, and what feature it is on.
func (v *viewer) factsAt(hit *pf.Hit) (lines []string) {
	if v.world.Earth != nil {
		lines = append(lines, v.world.Earth.Place(hit.Point).String())
	}
	feature, ok := tiles.FeatureAt(hit)
	if !ok {
		return lines
	}
	const mostProperties, longest = 12, 80
	lines = append(lines, fmt.Sprint("Feature ", feature.ID))
	for i, name := range slices.Sorted(maps.Keys(feature.Properties)) {
		if i == mostProperties {
			return append(lines, fmt.Sprintf("… and %d more", len(feature.Properties)-i))
		}
		lines = append(lines, plain.Line(fmt.Sprintf("%.[1]*[2]s: %.[1]*[3]s", longest, name, feature.Properties[name])))
	}
	return lines
}
