package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"
)

// The limits on what is asked of a server.
const (
	// MaxRequests is the most requests of one data set that are under way at once.
	MaxRequests = 6

	defaultTimeout = 30 * time.Second // for one attempt, with its body
	maxAttempts    = 4
	firstBackOff   = 200 * time.Millisecond // which doubles with each attempt
	maxRetryAfter  = 30 * time.Second       // a server that asks for longer is given up on
	maxRedirects   = 5
)

// A server is the HTTP origin of one data set.
type server struct {
	named   *url.URL // by the user
	client  http.Client
	header  http.Header
	timeout time.Duration
	backOff time.Duration
	slots   chan struct{} // holds a token for each request that is under way

	mu     sync.Mutex
	resume time.Time // before which no request is made, as the server has asked
}

func newServer(named *url.URL, o Options) *server {
	s := &server{
		named: named, header: o.Header.Clone(), timeout: cmp.Or(o.Timeout, defaultTimeout),
		backOff: firstBackOff, slots: make(chan struct{}, MaxRequests),
	}
	if o.Client != nil {
		s.client = *o.Client
	}
	own := s.client.CheckRedirect
	s.client.CheckRedirect = func(next *http.Request, before []*http.Request) error {
		switch {
		case origin(next.URL) != origin(named):
			return finalError{fmt.Errorf("the server redirects to %q, which is not the origin that was named", origin(next.URL))}
		case len(before) > maxRedirects:
			return finalError{fmt.Errorf("the server redirects more than %d times", maxRedirects)}
		case own != nil:
			return own(next, before)
		}
		return nil
	}
	return s
}

// origin returns u's scheme, host and port, in a form that can be compared.
func origin(u *url.URL) string {
	usualPort := map[string]string{"http": ":80", "https": ":443"}[u.Scheme]
	return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), usualPort)
}

