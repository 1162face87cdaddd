package integration

import (
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

// notRun has the reason for each command of the manual that no test can run.
var notRun = map[string]string{
	"docker build -t tandem-python docker/python": "it pulls an image",
	"docker build -t tandem-java docker/java":     "it pulls an image",
	`docker run --rm -v "$TANDEM_JAAMSIM:/JaamSim.jar:ro" -e TANDEM_JAAMSIM=/JaamSim.jar -v "$PWD:/federation:ro" tandem-java run /federation`: "it needs that image",
	"mvn -f sdk/java install": "it downloads Maven's plug-ins",
	"tools/build helm jaeger": "it makes what these tests need",
}

func readAll(t *testing.T, patterns ...string) (text string) {
	t.Helper()
	for _, pattern := range patterns {
		paths, err := filepath.Glob(testkit.Path(pattern))
		if err != nil || paths == nil {
			t.Fatalf("nothing matches %s (%v)", pattern, err)
		}
		for _, path := range paths {
			text += testkit.ReadFile(t, path) + "\n"
		}
	}
	return text
}

// manualCommands returns the lines of the manual's sh blocks, without their comments.
func manualCommands(t *testing.T) (commands []string) {
	manual := regexp.MustCompile(` *\\\n *`).ReplaceAllString(readAll(t, "README.md", "docs/*.md"), " ")
	if loose := regexp.MustCompile("(?m)^(    |```\n)(tandem|go|helm|kubectl|docker) .*").FindString(manual); loose != "" {
		t.Errorf("put this in an sh block: %s", loose)
	}
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(manual, -1) {
		for line := range strings.Lines(block[1]) {
			command, _, _ := strings.Cut(line, " # ")
			commands = append(commands, strings.TrimSuffix(strings.TrimSpace(command), " &"))
		}
	}
	return commands
}

func TestEveryCommandInTheManualIsInATest(t *testing.T) {
	t.Parallel()
	commands, tests := manualCommands(t), readAll(t, "integration/testdata/manual/*.sh", "integration/*_test.go")
	for _, command := range commands {
		// A test may add a redirection, a pipe or an ampersand.
		typed := regexp.MustCompile("(?m)(^|typed\\(.*`)" + regexp.QuoteMeta(command) + "($|`| 2?[&|>])")
		switch {
		case strings.Contains(command, "go test "):
			checkNamesTests(t, command)
		case notRun[command] == "" && !typed.MatchString(tests):
			t.Errorf("no script in testdata/manual, and no call of typed, runs: %s", command)
		}
	}
	for _, command := range slices.Sorted(maps.Keys(notRun)) {
		if !slices.Contains(commands, command) {
			t.Errorf("the manual does not have: %s", command)
		}
	}
}

// checkNamesTests stands in for running "go test" from a test. With a name that matches nothing, that would pass.
func checkNamesTests(t *testing.T, command string) {
	t.Helper()
	folder := regexp.MustCompile(` \./(\S*)`).FindStringSubmatch(command)[1]
	if strings.HasSuffix(folder, "...") {
		return
	}
	source := readAll(t, folder+"/*_test.go")
	for _, flag := range regexp.MustCompile(`-(run|bench|fuzz) '?([A-Z][^' ]*)`).FindAllStringSubmatch(command, -1) {
		kind := map[string]string{"run": "Test", "bench": "Benchmark", "fuzz": "Fuzz"}[flag[1]]
		var names []string
		for _, function := range regexp.MustCompile(`(?m)^func (`+kind+`\w+)`).FindAllStringSubmatch(source, -1) {
			names = append(names, function[1])
		}
		for pattern := range strings.SplitSeq(flag[2], "|") {
			if !slices.ContainsFunc(names, regexp.MustCompile(pattern).MatchString) {
				t.Errorf("%s has no %s like %s, for: %s", folder, kind, pattern, command)
			}
		}
	}
}
