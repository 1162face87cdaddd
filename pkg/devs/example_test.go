package devs_test

import (
	"fmt"

	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Generator emits a numbered job every 2 units.
type Generator struct{ made int }

func (*Generator) Ports() (inputs, outputs []string)             { return nil, []string{"out"} }
func (*Generator) TimeAdvance(c *devs.Context) ets.Time          { return c.Ticks(2) }
func (g *Generator) Output(c *devs.Context)                      { c.Emit("out", g.made+1) }
func (g *Generator) Internal(*devs.Context)                      { g.made++ }
func (*Generator) External(*devs.Context, ets.Time, string, any) {}

// Processor takes 3.1 units over a job, and ignores those that come meanwhile.
type Processor struct {
	job  any
	left ets.Time
}

func (*Processor) Ports() (inputs, outputs []string) { return []string{"in"}, []string{"out"} }
func (p *Processor) Output(c *devs.Context)          { c.Emit("out", p.job) }
func (p *Processor) Internal(*devs.Context)          { p.job = nil }

func (p *Processor) TimeAdvance(*devs.Context) ets.Time {
	if p.job == nil {
		return ets.Never
	}
	return p.left
}

func (p *Processor) External(c *devs.Context, elapsed ets.Time, _ string, job any) {
	if p.job == nil {
		p.job, p.left = job, c.Ticks(3.1)
	} else {
		p.left -= elapsed
	}
}

func Example() {
	top := &devs.Coupled{Outputs: []string{"done"}}
	top.Add("generator", &Generator{})
	top.Add("processor", &Processor{})
	top.Connect("generator.out", "processor.in")
	top.Connect("processor.out", "done")

	clock := ets.Clock{Unit: "min", TicksPerUnit: 10}
	_, err := devs.Run(top, devs.Config{End: 15, Clock: clock, Output: func(t ets.Time, _ string, job any) {
		fmt.Println("job", job, "at", clock.Format(t))
	}})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// job 1 at 5.1 min
	// job 3 at 9.1 min
	// job 5 at 13.1 min
}
