// Package chromium gives tests a headless Chromium, driven by the DevTools protocol over
// a pipe. It reaches nothing but loopback.
package chromium

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"
)

// patience is how long anything is waited for.
const patience = 2 * time.Minute

// A Page is the one tab of a browser that lasts as long as its test.
type Page struct {
	t        testing.TB
	commands *os.File
	answers  *os.File
	reader   *bufio.Reader
	session  string
	lastID   int
}

// Args are the parameters of a command.
type Args map[string]any

// Start returns a blank page. It skips the test if there is no chromium on the PATH, unless
// the environment variable CI is set.
func Start(t testing.TB) *Page {
	if _, err := exec.LookPath("chromium"); err != nil && os.Getenv("CI") == "" || runtime.GOOS == "windows" {
		t.Skip("the test needs chromium, and a system that can hand it pipes")
	}
	p := &Page{t: t}
	profile, err := os.MkdirTemp("", "chromium-")
	p.check(err)
	browser := exec.Command("chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-proxy-server",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
		"--force-color-profile=srgb", "--remote-debugging-pipe", "--user-data-dir="+profile)
	if os.Geteuid() == 0 {
		browser.Args = append(browser.Args, "--no-sandbox") // it does not start as root otherwise
	}
	itsInput, commands, err := os.Pipe()
	p.check(err)
	answers, itsOutput, err := os.Pipe()
	p.check(err)
	browser.ExtraFiles = []*os.File{itsInput, itsOutput}
	p.check(browser.Start())
	p.check(itsInput.Close())
	p.check(itsOutput.Close())
	p.commands, p.answers, p.reader = commands, answers, bufio.NewReader(answers)
	t.Cleanup(func() {
		// The browser ends when its pipe closes. Nothing that fails here matters to the test.
		_ = commands.Close()
		_ = answers.Close()
		defer time.AfterFunc(10*time.Second, func() { _ = browser.Process.Kill() }).Stop()
		_ = browser.Wait()
		_ = os.RemoveAll(profile)
	})

	var tab struct{ TargetID, SessionID string }
	p.call("Target.createTarget", Args{"url": "about:blank"}, &tab)
	p.call("Target.attachToTarget", Args{"targetId": tab.TargetID, "flatten": true}, &tab)
	p.session = tab.SessionID
	return p
}

func (p *Page) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func (p *Page) call(method string, args Args, result any) {
	p.t.Helper()
	p.check(p.try(method, args, result))
}

// try sends a command and waits for its result, or for the browser to refuse it. Each message
// is JSON, ended by a zero byte.
func (p *Page) try(method string, args Args, result any) error {
	p.t.Helper()
	p.lastID++
	command := Args{"id": p.lastID, "method": method, "params": args}
	if p.session != "" {
		command["sessionId"] = p.session
	}
	data, err := json.Marshal(command)
	p.check(err)
	_, err = p.commands.Write(append(data, 0))
	p.check(err)
	p.check(p.answers.SetReadDeadline(time.Now().Add(patience)))
	for {
		data, err := p.reader.ReadBytes(0)
		p.check(err)
		var answer struct {
			ID            int
			Result, Error json.RawMessage
		}
		p.check(json.Unmarshal(data[:len(data)-1], &answer))
		switch {
		case answer.ID != p.lastID: // an event
		case answer.Error != nil:
			return fmt.Errorf("%s: %s", method, answer.Error)
		default:
			return json.Unmarshal(answer.Result, result)
		}
	}
}

// Do runs a command of the DevTools protocol.
func (p *Page) Do(method string, args Args) {
	p.t.Helper()
	p.call(method, args, new(struct{}))
}

// Eval returns the value of a JavaScript expression, or of the promise that it is, as text.
func (p *Page) Eval(expression string) string {
	p.t.Helper()
	var out struct{ Result struct{ Value any } }
	p.call("Runtime.evaluate", Args{"expression": expression, "awaitPromise": true, "returnByValue": true}, &out)
	return fmt.Sprint(out.Result.Value)
}

// Open loads a URL. Commands are refused for a moment while the tab changes pages.
func (p *Page) Open(url string) {
	p.t.Helper()
	p.Do("Page.navigate", Args{"url": url})
	loaded := Args{"expression": fmt.Sprintf(`location.href == %q && document.readyState == "complete"`, url)}
	p.Until(url, func() bool {
		var out struct{ Result struct{ Value bool } }
		return p.try("Runtime.evaluate", loaded, &out) == nil && out.Result.Value
	})
}

// Resize sets the window's size in points, and its pixels to the point.
func (p *Page) Resize(width, height int, scale float64) {
	p.Do("Emulation.setDeviceMetricsOverride", Args{"width": width, "height": height, "deviceScaleFactor": scale, "mobile": false})
}

// Shot returns what the page shows.
func (p *Page) Shot() *image.NRGBA {
	p.t.Helper()
	var out struct{ Data []byte }
	p.Until("a first picture", func() bool { return p.try("Page.captureScreenshot", Args{"optimizeForSpeed": true}, &out) == nil })
	shot, err := png.Decode(bytes.NewReader(out.Data))
	p.check(err)
	img := image.NewNRGBA(shot.Bounds())
	draw.Draw(img, img.Rect, shot, image.Point{}, draw.Src)
	return img
}

// Until waits for something to become true, and fails the test if it does not.
func (p *Page) Until(what string, done func() bool) {
	p.t.Helper()
	for start := time.Now(); !done(); time.Sleep(100 * time.Millisecond) {
		if time.Since(start) > patience {
			p.t.Fatal("the page never showed", what)
		}
	}
}

// Await returns the first screenshot that is as wanted, and fails the test if none comes.
func (p *Page) Await(what string, wanted func(*image.NRGBA) bool) (shot *image.NRGBA) {
	p.t.Helper()
	p.Until(what, func() bool {
		shot = p.Shot()
		return wanted(shot)
	})
	return shot
}
