package e2e

import (
	"regexp"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/testkit"
)

func TestTheTutorialsFederationPrintsWhatThePageShows(t *testing.T) {
	t.Parallel()
	block := func(start string) string { return codeBlock(t, "docs/tutorial.md", start) }
	text := block("name: shop")
	testkit.Tandem(t, "run", testkit.WriteFile(t, "shop.yaml", text)).Expect(0, block("shop ran to"))

	// The page gives the bounded link as two lines to change.
	for _, start := range []string{"      Rack:", "  - {from:"} {
		old := regexp.MustCompile("(?m)^" + regexp.QuoteMeta(start) + ".*\n").FindString(text)
		text = strings.Replace(text, old, block(regexp.QuoteMeta(start)), 1)
	}
	file := testkit.WriteFile(t, "shop.yaml", text)
	testkit.Tandem(t, "run", file).Expect(0, "5.4%")
	testkit.Tandem(t, "run", file, "--replications", "5", "--set", "time.warmup=60").Expect(0, block("SINK"))

	t.Run("with SimPy", func(t *testing.T) {
		writeBeside(t, file, "paint.py", block("from tandem"))
		tandemWith(t, testkit.Python(t), "run", file, byCommand("Paint", "python3", "paint.py")).Expect(0, "17.443")
	})
}
