package protocol

import (
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/internal/spec/config"
	"github.com/tandem-sim/tandem/internal/spec/plan"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

// Version is that of the packets. All the processes of a run must have the same.
const Version = 2

// CoordinatorName stands for the coordinator where a node's name would.
const CoordinatorName = "@timecoord"

// Packet is one NATS message.
type Packet struct {
	// From is set on packets received, and To on those to send.
	From, To string
	// Entity names the type of an ets.Transfer, and is empty for any other packet.
	Entity string
	// Trace is a transfer's traceparent header, or "".
	Trace string
	Data  []byte
}

// A packet that is not a transfer is its kind and then its fields, each a msgpack value.
type kind int64

const (
	// The start of a join, and a stop, keep their layout in every version, so
	// that a process of another version can be told so.
	joinKind kind = iota + 1
	stopKind

	welcomeKind
	rollCallKind
	reportKind
	grantKind
	failureKind
	goodbyeKind

	messagesKind
	readKind
	spansKind
	promiseKind
)

const maxFacts = 100_000

// join asks to take part.
type join struct {
	version  int64
	instance int64
	facts    []config.Fact
	model    string // a hash of a block model, which only its own process has read
}

func (j *join) code(c codec) {
	integer(c, &j.version)
	integer(c, &j.instance)
	if j.version != Version && c.r != nil {
		c.r.Discard()
		return
	}
	codeFacts(c, &j.facts)
	c.text(&j.model)
}

func codeFacts(c codec, facts *[]config.Fact) {
	list(c, facts, maxFacts, func(fact *config.Fact) {
		c.text(&fact.Name)
		c.text(&fact.Value)
	})
}

// stop ends the run, or with an instance only that process.
type stop struct {
	instance int64
	reason   string // empty if the run is complete
	totals   Totals
}

func (s *stop) code(c codec) {
	integer(c, &s.instance)
	c.text(&s.reason)
	s.totals.code(c)
}

// Totals is what the coordinator has counted since the start barrier.
type Totals struct {
	Grants, Nanoseconds int64
}

func (t *Totals) code(c codec) {
	count(c, &t.Grants)
	count(c, &t.Nanoseconds)
}

// welcome answers a join, and any heartbeat before the start barrier.
type welcome struct {
	plan          *plan.Plan
	instance      int64
	admitted      bool // false for a replica that must wait its turn
	journalFormat int  // 0 without a journal
	joins         []lateJoin
	note          string
}

func (w *welcome) code(c codec) {
	integer(c, &w.instance)
	c.flag(&w.admitted)
	count(c, &w.journalFormat)
	codeJoins(c, w.plan, &w.joins)
	c.text(&w.note)
}

type lateJoin struct {
	node int
	at   ets.Time
}

func codeJoins(c codec, p *plan.Plan, joins *[]lateJoin) {
	list(c, joins, len(p.Nodes), func(j *lateJoin) {
		index(c, &j.node, len(p.Nodes))
		count(c, &j.at)
	})
}

// notice is a roll call, a goodbye or a failure.
type notice struct {
	instance int64
	reason   string
}

func (n *notice) code(c codec) {
	integer(c, &n.instance)
	c.text(&n.reason)
}

// State is what a node is doing.
type State uint8

// The states.
const (
	Running   State = iota
	Waiting         // for a grant or a message
	Reading         // a shared variable
	Held            // by flow control
	Paced           // by time.pace
	Replaying       // its journal
	Finished
	states
)

func (s State) String() string {
	return [...]string{"running", "waiting", "reading", "held", "paced", "replaying", "finished"}[s]
}

// report is where a node stands. Its counts are cumulative.
type report struct {
	node *plan.Node

	instance, incarnation, serial int64
	agreement                     uint64 // a hash of what its join said
	heartbeat                     bool   // it wants an answer

	state         State
	now           ets.Time
	next, horizon lbts.Tag
	reach         lbts.Tag // the horizon without the edges of answers
	stored        ets.Time // its journal's last mark
	reading       int      // the variable, in state Reading
	joins         int      // how many late joins it knows
	// Flow control would like to hear when the slowest node reaches needSlowest,
	// and when receivers have stored what this one keeps for them.
	needSlowest ets.Time
	needStored  bool

	// A partial report has only the edges that have changed since the one before.
	partial   bool
	in        []received
	out       []sent
	forecasts []lbts.Forecast // by ExitSlot
	// shared is for those who watch, and comes about once a tick.
	shared []kernel.SharedStatus
}

type received struct {
	slot          int
	count, stored int64
	chain         uint64
	missing       bool
	awaited       bool // an answer may come without another request
}

type sent struct {
	slot int
	// The receiver is known to have had delivered, and to have stored released.
	count, delivered, released int64
	chain                      uint64
	flights                    []flight // cover all the messages after delivered
}

// flight is the earliest due tag of a run of messages that ends with last.
type flight struct {
	last int64
	due  lbts.Tag
}

const maxFlights = 8

func (r *report) code(c codec) {
	integer(c, &r.instance)
	count(c, &r.incarnation)
	count(c, &r.serial)
	integer(c, &r.agreement)
	c.flag(&r.heartbeat)
	index(c, &r.state, int(states))
	count(c, &r.now)
	c.tag(&r.next)
	c.tag(&r.horizon)
	c.tag(&r.reach)
	count(c, &r.stored)
	count(c, &r.reading)
	count(c, &r.joins)
	count(c, &r.needSlowest)
	c.flag(&r.needStored)
	c.flag(&r.partial)
	list(c, &r.in, len(r.node.In), func(in *received) {
		index(c, &in.slot, len(r.node.In))
		count(c, &in.count)
		count(c, &in.stored)
		integer(c, &in.chain)
		c.flag(&in.missing)
		c.flag(&in.awaited)
	})
	list(c, &r.out, len(r.node.Out), func(out *sent) {
		index(c, &out.slot, len(r.node.Out))
		count(c, &out.count)
		count(c, &out.delivered)
		count(c, &out.released)
		integer(c, &out.chain)
		list(c, &out.flights, maxFlights, func(f *flight) {
			count(c, &f.last)
			c.tag(&f.due)
		})
	})
	list(c, &r.forecasts, len(r.node.Exits), func(f *lbts.Forecast) {
		count(c, &f.Quiet)
		count(c, &f.Reaction)
	})
	list(c, &r.shared, max(1, len(r.node.Resources)), func(g *kernel.SharedStatus) {
		c.text(&g.Kind)
		c.text(&g.Name)
		c.text(&g.Value)
		count(c, &g.Writes)
		count(c, &g.Capacity)
		count(c, &g.InUse)
		count(c, &g.Waiting)
	})
}

// grant lets a node run every tag below horizon once it holds the counts.
type grant struct {
	plan *plan.Plan
	node *plan.Node

	instance int64
	horizon  lbts.Tag
	cause    int         // the in-slot that sets the horizon, plus one
	counts   []slotCount // only those that it has not reported holding
	awaited  []int       // the in-slots of answers for which the horizon holds too

	delivered []slotCount // out-slots whose receivers have had more
	stored    []slotCount // out-slots whose receivers have stored more
	resend    []slotCount // out-slots whose receivers lack what follows
	slowest   ets.Time
	served    bool     // it has what flow control asked for
	keep      ets.Time // no reader of this variable will ask for less

	// No replica joins before fence, other than those known and those in joins.
	fence     ets.Time
	firstJoin int
	joins     []lateJoin

	paced  ets.Time // how far time.pace lets the run have come
	totals Totals   // for the monitor
	note   string   // whom a stalled run waits for
}

type slotCount struct {
	slot  int
	count int64
}

func codeCounts(c codec, counts *[]slotCount, slots int) {
	list(c, counts, slots, func(s *slotCount) {
		index(c, &s.slot, slots)
		count(c, &s.count)
	})
}

func (g *grant) code(c codec) {
	integer(c, &g.instance)
	c.tag(&g.horizon)
	index(c, &g.cause, len(g.node.In)+1)
	codeCounts(c, &g.counts, len(g.node.In))
	list(c, &g.awaited, len(g.node.In), func(slot *int) { index(c, slot, len(g.node.In)) })
	codeCounts(c, &g.delivered, len(g.node.Out))
	codeCounts(c, &g.stored, len(g.node.Out))
	codeCounts(c, &g.resend, len(g.node.Out))
	count(c, &g.slowest)
	c.flag(&g.served)
	count(c, &g.keep)
	count(c, &g.fence)
	count(c, &g.firstJoin)
	codeJoins(c, g.plan, &g.joins)
	count(c, &g.paced)
	g.totals.code(c)
	c.text(&g.note)
}

// pledge is what a sender knows of an edge's later messages.
type pledge struct {
	due    lbts.Tag // none is due before this
	credit int64    // so many answers will each be sent as soon as it is asked for
}

func (p *pledge) code(c codec) {
	c.tag(&p.due)
	count(c, &p.credit)
}

// promise is a pledge, made after so many messages, that goes without one.
type promise struct {
	to *plan.Node
	slotCount
	pledge
}

func (p *promise) code(c codec) {
	index(c, &p.slot, len(p.to.In))
	count(c, &p.count)
	p.pledge.code(c)
}
