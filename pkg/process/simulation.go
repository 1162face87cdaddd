package process

import (
	"container/heap"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime/debug"
	"slices"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Simulation is one run of a model.
type Simulation struct {
	config      Config
	now, warmup ets.Time
	// federate is nil when the run is undistributed.
	federate *federate

	eventList eventList
	serial    int64 // numbers both processes and wake-ups
	live      map[int64]*Process
	active    *Process
	over      bool
	err       error

	facilities []*Facility
	mailboxes  []*mailbox
	streams    map[string]*rand.Rand
}

func newSimulation(config Config, start, warmup ets.Time) *Simulation {
	return &Simulation{config: config, now: start, warmup: warmup, live: map[int64]*Process{}, streams: map[string]*rand.Rand{}}
}

// Now returns the time in ticks.
func (s *Simulation) Now() ets.Time { return s.now }

// Clock converts between ticks and units.
func (s *Simulation) Clock() ets.Clock { return s.config.Clock }

// Stream returns the random stream of that name. Its numbers depend only on the
// seed, the name of the federate or [Config], and this name.
func (s *Simulation) Stream(name string) *rand.Rand {
	if s.streams[name] == nil {
		s.streams[name] = handler.NewStream(s.config.Seed, s.config.Name+"."+name)
	}
	return s.streams[name]
}

// NewEntity returns an entity that is created now. Attributes may be nil.
func (s *Simulation) NewEntity(entityType string, attributes map[string]any) *ets.Entity {
	newEntity := func(name string) (*ets.Entity, error) { return s.config.newEntity(name, s.now) }
	if s.federate != nil {
		newEntity = s.Federate().NewEntity
	}
	entity, err := newEntity(entityType)
	s.Check(err)
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		s.Check(entity.Set(name, attributes[name]))
	}
	return entity
}

// Sink ends an entity, and records it under the name of a block.
func (s *Simulation) Sink(block string, entity *ets.Entity) {
	if s.checkRunning(); s.federate != nil {
		s.Check(s.federate.f.Sink(block, entity))
	} else if s.config.Sink != nil {
		s.config.Sink(s.now, block, entity)
	}
}

// unwinding is the panic that ends a process. Its err is nil at the end of the run.
type unwinding struct{ err error }

// Check fails the run if err is not nil.
func (s *Simulation) Check(err error) {
	if err != nil {
		panic(unwinding{err})
	}
}

func (s *Simulation) failf(format string, args ...any) { s.Check(fmt.Errorf(format, args...)) }

// checkRunning keeps the deferred calls of unfinished processes out of the results.
func (s *Simulation) checkRunning() {
	if s.over {
		panic(unwinding{})
	}
}

// protect runs code that may fail, and keeps the run's first failure.
func (s *Simulation) protect(who string, code func()) {
	defer func() {
		var err error
		switch reason := recover().(type) {
		case nil:
		case unwinding:
			err = reason.err
		default:
			err = fmt.Errorf("panic: %v\n%s", reason, debug.Stack())
		}
		if err != nil && s.err == nil {
			s.err = fmt.Errorf("%s: %w", who, err)
		}
	}()
	code()
}

func (s *Simulation) schedule(at ets.Time, p *Process) {
	s.serial++
	heap.Push(&s.eventList, wakeUp{at, s.serial, p})
}

func (s *Simulation) next() ets.Time {
	if len(s.eventList) == 0 {
		return ets.Never
	}
	return s.eventList[0].at
}

// catchUp runs the processes that are due, and those that they wake.
func (s *Simulation) catchUp() {
	for s.err == nil && s.next() == s.now {
		heap.Pop(&s.eventList).(wakeUp).process.run()
	}
}

func (s *Simulation) statistics(end ets.Time) []handler.Statistics {
	s.now = end
	var all []handler.Statistics
	for _, facility := range s.facilities {
		all = append(all, facility.statistics())
	}
	for _, box := range s.mailboxes {
		if box.leave == nil {
			all = append(all, box.statistics())
		}
	}
	return all
}

// close ends the processes that are still waiting, oldest first.
func (s *Simulation) close() {
	s.over = true
	for _, id := range slices.Sorted(maps.Keys(s.live)) {
		s.live[id].stop()
	}
}

type wakeUp struct {
	at      ets.Time
	order   int64
	process *Process
}

// eventList is a heap of wake-ups: by time, and then as they were scheduled.
type eventList []wakeUp

func (a eventList) Len() int      { return len(a) }
func (a eventList) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a *eventList) Push(x any)   { *a = append(*a, x.(wakeUp)) }

func (a eventList) Less(i, j int) bool {
	return a[i].at < a[j].at || a[i].at == a[j].at && a[i].order < a[j].order
}

func (a *eventList) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}

// shift takes the front of a queue, and leaves no reference to it behind.
func shift[T any](queue *[]T) T {
	front := (*queue)[0]
	clear((*queue)[:1])
	*queue = (*queue)[1:]
	return front
}
