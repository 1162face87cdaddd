package host

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/tandem-sim/tandem/internal/bus/journal"
	"github.com/tandem-sim/tandem/internal/bus/transport"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/coordinator"
	"github.com/tandem-sim/tandem/internal/observe/metrics"
	"github.com/tandem-sim/tandem/internal/observe/telemetry"
)

// CoordinatorOptions is how a coordinator runs.
type CoordinatorOptions struct {
	// Journal asks for a journal, which the run has if the broker has JetStream.
	Journal bool
	// JournalCopies is as for journal.Create.
	JournalCopies int
	// Open lets replicas join late.
	Open bool
	// Hold keeps a new run from beginning until Release is called for it.
	Hold bool
	// Linger keeps answering once the run is over, until the context ends.
	Linger bool
}

type coordinatorLife struct {
	*Session
	options  CoordinatorOptions
	machine  *coordinator.Coordinator
	endpoint *transport.Endpoint
	figures  *metrics.Part
	tracer   *telemetry.Tracer

	log      *journal.Log // nil without a journal
	opened   uint64
	replayed []byte // the last entry
	storing  []byte
	stored   chan error
	replaced chan struct{}

	spare        uint64 // of its own trail, until that has been trimmed
	trimming     sync.Mutex
	trimmer      *journal.Trimmer // for whoever holds that; nil once it has been forbidden
	stopTrimming context.CancelFunc
}

// Coordinate runs the time coordinator until the run is over.
func (s *Session) Coordinate(ctx context.Context, options CoordinatorOptions) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	endpoint, err := s.connect(ctx, protocol.CoordinatorName, []string{protocol.CoordinatorName}, 4096+16*len(s.Plan.Nodes))
	if err != nil {
		return err
	}
	defer endpoint.Close()
	c := &coordinatorLife{
		Session: s, options: options, endpoint: endpoint, figures: s.Metrics.Part(protocol.CoordinatorName),
		stored: make(chan error, 1), replaced: make(chan struct{}), tracer: s.Traces.Tracer(s.Plan, s.Run, nil),
		trimmer: journal.NewTrimmer(endpoint.Conn, s.Run),
	}
	if err := c.recover(ctx); err != nil {
		return err
	}
	questions := make(chan *nats.Msg, 16)
	for _, subject := range []string{transport.StatusSubject(s.Run), transport.StatusOfAll, transport.StartSubject(s.Run)} {
		if _, err := endpoint.Conn.ChanSubscribe(subject, questions); err != nil {
			return err
		}
	}
	c.machine.Start()
	err = c.run(ctx, questions)
	c.endSpan(err)
	return err
}

func (c *coordinatorLife) endSpan(outcome error) {
	_, now, _ := c.machine.Standing()
	c.tracer.End(now, outcome)
}

func (c *coordinatorLife) newMachine() {
	born := time.Now()
	c.machine = coordinator.New(coordinator.Config{
		Plan: c.Plan, Journaled: c.log != nil, WantsJournal: c.options.Journal, JournalDomain: c.endpoint.Conn.ConnectedDomain(),
		Open: c.options.Open, Hold: c.options.Hold,
		Clock: func() int64 { return time.Since(born).Nanoseconds() },
	})
}

// recover makes the state machine from the journal, if the run has one.
func (c *coordinatorLife) recover(ctx context.Context) (err error) {
	if waiter := c.waiter(protocol.CoordinatorName); c.options.Journal {
		if err = journal.Create(ctx, c.endpoint.Conn, c.Run, c.options.JournalCopies, waiter); err == nil {
			c.log = journal.NewLog(c.endpoint.Conn, c.Run, protocol.CoordinatorName, "", newInstance(), waiter)
		} else if errors.Is(err, journal.ErrNoJetStream) {
			c.Log.Warn("the broker has no JetStream, so the run has no journal and no process can be started again")
			err = nil
		} else {
			err = fmt.Errorf("creating the journal: %w", err)
		}
	}
	if c.newMachine(); err != nil {
		return err
	}
	if c.log == nil {
		return c.checkAlone(ctx)
	}
	// Look before opening, so as not to fence off the coordinator of another federation.
	tail, err := c.log.Tail(ctx)
	if err == nil && tail.Sequence == 0 {
		err = c.checkAlone(ctx)
	}
	if err == nil {
		err = c.replay(ctx, tail.Start, tail.Sequence)
	}
	over, _ := c.machine.Outcome()
	if over {
		c.Log.Info(alreadyComplete(c.Run))
	}
	if err != nil || over && len(tail.Entry) > 0 {
		return err
	}
	var earlier uint64
	if c.opened, earlier, err = c.log.Open(ctx); err != nil {
		return err
	}
	go c.watchForSuccessor(ctx)
	if err := c.replay(ctx, c.log.Trail().Start, earlier); err != nil {
		return err
	}
	if over, _ = c.machine.Outcome(); over {
		// Nodes look only at the last message, and an opening or a stray has come after the outcome.
		return c.log.Append(ctx, c.replayed)
	}
	return nil
}

// checkAlone is for when no journal can fence off another coordinator. Each of
// two would turn away the nodes that agree with the other.
func (c *coordinatorLife) checkAlone(ctx context.Context) error {
	if _, err := AskSummary(ctx, c.endpoint.Conn, c.Run); err == nil {
		return fmt.Errorf("the time coordinator was %w: run %s already has one, which only a shared journal lets another replace", protocol.ErrRefused, c.Run)
	}
	return nil
}

