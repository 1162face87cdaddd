package scenario

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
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
				folder, _ := filepath.Abs(filepath.Dir(s.Plan.Path)) // without it, the files are not found either
				for _, word := range federate.Command {
					fmt.Fprintf(hash, "%q ", filepath.ToSlash(strings.TrimPrefix(word, folder+string(filepath.Separator)))) // the folder differs between machines
				}
				addProgram(hash, folder, federate.Command)
			}
		}
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// addProgram adds what a command most likely is: the program, if it is given by a relative path and is not a link
// to an interpreter, and the first argument that is a file. A later one may be its output.
func addProgram(hash io.Writer, folder string, command []string) {
	add := func(name string, stat func(string) (os.FileInfo, error)) (isFile bool) {
		if !filepath.IsAbs(name) {
			name = filepath.Join(folder, name)
		}
		if info, err := stat(name); err != nil || !info.Mode().IsRegular() {
			return false
		}
		content, _ := os.ReadFile(name) // if it cannot be read, nor can it be run
		fmt.Fprintf(hash, "%x\n", sha256.Sum256(content))
		return true
	}
	if program := command[0]; filepath.Base(program) != program && !filepath.IsAbs(program) {
		add(program, os.Lstat)
	}
	for _, argument := range command[1:] {
		if add(argument, os.Stat) {
			return
		}
	}
}
