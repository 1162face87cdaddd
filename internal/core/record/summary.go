// Package record has what the nodes of a run write down for the monitor: their
// summaries, and the rows of entities.csv. Journals hold hashes of both.
package record

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Summary is what one node sends the monitor at the end of a run.
type Summary struct {
	Digest    []byte
	JoinedAt  ets.Time
	Blocks    Named[Figures]
	Resources Named[Figures]
	Links     []LinkSummary
	Fired     map[int]int64 // by the event's place in the file
	Variable  *Variable
	Waits     []Wait
	// Unreceived counts the entities that came after the model had left the run.
	// Journals hash summaries, so one with none must not have the key.
	Unreceived int64 `json:",omitempty"`
	Shapes
}

// KeepToFormat1 leaves out what the summaries in a journal of that format did not have, as it holds their hashes.
func (s *Summary) KeepToFormat1() {
	for i := range s.Links {
		s.Links[i].InTransit = 0
	}
	for _, block := range s.Blocks {
		for _, figure := range []string{blockmodel.ResumedEarly, blockmodel.StartedInPause, blockmodel.StartedAtPause} {
			delete(block.Value.Values, figure)
		}
	}
	s.Waits = slices.DeleteFunc(s.Waits, func(w Wait) bool { return isNewer(w.Part) || slices.ContainsFunc(w.On, isNewer) })
	if len(s.Waits) == 0 {
		s.Waits = nil
	}
}

// isNewer reports whether a part in a Wait is a kind that format 1 did not have: something within a block model, other than a block.
func isNewer(part string) bool {
	_, within, _ := strings.Cut(part, ".")
	_, isHolders := blockmodel.CutHolders(within)
	_, isShared := blockmodel.CutShared(within)
	return blockmodel.IsSupply(within) || isHolders || isShared
}

// IsSupply reports whether a part in a Wait is the supply of one of a federate's blocks.
func IsSupply(part string) bool {
	_, within, _ := strings.Cut(part, ".")
	return blockmodel.IsSupply(within)
}

// Shapes are what the report draws and results.json leaves out, by "federate.block".
type Shapes struct {
	// Levels are mean lengths in equal periods from 0 to the end, warm-up included.
	Levels Named[[]float64]
	// Ages are those of the entities at a sink.
	Ages Named[stats.Histogram]
}

// LinkSummary is what one sender put on one link.
type LinkSummary struct {
	Link        int
	Sent        int64
	LeastTravel ets.Time
	// InTransit counts those of them that are still on their way at the end.
	InTransit int64 `json:",omitempty"`
}

// Wait says that a part can do nothing until one of the parts in On does. A part may have several, and needs them all.
type Wait struct {
	Part string
	// Since is Never for a part that only leads to others, and is not shown.
	Since ets.Time
	On    []string
}

// Variable is how a shared variable ended.
type Variable struct {
	Final  json.RawMessage `json:"final"`
	Writes int64           `json:"writes"`
}

// Text returns the final value as JSON on one line.
func (v Variable) Text() string {
	var final bytes.Buffer
	_ = json.Compact(&final, v.Final) // it was read as JSON
	return final.String()
}

// Number returns the final value, if it is a number.
func (v Variable) Number() Number {
	var n Number
	if json.Unmarshal(v.Final, &n) != nil {
		return Unknown()
	}
	return n
}

// ResourcePart returns the name of a shared resource in a Wait.
func ResourcePart(name string) string { return "resource " + name }

// Effort is what a node says of its own execution. Unlike its Summary, it
// differs from run to run.
type Effort struct {
	VariableRequests map[string]int64
	Timing           Timing
	LinkWaitSeconds  map[int]float64 // by the link that held it back
	// Group names the first member of its group, unless it ran alone.
	Group string `json:",omitempty"`
}

// Timing is where a federate's wall-clock time went, in seconds.
type Timing struct {
	Running float64 `json:"running"`
	Waiting float64 `json:"waiting"` // for a grant or a message
	Reading float64 `json:"reading"` // shared variables
	Held    float64 `json:"held"`    // by flow control
	Paced   float64 `json:"paced"`
}

// Plus returns the sum of two timings.
func (t Timing) Plus(u Timing) Timing {
	return Timing{t.Running + u.Running, t.Waiting + u.Waiting, t.Reading + u.Reading, t.Held + u.Held, t.Paced + u.Paced}
}

// Total returns all the seconds.
func (t Timing) Total() float64 { return t.Running + t.Waiting + t.Reading + t.Held + t.Paced }
