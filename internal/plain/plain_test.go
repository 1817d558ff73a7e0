package plain

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"testing"
)

func expect(t *testing.T, f func(string) string, cases map[string]string) {
	t.Helper()
	for in, want := range cases {
		if got := f(in); got != want {
			t.Errorf("%q gives %q, want %q", in, got, want)
		}
	}
}

func TestControlCodesAreShown(t *testing.T) {
	expect(t, Line, map[string]string{
		`C:\Tür "扉" 🚪`:         `C:\Tür "扉" 🚪`,
		"a\x1b[2J\r\n\tb\x7f":  `a\x1b[2J\r\n\tb\x7f`,
		"\u009b\x9b\u202e\x00": `\u009b\x9b\u202e\x00`,
	})
	expect(t, Lines, map[string]string{"a\n\tb\r\a": "a\n\tb\\r\\a"})
	err := Error(fmt.Errorf("a\nb: %w", fs.ErrNotExist))
	if !errors.Is(err, fs.ErrNotExist) || err.Error() != `a\nb: file does not exist` || Error(nil) != nil {
		t.Errorf("the error is %q", err)
	}
}

func TestJSONKeepsItsValue(t *testing.T) {
	const name = "ü\u009b\u202e\x7f\n"
	js, _ := json.Marshal(name)
	var back string
	if js = JSON(js); json.Unmarshal(js, &back) != nil || back != name || string(js) != `"ü\u009b\u202e\u007f\n"` {
		t.Errorf("got %s", js)
	}
}

func TestCellsAreNoFormulas(t *testing.T) {
	expect(t, Cell, map[string]string{
		"door-1": "door-1", "": "", "=1+2": "'=1+2", " @SUM(A1)": "' @SUM(A1)", "-x": "'-x", "\t=1": `\t=1`, "a;=1": "a;'=1",
	})
}

func TestShellWords(t *testing.T) {
	if runtime.GOOS == "windows" {
		expect(t, ShellWord, map[string]string{`C:\maps`: `C:\maps`, `C:\my maps`: `"C:\my maps"`})
		return
	}
	expect(t, ShellWord, map[string]string{
		"/data/tür_1": "/data/tür_1", "my maps": "'my maps'", "it's $HOME": `'it'\''s $HOME'`, "a\n'": `$'a\n\''`, "": "''",
	})
}
