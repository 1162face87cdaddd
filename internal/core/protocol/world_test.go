package protocol_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/coordinator"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/observe/results"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The world's own time, in microseconds.
const (
	tickPeriod = 200_000
	giveUp     = 600_000_000
)

// world runs the real state machines over a simulated network and journal.
// One seed decides everything, so a failure can be replayed.
type world struct {
	*rand.Rand
	plan   *plan.Plan
	models testkit.Models
	// modelsFor gives the same for the plan of a sequential run.
	modelsFor func(*plan.Plan) testkit.Models
	// windows, if set, puts every model behind a gateway.
	windows *testkit.Windows

	pulsePeriod int64
	window      int
	journaled   bool
	open        bool
	// steady makes every delay the same.
	steady bool
	// Without retries, a report or grant that should have been sent and was not is a hang.
	noRetries bool
	// Until healed, this share of packets is lost and this share repeated.
	loss   float64
	healed int64
	// maxData, if set, is the most bytes that the broker takes.
	maxData int
	// rate, if set, is the bytes a second on each way of each process's link.
	rate int64
	// groups has the members of each node's group. A node that it lacks is alone.
	groups      map[string]plan.Group
	checkpoints checkpointing
	// watch sees every packet that is sent, and can drop it.
	watch func(protocol.Packet) (drop bool)

	now, scheduled int64
	agenda         collections.Heap[happening]
	slowness       map[string]int64
	busyUntil      map[string]int64 // by way of a link
	logs           map[string]*log
	lives          map[string]*life
	instances      int64

	outcome   *testkit.Outcome
	exits     map[string]error
	transfers map[string]*ets.Transfer
	repeats   int
	retained  int
}

type happening struct {
	at, order int64
	do        func()
}

func (a happening) Before(b happening) bool { return a.at < b.at || a.at == b.at && a.order < b.order }

// machine is what a Group and the Coordinator have in common.
type machine interface {
	Receive(protocol.Packet) error
	Tick()
	Fail(error)
}

// writer is a node or the coordinator, as its journal sees it.
type writer struct {
	name    string
	machine interface {
		Entry() []byte
		Stored()
	}
	storing bool
	trail   protocol.Trail
	reader
	fetched int64 // when the next entry can be had
}

type life struct {
	name        string
	machine     machine
	node        *node.Group
	coordinator *coordinator.Coordinator
	writers     []*writer

	dead, waking, pulsing bool
}

func newWorld(seed uint64, p *plan.Plan, models testkit.Models) *world {
	return &world{
		Rand: rand.New(rand.NewPCG(seed, 2)), plan: p, models: models, modelsFor: testkit.Relays, pulsePeriod: 2_000,
		busyUntil: map[string]int64{}, slowness: map[string]int64{}, logs: map[string]*log{}, lives: map[string]*life{},
		exits: map[string]error{}, transfers: map[string]*ets.Transfer{},
	}
}

func (w *world) after(delay int64, do func()) {
	w.scheduled++
	w.agenda.Push(happening{w.now + delay, w.scheduled, do})
}

// lag is a delay that is usually short, and much longer for some names than for others.
func (w *world) lag(name string) int64 {
	if w.steady {
		return 50
	}
	if w.slowness[name] == 0 {
		w.slowness[name] = 10 << w.IntN(8)
	}
	if w.IntN(30) == 0 {
		return w.Int64N(30 * w.slowness[name])
	}
	return 1 + w.Int64N(w.slowness[name])
}

// cross does something once some bytes have crossed one way of a link, after all that were there before.
func (w *world) cross(way string, bytes int, then func()) {
	if w.rate == 0 {
		then()
		return
	}
	const framing = 60
	w.busyUntil[way] = max(w.busyUntil[way], w.now) + int64(bytes+framing)*1e6/w.rate
	w.after(w.busyUntil[way]-w.now, then)
}

// refuses fails a process that has more to send than the broker takes, as its host would.
func (w *world) refuses(l *life, data []byte) bool {
	// This leaves room for headers in what a NATS server accepts.
	if len(data) > 1<<20-4096 {
		panic(fmt.Sprintf("a message of %d bytes", len(data)))
	}
	if w.maxData == 0 || len(data) <= w.maxData {
		return false
	}
	w.after(0, func() {
		l.machine.Fail(errTooLarge)
		w.wake(l)
	})
	return true
}

var errTooLarge = errors.New("a message is too large")

func (w *world) journalLag(of *writer) int64 { return 8 * w.lag("journal of "+of.name) }

