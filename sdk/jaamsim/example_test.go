package jaamsim_test

import (
	"fmt"
	"io/fs"

	"github.com/tandem-sim/tandem/sdk/jaamsim"
)

func ExampleFiles() {
	fmt.Println(fs.Glob(jaamsim.Files(), "src/tandem.inc"))
	// Output: [src/tandem.inc] <nil>
}
