package gateway

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tandem-sim/tandem/internal/port"
	"github.com/tandem-sim/tandem/internal/suggest"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// session turns a client's requests into calls on its port. It does no I/O.
type session struct {
	port     port.Port
	oneByOne bool
	// offers holds the entities that the port will read as they depart.
	offers map[port.Ticket]*ets.Entity
	// leaving are the offers accepted in this step, which are gone by its end.
	leaving []port.Ticket
	ended   bool

	// mistake is the first one that the client made.
	mistake error
	// These say how the client has given up its turn.
	advanced, finished bool
	next               ets.Time
	failure            error
}

type op struct {
	keys []string
	do   func(*session, fields) (object, error)
}

var ops = map[string]op{
	"advance": {[]string{"time", "ticks"}, (*session).advance},
	"finish":  {nil, (*session).finish},
	"fail":    {[]string{"message"}, (*session).fail},

	"send":     {[]string{"exit", "entity", "arrival", "arrival_ticks"}, (*session).send},
	"offer":    {[]string{"exit", "entity"}, (*session).offer},
	"depart":   {[]string{"ticket", "entity"}, (*session).depart},
	"withdraw": {[]string{"ticket"}, (*session).withdraw},
	"blocked": {[]string{"exit"}, func(s *session, r fields) (object, error) {
		return object{"count": s.port.Blocked(s.exit(r).Name)}, nil
	}},

	"receive": {nil, func(s *session, _ fields) (object, error) { return object{"arrival": s.receive()}, nil }},
	"set_room": {[]string{"entry", "places"}, func(s *session, r fields) (object, error) {
		return nil, s.port.SetRoom(s.entry(r), int(r.integer("places")))
	}},
	"waiting": {[]string{"entry"}, (*session).waiting},
	"admit":   {[]string{"entry"}, func(s *session, r fields) (object, error) { return nil, s.port.Admit(s.entry(r)) }},
	"reserved": {[]string{"entry"}, func(s *session, r fields) (object, error) {
		return object{"count": s.port.Reserved(s.entry(r))}, nil
	}},

	"fire":    {[]string{"event"}, func(s *session, r fields) (object, error) { return nil, s.port.Fire(r.text("event")) }},
	"request": {[]string{"units"}, (*session).request},
	"release": {[]string{"ticket"}, func(s *session, r fields) (object, error) { return nil, s.port.Release(r.ticket()) }},
	"read": {[]string{"variable"}, func(s *session, r fields) (object, error) {
		value, err := s.port.Read(r.text("variable"))
		return object{"value": encodeValue(value, s.note)}, err
	}},
	"write": {[]string{"variable", "value"}, func(s *session, r fields) (object, error) {
		return nil, s.port.Write(r.text("variable"), r.value("value"))
	}},
	"add": {[]string{"variable", "amount"}, func(s *session, r fields) (object, error) {
		return nil, s.port.Add(r.text("variable"), r.value("amount"))
	}},

	"sink": {[]string{"block", "entity"}, func(s *session, r fields) (object, error) {
		return nil, s.port.Sink(r.text("block"), r.entity(s.port.Setup(), "", s.port.Now()))
	}},
	"trace":  {[]string{"block", "entity", "parts"}, (*session).trace},
	"report": {[]string{"name", "type", "values", "levels"}, (*session).report},
	"report_blocked": {[]string{"block", "since", "since_ticks", "on"}, func(s *session, r fields) (object, error) {
		s.port.ReportBlocked(r.text("block"), r.time("since", s.clock(), ets.Never), r.texts("on"))
		return nil, nil
	}},
}

func (s *session) note(err error) {
	if err != nil && s.mistake == nil {
		s.mistake = s.port.Fail(err)
	}
}

func (s *session) clock() ets.Clock { return s.port.Setup().Clock }

func (f fields) ticket() port.Ticket { return port.Ticket(f.integer("ticket")) }

// handle returns the reply to a request, unless that was a mistake.
func (s *session) handle(request object) object {
	name := fields{"a request", request, s.note}.text("op")
	op, known := ops[name]
	switch {
	case name == "hello":
		s.note(errors.New("hello is only for the first line"))
	case !known:
		s.note(fmt.Errorf("there is no op %.60q; %s", name, suggest.Hint(name, slices.Sorted(maps.Keys(ops)))))
	}
	if s.mistake != nil {
		return nil
	}
	r := fields{name, request, s.note}
	if r.only(append([]string{"op"}, op.keys...)...); s.mistake != nil {
		return nil
	}
	reply, err := op.do(s, r)
	s.note(err)
	return reply
}

// position is the part of a reply that says where the run stands.
func (s *session) position() object {
	return withTime(object{"microstep": s.port.Microstep(), "replicas": s.port.Replicas()}, "time", s.clock(), s.port.Now())
}

// inputs is the reply to advance.
func (s *session) inputs() object {
	reply, arrivals := s.position(), []object{}
	reply["ended"], reply["events"], reply["granted"] = s.ended, all(s.port.Event), all(s.port.Granted)
	reply["accepted"] = s.accepted()
	for !s.oneByOne && !s.ended {
		arrival := s.receive()
		if arrival == nil {
			break
		}
		arrivals = append(arrivals, arrival)
	}
	reply["arrivals"] = arrivals
	return reply
}

