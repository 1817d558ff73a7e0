package docs_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/format"
	"image"
	"image/draw"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A step is a section of the guide, with the program as it stands at its end.
type step struct {
	title, program string
	picture        string // its name, if the section shows one
	prints         string
}

func guideSteps(t *testing.T) (steps []step) {
	program := ""
	for _, section := range strings.Split(pages()["guide.md"], "\n## ") {
		var s step
		s.title, _, _ = strings.Cut(section, "\n")
		switch whole, changes := blocks(section, "go"), blocks(section, "diff"); {
		case whole != nil:
			program = whole[0]
		case changes != nil:
			program = applyDiff(t, program, changes[0])
		default:
			continue
		}
		if formatted := must(format.Source([]byte(program))); string(formatted) != program {
			t.Errorf("after %q the program is not as gofmt leaves it", s.title)
		}
		if m := regexp.MustCompile(`\(pictures/(.*)\.png\)`).FindStringSubmatch(section); m != nil {
			s.picture = m[1]
		}
		s.program, s.prints = program, strings.Join(blocks(section, "text"), "")
		steps = append(steps, s)
	}
	return steps
}

// applyDiff makes each change where a reader would: at the one place that its other lines match.
func applyDiff(t *testing.T, text, diff string) string {
	for _, hunk := range strings.Split(diff, "@@\n") {
		before, after := "\n", "\n"
		for line := range strings.Lines(hunk) {
			if line == "\n" { // an editor has trimmed its space
				line = " \n"
			}
			if line[0] != '+' {
				before += line[1:]
			}
			if line[0] != '-' {
				after += line[1:]
			}
		}
		if n := strings.Count(text, before); n != 1 {
			t.Fatalf("this change fits the program in %d places:\n%s", n, hunk)
		}
		text = strings.Replace(text, before, after, 1)
	}
	return text
}

// buildSteps returns one program that runs the step whose number is its argument, since linking
// takes longer than all the rest.
func buildSteps(t *testing.T, steps []step) string {
	dir := t.TempDir()
	overlay := map[string]string{}
	add := func(name, text string) {
		stored := filepath.Join(dir, fmt.Sprint(len(overlay), ".go"))
		must(0, os.WriteFile(stored, []byte(text), 0o600))
		overlay[must(filepath.Abs(name))] = stored
	}
	var imports, cases string
	for i, s := range steps {
		add(fmt.Sprintf("guide/step%d/main.go", i), strings.Replace(s.program, "package main", "package step", 1)+"func Main() { main() }\n")
		imports += fmt.Sprintf("import step%d \"%sdocs/guide/step%[1]d\"\n", i, module)
		cases += fmt.Sprintf("case \"%d\": step%[1]d.Main()\n", i)
	}
	add("guide/main.go", "package main\nimport \"os\"\n"+imports+"func main() { switch os.Args[1] {\n"+cases+"}}\n")

	list, program := filepath.Join(dir, "overlay.json"), filepath.Join(dir, "guide.exe")
	must(0, os.WriteFile(list, must(json.Marshal(map[string]any{"Replace": overlay})), 0o600))
	if out, err := exec.Command("go", "build", "-overlay", list, "-o", program, "./guide").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

func TestPicturesOfTheGuide(t *testing.T) {
	if testing.Short() {
		t.Skip("it is built as a program")
	}
	steps := guideSteps(t)
	program, dir := buildSteps(t, steps), t.TempDir()
	must(0, os.WriteFile(filepath.Join(dir, "rover.urdf"), must(os.ReadFile("rover.urdf")), 0o600))

	var last []byte
	for i, s := range steps[:len(steps)-1] { // the last waits for a browser
		run := exec.Command(program, fmt.Sprint(i))
		run.Dir = dir
		if out, err := run.CombinedOutput(); err != nil || string(out) != s.prints {
			t.Errorf("%s: printed %q, want %q: %v", s.title, out, s.prints, err)
		}
		file := must(os.ReadFile(filepath.Join(dir, "out.png")))
		if s.picture != "" {
			drawn := must(png.Decode(bytes.NewReader(file)))
			img := image.NewNRGBA(drawn.Bounds())
			draw.Draw(img, img.Rect, drawn, image.Point{}, draw.Src)
			check(t, s.picture, img)
		} else if !bytes.Equal(file, last) {
			t.Errorf("%s: the picture has changed, but the guide shows no new one", s.title)
		}
		last = file
	}
}
