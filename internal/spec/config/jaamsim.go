package config

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

// jaamSimCommand starts the plug-in, which a handler lends to a command that has this main class.
func jaamSimCommand(file string, gui bool) []string {
	if gui {
		return []string{"java", "--add-opens=java.desktop/sun.awt=ALL-UNNAMED", "tandem.jaamsim.Main", "--gui", file}
	}
	return []string{"java", "tandem.jaamsim.Main", file}
}

// streamUsers has the first federate to use each of JaamSim's random streams.
type streamUsers map[string]*federateInfo

var randomSeed = regexp.MustCompile(`(?m)^[^#\n]*\bRandomSeed\s*\{\s*(\d+)\s*\}`)

// findJaamSimModel checks that the file is there. It also looks for what no JaamSim can see by itself:
// that another federate will draw the same random numbers.
func (l *loader) findJaamSimModel(f *federateInfo, folder string, streams streamUsers) {
	at := f.keys.Get("jaamsim")
	if at.Kind != yamlfile.Scalar {
		return // reported with the federate's kind
	}
	path, ok := l.Locate(folder, at, "jaamsim")
	if !ok {
		return
	}
	text, err := os.ReadFile(path)
	if err == nil {
		f.Command[len(f.Command)-1], err = filepath.Abs(path)
	}
	if err != nil {
		l.Fail(at, err.Error(), "name the model's .cfg file")
	}
	for _, match := range randomSeed.FindAllStringSubmatch(string(text), -1) {
		if other := streams[match[1]]; other == nil {
			streams[match[1]] = f
		} else if other != f {
			l.Warn(at, fmt.Sprintf("%s and %s both have RandomSeed %s, so they draw the same numbers", other.Name, f.Name, match[1]),
				"give each distribution a seed of its own, and remove those that a model does not use")
		}
	}
}
