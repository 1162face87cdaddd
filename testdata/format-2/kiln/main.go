// Kiln is a DEVS model that lets its oldest part go after each random time.
package main

import (
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

func main() {
	top := &devs.Coupled{Inputs: []string{"In"}, Outputs: []string{"Out"}}
	top.Add("kiln", new(kiln))
	top.Connect("In", "kiln.in")
	top.Connect("kiln.out", "Out")
	handler.Main(devs.Federate(top))
}

type kiln struct{ parts []*ets.Entity }

func (*kiln) Ports() (inputs, outputs []string) { return []string{"in"}, []string{"out"} }
func (k *kiln) Output(c *devs.Context)          { c.Emit("out", k.parts[0]) }
func (k *kiln) Internal(*devs.Context)          { k.parts = k.parts[1:] }

func (k *kiln) TimeAdvance(c *devs.Context) ets.Time {
	if len(k.parts) < 3 {
		return ets.Never
	}
	return c.Ticks(float64(c.Stream("firing").IntN(4)))
}

func (k *kiln) External(_ *devs.Context, _ ets.Time, _ string, part any) {
	k.parts = append(k.parts, part.(*ets.Entity))
}

func (k *kiln) Save(*devs.Context) handler.State         { return handler.State{Entities: k.parts} }
func (k *kiln) Restore(_ *devs.Context, s handler.State) { k.parts = s.Entities }
