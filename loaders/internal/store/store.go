// Package store reads the files of a paged data set, for as long as it is in use, from
// the operating system, an [fs.FS] or an HTTP server.
//
// A data set stays where the user said it is. One on disk reads only below its own
// folder and the allowed ones, and never from a network. One at a URL reads only from
// that origin. No message holds a header, a password or a URL's query, any of which
// may be a secret.
package store

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"
)

// MaxSize is the most bytes in a file that is read whole, before and after gzip.
const MaxSize = 256 << 20

// Options says where files come from. Packages tiles and terrain document the fields.
type Options struct {
	FS        fs.FS
	AllowDirs []string
	Client    *http.Client
	Header    http.Header
	Timeout   time.Duration
}

// A File names one file of a data set. Its methods may be called on any goroutine.
type File struct {
	// A file is on a disk, on a server, or embedded in a data URI.
	disk *disk
	path string // with forward slashes

	server *server
	url    *url.URL

	embedded []byte
}

var hasScheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]+:`)

// IsURL reports whether a user's name for a file is an HTTP or HTTPS URL.
func IsURL(name string) bool {
	scheme := strings.ToLower(hasScheme.FindString(name))
	return scheme == "http:" || scheme == "https:"
}

// Locate returns the file that a user has named by a path or a URL. It reads nothing.
func Locate(name string, o Options) (File, error) {
	if !IsURL(name) {
		d, p := newDisk(name, o)
		return File{disk: d, path: p}, nil
	}
	u, err := url.Parse(name)
	if err != nil || u.Host == "" {
		return File{}, errors.New("the URL is not valid") // the parser's error would repeat it
	}
	return File{server: newServer(u, o), url: u}, nil
}

// String returns the file's name for messages.
func (f File) String() string {
	switch {
	case f.disk != nil:
		return f.disk.shown(f.path)
	case f.server != nil:
		return f.url.Scheme + "://" + f.url.Host + f.url.EscapedPath()
	}
	return "a data URI"
}

// Base returns the last part of the file's name.
func (f File) Base() string { return path.Base(filepath.ToSlash(f.String())) }

// Remote reports whether f is on a server.
func (f File) Remote() bool { return f.server != nil }

// Key returns a string that is the same for two files of a data set only if they are
// the same file. It may hold a secret.
func (f File) Key() string {
	if f.server != nil {
		return f.url.String()
	}
	return f.path + string(f.embedded)
}

// Resolve returns the file that f refers to by a URI.
func (f File) Resolve(uri string) (File, error) {
	if rest, ok := strings.CutPrefix(uri, "data:"); ok {
		return embedded(rest)
	}
	switch {
	case f.server != nil:
		u, err := f.server.resolve(f.url, uri)
		return File{server: f.server, url: u}, err
	case f.disk == nil:
		return File{}, errors.New("what is in a data URI cannot refer to other files")
	}
	uri, _, _ = strings.Cut(uri, "?")
	if hasScheme.MatchString(uri) || strings.HasPrefix(uri, "//") {
		return File{}, errors.New("it refers to a URL, but a data set on disk never reads from the network")
	}
	if plain, err := url.PathUnescape(uri); err == nil {
		uri = plain
	}
	uri = strings.ReplaceAll(uri, `\`, "/")
	if path.IsAbs(uri) || filepath.IsAbs(uri) {
		return File{disk: f.disk, path: path.Clean(uri)}, nil
	}
	return File{disk: f.disk, path: path.Join(path.Dir(f.path), uri)}, nil
}

// embedded returns the file in a data URI, given without its scheme.
func embedded(uri string) (File, error) {
	kind, text, _ := strings.Cut(uri, ",")
	text, err := url.PathUnescape(text)
	data := []byte(text)
	if err == nil && strings.HasSuffix(kind, ";base64") {
		data, err = base64.StdEncoding.DecodeString(text)
	}
	if err != nil {
		return File{}, fmt.Errorf("a data URI is damaged: %w", err)
	}
	return File{embedded: data}, nil
}

// Read returns all of f, unzipped if it was stored or sent with gzip. An error starts
// with the file's name.
func (f File) Read(ctx context.Context) ([]byte, error) {
	data := f.embedded
	err := ctx.Err()
	switch {
	case err != nil:
	case f.disk != nil:
		data, err = f.disk.read(f.path)
	case f.server != nil:
		data, err = f.server.read(ctx, f.url)
	}
	if err == nil {
		data, err = unzip(data)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f, err)
	}
	return data, nil
}

var errTooLarge = fmt.Errorf("it is larger than the limit of %d MiB", MaxSize>>20)

// readAll is like [io.ReadAll], up to MaxSize.
func readAll(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if len(data) > MaxSize {
		return nil, errTooLarge
	}
	return data, err
}

// unzip returns data as it is, unless it starts as gzip does.
func unzip(data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		return data, nil
	}
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = readAll(r)
	}
	if err != nil {
		return nil, fmt.Errorf("gzip: %w", err)
	}
	return data, nil
}
