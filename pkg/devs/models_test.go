package devs_test

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// source emits a value on "out" at regular times.
type source struct {
	first, every float64
	value        func(c *devs.Context, count int) any
	count        int
}

func (*source) Ports() (inputs, outputs []string)             { return nil, []string{"out"} }
func (s *source) Output(c *devs.Context)                      { c.Emit("out", s.value(c, s.count+1)) }
func (s *source) Internal(*devs.Context)                      { s.count++ }
func (*source) External(*devs.Context, ets.Time, string, any) {}

func (s *source) TimeAdvance(c *devs.Context) ets.Time {
	if s.count == 0 {
		return c.Ticks(cmp.Or(s.first, s.every))
	}
	return c.Ticks(s.every)
}

func every(units float64, value any) *source {
	return &source{every: units, value: func(*devs.Context, int) any { return value }}
}

type output struct {
	port  string
	value any
}

// reactor answers an input at once, with the outputs that react returns.
type reactor struct {
	inputs, outputs string
	react           func(c *devs.Context, port string, value any) []output
	pending         []output
}

func (r *reactor) Ports() (inputs, outputs []string) {
	return strings.Fields(r.inputs), strings.Fields(r.outputs)
}

func (r *reactor) TimeAdvance(*devs.Context) ets.Time {
	if len(r.pending) == 0 {
		return ets.Never
	}
	return 0
}

func (r *reactor) Output(c *devs.Context) { c.Emit(r.pending[0].port, r.pending[0].value) }
func (r *reactor) Internal(*devs.Context) { r.pending = r.pending[1:] }

func (r *reactor) External(c *devs.Context, _ ets.Time, port string, value any) {
	r.pending = append(r.pending, r.react(c, port, value)...)
}

// mapping passes on a function of each value.
func mapping(change func(c *devs.Context, value any) any) *reactor {
	return &reactor{inputs: "in", outputs: "out", react: func(c *devs.Context, _ string, value any) []output {
		return []output{{"out", change(c, value)}}
	}}
}

func relay() *reactor { return mapping(func(_ *devs.Context, value any) any { return value }) }

// delay holds each value for the same time.
type delay struct {
	units  float64
	values []any
	due    []ets.Time
}

func (*delay) Ports() (inputs, outputs []string) { return []string{"in"}, []string{"out"} }
func (d *delay) Output(c *devs.Context)          { c.Emit("out", d.values[0]) }
func (d *delay) Internal(*devs.Context)          { d.values, d.due = d.values[1:], d.due[1:] }

func (d *delay) TimeAdvance(c *devs.Context) ets.Time {
	if len(d.due) == 0 {
		return ets.Never
	}
	return d.due[0] - c.Now()
}

func (d *delay) External(c *devs.Context, _ ets.Time, _ string, value any) {
	d.values, d.due = append(d.values, value), append(d.due, c.Now()+c.Ticks(d.units))
}

// buffer lets out one value, and the next only after "ready". It tells its room
// whenever a value leaves, and keeps its values between "pause" and "resume".
func buffer(capacity int) *reactor {
	var line []any
	busy, paused := false, false
	return &reactor{
		inputs: "in ready pause resume", outputs: "out room", pending: []output{{"room", capacity}},
		react: func(_ *devs.Context, port string, value any) []output {
			switch port {
			case "in":
				line = append(line, value)
			case "ready":
				busy = false
			default:
				paused = port == "pause"
			}
			if busy || paused || len(line) == 0 {
				return nil
			}
			value, line, busy = line[0], line[1:], true
			return []output{{"out", value}, {"room", capacity - len(line)}}
		},
	}
}

type parts map[string]devs.Model

// couple makes a coupled model, with its components in alphabetical order. Each
// coupling is a sender and then its receivers.
func couple(inputs, outputs string, components parts, couplings ...string) *devs.Coupled {
	c := &devs.Coupled{Inputs: strings.Fields(inputs), Outputs: strings.Fields(outputs)}
	var names []string
	for name := range components {
		names = append(names, name)
	}
	slices.Sort(names)
	for _, name := range names {
		c.Add(name, components[name])
	}
	for _, coupling := range couplings {
		ports := strings.Fields(coupling)
		c.Connect(ports[0], ports[1:]...)
	}
	return c
}

// station is a queue and one server.
func station(capacity int, units float64) *devs.Coupled {
	return couple("in pause resume", "out room", parts{"queue": buffer(capacity), "server": &delay{units: units}},
		"in queue.in", "pause queue.pause", "resume queue.resume", "queue.room room",
		"queue.out server.in", "server.out out queue.ready")
}
