package e2e

import (
	"regexp"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

const module = "github.com/tandem-sim/tandem"

// layers says which packages of the module each may import. The first row that fits a package counts.
var layers = []struct{ packages, mayImport string }{
	{`pkg/lbts|internal/base/msgpack|examples|sdk/python`, ``},
	{`pkg/ets`, `internal/base/msgpack`},
	{`pkg/devs|pkg/process`, `pkg/(ets|handler)`},
	{`examples/.*`, `pkg/.*|examples/.*`},
	// The block engine reaches the federation only as a user's model does.
	{`internal/blocks`, `pkg/(ets|handler)|internal/(collections|config|resource|stats|suggest|table|value)`},
	{`pkg/handler/handlertest|internal/(models|testkit)`, `pkg/(ets|lbts|handler)|internal/.*`},
	{`internal/host/gateway`, `pkg/ets|internal/.*|sdk/python`},
	{`internal/run/bench`, `pkg/.*|internal/.*|examples`},
	{`pkg/handler|internal/.*`, `pkg/(ets|lbts)|internal/.*`},
	{`services/internal/.*|cmd/tandem`, `.*`},
	{`services.*`, `pkg/.*|internal/.*`},
	{`e2e|integration`, ``},
}

// The state machines must not depend on input and output, however indirectly, so that they can run under a simulated network.
const (
	stateMachines = `pkg/lbts|internal/(kernel|protocol)`
	inputOutput   = `github.com/nats-io/.*|internal/(host|transport|journal|broker|gateway)`
)

func matches(pattern, path string) bool {
	return regexp.MustCompile(`^(` + pattern + `)$`).MatchString(strings.TrimPrefix(path, module+"/"))
}

func TestImportsRunOneWay(t *testing.T) {
	t.Parallel()
	list := testkit.Start(t, nil, "go", "-C", testkit.Path(), "list", "-f", `{{.ImportPath}};{{join .Imports " "}};{{join .Deps " "}}`, "./...")
	for line := range strings.Lines(list.Expect(0, module+"/pkg/handler;").Stdout()) {
		columns := strings.Split(line, ";")
		path, allowed := columns[0], allowedImports(t, columns[0])
		for imported := range strings.FieldsSeq(columns[1]) {
			if strings.HasPrefix(imported, module) && !matches(allowed, imported) {
				t.Errorf("%s imports %s", path, imported)
			}
		}
		if !matches(stateMachines, path) {
			continue
		}
		for dependency := range strings.FieldsSeq(columns[2]) {
			if matches(inputOutput, dependency) {
				t.Errorf("%s depends on %s", path, dependency)
			}
		}
	}
}

func allowedImports(t *testing.T, path string) string {
	for _, layer := range layers {
		if matches(layer.packages, path) {
			return layer.mayImport
		}
	}
	t.Errorf("%s is in no layer", path)
	return ".*"
}
