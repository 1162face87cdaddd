package bench

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/run"
	"github.com/tandem-sim/tandem/internal/spec/config"
)

var (
	ring    = job{example: "ring", end: 10_000}
	phold   = job{example: "phold", end: 1000}
	bicycle = job{example: "bicycle", end: 100_000}
)

// apart has every federate speak the protocol.
const apart = "--group=" + run.NoGroups

type named struct {
	name string
	job
}

func working(granularity string) job { return bicycle.in("", "--granularity", granularity) }

func (b *bench) workloads() results.Table {
	table := results.Table{Header: []string{"WORKLOAD", "SEQUENTIAL", "EMBEDDED (GROUPED)", "PROCESSES"}}
	for _, w := range []named{
		{"ring", ring},
		{"PHOLD, 4 federates", phold},
		{"PHOLD, 16 federates", job{example: "phold", end: 200}.set("federates.lp.replicas=16")},
		{"bicycle", bicycle},
		{"bicycle, 100us", working("100us")},
		{"bicycle, 1ms", working("1ms")},
	} {
		s := b.compare(w.in(run.Sequential), w.in(run.Embedded), w.in(run.Processes))
		table.Add(w.name, figure(s[0].seconds), figure(s[1].seconds), figure(s[2].seconds))
	}
	return table
}

// groups sets the modes beside a sequential run. Embedded mode chooses its groups, and processes mode has none.
func (b *bench) groups() results.Table {
	table := results.Table{Header: []string{"EXAMPLE", "WORK", "SEQUENTIAL (s)", "EMBEDDED ÷ SEQUENTIAL", "EMBEDDED MiB", "SPEED-UP OF PROCESSES"}}
	add := func(j job, work string, modes ...string) {
		jobs := []job{j.in(run.Sequential, "--granularity", work)}
		for _, mode := range modes {
			jobs = append(jobs, j.in(mode, "--granularity", work))
		}
		s, speedUp := b.compare(jobs...), ""
		if len(s) > 2 {
			speedUp = figure(s[0].seconds / s[2].seconds)
		}
		table.Add(j.example, work, figure(s[0].seconds), figure(s[1].seconds/s[0].seconds), fmt.Sprint(s[1].peakMemory>>20), speedUp)
	}
	tight := []string{"bounded-buffer", "shared-resource", "shared-event", "conveyor"}
	for _, example := range append(tight, "jackson", "phold", "ring", "priorities", "shared-variable") {
		add(job{example: example, end: 200_000}, "0s", run.Embedded)
	}
	for _, j := range []job{{example: "shared-state", end: 10_000_000}, {example: "bicycle", end: 1_000_000}, {example: "blood-supply"}} {
		add(j, "0s", run.Embedded)
	}
	for _, example := range tight {
		add(job{example: example, end: 3000}, "1ms", run.Embedded, run.Processes)
	}
	add(job{example: "bicycle", end: 20_000}, "1ms", run.Embedded, run.Processes)
	add(bicycle, "100us", run.Embedded, run.Processes)
	return table
}

// speedUp repeats the experiments of Taylor and others (2006). Runs with more
// work are shorter, so that each takes about two seconds.
func (b *bench) speedUp() results.Table {
	table := results.Table{Header: []string{"TRAVEL", "WORK", "LOOKAHEAD 0", "20", "50", "65", "80", "100"}}
	everyLink := func(j job, setting string, value int) job {
		for link := range 3 {
			j = j.set("links.%d."+setting, link, value)
		}
		return j
	}
	bounds := []int{0, 20, 50, 65, 80, 100}
	for _, work := range []time.Duration{100 * time.Microsecond, time.Millisecond, 10 * time.Millisecond} {
		j := working(work.String())
		j.end = max(2000, j.end*float64(100*time.Microsecond)/float64(work))
		jobs := []job{j.in(run.Sequential)}
		for _, lookahead := range bounds {
			jobs = append(jobs, everyLink(j.in(run.Processes), "lookahead=%d", lookahead))
		}
		row, samples := []string{"100", work.String()}, b.compare(jobs...)
		for _, s := range samples[1:] {
			row = append(row, figure(samples[0].seconds/s.seconds))
		}
		table.Add(row...)
	}
	row := []string{"normal(100, 10)", "10ms"}
	for _, bound := range bounds {
		j := everyLink(working("10ms"), "travel={normal: [100, 10], min: %d}", bound)
		j.end = 2000
		s := b.compare(j.in(run.Sequential), j.in(run.Processes))
		row = append(row, figure(s[0].seconds/s[1].seconds))
	}
	table.Add(row...)
	return table
}

