package main

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/netip"

	"github.com/reprise3d/reprise/apps/perfly/internal/cli"
	"github.com/reprise3d/reprise/apps/perfly/internal/viewer"
	browser "github.com/reprise3d/reprise/apps/remote"
)

// A site is what the flags say about serving the viewer to browsers.
type site struct {
	address, cert, key string
	config             browser.Config
}

func (s *site) define(f *cli.Flags) {
	f.Section("Browser")
	f.String(&s.address, "http", "HOST:PORT", "serve the viewer to browsers, in place of a window; :0 is loopback and any free port")
	f.String(&s.cert, "http-cert", "FILE", "a certificate, to serve HTTPS")
	f.String(&s.key, "http-key", "FILE", "its key")
	f.Func("http-host", "NAME", "another name by which browsers reach this machine; may be repeated", func(name string) error {
		s.config.Hosts = append(s.config.Hosts, name)
		return nil
	})
	f.Int(&s.config.MaxClients, 1, 64, "http-clients", "N", "the most browsers at once; 4 by default")
}

func (s *site) check() error {
	_, _, err := net.SplitHostPort(s.address)
	switch {
	case s.address == "" && (s.cert != "" || s.key != "" || s.config.Hosts != nil || s.config.MaxClients > 0):
		return cli.Usagef("-http-cert, -http-key, -http-host and -http-clients need -http HOST:PORT")
	case s.address != "" && err != nil:
		return cli.Usagef("-http takes HOST:PORT, such as localhost:8080, not %q", s.address)
	case (s.cert == "") != (s.key == ""):
		return cli.Usagef("-http-cert and -http-key go together")
	}
	return nil
}

func (s *site) isLoopback() bool {
	host, _, _ := net.SplitHostPort(s.address)
	ip, _ := netip.ParseAddr(host)
	return host == "" || host == "localhost" || ip.IsLoopback()
}

// serve prints the page's URL, and shows the files on it until ctx is done.
func (c *viewJob) serve(ctx context.Context, files []string) error {
	var secure *tls.Config
	if c.site.cert != "" {
		pair, err := tls.LoadX509KeyPair(c.site.cert, c.site.key)
		if err != nil {
			return fmt.Errorf("cannot use the certificate %s with the key %s: %w", c.site.cert, c.site.key, err)
		}
		secure = &tls.Config{Certificates: []tls.Certificate{pair}}
	}
	c.site.config.Title = "perfly"
	page := browser.New(c.site.config)
	defer page.Close()
	url, err := page.Listen(c.site.address, secure)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintln(c.flags.Stdout, url); err != nil {
		return err
	}
	if secure == nil && !c.site.isLoopback() {
		fmt.Fprintln(c.flags.Stderr, "perfly: warning: without -http-cert, the network can read the token and the pictures")
	}
	return viewer.Serve(ctx, files, c.viewerOptions(), page)
}
