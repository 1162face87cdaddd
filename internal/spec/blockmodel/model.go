// Package blockmodel reads the blocks of one federate, and checks how they fit together.
package blockmodel

import (
	"slices"

	"github.com/tandem-sim/tandem/internal/spec/decode"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Model is a checked block model. Blocks refer to each other by index.
type Model struct {
	Blocks    []*Block
	Resources []LocalResource
	// Hash covers the model and the rows of its tables, which a federation's fingerprint cannot.
	Hash string
}

// LocalResource is a resource that only one model uses.
type LocalResource struct {
	Name string
	// Capacity is the most that it ever has, and Schedule nil if that never changes.
	Capacity int
	Schedule *value.Schedule
}

// BlockType is the "type" of a block.
type BlockType uint8

// The types of block.
const (
	unknown BlockType = iota // after a mistake
	Source
	Queue
	Activity
	Assemble
	Entry
	Exit
	Sink
	Batch
	Separate
	Seize
	Release
)

var typeNames = []string{"source", "queue", "activity", "assemble", "entry", "exit", "sink", "batch", "separate", "seize", "release"}

func typeNamed(name string) BlockType { return BlockType(slices.Index(typeNames, name) + 1) }

func (t BlockType) String() string { return typeNames[t-1] }

// Unlimited is a capacity, a number of servers or a limit that is never reached.
const Unlimited = decode.Unlimited

// Block is one block. Only the fields of its type are set.
type Block struct {
	Name string
	Type BlockType

	Set, Write, Add []Assignment
	Fire            []string
	// Routes is empty for an exit, a sink and a queue without "to". Otherwise
	// its last route has no condition.
	Routes []Route

	// Entity is what a source creates or an assemble block makes.
	Entity *ets.EntityType

	Arrivals

	// Capacity is the most entities that it can hold: for an activity, its servers.
	Capacity int
	Staffing *value.Schedule // of servers whose number changes
	LIFO     bool
	Order    *value.Spec // nil for fifo and lifo

	// After Patience, if that is set, an entity that is still waiting goes to the block GivesUpTo.
	Patience  *value.Spec
	GivesUpTo int

	Time *value.Spec
	// Uses names only local resources, or only shared ones if UsesShared is set.
	Uses       []Use
	UsesShared bool
	Priority   *value.Spec // of the request for Uses; nil for 0
	// Frees names the resources that a release block gives back; nil for all.
	Frees []string
	Pauses
	Breaks *Breaks

	Needs []Need
	// A batch has Size members, or fewer once the first has waited for Timeout, which may be Never.
	Size    int
	Timeout ets.Time
}

// Next returns every block to which an entity can go from this one.
func (b *Block) Next() (next []int) {
	for _, route := range b.Routes {
		next = append(next, route.Targets()...)
	}
	if b.Patience != nil {
		next = append(next, b.GivesUpTo)
	}
	return next
}

// Reads reports whether any of the block's values reads an entity's attribute.
func (b *Block) Reads(attribute string) bool {
	values := []*value.Spec{b.Order, b.Patience, b.Time, b.Priority}
	for _, assignment := range slices.Concat(b.Set, b.Write, b.Add) {
		values = append(values, assignment.Value)
	}
	for _, route := range b.Routes {
		values = append(values, route.When)
	}
	return slices.ContainsFunc(values, func(s *value.Spec) bool { return s.Mentions("entity." + attribute) })
}

// Sets reports whether the block sets an attribute.
func (b *Block) Sets(attribute string) bool {
	return slices.ContainsFunc(b.Set, func(a Assignment) bool { return a.Name == attribute })
}

// CanBeFull reports whether a block can refuse an entity. Whether an exit can depends on its link.
func (b *Block) CanBeFull() bool {
	return slices.Contains([]BlockType{Queue, Activity, Batch, Seize}, b.Type) && (b.Capacity != Unlimited || len(b.Pause) > 0 || b.Breaks != nil)
}

// Assignment is one key of "set", "write" or "add".
type Assignment struct {
	Name  string
	Value *value.Spec
}

// Route is one way out of a block. It has When, or Chance, or is the last.
type Route struct {
	To     int
	When   *value.Spec
	Chance float64 // the share of all that leave
	// Among, if set, has the blocks to choose from, of which To is the first. The choice is
	// the first that has room or, if Shortest is set, the one of those that holds the fewest.
	Among    []int
	Shortest bool
}

// Targets returns the blocks to which the route can lead.
func (r Route) Targets() []int {
	if r.Among == nil {
		return []int{r.To}
	}
	return r.Among
}

// Use is a number of units of a resource.
type Use struct {
	Resource string
	Units    int
	// Scheduled says that the resource's capacity changes.
	Scheduled bool
}

// Need is a number of parts from a queue.
type Need struct {
	Queue int
	Parts int
}

// The keys of each map in a model. A test holds the JSON Schema to them.
var (
	routeKeys  = []string{"to", "first_free", "shortest", "when", "chance"}
	choiceKeys = []string{"first_free", "shortest"}
	breakKeys  = []string{"after", "for", "by", "restart"}
	blockKeys  = map[BlockType][]string{
		Source:   withCommonKeys(sourceKeys...),
		Queue:    withCommonKeys("to", "capacity", "order", "patience", "gives_up_to"),
		Activity: withCommonKeys("to", "time", "servers", "uses", "priority", "pause", "resume", "start_in_pause", "breaks"),
		Assemble: withCommonKeys("to", "needs", "makes", "time"),
		Entry:    withCommonKeys("to"),
		Exit:     withCommonKeys(),
		Sink:     withCommonKeys(),
		Batch:    withCommonKeys("to", "size", "timeout", "capacity"),
		Separate: withCommonKeys("to"),
		Seize:    withCommonKeys("to", "uses", "priority", "capacity", "patience", "gives_up_to"),
		Release:  withCommonKeys("to", "frees"),
	}
)

func withCommonKeys(own ...string) []string {
	return slices.Concat([]string{"type"}, own, []string{"set", "write", "add", "fire"})
}
