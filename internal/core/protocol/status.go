package protocol

import (
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/core/record"
)

// Status is a run as the coordinator sees it. Times are in Unit.
type Status struct {
	Name   string  `json:"name"`
	Unit   string  `json:"unit"`
	Time   float64 `json:"time"`
	End    float64 `json:"end"`
	Grants int64   `json:"grants"`
	// State is "starting", "running", "complete" or "failed".
	State string `json:"state"`
	// Note is whom a stalled run waits for, or why it failed.
	Note  string       `json:"note,omitempty"`
	Nodes []NodeStatus `json:"parts"`
	// Sent has the transfers so far on each link.
	Sent   []int64               `json:"sent"`
	Shared []kernel.SharedStatus `json:"shared"`
}

// NodeStatus is one node of a Status.
type NodeStatus struct {
	Name string `json:"name"`
	// State is that of its last report, or "absent" or "silent".
	State string  `json:"state"`
	Time  float64 `json:"time"`
	// Next and Horizon are null where they lie beyond the end.
	Next    record.Number `json:"next"`
	Horizon record.Number `json:"horizon"`
	// Group is the first member of the node's group, unless it is alone.
	Group string `json:"group,omitempty"`
	// WaitsFor is the node that holds it back directly.
	WaitsFor string `json:"waits_for,omitempty"`
}
