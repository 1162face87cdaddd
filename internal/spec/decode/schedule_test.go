package decode

import (
	"fmt"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
)

func TestSchedules(t *testing.T) {
	for text, want := range map[string]string{
		"{schedule: {1h: 3, 0: 1}}":             "&{[{0 1} {60000 3}] 0} <nil>",
		"{schedule: {8: 3, 12: 2}, repeat: 24}": "&{[{0 2} {8000 3} {12000 2}] 24000} <nil>",
		"{schedule: {8: 3}}":                    "what holds from time 0",
		"{schedule: {}}":                        "is empty",
		"{repeat: 5}":                           `needs "schedule"`,
		"{schedule: {0: 1}, repeat: 0}":         "must be above 0",
		"{schedule: {0: 1, 5: 2}, repeat: 5}":   "not before the schedule repeats",
		"{schedule: {0: 1, 60: 2, 1h: 3}}":      "is the same time as",
		"{schedule: {0: many}}":                 "must be a number",
		"{schedule: {-1: 2}}":                   "cannot be negative",
	} {
		r, root := parse(text)
		s := r.Schedule(root, "rate", func(n *yamlfile.Node) (float64, bool) { return r.Number(n, "a level") })
		if got := fmt.Sprintf("%v %v", s, r.Err()); !strings.Contains(got, want) || (s == nil) == (r.Err() == nil) {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}
