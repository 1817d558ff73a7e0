package main

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/internal/plain"
	"github.com/reprise3d/reprise/mp"
	"github.com/reprise3d/reprise/pf/earth"
)

// headerVariable names the environment variable that may hold headers, one to a line. Unlike
// a flag, it is hidden from the machine's other users.
const headerVariable = "PERFLY_HEADER"

// The budget for tiles, in MiB, unless a flag gives one. The finest level of all that is in
// view needs more.
const (
	usualTileMemory  = 1024
	finestTileMemory = 4096
)

// earthOptions is what the flags say about tilesets and terrain.
type earthOptions struct {
	world.Paging
	memory  int
	headers []string
}

func earthFlags(f *cli.Flags, s *source) {
	e := &s.earth
	e.TileError = mp.DefaultMaxError
	f.Section("Tilesets and terrain")
	f.Func("origin", "LAT,LON,HEIGHT", "the place on WGS84 of the world's origin, with X east, Y north and Z up; by default the middle of what is georeferenced",
		setPlace(&e.Origin))
	f.Float(&e.TileError, cli.NotNegative, "tile-error", "PIXELS", "the largest error on screen of tiles and terrain; 0 for the finest level")
	f.Int(&e.memory, 1, 1<<24, "tile-memory", "MIB", fmt.Sprintf("the budget for tiles: %d, or %d with -tile-error 0", usualTileMemory, finestTileMemory))
	f.Func("imagery", "FILE", "a GeoTIFF picture to drape over terrain; may be repeated", func(name string) error {
		e.Imagery = append(e.Imagery, name)
		return nil
	})
	// It is checked later, since the error for a bad flag repeats its value.
	f.Func("header", "'NAME: VALUE'", "an HTTP header for the URLs that are named, as is each line of $"+headerVariable+"; may be repeated", func(line string) error {
		e.headers = append(e.headers, line)
		return nil
	})
}

// earthCameraFlags adds the flags of the commands that draw.
func earthCameraFlags(f *cli.Flags, p *picture) {
	f.Section("On the Earth")
	f.Func("from", "LAT,LON,HEIGHT", "where the camera is, in place of -eye", setPlace(&p.earth.From))
	f.Func("toward", "LAT,LON,HEIGHT", "what it looks at, in place of -at", setPlace(&p.earth.Toward))
	f.Func("date", "DATE", "turns on the sun as it is then: 2024-06-21T16:30-07:00, or in UTC with no zone, or now", func(text string) (err error) {
		p.look.Date, err = parseDate(text)
		return err
	})
	p.checks = append(p.checks, func() error {
		placed := p.earth.From != nil || p.earth.Toward != nil
		switch {
		case p.earth.From != nil && p.eye != nil || p.earth.Toward != nil && p.at != nil || placed && (p.path != "" || p.camera != ""):
			return cli.Usagef("-from and -toward take the place of -eye and -at, and cannot go with -path or -camera")
		case p.earth.From != nil && p.earth.Toward != nil && *p.earth.From == *p.earth.Toward:
			return cli.Usagef("-from and -toward are the same place")
		case f.Given("date") && f.Given("hour"):
			return cli.Usagef("the sun comes from -date or -hour; give only one of them")
		}
		p.earth.NeedsEarth = placed || f.Given("date")
		if f.Given("date") && p.look.Lighting == 0 {
			p.look.Lighting = world.Sun
		}
		return nil
	})
}

// setPlace returns a flag's function that points *p at the value of "LAT,LON,HEIGHT".
func setPlace(p **earth.Place) func(string) error {
	return func(s string) error {
		v, err := cli.Finite.ParseList(s)
		if err != nil || len(v) != 3 {
			return errors.New("want a latitude, a longitude and a height in metres, as in 46.85,-121.76,1500")
		}
		if v[0] < -90 || v[0] > 90 || v[1] < -360 || v[1] > 360 {
			return errors.New("want a latitude from -90 to 90 first, and then a longitude from -360 to 360")
		}
		*p = &earth.Place{Lat: v[0], Lon: v[1], Height: v[2]}
		return nil
	}
}

// parseDate reads a moment, to the second or the minute. A day alone means its noon in UTC.
func parseDate(text string) (time.Time, error) {
	if text == "now" {
		return time.Now(), nil
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day.Add(12 * time.Hour), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04"} {
		if t, err := time.Parse(layout, strings.Replace(text, " ", "T", 1)); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errors.New("want a date and time, as in 2024-06-21T16:30-07:00")
}

var headerLine = regexp.MustCompile("^([\\w!#$%&'*+.^`|~-]+):[ \t]*([^\\x00-\\x1f\\x7f]*)$")

// paging returns the settings for a world.
func (s *source) paging() (world.Paging, error) {
	p := s.earth.Paging
	p.SizePoints = s.edits.SizePoints
	p.Warn = func(message string) { s.warn(message) }
	p.Budget = int64(s.earth.memory) << 20
	if p.Budget == 0 && p.TileError == 0 {
		p.Budget = finestTileMemory << 20
	} else if p.Budget == 0 {
		p.Budget = usualTileMemory << 20
	}
	p.Header = http.Header{}
	fromEnvironment := strings.FieldsFunc(os.Getenv(headerVariable), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range append(fromEnvironment, s.earth.headers...) {
		parts := headerLine.FindStringSubmatch(line)
		if parts == nil {
			return p, cli.Usagef("a header from -header or $%s is not of the form 'NAME: VALUE'", headerVariable)
		}
		p.Header.Add(parts[1], parts[2])
	}
	return p, nil
}

// credit prints the copyright of the tiles that were used.
func (s *source) credit(w *world.World) {
	for _, notice := range w.Copyright() {
		fmt.Fprintln(s.flags.Stderr, "perfly: copyright:", plain.Line(notice))
	}
}