// replay goes further back if the checkpoint at which it was to begin is damaged.
func (c *coordinatorLife) replay(ctx context.Context, from, upTo uint64) error {
	switch err := c.replayEntries(ctx, from, upTo); {
	case !errors.Is(err, protocol.ErrDamagedCheckpoint):
		return err
	case from == 0:
		return protocol.NoWayBack("the time coordinator", err)
	default:
		return c.replay(ctx, 0, upTo)
	}
}

func (c *coordinatorLife) replayEntries(ctx context.Context, from, upTo uint64) error {
	c.newMachine()
	for entry, err := range c.log.Entries(ctx, from, upTo) {
		if err == nil {
			c.replayed, err = entry, c.machine.Replay(entry)
		}
		if err != nil {
			return err
		}
	}
	return c.machine.EndReplay()
}

// watchForSuccessor polls, as a coordinator seldom appends and would not find out that way.
func (c *coordinatorLife) watchForSuccessor(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(time.Second):
		}
		if tail, _ := c.log.Peek(ctx, protocol.CoordinatorName); c.log.Replaced(tail, c.opened) {
			close(c.replaced)
			return
		}
	}
}

func (c *coordinatorLife) run(ctx context.Context, questions <-chan *nats.Msg) error {
	ticker := time.NewTicker(c.tickPeriod())
	defer ticker.Stop()
	notes, ignored := throttledLog{log: c.Log}, ignoredPackets{log: c.Log, name: "the time coordinator"}
	receive := func(message *nats.Msg) {
		packet := transport.Packet(message)
		ignored.note(packet, c.machine.Receive(packet))
	}
	fenced := fmt.Errorf("the time coordinator was %w: %w", protocol.ErrRefused, journal.ErrFenced)
	var status statusCache
	var toldOfEnd, isSpent bool
	checkpoints := newCheckpointTimer(c.CheckpointEvery)
	var whileTrimming context.Context
	whileTrimming, c.stopTrimming = context.WithCancel(ctx)
	for {
		if c.machine.LacksJournal() {
			return errors.New("the run has a journal, but JetStream does not answer; nothing is lost, so start the time coordinator again when it is back")
		}
		if err := c.endpoint.Send(c.machine.Flush()); c.endpoint.Conn.IsClosed() && err != nil {
			return err
		} else if err != nil {
			c.machine.Fail(err)
		}
		c.showFigures()
		over, outcome := c.machine.Outcome()
		if over && !toldOfEnd {
			toldOfEnd = true
			c.tellOfEnd(outcome)
		}
		if over && !isSpent && c.machine.IsSpent() {
			isSpent = true
			c.trimSpent(ctx)
		}
		if c.machine.Done() && !c.options.Linger {
			return outcome
		}
		if entry := c.machine.Entry(); entry != nil && c.storing == nil {
			c.storing = entry
			go func() { c.stored <- c.log.Append(ctx, entry) }()
		}

		select {
		case message := <-c.endpoint.Inbox:
			receive(message)
			for n := len(c.endpoint.Inbox); n > 0; n-- {
				receive(<-c.endpoint.Inbox)
			}
		case <-ticker.C:
			c.machine.Tick()
			notes.say(c.machine.Stall())
			c.trimInBackground(whileTrimming)
		case <-checkpoints.C:
			checkpoints.startRound(0)
			c.machine.Checkpoint(transport.MaxData(c.endpoint.Conn))
		case question := <-questions:
			if question.Subject == transport.StartSubject(c.Run) {
				c.machine.Release()
			}
			status.answer(question, transport.MaxData(c.endpoint.Conn), c.status)
		case err := <-c.stored:
			switch {
			case err == nil:
				c.noteStored()
			case errors.Is(err, journal.ErrFenced):
				return fenced
			case ctx.Err() == nil:
				c.machine.Fail(fmt.Errorf("the journal of the time coordinator: %w", err))
			}
		case <-c.replaced:
			return fenced
		case <-ctx.Done():
			if over {
				return outcome
			}
			if c.log != nil {
				return StoppedError{context.Cause(ctx)}
			}
			c.machine.Fail(fmt.Errorf("the time coordinator was stopped: %w", context.Cause(ctx)))
			_ = c.endpoint.Send(c.machine.Flush()) // the cause is the error to report
			return context.Cause(ctx)
		}
	}
}

func (c *coordinatorLife) noteStored() {
	c.figures.Add(metrics.JournalBytes, float64(len(c.storing)))
	if piece := protocol.PieceIn(c.storing); piece != nil && piece.IsLast() {
		c.figures.Add(metrics.Checkpoints, 1)
		c.spare = c.log.Trail().Spare
	}
	c.storing = nil
	c.machine.Stored()
}

// tellOfEnd is for those who wait, as a coordinator that does not linger is gone before they can ask.
func (c *coordinatorLife) tellOfEnd(outcome error) {
	c.endSpan(outcome)
	TellOfEnd(c.endpoint.Conn, c.status())
	if outcome != nil && c.options.Linger {
		showLingering(c.Metrics, c.Log, outcome)
	}
}

func (c *coordinatorLife) status() Status { return Status{Run: c.Run, Status: c.machine.Status()} }
