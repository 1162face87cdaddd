// Package livepage serves the live page of a run. It is read-only.
package livepage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"

// One run has entities and no figures, and an experiment has figures or neither.
var downloads = []struct {
	name, contentType string
	optional          bool
}{
	{results.ReportFile, "text/html; charset=utf-8", false},
	{results.ResultsFile, "application/json", false},
	{results.EntitiesFile, "text/csv; charset=utf-8", true},
	{results.FiguresFile, "text/csv; charset=utf-8", true},
}

// Server is the live page of one run. The methods of a nil Server do nothing.
type Server struct {
	// Mux takes further endpoints. They too get only GET and HEAD, and on loopback no foreign Host.
	Mux *http.ServeMux
	// URL is where the page is.
	URL string

	http    *http.Server
	board   *board
	scratch string
}

// Listen starts serving, and logs the address. It returns nil for "".
func Listen(address string, p *plan.Plan, log *slog.Logger) (*Server, error) {
	return listen(address, p, log, (*board).page)
}

func listen(address string, p *plan.Plan, log *slog.Logger, front func(*board) string) (*Server, error) {
	if address == "" {
		return nil, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, host.Usagef("the live page cannot listen on %s (--listen takes HOST:PORT): %w", address, err)
	}
	s := &Server{Mux: http.NewServeMux(), URL: "http://" + listener.Addr().String() + "/", board: newBoard(p)}
	s.route(front)
	loopback := listener.Addr().(*net.TCPAddr).IP.IsLoopback()
	s.http = &http.Server{
		Handler: guard(s.Mux, loopback), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, MaxHeaderBytes: 64 << 10,
		ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelDebug),
	}
	go func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Warn(fmt.Sprintf("the live page has stopped: %v", err))
		}
	}()
	log.Info("the live page is at " + s.URL)
	if !loopback {
		log.Warn("the live page asks for no password: anyone who can reach it can see the run and its results")
	}
	return s, nil
}

func guard(next http.Handler, loopback bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy+"; frame-ancestors 'none'")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-store")
		switch {
		case loopback && !isLocal(r.Host):
			// Another site can point its own name at loopback, and would then be let in by the browser.
			http.Error(w, "this page answers only to localhost and loopback addresses", http.StatusForbidden)
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			header.Set("Allow", "GET, HEAD")
			http.Error(w, "this page is read-only", http.StatusMethodNotAllowed)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func isLocal(authority string) bool {
	name, _, err := net.SplitHostPort(authority)
	if err != nil {
		name = strings.Trim(authority, "[]")
	}
	return strings.EqualFold(name, "localhost") || net.ParseIP(name).IsLoopback()
}

func (s *Server) route(front func(*board) string) {
	serve := func(pattern, contentType string, body func() string) {
		s.Mux.HandleFunc("GET "+pattern, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", contentType+"; charset=utf-8")
			_, _ = io.WriteString(w, body()) // a viewer may leave at any time
		})
	}
	serve("/{$}", "text/html", func() string { return front(s.board) })
	serve("/style.css", "text/css", func() string { return report.Style })
	serve("/live.js", "text/javascript", func() string { return script })
	for _, download := range downloads {
		s.Mux.HandleFunc("GET /"+download.name, func(w http.ResponseWriter, r *http.Request) {
			end := s.board.ended() // first, as the files come before it
			file := s.board.file(download.name)
			if file == nil {
				explainAbsence(w, download.name, end)
				return
			}
			w.Header().Set("Content-Type", download.contentType)
			w.Header().Set("Content-Security-Policy", report.Policy()+"; frame-ancestors 'none'")
			http.ServeContent(w, r, download.name, time.Time{}, io.NewSectionReader(file, 0, file.size))
		})
	}
}

func explainAbsence(w http.ResponseWriter, name string, end *ending) {
	if end != nil && host.IsRunFailure(end.err) {
		start := ErrRunFailed.Error() + ": "
		http.Error(w, start+strings.TrimPrefix(end.err.Error(), start), http.StatusInternalServerError)
		return
	}
	if end == nil || end.err != nil { // a monitor that is stopped or replaced leaves the run going
		w.Header().Set("Retry-After", "1")
	}
	http.Error(w, name+" is here once the run is complete, with --linger", http.StatusNotFound)
}

// Follow says where the status comes from. It is asked only while someone is looking.
func (s *Server) Follow(ask Source) {
	if s != nil {
		s.board.follow(ask)
	}
}

// Folder returns out, or if that is "" a folder that lasts until Close, so that there are files to serve.
func (s *Server) Folder(out string) (_ string, err error) {
	if s == nil || out != "" {
		return out, nil
	}
	s.scratch, err = os.MkdirTemp("", "tandem-")
	return s.scratch, err
}

// Offer serves the results in a folder. It keeps them open, so a later run cannot put its own in their place.
func (s *Server) Offer(dir string) error {
	if s == nil {
		return nil
	}
	for _, download := range downloads {
		file, err := os.Open(filepath.Join(dir, download.name))
		if download.optional && errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return err
		}
		info, err := file.Stat()
		if err != nil {
			return errors.Join(err, file.Close())
		}
		s.board.offer(download.name, &offered{file, info.Size()})
	}
	return nil
}

// Finish shows how the run ended.
func (s *Server) Finish(r *results.Results, err error) {
	if s != nil {
		s.board.finish(r, err)
	}
}

// Close stops serving, once those who are looking have had time to see how the run ended.
func (s *Server) Close() {
	if s == nil {
		return
	}
	time.Sleep(s.board.gracePeriod())
	_ = s.http.Close() // nothing is lost if it fails
	s.board.close()
	if s.scratch != "" {
		_ = os.RemoveAll(s.scratch)
	}
}
