package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/world"
	"github.com/reprise3d/reprise/assets"
	"github.com/reprise3d/reprise/backend/pixelflow/pfman"
	"github.com/reprise3d/reprise/loaders"
	"github.com/reprise3d/reprise/pr"
)

// A shaderFile is the pfman program that the flags name.
type shaderFile struct {
	name     string
	settings []paramSetting
	// files are those that it was last read from, and stamp describes them as they were.
	files []string
	stamp string
}

// A paramSetting is one -param flag.
type paramSetting struct{ name, value string }

func shaderFlags(f *cli.Flags, p *picture) {
	s := new(shaderFile)
	f.Section("Shader")
	f.String(&s.name, "shader", "FILE.pfman", "shade everything with its surface function, and use its atmosphere and image functions; or a surface of the library, such as toon")
	f.Func("param", "NAME=VALUE", "a parameter of those: numbers between commas, or an image; may be repeated", func(text string) error {
		name, value, _ := strings.Cut(text, "=")
		s.settings = append(s.settings, paramSetting{name, value})
		if name == "" || value == "" {
			return errors.New("want a name and a value, as in count=4 or color=1,0.5,0")
		}
		return nil
	})
	p.checks = append(p.checks, func() error {
		switch {
		case s.name != "":
			p.watch = s.update
			_, err := s.update(&p.look)
			if p.lenient && errors.As(err, new(*pfman.Error)) {
				s.stamp = ""
				err = nil // the window shows it
			}
			return err
		case s.settings != nil:
			return cli.Usagef("-param needs -shader")
		}
		return nil
	})
}

// update gives the look the program's functions, unless its files are as they were.
func (s *shaderFile) update(l *world.Look) (changed bool, err error) {
	stamp := stampOf(s.name, s.files)
	if stamp == s.stamp {
		return false, nil
	}
	s.stamp = stamp
	program, err := s.load()
	if err != nil {
		return false, err
	}
	effects, err := s.effects(program)
	if err != nil {
		return false, err
	}
	l.Override.Shader = effects["surface"].Shader
	l.Override.Params = effects["surface"].Params
	l.Atmosphere = effects["atmosphere"]
	l.Image = effects["image"]
	return true, nil
}

func stampOf(name string, others []string) string {
	stamp := name
	for _, file := range append([]string{name}, others...) {
		if info, err := os.Stat(file); err == nil {
			stamp += fmt.Sprint(info.ModTime(), info.Size())
		}
	}
	return stamp
}

func (s *shaderFile) load() (*pfman.Program, error) {
	program, err := pfman.Load(s.name)
	if own, missing := assets.Shader(s.name); missing == nil && errors.Is(err, fs.ErrNotExist) {
		return own.Program(), nil
	}
	var files []string
	for i := 1; err == nil && i < len(program.Sources()); i++ {
		files = append(files, program.Sources()[i].Name)
	}
	if e := new(*pfman.Error); errors.As(err, e) && !slices.Contains(s.files, (*e).File) {
		files = append(s.files, (*e).File)
	}
	if files != nil && !slices.Equal(files, s.files) {
		s.files = files
		s.stamp = stampOf(s.name, files)
	}
	return program, err
}

// effects returns the last function of each kind that perfly can use, with its settings.
func (s *shaderFile) effects(program *pfman.Program) (map[string]pr.Effect, error) {
	effects := map[string]pr.Effect{}
	for _, f := range program.Shaders() {
		if slices.Contains([]string{"surface", "atmosphere", "image"}, f.Kind()) {
			effects[f.Kind()] = pr.Effect{Shader: f}
		}
	}
	if len(effects) == 0 {
		return nil, fmt.Errorf("%s has no surface, atmosphere or image function", s.name)
	}
	for _, setting := range s.settings {
		var names []string
		for kind, e := range effects {
			for _, want := range e.Shader.(*pfman.Shader).Params() {
				names = append(names, want.Name)
				if want.Name != setting.name {
					continue
				}
				p, err := parseParam(want, setting.value)
				if err != nil {
					return nil, err
				}
				e.Params = append(e.Params, p)
			}
			effects[kind] = e
		}
		slices.Sort(names)
		if !slices.Contains(names, setting.name) {
			return nil, cli.Usagef("%s has no parameter %q; it has %q", s.name, setting.name, names)
		}
	}
	return effects, nil
}

// parseParam returns p, which holds its default, with the value that text gives.
func parseParam(p pr.Param, text string) (_ pr.Param, err error) {
	if p.Value == nil {
		p.Texture, err = loaders.LoadTexture(text, pr.Sampler{}, loaders.Options{})
		return p, err
	}
	values, err := cli.Finite.ParseList(text)
	if err != nil || len(values) != 1 && len(values) != len(p.Value) {
		example := strings.Trim(strings.ReplaceAll(fmt.Sprint(p.Value), " ", ","), "[]")
		return p, cli.Usagef("bad -param %s=%s: want a value like its default, %s", p.Name, text, example)
	}
	for i := range p.Value {
		p.Value[i] = float32(values[i%len(values)])
	}
	return p, nil
}
