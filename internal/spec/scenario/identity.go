package scenario

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Identity returns a hash of all that the scenarios' results are known to depend on, other than the seed.
// Stored runs are filed under it, so it must not change from one release to the next.
func Identity(all []Scenario) string {
	hash := sha256.New()
	for _, s := range all {
		fmt.Fprintf(hash, "scenario %q\n", s.Plan.Name)
		for _, fact := range s.Plan.Fingerprint {
			if fact.Name != "seed" {
				fmt.Fprintf(hash, "%q %q\n", fact.Name, fact.Value)
			}
		}
		for _, federate := range s.Plan.Federates {
			if federate.Model != nil {
				fmt.Fprintf(hash, "%q\n", federate.Model.Hash)
			} else if len(federate.Command) > 0 {
				fmt.Fprintf(hash, "%q\n", federate.Command)
				addScript(hash, filepath.Dir(s.Plan.Path), federate.Command[1:])
			}
		}
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// addScript adds a program's first argument if that is a file, as a script is. A later one may be its output.
func addScript(hash io.Writer, folder string, arguments []string) {
	if len(arguments) > 0 && filepath.IsLocal(arguments[0]) {
		script, _ := os.ReadFile(filepath.Join(folder, arguments[0])) // if it is none, there is nothing to add
		fmt.Fprintf(hash, "%x\n", sha256.Sum256(script))
	}
}
