package examples_test

import (
	"fmt"
	"io/fs"

	"github.com/tandem-sim/tandem/examples"
)

func ExampleFiles() {
	fmt.Println(fs.Glob(examples.Files(), "simpy/*"))
	// Output: [simpy/federation.yaml simpy/paint.py] <nil>
}
