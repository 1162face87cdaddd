package devs

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// The prefixes that give a top model's ports their parts in a federation.
const (
	sinkPrefix    = "sink:"
	roomPrefix    = "room:"
	firePrefix    = "fire:"
	writePrefix   = "write:"
	addPrefix     = "add:"
	requestPrefix = "request:"
	releasePrefix = "release:"

	leftPrefix    = "left:"
	eventPrefix   = "event:"
	grantedPrefix = "granted:"
)

var (
	outputPrefixes = []string{sinkPrefix, roomPrefix, firePrefix, writePrefix, addPrefix, requestPrefix, releasePrefix}
	inputPrefixes  = []string{leftPrefix, eventPrefix, grantedPrefix}
)

// Request is a value for the output request:NAME that has a priority.
type Request struct {
	// Units are those of any shared resources, or nil for one unit of NAME.
	Units map[string]int
	// Priority must be finite. The lowest is served first, and of equals the
	// oldest. No holder is preempted. The port's other values have priority 0.
	Priority float64
}

func splitPort(port string) (prefix, name string) {
	end := strings.IndexByte(port, ':') + 1
	return port[:end], port[end:]
}

// openPorts checks the top model's ports against the federate's. An exit or entry
// that no link names is allowed until it is used, as replicas may have different links.
func (a *federate) openPorts() error {
	inputs, outputs := a.top.Ports()
	a.inputs = inputs
	var mistakes []error
	need := func(kind string, ports []string, port, reason string) {
		if !slices.Contains(ports, port) {
			mistakes = append(mistakes, fmt.Errorf("the top model has no %s %q, which %s needs; it has %s", kind, port, reason, listFor(port, ports)))
		}
	}
	checkPrefix := func(kind, port string, known []string) {
		if prefix, _ := splitPort(port); prefix != "" && !slices.Contains(known, prefix) {
			mistakes = append(mistakes, fmt.Errorf("the top model's %s %q has an unknown prefix; those of %ss are %s", kind, port, kind, listFor(prefix, known)))
		}
	}
	for _, entry := range a.f.Entries() {
		need("input", inputs, entry.Name, "a link")
	}
	for _, exit := range a.f.Exits() {
		need("output", outputs, exit.Name, "a link")
	}
	for _, port := range inputs {
		checkPrefix("input", port, inputPrefixes)
		switch prefix, name := splitPort(port); prefix {
		case leftPrefix:
			need("output", outputs, name, port)
		case eventPrefix:
			if incoming := a.f.IncomingEvents(); !slices.Contains(incoming, name) {
				mistakes = append(mistakes, fmt.Errorf("the top model has the input %q, but the federate is not among the receivers of that event; it receives %s", port, listFor(name, incoming)))
			}
		}
	}
	for _, port := range outputs {
		checkPrefix("output", port, outputPrefixes)
		switch prefix, name := splitPort(port); prefix {
		case requestPrefix:
			need("input", inputs, grantedPrefix+name, port)
		case sinkPrefix:
			a.f.Report(handler.Statistics{Name: name, Type: "sink"}) // even if nothing reaches it
		case roomPrefix:
			need("input", inputs, name, port)
			mistakes = append(mistakes, a.setRoom(name, 0))
		}
	}
	a.warnOfUnheardEvents()
	return errors.Join(mistakes...)
}

// warnOfUnheardEvents looks for an event's input that has lost its prefix. That is
// no error, as the input may be an entry that another federation links.
func (a *federate) warnOfUnheardEvents() {
	idle := slices.DeleteFunc(slices.Clone(a.inputs), func(port string) bool { return strings.Contains(port, ":") || a.linked(port) })
	for _, event := range a.f.IncomingEvents() {
		port := eventPrefix + event
		withPrefix, _ := suggest.Closest(port, idle)
		bare, _ := suggest.Closest(event, idle)
		if similar := cmp.Or(withPrefix, bare); similar != "" && !slices.Contains(a.inputs, port) {
			slog.Warn(fmt.Sprintf("%s receives the event %q, but nothing comes to its input %q; did you mean %s?", a.f.Name(), event, similar, port))
		}
	}
}

func (a *federate) linked(entry string) bool {
	return slices.ContainsFunc(a.f.Entries(), func(e handler.Entry) bool { return e.Name == entry })
}

// setRoom ignores an entry that no link names, as nothing can come by it.
func (a *federate) setRoom(entry string, places int) error {
	if !a.linked(entry) {
		return nil
	}
	return a.f.SetRoom(entry, places)
}

// output passes an output of the top model to the federation.
func (a *federate) output(m message) (err error) {
	switch prefix, name := splitPort(m.port); prefix {
	case "":
		err = with(m.value, func(entity *ets.Entity) error { return a.send(name, entity) })
	case sinkPrefix:
		err = with(m.value, func(entity *ets.Entity) error { return a.f.Sink(name, entity) })
	case roomPrefix:
		err = with(m.value, func(places int) error { return a.setRoom(name, places) })
	case firePrefix:
		err = a.f.Fire(name)
	case writePrefix:
		err = a.f.Write(name, m.value)
	case addPrefix:
		err = a.f.Add(name, m.value)
	case requestPrefix:
		err = a.request(name, m.value)
	case releasePrefix:
		err = with(m.value, a.f.Release)
	}
	if err != nil {
		return fmt.Errorf("output %s: %w", m.port, err)
	}
	return nil
}

func (a *federate) request(name string, value any) error {
	r := Request{Units: map[string]int{name: 1}}
	switch value := value.(type) {
	case nil:
	case map[string]int:
		r.Units = value
	case Request:
		if r.Priority = value.Priority; value.Units != nil {
			r.Units = value.Units
		}
	default:
		return fmt.Errorf("it takes map[string]int, not %T; for a priority, emit a devs.Request", value)
	}
	ticket, err := a.f.RequestWithPriority(r.Units, r.Priority)
	a.answers[ticket] = message{grantedPrefix + name, ticket}
	return err
}

func (a *federate) send(exit string, entity *ets.Entity) error {
	if entity == nil || !slices.Contains(a.inputs, leftPrefix+exit) {
		return a.f.Send(exit, entity)
	}
	entity = entity.Clone() // other receivers of this output may change theirs
	ticket, err := a.f.Offer(exit, entity)
	a.answers[ticket] = message{leftPrefix + exit, entity}
	return err
}

// with calls use if the value is of the type that it takes.
func with[T any](value any, use func(T) error) error {
	typed, ok := value.(T)
	if !ok {
		return fmt.Errorf("it takes %T, not %T", typed, value)
	}
	return use(typed)
}
