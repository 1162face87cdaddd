package gateway

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/internal/host/gateway/jsonline"
	"github.com/tandem-sim/tandem/internal/spec/value/datum"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// remote is the port of a Go model whose handler is behind a gateway. It must
// do to the kernel exactly what the model would do in the same process.
type remote struct {
	line
	model    port.Model
	handle   *port.Handle
	setup    port.Setup
	entities jsonline.EntityWriter

	now       ets.Time
	microstep int64
	replicas  int
	// Before until, the only inputs are those of the steps ahead.
	until ets.Time
	ahead []port.Inputs

	// Taking these inputs changes nothing in the kernel, so they come with the step.
	events            []string
	accepted, granted []port.Ticket
	arrivals          []port.Arrival
	unlisted          int64
	// offers holds the model's own entities, which it may change until they leave.
	offers  map[port.Ticket]*ets.Entity
	leaving []port.Ticket
}

// advance goes to the model's next step, and reports whether the run has one.
func (r *remote) advance(next ets.Time) bool {
	target, hasInputs := next, len(r.ahead) > 0 && r.ahead[0].Time <= next
	if hasInputs {
		target = r.ahead[0].Time
	}
	if target <= r.now || target >= r.until {
		if r.forecast(); next > r.now { // or else the handler must know the time
			r.untold = 0
		}
		return r.waitForStep(next)
	}
	if r.now, r.microstep, r.untold = target, 0, next; hasInputs {
		step, _ := pop(&r.ahead)
		r.takeInputs(step)
		r.tellMove()
	}
	r.keepUp()
	return r.fault == nil
}

func (r *remote) waitForStep(next ets.Time) bool {
	request := object{"ticks": next}
	if next == r.now && r.model.AwaitsAnswers() {
		request["awaits_answers"] = true
	}
	reply := r.ask("advance", request)
	for reply.Flag("save") {
		reply = r.ask("save", object{"state": r.save(next), "ticks": r.now})
	}
	r.begin(reply)
	r.until, r.ahead, r.unlisted = ets.Time(reply.Integer("horizon_ticks")), nil, reply.Integer("unlisted")
	for _, step := range reply.Objects("ahead") {
		r.ahead = append(r.ahead, r.inputs(step))
	}
	return r.fault == nil && !reply.Flag("ended")
}

// forecast is for the end of a window, when others may be about to wait.
func (r *remote) forecast() {
	for _, exit := range r.setup.Exits {
		if quiet, reaction := r.model.Forecast(exit.Name); quiet > r.now {
			_ = r.tell("forecast", object{"exit": exit.Name, "quiet_ticks": quiet, "reaction_ticks": reaction}) // a fault is kept in r.fault
		}
	}
}

func (r *remote) takeInputs(inputs port.Inputs) {
	r.events, r.arrivals = append(r.events, inputs.Events...), append(r.arrivals, inputs.Arrivals...)
}

func (r *remote) inputs(step jsonline.Fields) port.Inputs {
	inputs := port.Inputs{Time: ets.Time(step.Integer("ticks")), Events: step.Texts("events")}
	for _, arrival := range step.Objects("arrivals") {
		inputs.Arrivals = append(inputs.Arrivals, r.arrival(arrival))
	}
	return inputs
}

func (r *remote) arrival(f jsonline.Fields) port.Arrival {
	return port.Arrival{Entry: f.Text("entry"), From: f.Text("from"), Entity: f.Entity(&r.setup, "", r.now)}
}

// begin takes the reply that starts a step.
func (r *remote) begin(reply jsonline.Fields) {
	r.now, r.microstep, r.replicas = ets.Time(reply.Integer("ticks")), reply.Integer("microstep"), int(reply.Integer("replicas"))
	r.takeInputs(r.inputs(reply))
	for _, ticket := range reply.List("accepted") {
		r.accept(port.Ticket(reply.Whole("accepted", ticket)))
	}
	for _, ticket := range reply.List("granted") {
		r.granted = append(r.granted, port.Ticket(reply.Whole("granted", ticket)))
	}
}

func (r *remote) accept(offer port.Ticket) {
	r.accepted, r.leaving = append(r.accepted, offer), append(r.leaving, offer)
}

// departAccepted does what the kernel would at the end of the step, but with the entities as they now are.
func (r *remote) departAccepted() {
	for _, offer := range r.leaving {
		if r.offers[offer] != nil {
			_ = r.Depart(offer) // a fault is kept in r.fault
		}
	}
	r.leaving = r.leaving[:0]
}

func pop[T any](queue *[]T) (first T, ok bool) {
	if len(*queue) == 0 {
		return first, false
	}
	first, *queue = (*queue)[0], (*queue)[1:]
	return first, true
}

func without(tickets []port.Ticket, ticket port.Ticket) []port.Ticket {
	return slices.DeleteFunc(tickets, func(other port.Ticket) bool { return other == ticket })
}

func (r *remote) Setup() *port.Setup            { return &r.setup }
func (r *remote) Now() ets.Time                 { return r.now }
func (r *remote) Microstep() int64              { return r.microstep }
func (r *remote) Replicas() int                 { return r.replicas }
func (r *remote) Event() (string, bool)         { return pop(&r.events) }
func (r *remote) Accepted() (port.Ticket, bool) { return pop(&r.accepted) }
func (r *remote) Granted() (port.Ticket, bool)  { return pop(&r.granted) }

func (r *remote) Fail(err error) error {
	r.note(err)
	return err
}

func (r *remote) encode(entity *ets.Entity) any {
	if entity == nil || !slices.Contains(r.setup.Entities, entity.Type()) {
		r.note(errors.New("an entity must come from NewEntity or from an arrival"))
		return nil
	}
	return jsonline.Encoded(r.entities.AppendEntity(nil, entity))
}