func (w *world) names() []string {
	names := []string{protocol.CoordinatorName}
	for _, node := range w.plan.NewRoster().Nodes() {
		names = append(names, node.Name)
	}
	return names
}

func (w *world) startAll() {
	for _, name := range w.names() {
		if group := w.groups[name]; group == nil || group[0].Name == name {
			w.after(w.Int64N(3000), func() { w.start(name) })
		}
	}
}

// run returns when every process has exited.
func (w *world) run() error {
	defer func() {
		for name := range w.lives {
			w.kill(name)
		}
	}()
	for w.agenda.Len() > 0 && w.now < giveUp {
		next := w.agenda.Pop()
		w.now = next.at
		next.do()
	}
	var errs []error
	for _, name := range w.names() {
		if l := w.lives[name]; l != nil && l.coordinator != nil {
			return fmt.Errorf("the run hangs, after the exits %v: %+v", w.exits, l.coordinator.Status())
		} else if l != nil {
			errs = append(errs, fmt.Errorf("%s never exits, and is %s", name, l.node.State()))
		}
		errs = append(errs, w.exits[name])
	}
	return errors.Join(errs...)
}

func (w *world) log(name string) *log {
	if w.logs[name] == nil {
		w.logs[name] = new(log)
	}
	return w.logs[name]
}

func (w *world) kill(name string) {
	if l := w.lives[name]; l != nil {
		if l.dead = true; l.node != nil {
			l.node.Close()
		}
		for _, writer := range l.writers {
			delete(w.lives, writer.name)
		}
	}
}

func (w *world) start(name string) { w.startReading(name, false) }

func (w *world) startReading(name string, whole bool) {
	l := &life{name: name}
	if name == protocol.CoordinatorName {
		l.coordinator = coordinator.New(coordinator.Config{
			Plan: w.plan, Journaled: w.journaled, Open: w.open, Clock: func() int64 { return 1000 * w.now },
		})
		l.machine, l.writers = l.coordinator, []*writer{{name: name, machine: l.coordinator}}
		if err := w.replayCoordinator(l); err != nil {
			w.exits[name] = err
			w.kill(name)
			return
		}
		l.coordinator.Start()
	} else {
		group := w.groups[name]
		if group == nil {
			group = plan.Group{w.plan.Node(name)}
		}
		l.node = w.newGroup(func() { w.send(l, l.node.Flush(false)) }, group...)
		l.machine = l.node
		for place, member := range l.node.Members() {
			l.writers = append(l.writers, &writer{name: group[place].Name, machine: member, reader: reader{whole: whole}})
		}
	}
	for _, writer := range l.writers {
		w.kill(writer.name)
		w.lives[writer.name] = l
	}
	w.wake(l)
	if !w.noRetries {
		w.after(w.Int64N(tickPeriod), func() { w.tick(l) })
	}
}

func (w *world) newGroup(lull func(), parts ...*plan.Node) *node.Group {
	w.instances++
	config := node.Config{Plan: w.plan, Instance: w.instances, Window: w.window, MaxData: w.maxData, PieceSize: w.checkpoints.pieceSize, Lull: lull}
	for _, part := range parts {
		config.Members = append(config.Members, w.newMember(part))
	}
	return node.New(config)
}

