package remote

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	_ "embed" // for the page
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// ErrClosed is returned for work on a display that is closed.
var ErrClosed = errors.New("the display is closed")

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.js
	pageScript string
)

// ServeHTTP serves the page and its WebSocket, at whatever path it is given, and nothing
// else. It refuses a request that lacks the token, is for an unknown host, or comes from
// a page of another origin.
func (d *Display) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("Referrer-Policy", "no-referrer") // the URL holds the token
	header.Set("X-Content-Type-Options", "nosniff")
	switch {
	case subtle.ConstantTimeCompare([]byte(r.URL.Query().Get("token")), []byte(d.token)) != 1:
		http.Error(w, "This address lacks the right token. Use the whole URL that the program printed.", http.StatusForbidden)
	case !d.knowsHost(r.Host):
		http.Error(w, "The program was not told that it has this host name.", http.StatusForbidden)
	case !sameOrigin(r):
		http.Error(w, "Pages of other sites cannot use this one.", http.StatusForbidden)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "Only GET and HEAD are allowed.", http.StatusMethodNotAllowed)
	case r.Header.Get("Upgrade") != "":
		d.serveSocket(w, r)
	default:
		servePage(w)
	}
}

// knowsHost keeps out a site that has pointed a name of its own at this machine, which is
// DNS rebinding. It cannot do that with an address.
func (d *Display) knowsHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	if _, err := netip.ParseAddr(host); err == nil || strings.EqualFold(host, "localhost") {
		return true
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.ContainsFunc(d.hosts, func(known string) bool { return strings.EqualFold(known, host) })
}

// sameOrigin reports whether r comes from our own page, or from none. The scheme is not
// compared, since a proxy may have taken TLS off.
func sameOrigin(r *http.Request) bool {
	if r.Header.Get("Origin") == "" {
		return true
	}
	origin, err := url.Parse(r.Header.Get("Origin"))
	return err == nil && strings.EqualFold(origin.Host, r.Host)
}

func servePage(w http.ResponseWriter) {
	// A browser hashes the script with its line ends as \n, whatever the checkout made of them.
	script := strings.ReplaceAll(pageScript, "\r\n", "\n")
	hash := sha256.Sum256([]byte(script))
	w.Header().Set("Content-Security-Policy", "default-src 'none'; script-src 'sha256-"+base64.StdEncoding.EncodeToString(hash[:])+
		"'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = io.WriteString(w, pageHTML+"<script>"+script+"</script>\n") // the browser may have gone
}

// Limits of the server that Listen starts.
const (
	maxConnections = 256
	maxHeaderSize  = 16 << 10
	requestTime    = 10 * time.Second
)

// Listen serves d at HOST:PORT until d is closed, and returns the URL to open, with its
// token. An empty host is 127.0.0.1, and port 0 is any that is free. With a secure config
// that is not nil it serves HTTPS.
//
// The display learns the host's name, and those in the certificates. If the host is 0.0.0.0
// or [::] it listens on all interfaces, and the URL has this machine's name.
func (d *Display) Listen(address string, secure *tls.Config) (string, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return "", fmt.Errorf("cannot listen at %q: it is not HOST:PORT", address)
	}
	host = cmp.Or(host, "127.0.0.1")
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return "", err
	}
	if ip, _ := netip.ParseAddr(host); ip.IsUnspecified() {
		name, _ := os.Hostname()
		host = cmp.Or(name, "localhost")
	}
	_, port, _ = net.SplitHostPort(listener.Addr().String())
	page := url.URL{Scheme: "http", Host: net.JoinHostPort(host, port), Path: "/", RawQuery: "token=" + d.token}
	names := []string{host}
	if secure != nil {
		page.Scheme = "https"
		listener = tls.NewListener(listener, secure)
		for _, c := range secure.Certificates {
			if c.Leaf != nil {
				names = append(names, c.Leaf.DNSNames...)
			}
		}
	}

	d.mu.Lock()
	defer d.mu.Unlock()
	if d.life.Err() != nil {
		return "", errors.Join(ErrClosed, listener.Close())
	}
	d.hosts = append(d.hosts, names...)
	server := d.newServer()
	context.AfterFunc(d.life, func() { _ = server.Close() })
	d.running.Go(func() { _ = server.Serve(listener) }) // it ends with the server, and retries what may pass
	return page.String(), nil
}

func (d *Display) newServer() *http.Server {
	routes := http.NewServeMux()
	routes.Handle("/{$}", d)
	var open atomic.Int32
	return &http.Server{
		Handler:        routes,
		MaxHeaderBytes: maxHeaderSize,
		ReadTimeout:    requestTime,
		WriteTimeout:   requestTime,
		ErrorLog:       log.New(io.Discard, "", 0), // strangers must not be able to fill the terminal
		ConnState: func(conn net.Conn, state http.ConnState) {
			switch {
			case state == http.StateNew && open.Add(1) > maxConnections:
				_ = conn.Close()
			case state == http.StateClosed, state == http.StateHijacked:
				open.Add(-1)
			}
		},
	}
}
