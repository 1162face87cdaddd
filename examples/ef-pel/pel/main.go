// Pel is the process-oriented federate of EF_PEL.
package main

import (
	"github.com/tandem-sim/tandem/examples/ef-pel/internal/models"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/process"
)

func main() { handler.Main(process.Federate(models.Processor)) }
