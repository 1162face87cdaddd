package gateway

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/valyala/fastjson"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway/jsonline"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// session turns a client's requests into calls on its port. It does no I/O.
type session struct {
	port port.Kernel
	manner
	entities jsonline.EntityWriter
	window   window
	// offers holds the entities that the port will read as they depart.
	offers map[port.Ticket]*ets.Entity
	// leaving are the offers accepted in this step, which are gone by its end.
	leaving []port.Ticket
	// backlog says that arrivals wait for receive, so later ones cannot be listed before them.
	backlog bool
	ended   bool
	// awaitsAnswers is what the last advance said under awaits_answers.
	awaitsAnswers bool
	// expected, if set, is the op that must come next: save, with the client's state, or advance once it has been given one.
	expected string
	saving   *saved

	// mistake is the first one that the client made, and awaited says that it waits to hear of it.
	mistake   error
	awaited   bool
	onMistake func(error) // note, bound once
	// These say how the client has given up its turn.
	advanced, finished bool
	next               ets.Time
	failure            error
}

type action struct {
	keys []string
	do   func(*session, jsonline.Fields) (object, error)
}

type op struct {
	action
	name       string
	isQuestion bool
}

var ops = func() map[string]op {
	all := map[string]op{}
	for name, action := range questions {
		all[name] = op{action, name, true}
	}
	for name, action := range statements {
		all[name] = op{action, name, false}
	}
	return all
}()

// questions are the ops whose reply every client waits for.
var questions = map[string]action{
	"advance": {[]string{"time", "ticks", "awaits_answers"}, (*session).advance},
	"finish":  {[]string{"unreceived"}, (*session).finish},
	"save":    {[]string{"state", "time", "ticks"}, (*session).saveUnasked},
	"offer":   {[]string{"exit", "entity"}, (*session).offer},
	"blocked": {[]string{"exit"}, func(s *session, r jsonline.Fields) (object, error) {
		return object{"count": s.port.Blocked(s.exit(r).Name)}, nil
	}},
	"receive": {nil, (*session).receive},
	"waiting": {[]string{"entry"}, func(s *session, r jsonline.Fields) (object, error) {
		return object{"waiter": s.waiter(s.entry(r))}, nil
	}},
	"reserved": {[]string{"entry"}, func(s *session, r jsonline.Fields) (object, error) {
		return object{"count": s.port.Reserved(s.entry(r))}, nil
	}},
	"request": {[]string{"units", "priority"}, (*session).request},
	"read": {[]string{"variable"}, func(s *session, r jsonline.Fields) (object, error) {
		value, err := s.port.Read(r.Text("variable"))
		return object{"value": jsonline.EncodeValue(value, s.note)}, err
	}},
	"trace": {[]string{"block", "entity", "parts"}, (*session).trace},
}

// statements are the ops that have no reply for a client with windows, and an empty one for others.
var statements = map[string]action{
	"move": {[]string{"time", "ticks"}, (*session).move},
	"fail": {[]string{"message"}, (*session).fail},

	"send":     {[]string{"exit", "entity", "arrival", "arrival_ticks"}, (*session).send},
	"depart":   {[]string{"ticket", "entity"}, (*session).depart},
	"withdraw": {[]string{"ticket"}, (*session).withdraw},
	"forecast": {[]string{"exit", "quiet", "quiet_ticks", "reaction", "reaction_ticks"}, func(s *session, r jsonline.Fields) (object, error) {
		return nil, s.port.Forecast(r.Text("exit"), r.Time("quiet", s.clock(), ets.Never), r.Time("reaction", s.clock(), 0))
	}},

	"set_room": {[]string{"entry", "places"}, func(s *session, r jsonline.Fields) (object, error) {
		return nil, s.port.SetRoom(s.entry(r), int(r.Integer("places")))
	}},
	"admit": {[]string{"entry"}, func(s *session, r jsonline.Fields) (object, error) { return nil, s.port.Admit(s.entry(r)) }},

	"fire":    {[]string{"event"}, func(s *session, r jsonline.Fields) (object, error) { return nil, s.port.Fire(r.Text("event")) }},
	"release": {[]string{"ticket"}, func(s *session, r jsonline.Fields) (object, error) { return nil, s.port.Release(r.Ticket()) }},
	"write": {[]string{"variable", "value"}, func(s *session, r jsonline.Fields) (object, error) {
		return nil, s.port.Write(r.Text("variable"), r.Value("value"))
	}},
	"add": {[]string{"variable", "amount"}, func(s *session, r jsonline.Fields) (object, error) {
		return nil, s.port.Add(r.Text("variable"), r.Value("amount"))
	}},

	"sink": {[]string{"block", "entity"}, func(s *session, r jsonline.Fields) (object, error) {
		return nil, s.port.Sink(r.Text("block"), r.Entity(s.port.Setup(), "", s.port.Now()))
	}},
	"report": {[]string{"name", "type", "values", "levels"}, (*session).report},
	"report_blocked": {[]string{"block", "since", "since_ticks", "on"}, func(s *session, r jsonline.Fields) (object, error) {
		s.port.ReportBlocked(r.Text("block"), r.Time("since", s.clock(), ets.Never), r.Texts("on"))
		return nil, nil
	}},
}

