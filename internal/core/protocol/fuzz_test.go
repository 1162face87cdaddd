package protocol_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tandem-sim/tandem/internal/core/protocol"
	"github.com/tandem-sim/tandem/internal/core/protocol/coordinator"
	"github.com/tandem-sim/tandem/internal/core/protocol/node"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/internal/testkit"
)

const everyKindOfMessage = `
time: {end: 12}
entities: {p: {n: int, text: string}}
shared:
  resources: {tool: {capacity: 1, users: [A, B]}, bench: {capacity: 2, users: [B]}}
  events: {bell: {senders: [A], receivers: [B]}}
  variables:
    total: {initial: 0, writers: [A], readers: [B], method: PushROTG}
    log: {initial: [], writers: [B], readers: [A], method: PullRO}
federates:
  A:
    blocks:
      New: {type: source, entity: p, every: 2, set: {n: =len(shared.log)}, add: {total: 1}, fire: bell, to: Cut}
      Cut: {type: activity, time: 1, uses: {tool: 1}, priority: =count % 2, to: Out}
      Out: {type: exit}
  B:
    max_replicas: 2
    blocks:
      In: {type: entry, to: Weld}
      Weld: {type: activity, time: 2, uses: {tool: 1, bench: 1}, set: {n: =shared.total}, write: {log: [1, {a: b}]}, to: Done}
      Ring: {type: source, entity: p, event: bell, to: Done}
      Done: {type: sink}
links: [{from: A.Out, to: B.In, entity: p, bounded: true, pick: random}]`

// recording is what one process of a real run was sent, and what it stored.
type recording struct {
	plan     *plan.Plan
	name     string
	instance int64
	packets  []protocol.Packet
	entries  [][]byte
}

// record returns the coordinator's recording, and then those of the nodes.
func record(t testing.TB) []*recording {
	w := newWorld(1, testkit.Plan(t, everyKindOfMessage), nil)
	w.journaled, w.open = true, true
	var all []*recording
	for _, name := range append(w.names(), "B-1") {
		w.start(name)
		all = append(all, &recording{plan: w.plan, name: name, instance: w.instances})
	}
	w.watch = func(packet protocol.Packet) bool {
		r := all[slices.IndexFunc(all, func(r *recording) bool { return r.name == packet.To })]
		r.packets = append(r.packets, packet)
		return false
	}
	if err := w.run(); err != nil {
		t.Fatal(err)
	}
	for _, r := range all {
		r.entries = w.log(r.name).entries
	}
	return all
}

// A trial replays a recording with other data in one place, and then goes on,
// since what a decoder lets through may do its harm later.
type trial func(r *recording, t testing.TB, place int, data []byte)

func (r *recording) newNode() *node.Group {
	w := newWorld(1, r.plan, nil)
	w.instances = r.instance - 1
	return w.newGroup(nil, r.plan.Node(r.name))
}

func exerciseNode(g *node.Group) {
	for range 1000 {
		turn, _ := g.Ready()
		if turn == nil {
			break
		}
		if err := g.Step(turn); err != nil {
			g.Fail(err)
		}
	}
	g.Pulse()
	g.Flush(false)
	n := g.Turn()
	n.Holder()
	if n.Entry() != nil {
		n.Stored()
	}
}

func (r *recording) deliver(t testing.TB, place int, data []byte, to machine, exercise func()) {
	for i, packet := range r.packets {
		if i == place {
			changed := packet
			changed.Data = data
			testkit.CheckAllocation(t, data, func() { _ = to.Receive(changed) })
			exercise()
			to.Tick()
		}
		_ = to.Receive(packet)
		exercise()
	}
}

func (r *recording) nodeReceives(t testing.TB, place int, data []byte) {
	n := r.newNode()
	defer n.Close()
	r.deliver(t, place, data, n, func() {
		if member := n.Members()[0]; member.NeedsJournal() {
			member.Open(1)
			must(member.EndReplay())
		}
		exerciseNode(n)
	})
}

func (r *recording) replay(t testing.TB, place int, data []byte, take func([]byte) error, exercise func()) (err error) {
	for i := 0; i < len(r.entries) && err == nil; i++ {
		if i == place {
			testkit.CheckAllocation(t, data, func() { err = take(data) })
		} else {
			err = take(r.entries[i])
		}
		if err == nil {
			exercise()
		}
	}
	return err
}

