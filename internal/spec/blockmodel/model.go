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
	Name     string
	Capacity int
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
)

var typeNames = []string{"source", "queue", "activity", "assemble", "entry", "exit", "sink"}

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

	// Capacity is a queue's places or an activity's servers; 1 for an assemble block.
	Capacity int
	LIFO     bool
	Order    *value.Spec // nil for fifo and lifo

	Time *value.Spec
	// Uses names only local resources, or only shared ones if UsesShared is set.
	Uses          []Use
	UsesShared    bool
	Priority      *value.Spec // of the request for Uses; nil for 0
	Pause, Resume []string

	Needs []Need
}

// CanBeFull reports whether a queue or an activity can refuse an entity.
func (b *Block) CanBeFull() bool {
	return (b.Type == Queue || b.Type == Activity) && (b.Capacity != Unlimited || len(b.Pause) > 0)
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
}

// Use is a number of units of a resource.
type Use struct {
	Resource string
	Units    int
}

// Need is a number of parts from a queue.
type Need struct {
	Queue int
	Parts int
}

// The keys of each map in a model. A test holds the JSON Schema to them.
var (
	routeKeys = []string{"to", "when", "chance"}
	blockKeys = map[BlockType][]string{
		Source:   withCommonKeys(sourceKeys...),
		Queue:    withCommonKeys("to", "capacity", "order"),
		Activity: withCommonKeys("to", "time", "servers", "uses", "priority", "pause", "resume"),
		Assemble: withCommonKeys("to", "needs", "makes", "time"),
		Entry:    withCommonKeys("to"),
		Exit:     withCommonKeys(),
		Sink:     withCommonKeys(),
	}
)

func withCommonKeys(own ...string) []string {
	return slices.Concat([]string{"type"}, own, []string{"set", "write", "add", "fire"})
}