func (s *session) note(err error) {
	if err != nil && s.mistake == nil {
		s.mistake = s.port.Fail(err)
	}
}

func (s *session) clock() ets.Clock { return s.port.Setup().Clock }

// handle returns the reply to a request, or nil if it has none yet or was a mistake.
func (s *session) handle(request *fastjson.Object) object {
	r := jsonline.Fields{What: "a request", Values: request, Fail: s.onMistake}
	op, known := ops[string(r.Name("op"))]
	if s.awaited = s.awaited || op.isQuestion; !known {
		s.note(unknownOp(r.Text("op")))
		return nil
	}
	if r.What = op.name; s.expected != "" {
		op.do = s.outOfTurn(op.name)
	}
	var reply object
	if r.Only(op.keys, "op", "source"); s.mistake == nil {
		var err error
		reply, err = op.do(s, r)
		s.note(err)
	}
	switch {
	case s.mistake != nil && r.Has("source"):
		s.mistake = retold{s.mistake, fmt.Sprintf("%v\n  %.300s", s.mistake, r.Remark("source"))}
	case reply == nil && s.awaited && !s.advanced:
		return object{}
	}
	return reply
}

func unknownOp(name string) error {
	if name == "hello" {
		return errors.New("hello is only for the first line")
	}
	return fmt.Errorf("there is no op %.60q; %s", name, suggest.Hint(name, slices.Sorted(maps.Keys(ops))))
}

func (s *session) accepted() []port.Ticket {
	tickets := all(s.port.Accepted)
	s.leaving = append(s.leaving, tickets...)
	return tickets
}

func (s *session) receive(jsonline.Fields) (object, error) {
	reply := object{"arrival": nil}
	if arrival, ok := s.port.Receive(); ok {
		reply["arrival"] = jsonline.Encoded(s.entities.AppendArrival(nil, arrival))
	}
	if s.windows {
		s.withRooms(reply)
	}
	return reply, nil
}

func (s *session) finish(r jsonline.Fields) (object, error) {
	s.next, s.finished = ets.Never, true
	if r.Has("unreceived") {
		if r.Integer("unreceived") < 0 {
			r.Failf(`"unreceived" cannot be negative`)
		}
		s.port.NoteUnreceived(r.Integer("unreceived"))
	}
	// As in the same process, a model that sees the run out may leave arrivals untaken.
	if s.windows && (!s.ended || r.Has("unreceived")) {
		s.port.NoteUnreceived(discard(s.port.Receive))
	}
	return nil, nil
}

func (s *session) fail(r jsonline.Fields) (object, error) {
	s.failure = errors.New(shorten(r.Text("message")))
	return nil, nil
}

// exit and entry check a name here, as some of the port's calls have no error to return.
func (s *session) exit(r jsonline.Fields) port.Exit {
	return find(s, "exit", r.Name("exit"), s.port.Setup().Exits, func(exit port.Exit) string { return exit.Name })
}

