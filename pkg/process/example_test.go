package process_test

import (
	"fmt"

	"github.com/tandem-sim/tandem/pkg/process"
)

func Example() {
	bank := func(s *process.Simulation) {
		teller := process.NewFacility(s, "teller", 1)
		s.Spawn("door", func(p *process.Process) {
			for n := range 3 {
				p.Spawn("customer", func(p *process.Process) {
					teller.Use(p, 2.5)
					fmt.Println("customer", n, "leaves at", p.Clock().Format(p.Now()))
				})
				p.Hold(1)
			}
		})
	}
	statistics, err := process.Run(bank, process.Config{End: 10})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println("utilisation", statistics[0].Values["utilisation"], "and mean wait", statistics[0].Values["mean_wait"])
	// Output:
	// customer 0 leaves at 2.5
	// customer 1 leaves at 5
	// customer 2 leaves at 7.5
	// utilisation 0.75 and mean wait 1.5
}
