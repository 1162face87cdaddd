package livepage

import (
	"archive/tar"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

// ErrRunFailed starts the page's answer for the results of a run that has failed.
var ErrRunFailed = errors.New("the run failed")

var errNotYet = errors.New("the run is not complete")

var fetcher = http.Client{Transport: &http.Transport{
	Proxy: http.ProxyFromEnvironment, DialContext: (&net.Dialer{Timeout: 10 * time.Second}).DialContext, ResponseHeaderTimeout: 10 * time.Second,
}}

// Client waits for the results that a live page serves.
type Client struct {
	// URL is the page's. It may be a bare HOST:PORT.
	URL string
	Log *slog.Logger
}

// Save writes the results into a folder, as a run would.
func (c Client) Save(ctx context.Context, dir string) error {
	out, err := results.OpenOutput(dir)
	if err != nil {
		return host.Usagef("%w", err)
	} else if out == nil {
		return host.Usagef("--out needs a folder")
	}
	defer out.Close()
	names, err := c.names(ctx)
	if err != nil {
		return err
	}
	writers := map[string]func(io.Writer) error{}
	for _, name := range names {
		writers[name] = func(w io.Writer) error {
			return c.await(ctx, name, func(body io.Reader, _ int64) error {
				_, err := io.Copy(w, body)
				return err
			})
		}
	}
	return out.WriteFiles(writers)
}

// Archive writes the results as a tar archive.
func (c Client) Archive(ctx context.Context, w io.Writer) error {
	names, err := c.names(ctx)
	if err != nil {
		return err
	}
	archive := tar.NewWriter(w)
	for _, name := range names {
		err := c.await(ctx, name, func(body io.Reader, size int64) error {
			err := archive.WriteHeader(&tar.Header{Name: name, Size: size, Mode: 0o644, ModTime: time.Now().Truncate(time.Second)})
			if err == nil {
				_, err = io.Copy(archive, body)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

// names waits for the results, and returns which files they have.
func (c Client) names(ctx context.Context) (names []string, err error) {
	for _, download := range downloads {
		err := c.await(ctx, download.name, func(io.Reader, int64) error { return nil })
		if err == nil {
			names = append(names, download.name)
		} else if !download.optional || !errors.As(err, new(absence)) {
			return nil, err
		}
	}
	return names, nil
}

// absence is the answer for a file that will never be there.
type absence struct{ error }

func (c Client) await(ctx context.Context, name string, take func(body io.Reader, size int64) error) error {
	if !strings.Contains(c.URL, "://") {
		c.URL = "http://" + c.URL
	}
	page, err := url.Parse(c.URL)
	if err != nil || page.Host == "" {
		return host.Usagef("the live page's address must be as in http://localhost:8080")
	}
	for say := host.Remarks(c.Log); ; {
		response, err := get(ctx, page.JoinPath(name))
		switch {
		case err == nil:
			defer response.Body.Close()
			return take(response.Body, response.ContentLength)
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case !errors.Is(err, errNotYet) && !errors.As(err, new(*net.OpError)) && !errors.Is(err, io.EOF) && !os.IsTimeout(err):
			return err
		}
		say("waiting for the results: " + err.Error())
		time.Sleep(pollPeriod)
	}
}

func get(ctx context.Context, file *url.URL) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, file.String(), nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept-Encoding", "identity") // so that a proxy leaves the length
	response, err := fetcher.Do(request)
	if err != nil || response.StatusCode == http.StatusOK {
		return response, err
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(io.LimitReader(response.Body, 64<<10)) // the status says enough without it
	said := strings.TrimSpace(string(text))
	reason, hasFailed := strings.CutPrefix(said, ErrRunFailed.Error())
	switch {
	case response.Header.Get("Retry-After") != "":
		return nil, errNotYet
	case hasFailed:
		return nil, fmt.Errorf("%w%s", ErrRunFailed, reason)
	}
	if err = fmt.Errorf("%s answers %s: %.200q", file.Redacted(), response.Status, said); response.StatusCode == http.StatusNotFound {
		err = absence{err}
	}
	return nil, err
}
