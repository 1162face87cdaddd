package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/msgpack"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// farewellTicks is how long the end of a run is repeated to those who do not answer.
const farewellTicks = 10

const maxReason = 16 << 10

// membership is a node's way into a run and out of it.
type membership struct {
	agreement           uint64
	admitted, journaled bool
	journalFormat       int  // 0 without a journal
	open                bool // it may report and run
	incarnation         int64
	joins               int // how many late joins are in the roster

	silence int // ticks since the coordinator last spoke
	note    string
	totals  Totals
	paced   ets.Time

	failure  error
	farewell int
	stopped  bool
	outcome  error
}

// RunFailedError is the outcome of a process that was told of another's failure.
type RunFailedError struct{ Reason string }

func (e *RunFailedError) Error() string { return "the run failed: " + e.Reason }

// ErrRefused marks the outcome of a process that was turned away, while the run goes on.
var ErrRefused = errors.New("refused")

// RefusalError is the coordinator's word to a process that it turns away.
type RefusalError struct{ Reason string }

func (e *RefusalError) Error() string { return ErrRefused.Error() + ": " + e.Reason }
func (e *RefusalError) Unwrap() error { return ErrRefused }

func (n *Node) postJoin() {
	n.outbox.post(CoordinatorName, joinKind, &join{version: Version, instance: n.config.Instance, facts: n.plan.Fingerprint, model: n.plan.ModelHash(n.node)})
}

func (n *Node) receiveFromCoordinator(k kind, r *msgpack.Reader) error {
	var err error
	switch k {
	case welcomeKind:
		w := welcome{plan: n.plan}
		if err = decode(r, &w); err == nil && w.instance == n.config.Instance {
			n.takeWelcome(&w)
		}
	case grantKind:
		g := &grant{plan: n.plan, node: n.node}
		if err = decode(r, g); err == nil && g.instance == n.config.Instance && n.open {
			n.silence, n.note = 0, g.note
			n.takeGrant(g)
		}
	case rollCallKind:
		if err = decode(r, new(notice)); err == nil {
			n.postJoin()
			n.heartbeat = true
		}
	case stopKind:
		var s stop
		if err = decode(r, &s); err == nil && (s.instance == 0 || s.instance == n.config.Instance) {
			n.takeStop(&s)
		}
	default:
		err = fmt.Errorf("no packet of kind %d comes from the coordinator", k)
	}
	return err
}

func (n *Node) takeWelcome(w *welcome) {
	n.silence, n.note = 0, w.note
	if n.admitted || !w.admitted {
		return
	}
	n.admitted, n.journaled, n.journalFormat = true, w.journalFormat > 0, w.journalFormat
	n.learnJoins(0, w.joins)
	n.open, n.owed = !n.journaled, true
}

// learnJoins takes part of the run's one list of late joins, and reports
// whether the roster now has all up to the end of that part.
func (n *Node) learnJoins(first int, joins []lateJoin) bool {
	for i, j := range joins {
		if first+i == n.joins {
			n.roster.Add(n.plan.Nodes[j.node], j.at)
			n.joins++
			n.allJoins, n.promisesMoved = append(n.allJoins, j), true
		}
	}
	return n.joins >= first+len(joins)
}

func (n *Node) takeStop(s *stop) {
	if n.stopped {
		return
	}
	if s.reason == "" && n.node.Kind == plan.Monitor && !n.finished {
		// The run ended before this life began. Its journal has all the results.
		n.complete, n.totals = true, s.totals
		n.admitted, n.journaled = true, true
		n.finishIfComplete()
		return
	}
	n.stopped, n.outcome = true, cmp.Or(n.failure, s.outcome())
	if errors.Is(n.outcome, ErrRefused) {
		n.outcome = fmt.Errorf("%s was %w", n.plan.Title(n.node), n.outcome)
	}
	n.outbox.post(CoordinatorName, goodbyeKind, &notice{instance: n.config.Instance})
}

func (n *Node) finishIfComplete() {
	if n.complete && n.open && !n.replaying {
		n.granted, n.fence = lbts.Never(), ets.Never
	}
}

// Fail ends the whole run with a reason.
func (n *Node) Fail(err error) {
	if n.failure == nil && !n.stopped {
		n.failure = err
		n.retryFailure()
	}
}

func (n *Node) retryFailure() {
	if n.farewell++; n.farewell > farewellTicks || !n.admitted {
		n.stopped, n.outcome = true, n.failure
		return
	}
	reason := n.failure.Error()
	if len(reason) > maxReason {
		reason = strings.ToValidUTF8(reason[:maxReason], "") + "..."
	}
	n.outbox.post(CoordinatorName, failureKind, &notice{instance: n.config.Instance, reason: reason})
}

// Done reports whether the node has nothing more to do, and with what outcome.
func (n *Node) Done() (bool, error) { return n.stopped || n.complete && n.finished, n.outcome }

// Silence returns the number of ticks since the coordinator was last heard.
func (n *Node) Silence() int { return n.silence }

// Note returns the coordinator's word on whom a stalled run waits for, or "".
func (n *Node) Note() string { return n.note }

// Live reports whether the node is past the start barrier, and not replaying.
func (n *Node) Live() bool { return n.started && !n.replaying }

// Paced returns a time that a paced run is known to have been allowed to reach.
func (n *Node) Paced() ets.Time { return max(n.paced, n.process.Time()) }

// Failure returns the error in a packet that ends a node's life before the run
// is complete. It lets a caller interrupt a model that is stuck in a step.
func Failure(packet Packet, instance int64) error {
	r := msgpack.NewReader(packet.Data)
	var s stop
	isStop := packet.From == CoordinatorName && kind(r.Int()) == stopKind && decode(r, &s) == nil
	if !isStop || s.instance != 0 && s.instance != instance {
		return nil
	}
	return s.outcome()
}

func (s *stop) outcome() error {
	switch {
	case s.instance != 0:
		return &RefusalError{Reason: s.reason}
	case s.reason != "":
		return &RunFailedError{Reason: s.reason}
	default:
		return nil
	}
}

// Admitted reports whether the coordinator has accepted the node.
func (n *Node) Admitted() bool { return n.admitted }

// Journaled reports whether the run that admitted the node has a journal.
func (n *Node) Journaled() bool { return n.journaled }
