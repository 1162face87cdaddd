package java_test

import (
	"fmt"
	"io/fs"

	"github.com/tandem-sim/tandem/sdk/java"
)

func ExampleFiles() {
	fmt.Println(fs.Glob(java.Files(), "src/main/java/tandem/Client.java"))
	// Output: [src/main/java/tandem/Client.java] <nil>
}
