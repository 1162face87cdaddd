package timecoord_test

import (
	"context"
	"fmt"

	"github.com/tandem-sim/tandem/services/internal/rest"
	"github.com/tandem-sim/tandem/services/timecoord"
)

func ExampleRun() {
	const file = "../testdata/shops.yaml"
	url, wait := rest.Start(file, "timecoord") // a broker, and the other parts of the run

	err := timecoord.Run(context.Background(), timecoord.Config{File: file, NATS: url})
	fmt.Println(err, wait())
	// Output: <nil> <nil>
}
