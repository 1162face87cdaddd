// Fpl is the frame production line, as a coupled DEVS model.
package main

import (
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

func main() {
	line := &devs.Coupled{Outputs: []string{"Ex2"}}
	line.Add("supply", &supply{every: 40})
	line.Add("workstation", &workstation{minutes: 40})
	line.Connect("supply.out", "workstation.in")
	line.Connect("workstation.out", "Ex2")
	handler.Main(devs.Federate(line))
}

// supply delivers a frame at regular times.
type supply struct{ every float64 }

func (*supply) Ports() (inputs, outputs []string) { return nil, []string{"out"} }

func (s *supply) TimeAdvance(c *devs.Context) ets.Time { return c.Ticks(s.every) }

func (*supply) Output(c *devs.Context) {
	c.Emit("out", c.NewEntity("frame", map[string]any{"frame_size": 54, "frame_color": "red"}))
}

func (*supply) Internal(*devs.Context) {}

func (*supply) External(*devs.Context, ets.Time, string, any) {}

// workstation works on the first frame in its queue.
type workstation struct {
	minutes float64
	queue   []any
	worked  ets.Time
}

func (*workstation) Ports() (inputs, outputs []string) { return []string{"in"}, []string{"out"} }

func (w *workstation) TimeAdvance(c *devs.Context) ets.Time {
	if len(w.queue) == 0 {
		return ets.Never
	}
	return c.Ticks(w.minutes) - w.worked
}

func (w *workstation) Output(c *devs.Context) { c.Emit("out", w.queue[0]) }

func (w *workstation) Internal(*devs.Context) { w.queue, w.worked = w.queue[1:], 0 }

func (w *workstation) External(_ *devs.Context, elapsed ets.Time, _ string, frame any) {
	if len(w.queue) > 0 {
		w.worked += elapsed
	}
	w.queue = append(w.queue, frame)
}
