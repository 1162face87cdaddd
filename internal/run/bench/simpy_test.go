package bench

import (
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/observe/results"
)

func TestAnAnswerThatDiffersFromPlainSimPysIsAnError(t *testing.T) {
	var got results.Results
	got.Federates = record.Named[results.Federate]{{Name: "First", Value: results.Federate{
		Blocks: record.Named[record.Figures]{{Name: "Station", Value: record.Figures{Values: map[string]float64{"served": 3, "checksum": 70}}}},
	}}}
	if err := (answer{"First": {"served": 3, "checksum": 70}}).check("some", &got); err != nil {
		t.Error(err)
	}
	for _, other := range []answer{
		{"First": {"served": 3, "checksum": 71}},
		{"First": {"served": 3, "checksum": 70}, "Second": {"served": 0, "checksum": 0}},
		{},
	} {
		if err := other.check("some", &got); err == nil || !strings.Contains(err.Error(), "but Tandem gives") {
			t.Errorf("%v gives the error %v", other, err)
		}
	}
}
