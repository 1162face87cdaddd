package kernel

import (
	"encoding/json"
	"fmt"
	"math"
	"sort"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/record"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Version is a value that a variable has had. A read at a tag of the
// variable's time line sees the last version written before that tag.
type Version struct {
	// Number counts the versions from 0, the initial value.
	Number  int64
	Written lbts.Tag
	Value   any
}

// History is the process of a variable: it applies the writes in order, and
// keeps the versions that a reader may still ask for.
type History struct {
	*Process
	versions collections.Queue[Version]
	writes   int64
}

// NewHistory returns the process of a variable node.
func NewHistory(p *plan.Plan, node *plan.Node, host Host) *History {
	h := &History{Process: newProcess(p, node, host)}
	h.versions.Push(Version{Value: p.Variables[node.Index].Initial})
	h.machine = h
	return h
}

// Len returns the number of versions kept.
func (h *History) Len() int { return h.versions.Len() }

// Version returns the one at place i of those kept, oldest first.
func (h *History) Version(i int) Version { return h.versions.At(i) }

// Find returns the place of the version that a read sees, or -1 if it has
// been collected. All the writes before the tag must have been stepped.
func (h *History) Find(at lbts.Tag) int {
	return sort.Search(h.Len(), func(i int) bool { return !h.Version(i).Written.Before(at) }) - 1
}

// Collect forgets the versions that no read at or after a tag can see.
func (h *History) Collect(from lbts.Tag) {
	for h.Len() > 1 && h.Version(1).Written.Before(from) {
		h.versions.Pop()
	}
}

func (h *History) next() lbts.Tag { return lbts.Never() }

func (h *History) step(inputs []*Message) (err error) {
	version := h.Version(h.Len() - 1)
	for _, m := range inputs {
		if version.Value, err = apply(version.Value, m); err != nil {
			return fmt.Errorf("a write by %s: %w", m.Edge.From.Name, err)
		}
	}
	h.writes += int64(len(inputs))
	h.versions.Push(Version{Number: version.Number + 1, Written: h.now, Value: version.Value})
	return nil
}

func (h *History) finish(summary *record.Summary) error {
	final, err := json.Marshal(h.Version(h.Len() - 1).Value)
	summary.Variable = &record.Variable{Final: final, Writes: h.writes}
	return err
}

func isNumber(v any) bool {
	switch v.(type) {
	case int64, float64:
		return true
	default:
		return false
	}
}

func apply(current any, write *Message) (any, error) {
	if write.Action != Add {
		return write.Value, nil
	}
	switch a := current.(type) {
	case int64:
		if b, ok := write.Value.(int64); ok && (a+b > a) == (b > 0) {
			return a + b, nil
		}
	case float64:
		if b, ok := write.Value.(float64); ok && !math.IsInf(a+b, 0) {
			return a + b, nil
		}
	}
	return nil, fmt.Errorf("%v + %v is outside the range of its type", current, write.Value)
}
