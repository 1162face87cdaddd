package results

import (
	"github.com/tandem-sim/tandem/internal/core/stats"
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
}

// Wait says that a part can do nothing until one of the parts in On does.
type Wait struct {
	Part string
	// Since is Never for a part that only leads to others, and is not shown.
	Since ets.Time
	On    []string
}

// Effort is what a node says of its own execution. Unlike its Summary, it
// differs from run to run.
type Effort struct {
	VariableRequests map[string]int64
	Timing           Timing
	LinkWaitSeconds  map[int]float64 // by the link that held it back
}
