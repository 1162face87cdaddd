// Package results gathers what the nodes of a run report, and writes
// results.json, entities.csv and the summary that a user reads.
package results

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/tandem-sim/tandem/internal/core/record"
)

// Format is the version of results.json.
const Format = 1

// Results is results.json. Only Execution can differ between two runs of one
// file and seed. Times are in Unit.
type Results struct {
	Format int     `json:"format"`
	Name   string  `json:"name"`
	Seed   int64   `json:"seed"`
	Digest string  `json:"digest"`
	Unit   string  `json:"unit"`
	End    float64 `json:"end"`
	Warmup float64 `json:"warmup"`

	Federates record.Named[Federate]        `json:"federates"`
	Links     []Link                        `json:"links"`
	Resources record.Named[record.Figures]  `json:"resources"`
	Events    record.Named[Event]           `json:"events"`
	Variables record.Named[record.Variable] `json:"variables"`
	Stuck     []Stuck                       `json:"stuck"`

	// Replications is set if the figures are means over several seeds.
	Replications *Replications `json:"replications,omitempty"`

	Execution Execution     `json:"execution"`
	Shapes    record.Shapes `json:"-"`
}

// Federate is the statistics of one federate.
type Federate struct {
	JoinedAt  float64                      `json:"joined_at"`
	Blocks    record.Named[record.Figures] `json:"blocks"`
	Resources record.Named[record.Figures] `json:"resources,omitempty"`
	// Unreceived counts the entities that came after the model had finished. Its
	// mean over replications is not rounded, which could hide a rare loss.
	Unreceived float64 `json:"unreceived,omitempty"`
}

// Link is the statistics of one link, over all its replicas.
type Link struct {
	From        string        `json:"from"`
	To          string        `json:"to"`
	Entity      string        `json:"entity"`
	Sent        int64         `json:"sent"`
	Lookahead   record.Number `json:"lookahead"`
	LeastTravel record.Number `json:"least_travel"`
	// InTransit counts the entities that are on their way at the end.
	InTransit float64 `json:"in_transit,omitempty"`
}

// Event is the statistics of a shared event.
type Event struct {
	Fired int64 `json:"fired"`
}

// Stuck is a part of a model that can never move again.
type Stuck struct {
	Part     string   `json:"part"`
	Since    float64  `json:"since"`
	WaitsFor []string `json:"waits_for"`
	// Seeds are the replications in which it stuck. The rest is from the first of them.
	Seeds []int64 `json:"seeds,omitempty"`
}

// Execution is how the run went on this occasion.
type Execution struct {
	Mode string `json:"mode"`
	// WallSeconds runs from the start barrier to the end.
	WallSeconds      float64          `json:"wall_seconds"`
	Grants           int64            `json:"grants"`
	VariableRequests map[string]int64 `json:"variable_requests"`
	// Federates and LinkWaitSeconds are left out in sequential mode, where nobody waits.
	Federates record.Named[record.Timing] `json:"federates,omitempty"`
	// Groups has the federates of each group that had several.
	Groups [][]string `json:"groups,omitempty"`
	// LinkWaitSeconds is how long each link held back its receivers, in sum.
	LinkWaitSeconds []float64 `json:"link_wait_seconds,omitempty"`
}

// WriteJSON writes results.json.
func WriteJSON(w io.Writer, results any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(results)
}

// ReadJSON reads results.json.
func ReadJSON(r io.Reader) (*Results, error) {
	results := new(Results)
	if err := json.NewDecoder(r).Decode(results); err != nil {
		return nil, fmt.Errorf("reading results: %w", err)
	}
	if results.Format != Format {
		return nil, fmt.Errorf("reading results: their format is %d, and this version reads %d", results.Format, Format)
	}
	return results, nil
}
