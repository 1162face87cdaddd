package kernel

import (
	"encoding/json"
	"fmt"
)

// SharedStatus is a shared thing as it stands, for those who watch a run.
type SharedStatus struct {
	// Kind is "variable" or "resource".
	Kind string `json:"kind"`
	Name string `json:"name"`
	// Value is a variable's newest, as JSON cut to a length that a page can show.
	Value  string `json:"value,omitempty"`
	Writes int64  `json:"writes,omitempty"`

	Capacity int `json:"capacity,omitempty"`
	InUse    int `json:"in_use,omitempty"`
	Waiting  int `json:"waiting,omitempty"`
}

// SharedStatus returns the shared things that the process keeps, if any.
func (p *Process) SharedStatus() []SharedStatus {
	var statuses []SharedStatus
	switch m := p.machine.(type) {
	case *History:
		value, _ := json.Marshal(m.Version(m.Len() - 1).Value) // a normalized value cannot fail
		statuses = append(statuses, SharedStatus{
			Kind: "variable", Name: p.plan.Variables[p.node.Index].Name, Value: fmt.Sprintf("%.200s", value), Writes: m.writes,
		})
	case *arbiter:
		for place, i := range p.node.Resources {
			status := SharedStatus{Kind: "resource", Name: p.plan.Resources[i].Name, Capacity: p.plan.Resources[i].Capacity}
			status.InUse, status.Waiting = m.pool.Load(place)
			statuses = append(statuses, status)
		}
	}
	return statuses
}
