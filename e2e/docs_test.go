package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestTheFederationInTheReadmeRuns(t *testing.T) {
	t.Parallel()
	_, text, _ := strings.Cut(testkit.ReadFile(t, testkit.Path("README.md")), "```yaml\n")
	text, _, _ = strings.Cut(text, "```")
	file := testkit.WriteFile(t, "federation.yaml", text)
	writeBeside(t, file, "paint.py", `
from tandem.simpy import Entry, Environment
env = Environment()
def booth(parts):
    while True:
        env.sink("Done", (yield parts.get()))
env.process(booth(Entry(env, "In", capacity=2)))
env.run()
`)
	testkit.Start(t, testkit.Python(t), testkit.Build(t, "./cmd/tandem"), "run", file).Expect(0, "Paint.Done")
}

func TestLinksInTheManualLeadToFiles(t *testing.T) {
	t.Parallel()
	pages, err := filepath.Glob(testkit.Path("docs", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatal(pages, err)
	}
	link := regexp.MustCompile(`\]\(([^)#:]+)[)#]`)
	code := regexp.MustCompile("(?s)```.*?```|`[^`]*`") // where Go's generics look like links
	for _, page := range append(pages, testkit.Path("README.md")) {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(testkit.ReadFile(t, page), ""), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(page), err)
			}
		}
	}
}
