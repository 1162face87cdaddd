// Ef is the DEVS federate of EF_PEL.
package main

import (
	"github.com/tandem-sim/tandem/examples/ef-pel/internal/models"
	"github.com/tandem-sim/tandem/pkg/devs"
	"github.com/tandem-sim/tandem/pkg/handler"
)

func main() { handler.Main(devs.Federate(models.FrameAndBuffer())) }
