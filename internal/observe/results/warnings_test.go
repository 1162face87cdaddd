package results_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/observe/report"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

const cafes = "{time: {unit: min, end: 100}, federates: {Cafe: {external: true}, Stall: {external: true, replicas: 8}}}"

// collect returns the results of a run whose first federates left these numbers of entities unreceived.
func collect(t *testing.T, p *plan.Plan, unreceived ...int64) *results.Results {
	t.Helper()
	collector := results.NewCollector(p, nil)
	for i, node := range slices.Concat(p.Replicas...) {
		var summary record.Summary
		if i < len(unreceived) {
			summary.Unreceived = unreceived[i]
		}
		data, err := json.Marshal(summary)
		if err != nil {
			t.Fatal(err)
		}
		if bytes.Contains(data, []byte("Unreceived")) != (summary.Unreceived > 0) {
			t.Errorf("a summary has the key only for a count above 0, as journals hash it; got %s", data)
		}
		collector.AddSummary(node, data)
		collector.AddEffort(node, []byte("{}"))
	}
	r, err := collector.Results(results.Execution{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// outputs returns results.json, the summary and the report, with single spaces between words.
func outputs(t *testing.T, p *plan.Plan, r *results.Results) string {
	t.Helper()
	var text strings.Builder
	r.Print(&text)
	if err := report.Write(&text, p, r); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(testkit.Outcome{Results: r}.Stable()+text.String()), " ")
}

func checkHas(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("%q is missing from: %.3000s", want, text)
		}
	}
}

func means(p *plan.Plan, runs ...*results.Results) *results.Results {
	e := results.NewExperiment(p)
	for _, r := range runs {
		e.Add(r)
	}
	return e.Results(1)
}

func TestUnreceivedEntitiesAreShownAndWarnedOf(t *testing.T) {
	p := testkit.Plan(t, cafes)
	r := collect(t, p, 3, 1)
	if want := []string{
		"3 entities reached Cafe after its model had finished, and were not received; run the model to the end (100 min) or lower time.end",
		"1 entity reached Stall-0 after its model had finished, and was not received; run the model to the end (100 min) or lower time.end",
	}; !slices.Equal(r.Warnings(), want) {
		t.Errorf("the warnings are %q", r.Warnings())
	}
	checkHas(t, outputs(t, p, r), `"unreceived": 3`, "FINISHED EARLY UNRECEIVED Cafe 3 Stall-0 1 Digest", `id="unreceived"`)

	if many := collect(t, p, slices.Repeat([]int64{2}, 9)...).Warnings(); len(many) != 6 || !strings.HasPrefix(many[5], "4 more federates") {
		t.Errorf("nine federates give the warnings %q", many)
	}
	if none := collect(t, p); none.Warnings() != nil {
		t.Errorf("a run that lost nothing has the warnings %q", none.Warnings())
	}
	for _, none := range []*results.Results{collect(t, p), means(p, collect(t, p), collect(t, p))} {
		if strings.Contains(strings.ToLower(outputs(t, p, none)), "unreceived") {
			t.Error("results that lost nothing speak of unreceived entities")
		}
	}
}

func TestTheMeanOfUnreceivedEntitiesCountsTheSeedsWithNone(t *testing.T) {
	p := testkit.Plan(t, cafes)
	r := means(p, collect(t, p), collect(t, p), collect(t, p, 1, 4, 8), collect(t, p))
	// The variance of 0, 0, 1 and 0 is 1/4, and t for three degrees of freedom is 3.182446.
	if got := r.Replications.Statistics.Get("federates.Cafe.unreceived"); got.Count != 4 || !near(got.Mean, 0.25) || !near(got.HalfWidth, 3.182446/4) {
		t.Errorf("the interval is %+v", got)
	}
	if got := r.Replications.Statistics.Get("federates.Stall.unreceived"); got.Count != 4 || !near(got.Mean, 3) {
		t.Errorf("the interval of the pooled replicas is %+v", got)
	}
	checkHas(t, outputs(t, p, r), `"unreceived": 0.25`, "Cafe 0.25 ± 0.796", "<small>± 0.8")
	if warnings := r.Warnings(); len(warnings) != 3 || !strings.HasPrefix(warnings[0], "on average 0.25 entities reached Cafe") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestReplicationsAreIdenticalOnlyIfNothingDiffers(t *testing.T) {
	p := testkit.Plan(t, cafes)
	run := func() *results.Results {
		r := collect(t, p)
		r.Federates[0].Value.Blocks = record.Named[record.Figures]{{Name: "Done", Value: sink(3, 0.1)}, {Name: "Unused", Value: sink(0, math.NaN())}}
		r.Variables.Add("word", record.Variable{Final: []byte(`"a"`)})
		return r
	}
	checkHas(t, fmt.Sprint(means(p, run(), run(), run()).Warnings()), "the 3 replications are identical", "env.stream(name)")
	if warnings := means(p, run()).Warnings(); warnings != nil {
		t.Errorf("one replication has the warnings %q", warnings)
	}
	for what, change := range map[string]func(*results.Results){
		"the digest":     func(r *results.Results) { r.Digest = "other" },
		"a figure":       func(r *results.Results) { r.Federates[0].Value.Blocks[0].Value = sink(3, 0.1000001) },
		"a missing one":  func(r *results.Results) { r.Federates[0].Value.Blocks[0].Value = sink(3, math.NaN()) },
		"a final text":   func(r *results.Results) { r.Variables[0].Value.Final = []byte(`"b"`) },
		"what got stuck": func(r *results.Results) { r.Stuck = []results.Stuck{{Part: "Cafe"}} },
	} {
		odd := run()
		change(odd)
		if warnings := means(p, run(), odd, run()).Warnings(); warnings != nil {
			t.Errorf("%s differs, and the warnings are %q", what, warnings)
		}
	}
}
