package gateway

import (
	"fmt"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway/jsonline"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// The limits on a window's steps with inputs, and on the bytes of those and of a step's arrivals.
const (
	minAhead     = 16
	maxAhead     = 2048
	maxListBytes = 1 << 20
)

// window is what the client has been told of the time to come.
type window struct {
	until ets.Time
	// ahead has the times of the steps with inputs, and passed counts those that it has moved to.
	ahead  []ets.Time
	passed int
	size   int // how many it may have
	// moving says that the client has gone on to a step at target, and waits for no reply.
	moving bool
	target ets.Time
	buffer []byte
	tether tether
}

// close is for a request whose answer can come sooner than the window allowed for.
func (w *window) close() { w.until = 0 }

// position is the part of a reply that says where the run stands.
func (s *session) position() object {
	return jsonline.WithTime(object{"microstep": s.port.Microstep(), "replicas": s.port.Replicas()}, "time", s.clock(), s.port.Now())
}

// welcome is the reply to hello.
func (s *session) welcome() object {
	reply := jsonline.WithSetup(s.position(), s.port.Setup())
	if reply["version"], reply["journal_format"] = 1, s.port.JournalFormat(); s.windows {
		reply["version"] = Version
	}
	return reply
}

// listsArrivals reports whether arrivals come with their step.
func (s *session) listsArrivals() bool {
	return !s.oneByOne || s.windows && !s.port.ReceivingMatters() && !s.backlog
}

// listArrivals leaves what would make a reply too long to a client that can receive it.
func (s *session) listArrivals() jsonline.Encoded {
	list := []byte{'['}
	for s.listsArrivals() && !s.ended && s.port.Untaken() > 0 && (!s.oneByOne || len(list) < maxListBytes) {
		if len(list) > 1 {
			list = append(list, ',')
		}
		arrival, _ := s.port.Receive()
		list = s.entities.AppendArrival(list, arrival)
	}
	s.backlog = s.port.Untaken() > 0
	return append(list, ']')
}

// inputs is the reply to advance.
func (s *session) inputs() object {
	reply := s.position()
	reply["ended"], reply["events"], reply["granted"] = s.ended, all(s.port.Event), all(s.port.Granted)
	reply["accepted"] = s.accepted()
	reply["arrivals"] = s.listArrivals()
	if s.windows {
		s.addWindow(s.withRooms(reply))
	}
	return reply
}

// withRooms adds what a client that receives and admits by itself would ask next.
func (s *session) withRooms(reply object) object {
	rooms := object{}
	for _, entry := range s.port.Setup().Entries {
		if entry.Bounded {
			rooms[entry.Name] = object{"reserved": s.port.Reserved(entry.Name), "waiter": s.waiter(entry.Name)}
		}
	}
	reply["rooms"], reply["unlisted"] = rooms, s.port.Untaken()
	return reply
}

func (s *session) addWindow(reply object) {
	w := &s.window
	// A client that closes its windows early is not sent the same steps again and again.
	if w.passed < len(w.ahead) || w.passed == w.size {
		w.size = min(max(2*w.passed, minAhead), maxAhead)
	}
	w.until, w.ahead, w.passed, w.buffer = s.port.Now(), w.ahead[:0], 0, append(w.buffer[:0], '[')
	if !s.ended {
		end := ets.Never
		if s.isTethered() {
			end = w.tether.open(s.port.Now())
		}
		w.until = min(end, s.port.Foresee(func(inputs *port.Inputs) bool {
			if inputs.Time >= end || len(w.ahead) == w.size || len(inputs.Arrivals) > 0 && !s.listsArrivals() {
				return false
			}
			longer := w.buffer
			if len(w.ahead) > 0 {
				longer = append(longer, ',')
			}
			if longer = s.entities.AppendInputs(longer, inputs); len(longer) > maxListBytes {
				return false
			}
			w.ahead, w.buffer = append(w.ahead, inputs.Time), longer
			return true
		}))
	}
	w.buffer = append(w.buffer, ']')
	jsonline.WithTime(reply, "horizon", s.clock(), w.until)["ahead"] = jsonline.Encoded(w.buffer)
}

func (s *session) advance(r jsonline.Fields) (object, error) {
	next := r.Time("time", s.clock(), ets.Never)
	if s.awaitsAnswers = r.Flag("awaits_answers"); s.ended {
		return s.inputs(), nil
	}
	if s.isTethered() {
		s.window.tether.close(s.window.until)
	}
	return nil, s.endStep(next)
}

func (s *session) isTethered() bool { return s.saves && s.port.JournalFormat() > 0 }

// move is advance for a client that can tell the next step from its window.
func (s *session) move(r jsonline.Fields) (object, error) {
	w, next := &s.window, r.Time("time", s.clock(), ets.Never)
	if w.target = next; w.passed < len(w.ahead) && w.ahead[w.passed] <= next {
		w.target = w.ahead[w.passed]
		w.passed++
	}
	if next >= s.port.Now() && (w.target == s.port.Now() || w.target >= w.until) {
		return nil, fmt.Errorf("move: a step at %s is not in its window, so it takes advance", s.clock().Format(w.target))
	}
	w.moving = true
	return nil, s.endStep(next)
}

// follow takes the inputs of a step to which the client has moved, as it has them already.
func (s *session) follow() error {
	if s.window.moving = false; s.port.Now() != s.window.target || s.port.Microstep() > 0 {
		return fmt.Errorf("an input came inside a window that lasted until %s; this is a fault in Tandem", s.clock().Format(s.window.until))
	}
	discard(s.port.Event)
	if s.listsArrivals() {
		discard(s.port.Receive)
	}
	return nil
}

func (s *session) endStep(next ets.Time) error {
	if next < s.port.Now() {
		return fmt.Errorf("its next event, at %s, is in the past", s.clock().Format(next))
	}
	for _, ticket := range s.leaving {
		delete(s.offers, ticket)
	}
	s.next, s.leaving, s.advanced, s.backlog = next, s.leaving[:0], true, s.port.Untaken() > 0
	return nil
}

func all[T any](take func() (T, bool)) []T {
	items := []T{}
	for item, ok := take(); ok; item, ok = take() {
		items = append(items, item)
	}
	return items
}

func discard[T any](take func() (T, bool)) (count int64) {
	for _, ok := take(); ok; _, ok = take() {
		count++
	}
	return count
}
