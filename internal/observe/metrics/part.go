package metrics

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
)

// Figure is one number that a part can give. It is left out until it is set.
type Figure int

// The figures. Times are in the federation's unit.
const (
	Time Figure = iota
	Horizon
	Sent
	Received
	Grants
	GrantWait
	ReadWait
	FlowWait
	PaceWait
	VariableRequests
	JournalBytes
	Checkpoints
	Restarts
	figures
)

type series struct {
	*prometheus.Desc
	kind prometheus.ValueType
}

func gauge(name, help string) series {
	return series{prometheus.NewDesc(name, help, []string{"part"}, nil), prometheus.GaugeValue}
}

func counter(name, help string, labels prometheus.Labels) series {
	return series{prometheus.NewDesc(name, help, []string{"part"}, labels), prometheus.CounterValue}
}

func wait(state string) series {
	return counter("tandem_wait_seconds_total", "Wall-clock time spent in each state of waiting.", prometheus.Labels{"state": state})
}

var allSeries = [figures]series{
	Time:             gauge("tandem_simulation_time", "The time reached, in the federation's unit."),
	Horizon:          gauge("tandem_horizon", "The time up to which the part may run without asking, at most the end."),
	Sent:             counter("tandem_transfers_sent_total", "Entities sent over links.", nil),
	Received:         counter("tandem_transfers_received_total", "Entities that have arrived over links.", nil),
	Grants:           counter("tandem_grants_total", "Grants that the time coordinator has given.", nil),
	GrantWait:        wait("waiting"),
	ReadWait:         wait("reading"),
	FlowWait:         wait("held"),
	PaceWait:         wait("paced"),
	VariableRequests: counter("tandem_variable_requests_total", "Reads that had to ask the shared-state service.", nil),
	JournalBytes:     counter("tandem_journal_bytes_total", "Bytes that this process has added to the part's journal.", nil),
	Checkpoints:      counter("tandem_checkpoints_total", "Checkpoints that this process has stored for the part.", nil),
	Restarts:         counter("tandem_restarts_total", "How often this process has started the part or its model again.", nil),
}

var stateSeries = prometheus.NewDesc("tandem_state", "1 for the state that the part is in.", []string{"part", "state"}, nil)

var states = []string{
	"starting", "running", "waiting", "reading", "held", "paced", "replaying", "finished", "absent", "silent", "complete", "failed",
}

// Part is the figures of one node or service. Each is an atomic, so neither a
// part nor a scrape waits for the other. The methods of a nil Part do nothing.
type Part struct {
	values    [figures]atomic.Uint64
	state     atomic.Int32
	connected atomic.Bool
	stalls    atomic.Int32
}

var unset = math.Float64bits(math.NaN())

func newPart() *Part {
	p := new(Part)
	for figure := range p.values {
		p.values[figure].Store(unset)
	}
	return p
}

// Set changes a figure.
func (p *Part) Set(figure Figure, value float64) {
	if p != nil {
		p.values[figure].Store(math.Float64bits(value))
	}
}

// Add adds to a figure.
func (p *Part) Add(figure Figure, amount float64) {
	for p != nil {
		old, sum := p.values[figure].Load(), amount
		if old != unset {
			sum += math.Float64frombits(old)
		}
		if p.values[figure].CompareAndSwap(old, math.Float64bits(sum)) {
			return
		}
	}
}

// SetState takes a state as a run's status names it.
func (p *Part) SetState(state string) {
	if p != nil {
		p.state.Store(int32(max(0, slices.Index(states, state))))
	}
}

// SetConnected says whether the part has its broker.
func (p *Part) SetConnected(connected bool) {
	if p != nil {
		p.connected.Store(connected)
	}
}

// SetStalled says that one of the part's long waits for its journal starts or ends.
func (p *Part) SetStalled(stalled bool) {
	switch {
	case p == nil:
	case stalled:
		p.stalls.Add(1)
	default:
		p.stalls.Add(-1)
	}
}

func (p *Part) collect(name string, to chan<- prometheus.Metric) {
	to <- prometheus.MustNewConstMetric(stateSeries, prometheus.GaugeValue, 1, name, states[p.state.Load()])
	for figure, s := range allSeries {
		if bits := p.values[figure].Load(); bits != unset {
			to <- prometheus.MustNewConstMetric(s.Desc, s.kind, math.Float64frombits(bits), name)
		}
	}
}
