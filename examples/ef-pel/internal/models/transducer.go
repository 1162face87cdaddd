package models

import (
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// transducer measures the jobs, and stops the generator when its time is up.
type transducer struct {
	observation float64
	stopped     bool

	arrived, solved      float64
	turnaround, lastDone ets.Time
}

func (*transducer) Ports() (inputs, outputs []string) {
	return []string{"arrived", "solved"}, []string{"stop"}
}

func (t *transducer) TimeAdvance(c *devs.Context) ets.Time {
	if t.stopped {
		return ets.Never
	}
	return c.Ticks(t.observation) - c.Now()
}

func (*transducer) Output(c *devs.Context) { c.Emit("stop", nil) }

func (t *transducer) Internal(*devs.Context) { t.stopped = true }

func (t *transducer) External(c *devs.Context, _ ets.Time, port string, job any) {
	switch port {
	case "arrived":
		t.arrived++
	case "solved":
		t.solved++
		t.turnaround += c.Now() - job.(*ets.Entity).Created
		t.lastDone = c.Now()
	}
}

func (t *transducer) Report(c *devs.Context) map[string]float64 {
	return map[string]float64{
		"arrived":         t.arrived,
		"solved":          t.solved,
		"mean_turnaround": c.Units(t.turnaround) / t.solved,
		"throughput":      t.solved / c.Units(t.lastDone),
	}
}
