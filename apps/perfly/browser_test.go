package main

import (
	"bufio"
	"context"
	"fmt"
	"image"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/reprise3d/reprise/internal/chromium"
)

// serveViewer runs perfly -http until the test ends, and returns the URL that it prints.
func serveViewer(t testing.TB, args ...string) string {
	ctx, stop := context.WithCancel(context.Background())
	printed, stdout := io.Pipe()
	var running sync.WaitGroup
	running.Go(func() {
		defer stdout.Close()
		if status := run(ctx, append([]string{"-http", ":0"}, args...), stdout, t.Output()); status != 0 {
			t.Errorf("perfly -http ended with status %d", status)
		}
	})
	t.Cleanup(func() {
		stop()
		running.Wait()
	})
	line, err := bufio.NewReader(printed).ReadString('\n')
	if err != nil || !strings.HasPrefix(line, "http://127.0.0.1:") {
		t.Fatalf("perfly printed %q: %v", line, err)
	}
	return strings.TrimSpace(line)
}

// A proxy stands between the browser and perfly, and can cut the connections.
type proxy struct {
	url   string
	mu    sync.Mutex
	conns []net.Conn
}

func newProxy(t *testing.T, address string) *proxy {
	to, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	p := new(proxy)
	server := httptest.NewUnstartedServer(httputil.NewSingleHostReverseProxy(&url.URL{Scheme: to.Scheme, Host: to.Host}))
	server.Config.ConnState = func(c net.Conn, _ http.ConnState) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.conns = append(p.conns, c)
	}
	server.Start()
	t.Cleanup(server.Close)
	p.url = server.URL + "/?" + to.RawQuery
	return p
}

func (p *proxy) cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.conns {
		_ = c.Close() // most are listed more than once
	}
}

// The page is a picture of 400 by 300, and the panel to its right.
func TestTheBrowserResponds(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs Chromium")
	}
	page := chromium.Start(t)
	withCube(t)
	const name = "&lt;b&gt; & $'.obj"
	if err := os.Rename("cube.obj", name); err != nil {
		t.Fatal(err)
	}
	scene := []string{name, "-shading", "unlit", "-eye", "0,-6,0", "-at", "0,0,0"}
	address := serveViewer(t, scene...)
	network := newProxy(t, address)
	page.Resize(696, 300, 1)
	page.Open(network.url)

	// rests waits until the picture, but for the cards at its top and bottom, is exactly what render draws.
	rests := func(what string, width, height int) {
		t.Helper()
		perfly(t, 0, fmt.Sprintf("render -o want.png -size %dx%d", width, height), scene...)
		want := readPNG(t, "want.png").SubImage(image.Rect(0, height/6, width, height*3/4)).(*image.NRGBA)
		page.Await(what, func(s *image.NRGBA) bool { return differing(want, s, 0) == 0 })
	}
	changes := func(what string, area image.Rectangle, act func()) {
		t.Helper()
		before := page.Shot().SubImage(area).(*image.NRGBA)
		act()
		page.Await(what, func(s *image.NRGBA) bool { return differing(before, s, 30) > area.Dx()*area.Dy()/50 })
	}
	mouse := func(kind string, x, y int) {
		args := chromium.Args{"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1, "deltaX": 0, "deltaY": -300}
		if kind == "mousePressed" || kind == "mouseMoved" {
			args["buttons"] = 1
		}
		page.Do("Input.dispatchMouseEvent", args)
	}
	click := func(x, y int) {
		mouse("mousePressed", x, y)
		mouse("mouseReleased", x, y)
	}
	key := func(kind, name, code string) {
		page.Do("Input.dispatchKeyEvent", chromium.Args{"type": kind, "key": name, "code": code})
	}
	press := func(name, code string) {
		key("keyDown", name, code)
		key("keyUp", name, code)
	}
	touch := func(kind string, xs ...int) {
		points := []chromium.Args{}
		for i, x := range xs {
			points = append(points, chromium.Args{"id": i, "x": x, "y": 150})
		}
		page.Do("Input.dispatchTouchEvent", chromium.Args{"type": kind, "touchPoints": points})
	}

	rests("the cube", 400, 300)
	if got := page.Eval("document.title"); got != name+" - perfly" {
		t.Errorf("the title is %q", got)
	}
	middle := image.Rect(80, 50, 320, 225)
	for _, move := range []struct {
		what string
		act  func()
	}{
		{"a drag", func() {
			mouse("mousePressed", 200, 150)
			mouse("mouseMoved", 240, 180)
			mouse("mouseReleased", 240, 180)
		}},
		{"the wheel", func() { mouse("mouseWheel", 200, 150) }},
		{"a held key", func() { key("keyDown", "z", "KeyW") }}, // as on a French keyboard
		{"a finger", func() { touch("touchStart", 200); touch("touchMove", 240); touch("touchEnd") }},
		{"a pinch", func() { touch("touchStart", 180, 220); touch("touchMove", 160, 240); touch("touchEnd") }},
	} {
		changes("the effect of "+move.what, middle, move.act)
		key("keyUp", "z", "KeyW")
		press("r", "KeyR")
		rests("the first view after "+move.what, 400, 300)
	}
	changes("the help", middle, func() { press("?", "Slash") })
	press("Escape", "Escape")
	press("Escape", "Escape") // which must not end the program
	changes("the scene's tab", image.Rect(400, 90, 696, 250), func() { click(640, 62) })
	click(672, 24)
	rests("the picture without the panel", 696, 300)
	click(40, 24)

	page.Resize(800, 400, 1)
	rests("a larger picture", 504, 400)
	page.Resize(696, 300, 2)
	rests("a denser picture", 800, 600)
	network.cut()
	page.Resize(696, 350, 1)
	rests("a picture after a break", 400, 350)

	// A page of another origin is refused even with the token, and any page without it.
	connects := func(url string) string {
		return page.Eval(fmt.Sprintf(`new Promise(done => {
			const s = new WebSocket(%q)
			s.onopen = () => done("opened")
			s.onerror = () => done("refused")
		})`, strings.Replace(url, "http", "ws", 1)))
	}
	withoutToken, _, _ := strings.Cut(address, "?")
	page.Open(withoutToken)
	page.Until("a refusal", func() bool { return strings.Contains(page.Eval("document.body?.innerText"), "lacks the right token") })
	got := []string{connects(address), connects(withoutToken), connects(network.url)}
	if want := "opened refused refused"; strings.Join(got, " ") != want {
		t.Errorf("sockets with the token, without, and to another origin were %v, want %s", got, want)
	}
}

func TestBrowserMistakes(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, test := range []struct {
		status     int
		line, want string
	}{
		{2, "-http 8080", "takes HOST:PORT"},
		{2, "-http-host a", "need -http"},
		{2, "-http :0 -http-cert c.pem", "go together"},
		{1, "-http :0 -http-cert c.pem -http-key k.pem", "cannot use the certificate c.pem"},
		{1, "-http :0 missing.obj", "missing.obj"},
	} {
		if got := perfly(t, test.status, test.line); strings.Count(got, test.want) != 1 {
			t.Errorf("%s: got %q, want %q once", test.line, got, test.want)
		}
	}
}