func all[T any](take func() (T, bool)) []T {
	items := []T{}
	for item, ok := take(); ok; item, ok = take() {
		items = append(items, item)
	}
	return items
}

func (s *session) accepted() []port.Ticket {
	tickets := all(s.port.Accepted)
	s.leaving = append(s.leaving, tickets...)
	return tickets
}

func (s *session) receive() object {
	arrival, ok := s.port.Receive()
	if !ok {
		return nil
	}
	return object{"entry": arrival.Entry, "from": arrival.From, "entity": encodeEntity(arrival.Entity, s.clock())}
}

func (s *session) advance(r fields) (object, error) {
	if s.next = r.time("time", s.clock(), ets.Never); s.ended {
		return s.inputs(), nil
	}
	if s.next < s.port.Now() {
		return nil, fmt.Errorf("its next event, at %s, is in the past", s.clock().Format(s.next))
	}
	for _, ticket := range s.leaving {
		delete(s.offers, ticket)
	}
	s.leaving, s.advanced = s.leaving[:0], true
	return nil, nil
}

func (s *session) finish(fields) (object, error) {
	s.next, s.finished = ets.Never, true
	return nil, nil
}

func (s *session) fail(r fields) (object, error) {
	s.failure = errors.New(shorten(r.text("message")))
	return nil, nil
}

// exit and entry check a name here, as some of the port's calls have no error to return.
func (s *session) exit(r fields) port.Exit {
	return find(s, "exit", r.text("exit"), s.port.Setup().Exits, func(exit port.Exit) string { return exit.Name })
}

func (s *session) entry(r fields) string {
	return find(s, "entry", r.text("entry"), s.port.Setup().Entries, func(entry port.Entry) string { return entry.Name }).Name
}

func find[T any](s *session, what, name string, ports []T, nameOf func(T) string) (found T) {
	var known []string
	for _, candidate := range ports {
		if nameOf(candidate) == name {
			return candidate
		}
		known = append(known, nameOf(candidate))
	}
	if known == nil {
		s.note(fmt.Errorf("it has no %s %.60q, nor any other", what, name))
	} else {
		s.note(fmt.Errorf("it has no %s %.60q; %s", what, name, suggest.Hint(name, known)))
	}
	return found
}

func (s *session) send(r fields) (object, error) {
	exit := s.exit(r)
	entity := r.entity(s.port.Setup(), exit.Entity, s.port.Now())
	return nil, s.port.Send(exit.Name, entity, r.time("arrival", s.clock(), port.ByLink))
}

func (s *session) offer(r fields) (object, error) {
	exit := s.exit(r)
	entity := r.entity(s.port.Setup(), exit.Entity, s.port.Now())
	ticket, err := s.port.Offer(exit.Name, entity)
	s.offers[ticket] = entity
	return object{"ticket": ticket, "accepted": len(s.accepted()) > 0}, err
}

func (s *session) depart(r fields) (object, error) {
	ticket := r.ticket()
	if offered := s.offers[ticket]; offered != nil && r.has("entity") {
		changed := r.entity(s.port.Setup(), offered.Type().Name, offered.Created)
		if changed == nil || changed.Type() != offered.Type() {
			return nil, fmt.Errorf("depart: the entity was offered as a %s, and cannot change its type", offered.Type().Name)
		}
		changed.Trace = cmp.Or(changed.Trace, offered.Trace)
		*offered = *changed
	}
	delete(s.offers, ticket)
	return nil, s.port.Depart(ticket)
}

func (s *session) withdraw(r fields) (object, error) {
	delete(s.offers, r.ticket())
	return nil, s.port.Withdraw(r.ticket())
}

func (s *session) waiting(r fields) (object, error) {
	waiter, ok := s.port.Waiting(s.entry(r))
	if !ok {
		return object{"waiter": nil}, nil
	}
	return object{"waiter": withTime(object{"microstep": waiter.Microstep, "order": waiter.Order}, "since", s.clock(), waiter.Since)}, nil
}

func (s *session) request(r fields) (object, error) {
	given, units := r.object("units"), map[string]int{}
	for _, name := range given.keys() {
		units[name] = int(given.integer(name))
	}
	ticket, err := s.port.Request(units)
	return object{"ticket": ticket}, err
}

func (s *session) trace(r fields) (object, error) {
	block, entity := r.text("block"), r.entity(s.port.Setup(), "", s.port.Now())
	var parts []*ets.Entity
	for _, trace := range r.texts("parts") {
		parts = append(parts, &ets.Entity{Trace: trace})
	}
	if s.mistake != nil {
		return nil, s.mistake
	}
	s.port.Trace(block, entity, parts)
	return object{"trace": entity.Trace}, nil
}

func (s *session) report(r fields) (object, error) {
	statistics := port.Statistics{Name: r.text("name"), Values: map[string]float64{}, Levels: r.numbers("levels")}
	if r.has("type") {
		statistics.Type = r.text("type")
	}
	given := r.object("values")
	for _, name := range given.keys() {
		if statistics.Values[name] = math.NaN(); given.has(name) {
			statistics.Values[name] = given.number(name)
		}
	}
	s.port.Report(statistics)
	return nil, nil
}