// resolve returns the URL that base refers to by uri. It inherits the parameters of
// base's query, since services put keys and sessions there.
func (s *server) resolve(base *url.URL, uri string) (*url.URL, error) {
	u, err := base.Parse(strings.ReplaceAll(uri, `\`, "/"))
	if err != nil {
		return nil, errors.New("it refers to a URL that is not valid")
	}
	if origin(u) != origin(s.named) {
		return nil, fmt.Errorf("it refers to %q, which is not the origin that was named", origin(u))
	}
	u.User = s.named.User
	u.Fragment = ""
	own := u.Query()
	for parameter := range strings.SplitSeq(base.RawQuery, "&") {
		name, _, _ := strings.Cut(parameter, "=")
		name, _ = url.QueryUnescape(name)
		if name != "" && !own.Has(name) {
			u.RawQuery = strings.TrimPrefix(u.RawQuery+"&"+parameter, "&")
		}
	}
	return u, nil
}

// A finalError is a failure that another attempt would not mend.
type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

// read returns a whole file, perhaps still zipped.
func (s *server) read(ctx context.Context, u *url.URL) (data []byte, err error) {
	err = s.get(ctx, u, http.Header{"Accept-Encoding": {"gzip"}}, func(reply *http.Response) error {
		if reply.StatusCode != http.StatusOK {
			return statusError(reply.StatusCode)
		}
		data, err = body(reply)
		if err == nil && reply.Header.Get("Content-Encoding") == "gzip" {
			data, err = unzip(data)
		}
		return err
	})
	return data, err
}

// readRange returns up to n bytes from an offset, and the size of the file. At offset
// zero, a server that knows nothing of ranges may send the whole file instead.
func (s *server) readRange(ctx context.Context, u *url.URL, offset, n int64) (data []byte, size int64, err error) {
	header := http.Header{"Accept-Encoding": {"identity"}, "Range": {fmt.Sprintf("bytes=%d-%d", offset, offset+n-1)}}
	err = s.get(ctx, u, header, func(reply *http.Response) error {
		if reply.StatusCode == http.StatusOK && offset == 0 {
			data, err = body(reply)
			if err == nil {
				data, err = unzip(data)
			}
			size = int64(len(data))
			if errors.Is(err, errTooLarge) {
				return finalError{fmt.Errorf("the server does not send ranges, and %w", errTooLarge)}
			}
			return err
		}
		var first, last int64
		_, err := fmt.Sscanf(reply.Header.Get("Content-Range"), "bytes %d-%d/%d", &first, &last, &size)
		if reply.StatusCode != http.StatusPartialContent || err != nil || first != offset || last < first || last != min(offset+n, size)-1 {
			return finalError{errors.New("the server did not send the range that was asked for")}
		}
		data = make([]byte, last-first+1)
		_, err = io.ReadFull(reply.Body, data)
		return err
	})
	return data, size, err
}

func body(reply *http.Response) ([]byte, error) {
	if reply.ContentLength > MaxSize {
		return nil, errTooLarge
	}
	return readAll(reply.Body)
}

// get requests u, and hands a successful reply to use. It tries again, after a pause,
// if either fails in a way that may pass.
func (s *server) get(ctx context.Context, u *url.URL, header http.Header, use func(*http.Response) error) error {
	for attempt := 1; ; attempt++ {
		err := s.attempt(ctx, u, header, use)
		_, final := errors.AsType[finalError](err)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil || final || errors.Is(err, errTooLarge):
			return err
		case attempt == maxAttempts:
			return fmt.Errorf("%w (tried %d times)", err, maxAttempts)
		}
		if err := sleep(ctx, s.backOff<<(attempt-1)); err != nil {
			return err
		}
	}
}

func (s *server) attempt(ctx context.Context, u *url.URL, header http.Header, use func(*http.Response) error) error {
	select {
	case s.slots <- struct{}{}:
		defer func() { <-s.slots }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := sleep(ctx, s.pause(0)); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, u.String(), nil)
	if err != nil {
		return finalError{errors.New("the URL is not valid")}
	}
	maps.Copy(request.Header, s.header)
	maps.Copy(request.Header, header)
	reply, err := s.client.Do(request)
	if err == nil {
		defer reply.Body.Close()
		err = s.check(reply)
		if err == nil {
			err = use(reply)
		}
	}
	return s.explain(err)
}

// explain returns the cause of a failed attempt, without the URL.
func (s *server) explain(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	switch {
	case err == nil:
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("the server took more than %v", s.timeout)
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return errors.New("the reply was cut short")
	case strings.Contains(err.Error(), "Location header"): // which the message quotes
		return finalError{errors.New("the server redirects to a URL that is not valid")}
	}
	return err
}

// check returns an error unless a reply is a success, and heeds its Retry-After.
func (s *server) check(reply *http.Response) error {
	code := reply.StatusCode
	if code/100 == 2 {
		return nil
	}
	passing := code == http.StatusRequestTimeout || code == http.StatusTooManyRequests || code/100 == 5
	if !passing {
		return finalError{statusError(code)}
	}
	wait := retryAfter(reply.Header.Get("Retry-After"))
	if wait > maxRetryAfter {
		return finalError{fmt.Errorf("%w, and asks for a wait of %v", statusError(code), wait.Round(time.Second))}
	}
	s.pause(wait)
	return statusError(code)
}

// pause holds back all requests for at least d, and returns how long they now have to wait.
func (s *server) pause(d time.Duration) time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	if until := time.Now().Add(d); until.After(s.resume) {
		s.resume = until
	}
	return time.Until(s.resume)
}

// retryAfter returns the wait that a Retry-After header asks for, in seconds or by a date.
func retryAfter(value string) time.Duration {
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(value); err == nil {
		return time.Until(date)
	}
	return 0
}

// A statusError is an HTTP status that is not the one hoped for.
type statusError int

func (e statusError) Error() string {
	return fmt.Sprintf("the server answers %d %s", int(e), http.StatusText(int(e)))
}

func (e statusError) Is(target error) bool {
	return target == fs.ErrNotExist && e == http.StatusNotFound
}

func sleep(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return nil
	}
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