func (r *remote) closeWindowIfBounded(exit string) {
	if slices.ContainsFunc(r.setup.Exits, func(x port.Exit) bool { return x.Bounded && x.Name == exit }) {
		r.until = 0
	}
}

func (r *remote) Send(exit string, entity *ets.Entity, arrival ets.Time) error {
	r.closeWindowIfBounded(exit)
	request := object{"exit": exit, "entity": r.encode(entity)}
	if arrival != port.ByLink {
		request["arrival_ticks"] = arrival
	}
	return r.tell("send", request)
}

func (r *remote) Offer(exit string, entity *ets.Entity) (port.Ticket, error) {
	r.closeWindowIfBounded(exit)
	reply := r.ask("offer", object{"exit": exit, "entity": r.encode(entity)})
	if r.offers[reply.Ticket()] = entity; reply.Flag("accepted") {
		r.accept(reply.Ticket())
	}
	return reply.Ticket(), r.fault
}

func (r *remote) Depart(offer port.Ticket) error {
	request := object{"ticket": offer}
	if entity := r.offers[offer]; entity != nil {
		request["entity"] = r.encode(entity)
	}
	delete(r.offers, offer)
	return r.tell("depart", request)
}

func (r *remote) Withdraw(offer port.Ticket) error {
	delete(r.offers, offer)
	r.accepted = without(r.accepted, offer)
	return r.tell("withdraw", object{"ticket": offer})
}

func (r *remote) Blocked(exit string) int {
	return int(r.ask("blocked", object{"exit": exit}).Integer("count"))
}

func (r *remote) Receive() (port.Arrival, bool) {
	if len(r.arrivals) > 0 || r.unlisted == 0 {
		return pop(&r.arrivals)
	}
	r.unlisted--
	taken := r.arrival(r.ask("receive", object{}).Object("arrival"))
	return taken, r.fault == nil
}

func (r *remote) SetRoom(entry string, places int) error {
	return r.tell("set_room", object{"entry": entry, "places": places})
}

func (r *remote) Waiting(entry string) (port.Waiter, bool) {
	reply := r.ask("waiting", object{"entry": entry})
	if !reply.Has("waiter") {
		return port.Waiter{}, false
	}
	waiter := reply.Object("waiter")
	return port.Waiter{Since: ets.Time(waiter.Integer("since_ticks")), Microstep: waiter.Integer("microstep"), Order: int(waiter.Integer("order"))}, true
}

func (r *remote) Admit(entry string) error { return r.tell("admit", object{"entry": entry}) }

func (r *remote) Reserved(entry string) int {
	return int(r.ask("reserved", object{"entry": entry}).Integer("count"))
}

func (r *remote) Fire(event string) error { return r.tell("fire", object{"event": event}) }

func (r *remote) Request(units map[string]int, priority float64) (port.Ticket, error) {
	if len(units) == 0 {
		r.note(errors.New("a request names no resource"))
	}
	r.until = 0
	request := object{"units": units}
	if math.IsNaN(priority) || math.IsInf(priority, 0) { // JSON cannot carry it to the kernel
		r.note(fmt.Errorf("the priority of a request must be a finite number, not %v", priority))
	} else if priority != 0 {
		request["priority"] = priority
	}
	ticket := r.ask("request", request).Ticket()
	return ticket, r.fault
}

func (r *remote) Release(request port.Ticket) error {
	r.granted = without(r.granted, request)
	return r.tell("release", object{"ticket": request})
}

func (r *remote) Read(variable string) (any, error) {
	read := r.ask("read", object{"variable": variable}).Value("value")
	return read, r.fault
}

func (r *remote) Write(variable string, v any) error {
	return r.tell("write", object{"variable": variable, "value": r.encodeValue(variable, v)})
}

func (r *remote) Add(variable string, amount any) error {
	return r.tell("add", object{"variable": variable, "amount": r.encodeValue(variable, amount)})
}

func (r *remote) encodeValue(variable string, v any) any {
	fail := func(err error) { r.note(fmt.Errorf("variable %s: %w", variable, err)) }
	normal, err := datum.Normalize(v)
	if err != nil {
		fail(err)
	}
	return jsonline.EncodeValue(normal, fail)
}

func (r *remote) Sink(block string, entity *ets.Entity) error {
	return r.tell("sink", object{"block": block, "entity": r.encode(entity)})
}

func (r *remote) Trace(block string, entity *ets.Entity, parts []*ets.Entity) bool {
	if !r.setup.Traced || entity == nil || !slices.Contains(r.setup.Entities, entity.Type()) {
		return r.setup.Traced
	}
	var traces []string
	for _, part := range parts {
		if part != nil && part != entity {
			traces = append(traces, part.Trace)
		}
	}
	if entity.Trace != ets.NotSampled || traces != nil { // most entities need no round trip
		visitor := object{"type": entity.Type().Name, "trace": entity.Trace}
		entity.Trace = r.ask("trace", object{"block": block, "entity": visitor, "parts": traces}).Text("trace")
	}
	return true
}

func (r *remote) Report(statistics port.Statistics) {
	values := object{}
	for name, x := range statistics.Values {
		values[name] = x
	}
	var levels []any
	for _, level := range statistics.Levels {
		levels = append(levels, level)
	}
	_ = r.tell("report", object{"name": statistics.Name, "type": statistics.Type, "values": values, "levels": levels})
}

func (r *remote) ReportBlocked(block string, since ets.Time, on []string) {
	_ = r.tell("report_blocked", object{"block": block, "since_ticks": since, "on": on})
}
