package scenario

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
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
				addScript(hash, filepath.Dir(s.Plan.Path), federate.Command)
			}
		}
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// addScript adds the file that a command is most likely to be: its first argument other than an option, or
// else the program if that is given as a path. A later argument may be its output.
func addScript(hash io.Writer, folder string, command []string) {
	names := slices.DeleteFunc(slices.Clone(command[1:]), func(argument string) bool { return strings.HasPrefix(argument, "-") })
	if names = names[:min(1, len(names))]; filepath.Base(command[0]) != command[0] {
		names = append(names, command[0])
	}
	for _, name := range names {
		if !filepath.IsAbs(name) {
			name = filepath.Join(folder, name)
		}
		if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() {
			script, _ := os.ReadFile(name) // if it cannot be read, nor can it be run
			fmt.Fprintf(hash, "%x\n", sha256.Sum256(script))
			return
		}
	}
}
