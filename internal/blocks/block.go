package blocks

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/collections"
	"github.com/tandem-sim/tandem/internal/core/resource"
	"github.com/tandem-sim/tandem/internal/core/stats"
	"github.com/tandem-sim/tandem/internal/spec/blockmodel"
	"github.com/tandem-sim/tandem/internal/spec/value"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

type block struct {
	*blockmodel.Block
	place int
	source

	hasActions      bool
	set, write, add []assignment
	routes          []route
	chance          *rand.Rand
	time            *value.Value
	order, priority *value.Value
	patience        *value.Value
	shares          []resource.Share // of local resources
	units           map[string]int   // of shared resources

	canBeFull   bool
	boundedExit bool
	doors       []string // the bounded entries that lead here
	feeders     []*block
	consumers   []*block // the assemble blocks that take from a queue

	next []*block
	// canInterrupt says that work can be stopped, so that the block must keep jobs.
	canInterrupt bool

	count   int
	places  int // Capacity, or the servers of this shift
	line    line
	waiting itemList // those that are blocked on it
	jobs    itemList // in hand
	idleAt  ets.Time
	pauses  pauses
	health  health

	outlook
	leastTime ets.Time
	ahead     collections.Queue[drawn]

	entered, gaveUp, batches, batched int64
	others                            int // in the batches that it holds
	held, busy, blocked, onDuty       stats.Gauge
	stays                             stats.Tally
	length                            *stats.Profile // of a queue
}

type assignment struct {
	name  string
	value *value.Value
}

type route struct {
	*blockmodel.Route
	to      *block
	targets []*block
	when    *value.Value
	// An entity takes a route by chance if its one draw is below the chances so far.
	byChance bool
	below    float64
}

// start is the first step.
func (e *Engine) start(f *handler.Federate) {
	e.build(f)
	e.changeShifts()
	for _, b := range e.blocks {
		f.Report(handler.Statistics{Name: b.Name, Type: b.Type.String()}) // fixes the order
		for _, door := range b.doors {
			e.check(b, "", f.SetRoom(door, 0))
		}
	}
	for _, b := range e.blocks {
		if b.Type == blockmodel.Source {
			e.startSource(b)
		}
		if b.Breaks != nil {
			e.startUptime(b)
		}
	}
}

// build makes the empty blocks, and tells the federation nothing.
func (e *Engine) build(f *handler.Federate) {
	e.f, e.clock, e.warmup = f, f.Clock(), f.Warmup()
	e.scope = value.Scope{Replica: f.Replica(), Read: f.Read}
	e.standstill = max(int(f.MaxMicrosteps()), 100_000)
	e.ports, e.listeners, e.tickets = map[string]*block{}, map[string]*listeners{}, map[handler.Ticket]*item{}
	var capacities []int
	for _, local := range e.model.Resources {
		capacities = append(capacities, local.Capacity)
	}
	e.pool = resource.NewPool[*item](capacities, e.warmup)
	for i, local := range e.model.Resources {
		e.pool.Follow(i, local.Schedule)
	}

	for place, declared := range e.model.Blocks {
		gauge := stats.NewGauge(e.warmup)
		e.blocks = append(e.blocks, &block{Block: declared, place: place, places: declared.Capacity, held: gauge, busy: gauge, blocked: gauge, onDuty: gauge, health: health{down: gauge}})
	}
	for _, b := range e.blocks {
		e.bindValues(b)
		e.connect(b)
	}
	e.connectPorts()
}

func (e *Engine) bind(b *block, key string, spec *value.Spec) *value.Value {
	return spec.Bind(e.f.Seed(), e.f.Name()+"."+b.Name+"."+key)
}

// values returns all of a block's, in the order in which they are saved. Some are nil.
func (b *block) values() []*value.Value {
	values := []*value.Value{b.time, b.order, b.priority, b.patience, b.health.after, b.health.repair}
	for _, a := range slices.Concat(b.set, b.write, b.add) {
		values = append(values, a.value)
	}
	for _, r := range b.routes {
		values = append(values, r.when)
	}
	return values
}

