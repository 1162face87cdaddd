package kernel

import (
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// MaxPayload is the most bytes that an entity or a variable's value may take.
// It leaves room within the 1 MiB that a NATS server accepts by default, and
// holds in every mode so that a model cannot work in only some of them.
const MaxPayload = 512 << 10

// Message is one message on an edge. The edge's kind says which of the fields
// after Due it has.
type Message struct {
	Edge *plan.Edge
	// Sequence counts the edge's messages from 1.
	Sequence int64
	Sent     ets.Time
	Due      lbts.Tag

	Action   Action
	Entity   *ets.Entity      // Transfer
	Ticket   int64            // RoomRequest, RoomAnswer, Claim, Award
	Shares   []resource.Share // Claim, by place in the arbiter's Resources
	Priority float64          // Claim; 0 unless the action is Prioritised
	Value    any              // Write
	Data     []byte           // Record
}

// Action tells apart the messages of an edge that has more than one sort.
type Action uint8

// The actions. Journals hold their numbers, so a new one goes last.
const (
	Plain        Action = iota
	Cancel              // withdraws a RoomRequest, or releases a Claim
	Add                 // adds to a variable
	Rows                // of entities.csv
	SummaryPiece        // of a record.Summary
	Effort              // a record.Effort: a node's last message
	Prioritised         // a Claim whose priority is not 0
)

// Before is the order in which a process takes its messages. It depends on the
// federation file alone, never on the order of delivery.
func (m *Message) Before(other *Message) bool {
	switch {
	case m.Due != other.Due:
		return m.Due.Before(other.Due)
	case m.Edge != other.Edge:
		return m.Edge.ID < other.Edge.ID
	default:
		return m.Sequence < other.Sequence
	}
}