func (r *recording) nodeReplays(t testing.TB, place int, data []byte) {
	n := r.newNode()
	defer n.Close()
	member := n.Members()[0]
	for i := 0; !member.NeedsJournal(); i++ {
		must(n.Receive(r.packets[i]))
	}
	member.Open(1)
	if r.replay(t, place, data, member.Replay, func() { exerciseNode(n) }) == nil && member.EndReplay() == nil {
		r.deliver(t, -1, nil, n, func() { exerciseNode(n) })
	}
}

func (r *recording) newCoordinator() (c *coordinator.Coordinator, exercise func()) {
	c = coordinator.New(coordinator.Config{Plan: r.plan, Journaled: true, Open: true, Clock: func() int64 { return 0 }})
	return c, func() {
		c.Flush()
		c.Status()
		if c.Entry() != nil {
			c.Stored()
		}
	}
}

func (r *recording) coordinatorReceives(t testing.TB, place int, data []byte) {
	c, exercise := r.newCoordinator()
	c.Start()
	r.deliver(t, place, data, c, exercise)
}

func (r *recording) coordinatorReplays(t testing.TB, place int, data []byte) {
	c, exercise := r.newCoordinator()
	unfinished := *r
	unfinished.entries = r.entries[:place+1]
	if unfinished.replay(t, place, data, c.Replay, func() {}) == nil {
		c.Start()
		r.deliver(t, -1, nil, c, exercise)
	}
	// Nodes read the coordinator's last entry too.
	n := newWorld(1, r.plan, nil).newGroup(nil, r.plan.Monitor)
	defer n.Close()
	testkit.CheckAllocation(t, data, func() { n.Conclude(data) })
}

type decoder struct {
	ofCoordinator, ofJournal bool
	try                      trial
}

var (
	nodeReceive        = decoder{false, false, (*recording).nodeReceives}
	nodeReplay         = decoder{false, true, (*recording).nodeReplays}
	coordinatorReceive = decoder{true, false, (*recording).coordinatorReceives}
	coordinatorReplay  = decoder{true, true, (*recording).coordinatorReplays}
)

type sample struct {
	*recording
	place int
	data  []byte
}

func (d decoder) samples(t testing.TB) (samples []sample) {
	for _, r := range record(t) {
		switch {
		case d.ofCoordinator != (r.name == protocol.CoordinatorName):
		case d.ofJournal:
			for place, entry := range r.entries {
				samples = append(samples, sample{r, place, entry})
			}
		default:
			for place, packet := range r.packets {
				samples = append(samples, sample{r, place, packet.Data})
			}
		}
	}
	return samples
}

func (d decoder) fuzz(f *testing.F) {
	samples := d.samples(f)
	for i, s := range samples {
		f.Add(uint16(i), s.data)
	}
	f.Fuzz(func(t *testing.T, i uint16, data []byte) {
		s := samples[int(i)%len(samples)]
		d.try(s.recording, t, s.place, data)
	})
}

func FuzzNodeReceive(f *testing.F)        { nodeReceive.fuzz(f) }
func FuzzNodeReplay(f *testing.F)         { nodeReplay.fuzz(f) }
func FuzzCoordinatorReceive(f *testing.F) { coordinatorReceive.fuzz(f) }
func FuzzCoordinatorReplay(f *testing.F)  { coordinatorReplay.fuzz(f) }

// It is not parallel, as it counts what the whole process allocates.
func TestDamagedPacketsAndEntriesCrashNothing(t *testing.T) {
	for i, d := range []decoder{nodeReceive, nodeReplay, coordinatorReceive, coordinatorReplay} {
		samples := d.samples(t)
		for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
			random := rand.New(rand.NewPCG(seed, uint64(i)))
			s := samples[random.IntN(len(samples))]
			data := testkit.Damage(random, s.data)
			func() {
				defer func() {
					if fault := recover(); fault != nil {
						panic(fmt.Sprintf("seed %d gave %s %x: %v", seed, s.name, data, fault))
					}
				}()
				d.try(s.recording, t, s.place, data)
			}()
		}
	}
}