func (w *world) newMember(part *plan.Node) node.Member {
	config := node.Member{Node: part}
	switch part.Kind {
	case plan.Federate:
		if config.Model = w.models.New(w.plan, part); w.windows != nil {
			config.Model = w.windows.Behind(w.plan, part, config.Model)
		}
	case plan.Monitor:
		collector := results.NewCollector(w.plan, new(testkit.Spool))
		config.Collector = collector
		config.Publish = func(totals protocol.Totals) error {
			r, err := collector.Results(results.Execution{Grants: totals.Grants})
			if err != nil {
				return err
			}
			outcome, err := testkit.Gather(r, collector)
			w.outcome = &outcome
			return err
		}
	}
	return config
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

func (w *world) tick(l *life) {
	if l.dead {
		return
	}
	l.machine.Tick()
	if entries := w.log(protocol.CoordinatorName).entries; l.node != nil && l.node.Members()[0].Silence() > 2 && len(entries) > 0 {
		l.node.Conclude(entries[len(entries)-1])
	}
	w.wake(l)
	w.after(tickPeriod, func() { w.tick(l) })
}

func (w *world) wake(l *life) {
	if !l.waking {
		l.waking = true
		w.after(w.lag(l.name)/4, func() {
			if l.waking = false; !l.dead {
				w.act(l)
			}
		})
	}
}

func (w *world) act(l *life) {
	var done bool
	var outcome error
	if l.node != nil {
		if w.stepNode(l); l.dead {
			return
		}
		w.send(l, l.node.Flush(false))
		done, outcome = l.node.Done()
	} else {
		w.send(l, l.coordinator.Flush())
		_, outcome = l.coordinator.Outcome()
		done = l.coordinator.Done()
	}
	if w.checkpointAndTrim(l); done {
		for _, writer := range l.writers {
			w.exits[writer.name] = outcome
		}
		w.kill(l.name)
		return
	}
	for _, writer := range l.writers {
		w.store(l, writer)
	}
	if l.node != nil && l.node.NeedsPulse() && !l.pulsing {
		l.pulsing = true
		w.after(w.pulsePeriod, func() {
			l.pulsing = false
			l.node.Pulse()
			w.wake(l)
		})
	}
}

func (w *world) stepNode(l *life) {
	for place, n := range l.node.Members() {
		if n.NeedsJournal() && (len(l.writers) == 1 || w.IntN(2) == 0) {
			w.instances++
			w.openLog(l, l.writers[place])
			n.Open(w.instances)
		} else if n.NeedsJournal() {
			w.wake(l)
		}
	}
	for budget := 1 << w.IntN(6); budget > 0; budget-- {
		var err error
		if turn, _ := l.node.Ready(); turn != nil {
			err = l.node.Step(turn)
			w.retained = max(w.retained, turn.Retained())
		} else if fed, feedErr := w.feed(l); fed {
			err = feedErr
		} else {
			return
		}
		if errors.Is(err, node.ErrNeedsRows) && !l.writers[0].whole {
			w.startReading(l.name, true)
			return
		} else if err != nil {
			l.node.Fail(err)
		}
	}
	w.wake(l)
}

// feed gives one member that is replaying what it needs next.
func (w *world) feed(l *life) (fed bool, err error) {
	for place, n := range l.node.Members() {
		writer := l.writers[place]
		if !n.NeedsEntry() || w.now < writer.fetched {
			continue
		}
		if w.IntN(4) == 0 {
			writer.fetched = w.now + w.journalLag(writer)
			w.after(writer.fetched-w.now, func() { w.wake(l) })
		}
		_, err = w.replayOne(writer, n)
		w.retained = max(w.retained, n.Retained())
		return true, err
	}
	return false, nil
}

// store takes entries at random moments. One can land after its writer has died.
func (w *world) store(l *life, writer *writer) {
	if writer.storing || !w.journaled {
		return
	}
	writer.storing = true
	w.after(w.journalLag(writer), func() {
		var entry []byte
		if !l.dead {
			entry = writer.machine.Entry()
		}
		if entry == nil || w.refuses(l, entry) {
			writer.storing = false
			return
		}
		w.cross("from "+l.name, len(entry), func() { w.after(w.journalLag(writer), func() { w.land(l, writer, entry) }) })
	})
}

func (w *world) land(l *life, writer *writer, entry []byte) {
	if journal := w.log(writer.name); journal.owner == l {
		journal.append(writer, entry)
		w.mayCrashInACheckpoint(l, entry)
	}
	w.after(w.journalLag(writer), func() {
		if writer.storing = false; !l.dead {
			writer.machine.Stored()
			if n, isNode := writer.machine.(*node.Node); isNode {
				n.AllowTrim(writer.trail.Spare)
			}
			w.wake(l)
		}
	})
}

func (w *world) send(l *life, packets []protocol.Packet) {
	for _, packet := range packets {
		from := packet.From
		if packet.Data = bytes.Clone(packet.Data); w.refuses(l, packet.Data) {
			continue
		}
		if packet.Entity != "" {
			transfer := new(ets.Transfer)
			must(transfer.Decode(packet.Data))
			key := fmt.Sprint(from, " ", packet.To, " ", transfer.Link, " ", transfer.Sequence)
			if w.transfers[key] != nil {
				w.repeats++
			}
			w.transfers[key] = transfer
		}
		copies := 1
		if w.now < w.healed && w.Float64() < 2*w.loss {
			copies = 2 * w.IntN(2)
		}
		if w.watch != nil && w.watch(packet) || w.lives[packet.To] == l { // a connection has no echo
			copies = 0
		}
		for range copies {
			w.cross("from "+from, len(packet.Data), func() {
				w.cross("to "+packet.To, len(packet.Data), func() { w.after(w.lag(from+">"+packet.To), func() { w.deliver(packet) }) })
			})
		}
	}
}

func (w *world) deliver(packet protocol.Packet) {
	if l := w.lives[packet.To]; l != nil {
		must(l.machine.Receive(packet))
		w.wake(l)
	}
}
