package sharedstate_test

import (
	"context"
	"fmt"

	"github.com/tandem-sim/tandem/services/internal/rest"
	"github.com/tandem-sim/tandem/services/sharedstate"
)

func ExampleRun() {
	const file = "../testdata/shops.yaml"
	url, wait := rest.Start(file, "sharedstate") // a broker, and the other parts of the run

	err := sharedstate.Run(context.Background(), sharedstate.Config{File: file, NATS: url})
	fmt.Println(err, wait())
	// Output: <nil> <nil>
}
