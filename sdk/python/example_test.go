package python_test

import (
	"fmt"
	"io/fs"

	"github.com/tandem-sim/tandem/sdk/python"
)

func ExampleFiles() {
	fmt.Println(fs.Glob(python.Files(), "tandem/*/__init__.py"))
	// Output: [tandem/simpy/__init__.py] <nil>
}
