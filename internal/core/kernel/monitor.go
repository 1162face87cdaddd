package kernel

import (
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Collector takes the records that reach the monitor, each node's in order.
type Collector interface {
	AddRows(node *plan.Node, rows []byte) error
	AddSummary(node *plan.Node, piece []byte)
	AddEffort(node *plan.Node, effort []byte)
}

// monitor feeds a collector. It keeps each node's records apart, so it alone
// may be stepped before all the messages of a tag have come.
type monitor struct{ collector Collector }

// NewMonitor returns the process of the monitor node.
func NewMonitor(p *plan.Plan, collector Collector) *Process {
	process := newProcess(p, p.Monitor, nil)
	process.machine = monitor{collector}
	return process
}

func (monitor) next() lbts.Tag               { return lbts.Never() }
func (monitor) finish(*record.Summary) error { return nil }

func (m monitor) step(inputs []*Message) error {
	for _, input := range inputs {
		switch input.Action {
		case SummaryPiece:
			m.collector.AddSummary(input.Edge.From, input.Data)
		case Effort:
			m.collector.AddEffort(input.Edge.From, input.Data)
		default:
			if err := m.collector.AddRows(input.Edge.From, input.Data); err != nil {
				return err
			}
		}
	}
	return nil
}
