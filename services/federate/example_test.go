package federate_test

import (
	"context"
	"fmt"

	"github.com/tandem-sim/tandem/services/federate"
	"github.com/tandem-sim/tandem/services/internal/rest"
)

func ExampleRun() {
	const file = "../testdata/shops.yaml"
	url, wait := rest.Start(file, "North") // a broker, and the other parts of the run

	err := federate.Run(context.Background(), federate.Config{File: file, NATS: url, Name: "North"})
	fmt.Println(err, wait())
	// Output: <nil> <nil>
}
