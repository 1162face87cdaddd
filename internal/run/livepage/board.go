package livepage

import (
	"context"
	_ "embed" // for the page and its script
	"html/template"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/host"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run/watch"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

const (
	// pollPeriod is that of live.js.
	pollPeriod = 500 * time.Millisecond
	// freshFor is how long all viewers share one status, so that their number costs the run nothing.
	freshFor   = 400 * time.Millisecond
	rateWindow = 3 * time.Second
)

var (
	//go:embed live.html
	source string
	//go:embed live.js
	script string
)

// Source returns the status of a run. One with no nodes is of a run in sequential mode.
type Source func() (*protocol.Status, error)

// Coordinator returns the source that asks a run's time coordinator.
func Coordinator(ctx context.Context, conn *nats.Conn, run string) Source {
	return func() (*protocol.Status, error) {
		status, err := host.AskStatus(ctx, conn, run)
		if err != nil {
			return nil, err
		}
		return &watch.Explain(status).Status.Status, nil
	}
}

// board is what is known of a run, and the page that shows it.
type board struct {
	plan     *plan.Plan
	graph    report.Graph
	template *template.Template
	now      func() time.Time

	// drawing lets one viewer at a time ask the source. The run never waits for it.
	drawing  sync.Mutex
	drawn    string
	drawnAt  time.Time
	readings []reading // the newest last

	mutex    sync.Mutex
	ask      Source
	ending   *ending
	files    map[string]*offered
	viewedAt time.Time
}

type reading struct {
	*protocol.Status
	at time.Time
}

type ending struct {
	results *results.Results
	err     error
	at      time.Time
}

type offered struct {
	*os.File
	size int64
}

func newBoard(p *plan.Plan) *board {
	return &board{plan: p, graph: report.NewGraph(p), template: report.Template(source), now: time.Now, files: map[string]*offered{}}
}

func (b *board) locked(do func()) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	do()
}

func (b *board) follow(ask Source) { b.locked(func() { b.ask = ask }) }

func (b *board) offer(name string, file *offered) { b.locked(func() { b.files[name] = file }) }

func (b *board) finish(r *results.Results, err error) {
	b.locked(func() { b.ending = &ending{r, err, b.now()} })
}

func (b *board) file(name string) (file *offered) {
	b.locked(func() { file = b.files[name] })
	return file
}

func (b *board) offered() (names []string) {
	for _, download := range downloads {
		if b.file(download.name) != nil {
			names = append(names, download.name)
		}
	}
	return names
}

func (b *board) ended() (end *ending) {
	b.locked(func() { end = b.ending })
	return end
}

func (b *board) close() {
	b.locked(func() {
		for _, file := range b.files {
			_ = file.Close() // it was only read
		}
	})
}

// gracePeriod returns how much longer viewers need to fetch the ending: nothing if there are none.
func (b *board) gracePeriod() (wait time.Duration) {
	b.locked(func() {
		if b.ending != nil && b.ending.at.Sub(b.viewedAt) < 6*pollPeriod {
			wait = 3*pollPeriod - b.now().Sub(b.ending.at)
		}
	})
	return wait
}

func (b *board) page() string {
	b.drawing.Lock()
	defer b.drawing.Unlock()
	var ask Source
	var end *ending
	b.locked(func() { ask, end, b.viewedAt = b.ask, b.ending, b.now() })
	if b.now().Sub(b.drawnAt) < freshFor {
		return b.drawn
	}
	answered := end == nil && ask != nil && b.read(ask)
	b.locked(func() { end = b.ending }) // the run may have ended while it was being asked

	v := newView(b.plan, b.graph.Clone(), b.readings, answered, end)
	if end != nil {
		v.Files = b.offered()
	}
	var page strings.Builder
	if err := b.template.Execute(&page, v); err != nil {
		return template.HTMLEscapeString(err.Error())
	}
	b.drawn, b.drawnAt = page.String(), b.now()
	return b.drawn
}

// read asks for the status, and keeps enough earlier ones to work out rates.
func (b *board) read(ask Source) bool {
	status, err := ask()
	if err != nil {
		return false
	}
	if len(b.readings) > 0 && b.now().Sub(b.readings[len(b.readings)-1].at) > 2*rateWindow {
		b.readings = nil // nobody has been looking
	}
	b.readings = append(b.readings, reading{status, b.now()})
	for len(b.readings) > 2 && b.now().Sub(b.readings[0].at) > rateWindow {
		b.readings = b.readings[1:]
	}
	return true
}
