// Bal is the bicycle assembly line, as a process-oriented model.
package main

import (
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/process"
)

func main() { handler.Main(process.Federate(assemblyLine)) }

func assemblyLine(s *process.Simulation) {
	delivered := process.NewMailbox[*ets.Entity](s, "En3a", process.Unlimited)
	frames := process.NewMailbox[*ets.Entity](s, "En3b", process.Unlimited)
	faulty := process.NewMailbox[*ets.Entity](s, "Ex3", process.Unlimited)
	wheels := process.NewMailbox[*ets.Entity](s, "Wheels", process.Unlimited)
	gauge, jig := process.NewFacility(s, "Inspect", 1), process.NewFacility(s, "Assemble", 1)

	s.Spawn("inspector", func(p *process.Process) {
		for count := 1; ; count++ {
			wheel := delivered.Receive(p)
			gauge.Use(p, 10)
			if count%4 == 0 {
				faulty.Send(p, wheel)
			} else {
				wheels.Send(p, wheel)
			}
		}
	})

	s.Spawn("assembler", func(p *process.Process) {
		for {
			front, rear, frame := wheels.Receive(p), wheels.Receive(p), frames.Receive(p)
			jig.Use(p, 30)
			bicycle := p.NewEntity("bicycle", nil)
			bicycle.Created = min(front.Created, rear.Created, frame.Created)
			p.Sink("Done", bicycle)
		}
	})
}
