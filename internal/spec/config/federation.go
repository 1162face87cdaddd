// Package config reads a federation file, with the model files and tables that
// it names, and checks all that can be known before a run starts.
package config

import (
	"github.com/tandem-sim/tandem/internal/base/calendar"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/internal/spec/yamlfile"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Federation is a checked federation file. Every list is in file order.
// Nothing changes it after Load, so goroutines can share it.
type Federation struct {
	Path string
	Name string
	Seed int64

	Clock         ets.Clock
	Start         *calendar.Moment // the date of time 0, if the file gives one
	End           ets.Time
	Warmup        ets.Time
	Pace          float64 // units a wall-clock second; 0 for no cap
	MaxMicrosteps int64

	Entities  []*ets.EntityType
	Federates []*Federate
	Links     []*Link
	Resources []*Resource
	Events    []*Event
	Variables []*Variable

	// Fingerprint is what all the processes of a run must agree on.
	Fingerprint []Fact
	// Warnings are about things that are allowed but probably not meant.
	Warnings []yamlfile.Problem
}

// Fact is one part of a fingerprint: a short value such as the seed, or a hash
// of a section such as "links" or "federates.Press".
type Fact struct{ Name, Value string }

// Federate is one key of "federates": a single federate, or a set of replicas.
type Federate struct {
	Name string

	// Replicated is whether the members are named Name-0, Name-1 and so on.
	Replicated bool
	// Replicas start with the run, and MaxReplicas may take part. Both are at least 1.
	Replicas, MaxReplicas int
	// JoinsAt[i] is the fixed time at which replica Replicas+i joins. It never falls.
	JoinsAt []ets.Time

	// Model is nil for a command or external federate, and for a model file
	// that Options.OnlyModels left unread.
	Model *blockmodel.Model
	// Command runs in the federation file's folder. A JaamSim model has one too.
	Command   []string
	External  bool
	Lookahead ets.Time
	// SyncPoints are the labels that an HLA federate is told of as it joins.
	SyncPoints []string
}

// IsBlocks reports whether the model is made of blocks, even if it was left unread.
func (f *Federate) IsBlocks() bool { return !f.External && len(f.Command) == 0 }

// Member names one replica of a federate, or all of them.
type Member struct {
	Federate int // index into Federation.Federates
	Replica  int // or AllReplicas
}

// AllReplicas is the Replica of a Member named without an index, which includes
// every federate that is not replicated.
const AllReplicas = -1

// Link carries entities from an exit to an entry.
type Link struct {
	From, To    Member
	Exit, Entry string
	Entity      *ets.EntityType
	Travel      *value.Spec // a literal 0 if the file has none
	// Lookahead is the file's, or else the least that Travel can be.
	Lookahead ets.Time
	Bounded   bool
	Priority  *value.Spec // nil for 0
	// A link to all the replicas of a replicated federate has one of these.
	Pick       *value.Spec
	PickRandom bool
}

// Resource is a shared resource.
type Resource struct {
	Name string
	// Capacity is the most that it ever has, and Schedule nil if that never changes.
	Capacity int
	Schedule *value.Schedule
	Users    []Member
}

// Event is a shared event.
type Event struct {
	Name               string
	Senders, Receivers []Member
	Notice             ets.Time
}

// Variable is a shared variable. Initial is in the form that datum.Normalize gives.
type Variable struct {
	Name             string
	Initial          any
	Writers, Readers []Member
	Method           Method
}

// Method is how a variable's values reach its readers.
type Method string

// The five methods of Low and others (2003), and the choice between them.
const (
	PullTSO  Method = "PullTSO"
	PullRO   Method = "PullRO"
	PushRO   Method = "PushRO"
	PullROTG Method = "PullROTG"
	PushROTG Method = "PushROTG"
	Auto     Method = "auto"
)
