package protocol

import (
	"fmt"
	"hash/fnv"
	"strings"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// Agreement hashes what a join says, so that a new coordinator can trust a report alone.
func Agreement(p *plan.Plan) uint64 {
	h := fnv.New64a()
	fmt.Fprintf(h, "%d %q", Version, p.Fingerprint)
	return h.Sum64()
}

// Differences says how two fingerprints differ, or returns "".
func Differences(run, own []config.Fact) string {
	values := map[string]string{}
	for _, fact := range own {
		values[fact.Name] = fact.Value
	}
	var found []string
	for _, fact := range run {
		value, ok := values[fact.Name]
		switch delete(values, fact.Name); {
		case !ok:
			found = append(found, fact.Name+" is missing")
		case value == fact.Value:
		case fact.Name == "seed" || strings.HasPrefix(fact.Name, "time."):
			found = append(found, fmt.Sprintf("%s is %.40s where the run has %s", fact.Name, value, fact.Value))
		default:
			found = append(found, fact.Name+" differs")
		}
	}
	for _, fact := range own {
		if _, extra := values[fact.Name]; extra {
			found = append(found, fmt.Sprintf("%.140s is not in the run", fact.Name))
		}
	}
	return plan.List(found)
}

// ChangedModel is why a federate is refused whose block model is not the one that joined before.
const ChangedModel = "its model or a table has changed since the run was started; choose another --run, or delete that run. " +
	"If version 0.1.0 stored it and nothing has changed, add --set legacy_tables=true"
