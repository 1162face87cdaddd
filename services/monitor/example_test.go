package monitor_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/tandem-sim/tandem/services/internal/rest"
	"github.com/tandem-sim/tandem/services/monitor"
)

func ExampleRun() {
	const file = "../testdata/shops.yaml"
	url, wait := rest.Start(file, "monitor") // a broker, and the other parts of the run
	out, err := os.MkdirTemp("", "results-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(out)

	err = monitor.Run(context.Background(), monitor.Config{File: file, NATS: url, Out: out})
	rows, readErr := os.ReadFile(filepath.Join(out, "entities.csv"))
	fmt.Print(string(rows))
	fmt.Println(errors.Join(err, readErr, wait()))
	// Output:
	// federate,block,time,entity,created
	// North,Done,5,job,4
	// North,Done,9,job,8
	// North,Done,13,job,12
	// North,Done,17,job,16
	// South,Done,11,job,8
	// South,Done,19,job,16
	// <nil>
}