// sharedState repeats the experiment of Low and others (2003).
func (b *bench) sharedState() results.Table {
	methods := []config.Method{config.PullTSO, config.PullRO, config.PushRO, config.PullROTG, config.PushROTG, config.Auto}
	table := results.Table{Header: []string{"LOOKAHEAD", "RATIO"}}
	for _, method := range methods {
		table.Header = append(table.Header, string(method))
	}
	for _, lookahead := range []int{100, 1000} {
		for _, every := range []int{10, 20, 50, 100, 200, 500, 1000} {
			var jobs []job
			for _, method := range methods {
				jobs = append(jobs, job{example: "shared-state", end: 1_000_000, mode: run.Embedded, args: []string{apart}}.set("links.0.travel=%d", lookahead).
					set("federates.Reader.blocks.Read.every=%d", every).set("shared.variables.level.method=%s", method))
			}
			row := []string{fmt.Sprint(lookahead), figure(float64(every) / 100)}
			for _, s := range b.compare(jobs...) {
				row = append(row, fmt.Sprintf("%s (%d)", figure(s.seconds), s.Execution.VariableRequests["level"]))
			}
			table.Add(row...)
		}
	}
	return table
}

func (b *bench) growth() results.Table {
	table := results.Table{Header: []string{"FEDERATES", "EVENTS", "SEQUENTIAL µs/EVENT", "EMBEDDED µs/EVENT", "MiB", "UNGROUPED µs/EVENT", "MiB"}}
	for _, n := range []int{4, 10, 100, 300, 1000} {
		j := job{example: "phold", end: max(30, 4000/float64(n))}.set("federates.lp.replicas=%d", n).set("links.0.pick==(replica + 1) %% replicas")
		s := b.compare(j.in(run.Sequential), j.in(run.Embedded), j.in(run.Embedded, apart))
		events := s[0].events("Choose")
		row := []string{fmt.Sprint(n), fmt.Sprintf("%.0f", events), figure(1e6 * s[0].seconds / events)}
		for _, s := range s[1:] {
			row = append(row, figure(1e6*s.seconds/events), fmt.Sprint(s.peakMemory>>20))
		}
		table.Add(row...)
	}
	return table
}

func (b *bench) overhead() results.Table {
	table := results.Table{Header: []string{"WORKLOAD", "MODE", "SECONDS", "JOURNAL", "TRACING"}}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		b.err = err
		return table
	}
	collector := &http.Server{ReadHeaderTimeout: time.Minute, Handler: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
	})}
	go func() { _ = collector.Serve(listener) }()
	defer collector.Close()

	for _, w := range []named{{"ring", ring}, {"PHOLD", phold}, {"bicycle", bicycle}} {
		for _, mode := range []string{run.Embedded, run.Processes} {
			j := w.in(mode, apart)
			if w.example == bicycle.example || mode == run.Embedded && w.example == ring.example {
				j.end *= 5 // or the run is too short to time
			}
			plain, journalled := j.in(mode, "--no-journal"), j
			traced := plain
			journalled.stored, traced.env = true, []string{"OTEL_EXPORTER_OTLP_ENDPOINT=http://" + listener.Addr().String()}
			s := b.compare(plain, journalled, traced)
			extra := func(with sample) string { return fmt.Sprintf("%+.0f%%", 100*(with.seconds/s[0].seconds-1)) }
			table.Add(w.name, mode, figure(s[0].seconds), extra(s[1]), extra(s[2]))
		}
	}
	return table
}
