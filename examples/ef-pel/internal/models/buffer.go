package models

import (
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// buffer keeps jobs until the processor is free.
type buffer struct {
	jobs []any
	busy bool
}

func (*buffer) Ports() (inputs, outputs []string) { return []string{"job", "ready"}, []string{"job"} }

func (b *buffer) TimeAdvance(*devs.Context) ets.Time {
	if b.busy || len(b.jobs) == 0 {
		return ets.Never
	}
	return 0
}

func (b *buffer) Output(c *devs.Context) { c.Emit("job", b.jobs[0]) }

func (b *buffer) Internal(*devs.Context) { b.jobs, b.busy = b.jobs[1:], true }

func (b *buffer) External(_ *devs.Context, _ ets.Time, port string, value any) {
	switch port {
	case "job":
		b.jobs = append(b.jobs, value)
	case "ready":
		b.busy = false
	}
}
