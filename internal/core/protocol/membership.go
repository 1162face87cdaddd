package protocol

import (
	"errors"

	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/pkg/ets"
)

const maxFacts = 100_000

// Join asks to take part.
type Join struct {
	Version  int64
	Instance int64
	Facts    []config.Fact
	Model    string // a hash of a block model, which only its own process has read
	// Standby is from the shared-state service, which runs only what no group of federates does.
	Standby bool
}

func (j *Join) code(c codec) {
	integer(c, &j.Version)
	integer(c, &j.Instance)
	if j.Version != Version && c.r != nil {
		c.r.Discard()
		return
	}
	codeFacts(c, &j.Facts)
	c.text(&j.Model)
	c.flag(&j.Standby)
}

func codeFacts(c codec, facts *[]config.Fact) {
	list(c, facts, maxFacts, func(fact *config.Fact) {
		c.text(&fact.Name)
		c.text(&fact.Value)
	})
}

// Stop ends the run, or with an instance only that process.
type Stop struct {
	Instance int64
	Reason   string // empty if the run is complete
	Totals   Totals
}

func (s *Stop) code(c codec) {
	integer(c, &s.Instance)
	c.text(&s.Reason)
	s.Totals.code(c)
}

// Totals is what the coordinator has counted since the start barrier.
type Totals struct {
	Grants, Nanoseconds int64
}

func (t *Totals) code(c codec) {
	count(c, &t.Grants)
	count(c, &t.Nanoseconds)
}

// Welcome answers a join, and any heartbeat before the start barrier.
type Welcome struct {
	Instance      int64
	Admitted      bool   // false for a replica that must wait its turn
	JournalFormat int    // 0 without a journal
	JournalDomain string // where it is, for a node behind a leaf
	Joins         []LateJoin
	Note          string
}

func (w *Welcome) code(c codec) {
	integer(c, &w.Instance)
	c.flag(&w.Admitted)
	count(c, &w.JournalFormat)
	c.text(&w.JournalDomain)
	codeJoins(c, &w.Joins)
	c.text(&w.Note)
}

// LateJoin is the time from which a replica takes part.
type LateJoin struct {
	Node int
	At   ets.Time
}

// HashJoins returns the hash of a list with one more.
func HashJoins(hash uint64, j LateJoin) uint64 {
	return Extend(Extend(hash, uint64(j.Node)+1), uint64(j.At))
}

func codeJoins(c codec, joins *[]LateJoin) {
	list(c, joins, c.nodes, func(j *LateJoin) {
		index(c, &j.Node, c.nodes)
		count(c, &j.At)
	})
}

// Failure tells the coordinator why a node cannot go on.
type Failure struct {
	Instance int64
	Reason   string
}

func (f *Failure) code(c codec) {
	integer(c, &f.Instance)
	c.text(&f.Reason)
}

// Goodbye says that a node has heard the end of the run.
type Goodbye struct{ Instance int64 }

func (g *Goodbye) code(c codec) {
	integer(c, &g.Instance)
	c.text(new(string)) // it answers a Stop, so it too is the same in every version
}

// RollCall asks a node to join and report afresh.
type RollCall struct{}

func (*RollCall) code(c codec) { new(Failure).code(c) }

// FarewellTicks is how long the end of a run is repeated to those who do not answer.
const FarewellTicks = 10

// RunFailedError is the outcome of a process that was told of another's failure.
type RunFailedError struct{ Reason string }

func (e *RunFailedError) Error() string { return "the run failed: " + e.Reason }

// ErrRefused marks the outcome of a process that was turned away, while the run goes on.
var ErrRefused = errors.New("refused")

// RefusalError is the coordinator's word to a process that it turns away.
type RefusalError struct{ Reason string }

func (e *RefusalError) Error() string { return ErrRefused.Error() + ": " + e.Reason }
func (e *RefusalError) Unwrap() error { return ErrRefused }

// IsFor reports whether the stop ends this life of a node.
func (s *Stop) IsFor(instance int64) bool { return s.Instance == 0 || s.Instance == instance }

// Outcome returns what the stop means to a process that it is for.
func (s *Stop) Outcome() error {
	switch {
	case s.Instance != 0:
		return &RefusalError{Reason: s.Reason}
	case s.Reason != "":
		return &RunFailedError{Reason: s.Reason}
	default:
		return nil
	}
}
