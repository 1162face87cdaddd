// Undistributed runs EF_PEL as one coupled model with no federation, and prints
// the transducer's figures as JSON.
package main

import (
	"encoding/json"
	"log"
	"os"

	"github.com/tandem-sim/tandem/examples/ef-pel/internal/models"
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/process"
)

func main() {
	// With the names of the federates, the models draw the same random numbers.
	top := &devs.Coupled{}
	top.Add("EF", models.FrameAndBuffer())
	top.Add("PEL", process.Convert(models.Processor, []string{"Job"}, []string{"Solved", "Ready"}, process.Config{Name: "PEL"}))
	top.Connect("EF.Job", "PEL.Job")
	top.Connect("PEL.Solved", "EF.Solved")
	top.Connect("PEL.Ready", "EF.Ready")

	statistics, err := devs.Run(top, devs.Config{End: 1200, Entities: []*ets.EntityType{{Name: "job"}}})
	if err != nil {
		log.Fatal(err)
	}
	for _, part := range statistics {
		if part.Name == "EF.frame.transducer" {
			if err := json.NewEncoder(os.Stdout).Encode(part.Values); err != nil {
				log.Fatal(err)
			}
		}
	}
}
