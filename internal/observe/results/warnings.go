package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/plan"
)

// maxNamed is how many federates get a warning of their own, as hundreds of replicas may share a mistake.
const maxNamed = 5

// Warnings returns the reasons to doubt the results of a complete run, each as a sentence.
func (r *Results) Warnings() []string {
	var warnings []string
	for _, federate := range r.Federates {
		if federate.Value.Unreceived > 0 {
			warnings = append(warnings, r.unreceivedWarning(federate))
		}
	}
	if more := len(warnings) - maxNamed; more > 1 {
		warnings = append(warnings[:maxNamed], fmt.Sprintf("%d more federates left entities unreceived; --json gives them all", more))
	}
	warnings = append(warnings, r.pauseWarnings()...)
	if r.replicationsAreIdentical() {
		warnings = append(warnings, fmt.Sprintf("the %d replications are identical, so the intervals say nothing: "+
			"if the models have no chance in them, one run is enough; a model in another program must draw from the run's seed "+
			"(in Python, through env.stream(name))", r.Replications.Count))
	}
	return warnings
}

var pauseDoubts = []struct{ figure, text string }{
	{blockmodel.ResumedEarly, "had pauses that overlapped, and the first resume restarted it while another pause still held; " +
		"to end each by its own event, pair them, as in resume: {failed: mended, away: back}"},
	{blockmodel.StartedInPause, "began work during a pause, when an entity that already had a server got its resource; " +
		"give it start_in_pause: false to wait for the resume, or true to keep this"},
	{blockmodel.StartedAtPause, "began work in the same instant as a pause, which reached it a microstep later; " +
		"give it start_in_pause: false to wait for the resume, or true to keep this"},
}

// pauseWarnings gives each kind once, with the activities that it is about.
func (r *Results) pauseWarnings() (warnings []string) {
	for _, doubt := range pauseDoubts {
		var affected []string
		for _, federate := range r.Federates {
			for _, block := range federate.Value.Blocks {
				if block.Value.Values[doubt.figure] > 0 {
					affected = append(affected, federate.Name+"."+block.Name)
				}
			}
		}
		if more := len(affected) - maxNamed; more > 1 {
			affected = append(affected[:maxNamed], fmt.Sprint(more, " more"))
		}
		if affected != nil {
			warnings = append(warnings, plan.List(affected)+" "+doubt.text)
		}
	}
	return warnings
}

func (r *Results) unreceivedWarning(federate record.Item[Federate]) string {
	count, verb := record.Number(federate.Value.Unreceived).String()+" entities", "were"
	if federate.Value.Unreceived == 1 {
		count, verb = "1 entity", "was"
	}
	if r.HasIntervals() {
		count = "on average " + count
	}
	return fmt.Sprintf("%s reached %s after its model had finished, and %s not received; run the model to the end (%s) or lower time.end",
		count, federate.Name, verb, strings.TrimSpace(record.Number(r.End).String()+" "+r.Unit))
}

// replicationsAreIdentical looks beyond the digests, since a model that only reports figures always has the same one.
func (r *Results) replicationsAreIdentical() bool {
	all := r.Replications
	return r.HasIntervals() &&
		!slices.ContainsFunc(all.Digests, func(digest string) bool { return digest != all.Digests[0] }) &&
		!slices.ContainsFunc(all.Statistics, func(s record.Item[Interval]) bool {
			return s.Value.Count > 0 && (s.Value.Count < all.Count || s.Value.HalfWidth != 0)
		}) &&
		!slices.ContainsFunc(r.Variables, func(v record.Item[record.Variable]) bool { return v.Value.Text() == "null" }) &&
		!slices.ContainsFunc(r.Stuck, func(s Stuck) bool { return len(s.Seeds) < all.Count })
}
