package cluster

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// ServerConfig describes a [Server]. The zero ServerConfig serves this machine alone,
// on a free port.
type ServerConfig struct {
	// Listen is HOST:PORT. A host other than loopback needs a Token, or a User and
	// Password.
	Listen                string
	Token, User, Password string
	// TLS, if set, is required of every client.
	TLS *tls.Config
}

// A Server is a NATS server with JetStream, inside this process.
type Server struct {
	nats *server.Server
	dir  string
	url  url.URL
}

// StartServer returns a server that is ready. It keeps what passes through it in a
// temporary folder.
func StartServer(c ServerConfig) (*Server, error) {
	options, err := c.options()
	if err != nil {
		return nil, err
	}
	s := &Server{url: url.URL{Scheme: "nats"}}
	s.dir, err = os.MkdirTemp("", "reprise-nats-")
	if err != nil {
		return nil, err
	}
	options.StoreDir = s.dir
	s.nats, err = server.NewServer(options)
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(s.dir))
	}
	failed := make(fatalLog, 1)
	s.nats.SetLogger(failed, false, false)
	s.nats.Start()
	for start := time.Now(); len(failed) > 0 || !s.nats.ReadyForConnections(50*time.Millisecond); {
		if len(failed) > 0 || time.Since(start) > searchTime {
			failed.Fatalf("it took too long")
			return nil, errors.Join(fmt.Errorf("cannot start the NATS server: %s", <-failed), s.Close())
		}
	}
	s.url.Host = s.nats.Addr().String()
	if c.TLS != nil {
		s.url.Scheme = "tls"
	}
	return s, nil
}

func (c ServerConfig) options() (*server.Options, error) {
	host, portText, err := net.SplitHostPort(cmp.Or(c.Listen, "127.0.0.1:0"))
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if host == "localhost" {
		host = "127.0.0.1"
	}
	address, _ := netip.ParseAddr(host) // what is not an address is not known to be loopback
	switch {
	case err != nil || portErr != nil:
		return nil, fmt.Errorf("cannot listen at %q: it is not HOST:PORT", c.Listen)
	case (c.User == "") != (c.Password == "") || c.User != "" && c.Token != "":
		return nil, errors.New("a server takes either a token, or a user with a password")
	case !address.IsLoopback() && c.Token == "" && c.User == "":
		return nil, fmt.Errorf("%s is open to other machines, so the server needs a token, or a user and password", c.Listen)
	}
	return &server.Options{
		Host: host, Port: cmp.Or(int(port), server.RANDOM_PORT), Authorization: c.Token, Username: c.User, Password: c.Password,
		TLSConfig: c.TLS, TLS: c.TLS != nil, JetStream: true, NoSigs: true,
		MaxPending: 1 << 30, // a frame's samples come in one burst
	}, nil
}

// URL returns where s listens, without any credentials.
func (s *Server) URL() string { return s.url.String() }

// Close stops s and removes its folder.
func (s *Server) Close() error {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
	return os.RemoveAll(s.dir)
}

// A fatalLog keeps a server's first fatal message, and drops all others.
type fatalLog chan string

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Sprintf(format, args...):
	default:
	}
}

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