func (e *Engine) bindValues(b *block) {
	assignments := func(key string, declared []blockmodel.Assignment) (bound []assignment) {
		for _, a := range declared {
			bound = append(bound, assignment{a.Name, e.bind(b, key+"."+a.Name, a.Value)})
		}
		return bound
	}
	b.set, b.write, b.add = assignments("set", b.Set), assignments("write", b.Write), assignments("add", b.Add)
	b.hasActions = len(b.set)+len(b.write)+len(b.add)+len(b.Fire) > 0
	e.bindSource(b)
	b.time, b.order = e.bind(b, "time", b.Time), e.bind(b, "order", b.Order)
	b.priority, b.patience = e.bind(b, "priority", b.Priority), e.bind(b, "patience", b.Patience)
	if b.Breaks != nil {
		b.health.after, b.health.repair = e.bind(b, "breaks.after", b.Breaks.After), e.bind(b, "breaks.for", b.Breaks.For)
	}
	if b.time != nil {
		b.leastTime = e.clock.Ticks(b.Time.Least())
	}
	if b.Type == blockmodel.Queue || b.Type == blockmodel.Batch || b.Type == blockmodel.Seize {
		b.length = stats.NewProfile(e.f.End())
	}
	b.line.lifo, b.line.ordered = b.LIFO, b.Order != nil

	chances := 0.0
	for i, declared := range b.Routes {
		chances += declared.Chance
		r := route{Route: &b.Routes[i], to: e.blocks[declared.To], when: e.bind(b, fmt.Sprint("to.", i), declared.When), below: chances}
		for _, target := range declared.Targets() {
			r.targets = append(r.targets, e.blocks[target])
		}
		if r.byChance = r.when == nil && i < len(b.Routes)-1; r.byChance && b.chance == nil {
			b.chance = e.f.Stream(b.Name + ".to")
		}
		b.routes = append(b.routes, r)
	}
}

func (e *Engine) connect(b *block) {
	b.canBeFull, b.canInterrupt = b.CanBeFull(), b.Breaks != nil || b.holdsBack()
	b.pauses.open = make([]int, len(b.Pause))
	for _, place := range b.Next() {
		next := e.blocks[place]
		b.next, next.feeders = append(b.next, next), append(next.feeders, b)
	}
	e.makesBatches = e.makesBatches || b.Type == blockmodel.Batch
	e.mayWaitForEver = e.mayWaitForEver || b.Type == blockmodel.Seize || b.UsesShared || slices.ContainsFunc(b.Uses, func(use blockmodel.Use) bool { return use.Scheduled })
	if b.Staffing != nil {
		e.staffed = append(e.staffed, b)
	}
	for _, need := range b.Needs {
		e.blocks[need.Queue].consumers = append(e.blocks[need.Queue].consumers, b)
	}
	if b.UsesShared {
		b.units, e.claimsShared = map[string]int{}, true
	}
	for _, use := range b.Uses {
		if b.UsesShared {
			b.units[use.Resource] = use.Units
			continue
		}
		index := slices.IndexFunc(e.model.Resources, func(r blockmodel.LocalResource) bool { return r.Name == use.Resource })
		b.shares = append(b.shares, resource.Share{Resource: index, Units: use.Units})
	}
	for _, name := range b.Pause {
		e.listenTo(name).pause = append(e.listenTo(name).pause, b)
	}
	for _, name := range b.Resume {
		e.listenTo(name).resume = append(e.listenTo(name).resume, b)
	}
	if b.Event != "" {
		e.listenTo(b.Event).sources = append(e.listenTo(b.Event).sources, b)
	}
}

func (e *Engine) listenTo(event string) *listeners {
	if e.listeners[event] == nil {
		e.listeners[event] = new(listeners)
	}
	return e.listeners[event]
}

func (e *Engine) connectPorts() {
	for _, b := range e.blocks {
		if b.Type == blockmodel.Entry || b.Type == blockmodel.Exit {
			e.ports[b.Name] = b
		}
	}
	for _, port := range e.f.Exits() {
		e.ports[port.Name].boundedExit = port.Bounded
		e.offersOut = e.offersOut || port.Bounded
	}
	for _, port := range e.f.Entries() {
		if behind := e.ports[port.Name].routes[0].to; port.Bounded && behind.canBeFull {
			if behind.doors = append(behind.doors, port.Name); len(behind.doors) == 1 {
				e.guarded = append(e.guarded, behind)
			}
		}
	}
}
