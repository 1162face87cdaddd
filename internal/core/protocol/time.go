package protocol

import (
	"github.com/tandem-sim/tandem/internal/core/kernel"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/lbts"
)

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

// Report is where a node stands. Its counts are cumulative.
type Report struct {
	Instance, Incarnation, Serial int64
	Agreement                     uint64 // a hash of what its join said
	Heartbeat                     bool   // it wants an answer

	// Group is one more than the ID of the first member, or 0 for a node that is alone. Members have
	// one Instance, and their horizons and grants leave out the edges between them.
	Group int
	Hosts []int // the arbiters and variables that the node uses, and that are members too

	State         State
	Now           ets.Time
	Next, Horizon lbts.Tag
	Reach         lbts.Tag // the horizon without the edges of answers
	Stored        ets.Time // its journal's last mark
	Trim          uint64   // the position in its journal before which nothing is needed
	Reading       int      // the variable, in state Reading
	Joins         int      // how many late joins it knows
	JoinsHash     uint64
	// Flow control would like to hear when the slowest node reaches NeedSlowest,
	// and when receivers have stored what this one keeps for them.
	NeedSlowest ets.Time
	NeedStored  bool

	// A partial report has only the edges that have changed since the one before.
	Partial   bool
	In        []Received
	Out       []Sent
	Forecasts []lbts.Forecast // by ExitSlot
	// Shared is for those who watch, and comes about once a tick.
	Shared []kernel.SharedStatus
}

// Received is what a node has had on one edge.
type Received struct {
	Slot          int
	Count, Stored int64
	Chain         uint64
	Missing       bool
	Awaited       bool // an answer may come without another request
}

// Sent is what a node has put on one edge.
type Sent struct {
	Slot int
	// The receiver is known to have had Delivered, and to have stored Released.
	Count, Delivered, Released int64
	Chain                      uint64
	Flights                    []Flight // cover all the messages after Delivered
}

// Flight is the earliest due tag of a run of messages that ends with Last.
type Flight struct {
	Last int64
	Due  lbts.Tag
}

// MaxFlights is the most flights that a report has for one edge.
const MaxFlights = 8

func (r *Report) code(c codec) {
	integer(c, &r.Instance)
	count(c, &r.Incarnation)
	count(c, &r.Serial)
	integer(c, &r.Agreement)
	c.flag(&r.Heartbeat)
	index(c, &r.Group, c.nodes+1)
	list(c, &r.Hosts, c.nodes, func(id *int) { index(c, id, c.nodes) })
	index(c, &r.State, int(states))
	count(c, &r.Now)
	c.tag(&r.Next)
	c.tag(&r.Horizon)
	c.tag(&r.Reach)
	count(c, &r.Stored)
	integer(c, &r.Trim)
	count(c, &r.Reading)
	count(c, &r.Joins)
	integer(c, &r.JoinsHash)
	count(c, &r.NeedSlowest)
	c.flag(&r.NeedStored)
	c.flag(&r.Partial)
	list(c, &r.In, c.ins, func(in *Received) {
		index(c, &in.Slot, c.ins)
		count(c, &in.Count)
		count(c, &in.Stored)
		integer(c, &in.Chain)
		c.flag(&in.Missing)
		c.flag(&in.Awaited)
	})
	list(c, &r.Out, c.outs, func(out *Sent) {
		index(c, &out.Slot, c.outs)
		count(c, &out.Count)
		count(c, &out.Delivered)
		count(c, &out.Released)
		integer(c, &out.Chain)
		list(c, &out.Flights, MaxFlights, func(f *Flight) {
			count(c, &f.Last)
			c.tag(&f.Due)
		})
	})
	list(c, &r.Forecasts, c.exits, func(f *lbts.Forecast) {
		count(c, &f.Quiet)
		count(c, &f.Reaction)
	})
	list(c, &r.Shared, max(1, c.resources), func(g *kernel.SharedStatus) {
		c.text(&g.Kind)
		c.text(&g.Name)
		c.text(&g.Value)
		count(c, &g.Writes)
		count(c, &g.Capacity)
		count(c, &g.InUse)
		count(c, &g.Waiting)
	})
}

// Grant lets a node run every tag below Horizon once it holds the Counts.
type Grant struct {
	Instance int64
	Horizon  lbts.Tag
	Cause    int         // the in-slot that sets the horizon, plus one
	Counts   []SlotCount // only those that it has not reported holding
	Released []SlotCount // in-slots whose senders were told that it had stored more than it reports
	Awaited  []int       // the in-slots of answers for which the horizon holds too

	Delivered []SlotCount // out-slots whose receivers have had more
	Stored    []SlotCount // out-slots whose receivers have stored more
	Resend    []SlotCount // out-slots whose receivers lack what follows
	Slowest   ets.Time
	Served    bool     // it has what flow control asked for
	Keep      ets.Time // no reader of this variable will ask for less

	// No replica joins before Fence, other than those known and those in Joins.
	Fence     ets.Time
	FirstJoin int
	Joins     []LateJoin

	Paced  ets.Time // how far time.pace lets the run have come
	Totals Totals   // for the monitor
	Note   string   // whom a stalled run waits for
}

// SlotCount is a number of messages on one of a node's edges.
type SlotCount struct {
	Slot  int
	Count int64
}

func codeCounts(c codec, counts *[]SlotCount, slots int) {
	list(c, counts, slots, func(s *SlotCount) {
		index(c, &s.Slot, slots)
		count(c, &s.Count)
	})
}

func (g *Grant) code(c codec) {
	integer(c, &g.Instance)
	c.tag(&g.Horizon)
	index(c, &g.Cause, c.ins+1)
	codeCounts(c, &g.Counts, c.ins)
	codeCounts(c, &g.Released, c.ins)
	list(c, &g.Awaited, c.ins, func(slot *int) { index(c, slot, c.ins) })
	codeCounts(c, &g.Delivered, c.outs)
	codeCounts(c, &g.Stored, c.outs)
	codeCounts(c, &g.Resend, c.outs)
	count(c, &g.Slowest)
	c.flag(&g.Served)
	count(c, &g.Keep)
	count(c, &g.Fence)
	count(c, &g.FirstJoin)
	codeJoins(c, &g.Joins)
	count(c, &g.Paced)
	g.Totals.code(c)
	c.text(&g.Note)
}

// Pledge is what a sender knows of an edge's later messages.
type Pledge struct {
	Quiet  lbts.Tag // none is due before this
	Credit int64    // so many answers will each be sent as soon as it is asked for
}

func (p *Pledge) code(c codec) {
	c.tag(&p.Quiet)
	count(c, &p.Credit)
}

// Promise is a pledge, made after so many messages, that goes without one.
type Promise struct {
	SlotCount
	Pledge
}

func (p *Promise) code(c codec) {
	index(c, &p.Slot, c.ins)
	count(c, &p.Count)
	p.Pledge.code(c)
}
