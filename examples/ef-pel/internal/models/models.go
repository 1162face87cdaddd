// Package models holds the parts of EF_PEL. None knows whether it runs in a federation.
package models

import (
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/process"
)

// FrameAndBuffer returns the experimental frame, and the buffer before the processor.
func FrameAndBuffer() *devs.Coupled {
	frame := &devs.Coupled{Inputs: []string{"solved"}, Outputs: []string{"job"}}
	frame.Add("generator", &generator{meanGap: 5})
	frame.Add("transducer", &transducer{observation: 1000})
	frame.Connect("generator.job", "transducer.arrived", "job")
	frame.Connect("solved", "transducer.solved")
	frame.Connect("transducer.stop", "generator.stop")

	top := &devs.Coupled{Inputs: []string{"Solved", "Ready"}, Outputs: []string{"Job"}}
	top.Add("frame", frame)
	top.Add("buffer", &buffer{})
	top.Connect("frame.job", "buffer.job")
	top.Connect("buffer.job", "Job")
	top.Connect("Solved", "frame.solved")
	top.Connect("Ready", "buffer.ready")
	return top
}

// Processor solves one job at a time, reports it, and asks for the next.
func Processor(s *process.Simulation) {
	jobs := process.NewMailbox[*ets.Entity](s, "Job", process.Unlimited)
	solved := process.NewMailbox[*ets.Entity](s, "Solved", process.Unlimited)
	ready := process.NewMailbox[*ets.Entity](s, "Ready", process.Unlimited)
	cpu := process.NewFacility(s, "cpu", 1)

	s.Spawn("processor", func(p *process.Process) {
		for {
			job := jobs.Receive(p)
			cpu.Use(p, 4*p.Stream("work").ExpFloat64())
			solved.Send(p, job)
			ready.Send(p, job)
		}
	})
}