func (s *session) entry(r jsonline.Fields) string {
	return find(s, "entry", r.Name("entry"), s.port.Setup().Entries, func(entry port.Entry) string { return entry.Name }).Name
}

func find[T any](s *session, what string, name []byte, ports []T, nameOf func(T) string) (found T) {
	if i := slices.IndexFunc(ports, func(candidate T) bool { return nameOf(candidate) == string(name) }); i >= 0 {
		return ports[i]
	}
	var known []string
	for _, candidate := range ports {
		known = append(known, nameOf(candidate))
	}
	if known == nil {
		s.note(fmt.Errorf("it has no %s %.60q, nor any other", what, name))
	} else {
		s.note(fmt.Errorf("it has no %s %.60q; %s", what, name, suggest.Hint(string(name), known)))
	}
	return found
}

func (s *session) send(r jsonline.Fields) (object, error) {
	exit := s.exit(r)
	entity := r.Entity(s.port.Setup(), exit.Entity, s.port.Now())
	if exit.Bounded {
		s.window.close()
	}
	return nil, s.port.Send(exit.Name, entity, r.Time("arrival", s.clock(), port.ByLink))
}

func (s *session) offer(r jsonline.Fields) (object, error) {
	exit := s.exit(r)
	entity := r.Entity(s.port.Setup(), exit.Entity, s.port.Now())
	ticket, err := s.port.Offer(exit.Name, entity)
	if s.offers[ticket] = entity; exit.Bounded {
		s.window.close()
	}
	return object{"ticket": ticket, "accepted": len(s.accepted()) > 0}, err
}

func (s *session) depart(r jsonline.Fields) (object, error) {
	ticket := r.Ticket()
	if offered := s.offers[ticket]; offered != nil && r.Has("entity") {
		changed := r.Entity(s.port.Setup(), offered.Type().Name, offered.Created)
		if changed == nil || changed.Type() != offered.Type() {
			return nil, fmt.Errorf("depart: the entity was offered as a %s, and cannot change its type", offered.Type().Name)
		}
		changed.Trace = cmp.Or(changed.Trace, offered.Trace)
		*offered = *changed
	}
	delete(s.offers, ticket)
	return nil, s.port.Depart(ticket)
}

func (s *session) withdraw(r jsonline.Fields) (object, error) {
	delete(s.offers, r.Ticket())
	return nil, s.port.Withdraw(r.Ticket())
}

func (s *session) waiter(entry string) any {
	waiter, ok := s.port.Waiting(entry)
	if !ok {
		return nil
	}
	return jsonline.WithTime(object{"microstep": waiter.Microstep, "order": waiter.Order}, "since", s.clock(), waiter.Since)
}

func (s *session) request(r jsonline.Fields) (object, error) {
	given, units := r.Object("units"), map[string]int{}
	for _, name := range given.Keys() {
		units[name] = int(given.Integer(name))
	}
	priority := 0.0
	if r.Has("priority") {
		priority = r.Number("priority")
	}
	ticket, err := s.port.Request(units, priority)
	s.window.close()
	return object{"ticket": ticket}, err
}

func (s *session) trace(r jsonline.Fields) (object, error) {
	block, entity := r.Text("block"), r.Entity(s.port.Setup(), "", s.port.Now())
	var parts []*ets.Entity
	for _, trace := range r.Texts("parts") {
		parts = append(parts, &ets.Entity{Trace: trace})
	}
	if s.mistake != nil {
		return nil, s.mistake
	}
	s.port.Trace(block, entity, parts)
	return object{"trace": entity.Trace}, nil
}

func (s *session) report(r jsonline.Fields) (object, error) {
	statistics := port.Statistics{Name: r.Text("name"), Values: map[string]float64{}, Levels: r.Numbers("levels")}
	if r.Has("type") {
		statistics.Type = r.Text("type")
	}
	given := r.Object("values")
	for _, name := range given.Keys() {
		if statistics.Values[name] = math.NaN(); given.Has(name) {
			statistics.Values[name] = given.Number(name)
		}
	}
	s.port.Report(statistics)
	return nil, nil
}
