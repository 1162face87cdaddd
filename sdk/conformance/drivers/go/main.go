// The Go client's driver for the conformance cases. ../../README.md says what each command does.
package main

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strconv"
	"strings"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

func main() {
	script := must(os.ReadFile("script"))
	handler.Main(&driver{lines: strings.Split(strings.TrimSpace(string(script)), "\n")})
}

type driver struct {
	lines []string
	held  *ets.Entity
	f     *handler.Federate
	place place
}

// place is where the driver stands: it waits for Due, or with Once for any step, and then goes on at Line.
type place struct {
	Line     int
	Now, Due ets.Time
	Once     bool
}

func (d *driver) Step(f *handler.Federate) (ets.Time, error) {
	d.f, d.place.Now = f, f.Now()
	d.noteInputs()
	if f.Now() < d.place.Due && !d.place.Once {
		return d.place.Due, nil
	}
	for d.place.Line < len(d.lines) {
		words := d.next()
		switch words[0] {
		case "until", "step":
			d.place.Due, d.place.Once = d.time(words[1]), words[0] == "step"
			return d.place.Due, nil
		case "finish":
			d.place.Line = len(d.lines)
		default:
			if err := d.do(words[0], words[1:]); err != nil {
				return 0, err
			}
		}
	}
	return ets.Never, nil
}

func (d *driver) next() []string {
	d.place.Line++
	return strings.Fields(d.lines[d.place.Line-1])
}

func (d *driver) Finish(f *handler.Federate) (err error) {
	for d.f = f; d.place.Line < len(d.lines) && err == nil; {
		words := d.next()
		err = d.do(words[0], words[1:])
	}
	return err
}

func (d *driver) Save(*handler.Federate) (handler.State, error) {
	data, err := json.Marshal(d.place)
	return handler.State{Data: data, Entities: []*ets.Entity{d.held}}, err
}

func (d *driver) Restore(f *handler.Federate, s handler.State) error {
	d.held = s.Entities[0]
	if err := json.Unmarshal(s.Data, &d.place); err != nil || d.place.Now == f.Now() {
		return err
	}
	return errors.New("it was restored at another time")
}

// Forecast is what the script's command is in a Go model, which is asked.
func (d *driver) Forecast(exit string) (quiet, reaction ets.Time) {
	for _, line := range d.lines[:d.place.Line] {
		if words := strings.Fields(line); words[0] == "forecast" && words[1] == exit {
			quiet, reaction = d.time(words[2]), d.time(words[3])
		}
	}
	return quiet, reaction
}

func (d *driver) noteInputs() {
	for event := range d.f.Events() {
		d.note("event", event)
	}
	d.noteAccepted()
	for ticket := range d.f.Granted() {
		d.note("granted", ticket)
	}
	for arrival := range d.f.Arrivals() {
		d.held = arrival.Entity
		_ = d.f.Sink(arrival.Entry+"_from_"+arrival.From, d.held) // a mistake fails the run by itself
	}
}

func (d *driver) noteAccepted() {
	for ticket := range d.f.Accepted() {
		d.note("accepted", ticket)
	}
}

func (d *driver) note(words ...any) { d.noteAt("Log", words...) }

func (d *driver) noteAt(block string, words ...any) {
	note := must(d.f.NewEntity("note"))
	_ = errors.Join(note.Set("text", strings.TrimSpace(fmt.Sprintln(words...))), d.f.Sink(block, note))
}

func (d *driver) do(command string, w []string) (err error) {
	switch f := d.f; command {
	case "one_by_one", "forecast":
	case "hello":
		d.noteSetup()
	case "now":
		d.note("now", int64(f.Now()), f.Microstep())
	case "new":
		d.held, err = f.NewEntity(w[0])
	case "set":
		return d.held.Set(w[0], value(w[1:]))
	case "send":
		if len(w) > 1 {
			return f.SendAt(w[0], d.held, d.time(w[1]))
		}
		return f.Send(w[0], d.held)
	case "offer":
		d.note("offer", must(f.Offer(w[0], d.held)))
		d.noteAccepted()
	case "depart":
		return f.Depart(handler.Ticket(count(w[0])))
	case "withdraw":
		return f.Withdraw(handler.Ticket(count(w[0])))
	case "blocked":
		d.note("blocked", f.Blocked(w[0]))
	case "set_room":
		return f.SetRoom(w[0], count(w[1]))
	case "waiting":
		if waiter, ok := f.Waiting(w[0]); ok {
			d.note("waiting", int64(waiter.Since), waiter.Microstep)
		} else {
			d.note("waiting", "none")
		}
	case "admit":
		return f.Admit(w[0])
	case "reserved":
		d.note("reserved", f.Reserved(w[0]))
	case "sink":
		return f.Sink(w[0], d.held)
	case "trace":
		f.Trace(w[0], d.held)
	default:
		return d.doWithoutEntities(command, w)
	}
	return err
}

func (d *driver) doWithoutEntities(command string, w []string) error {
	switch f := d.f; command {
	case "fire":
		return f.Fire(w[0])
	case "request":
		d.note("request", must(f.RequestWithPriority(map[string]int{w[0]: count(w[1])}, number(w[2]))))
	case "release":
		return f.Release(handler.Ticket(count(w[0])))
	case "write":
		return f.Write(w[0], value(w[1:]))
	case "add":
		return f.Add(w[0], value(w[1:]))
	case "copy":
		return f.Write(w[1], must(f.Read(w[0])))
	case "draw":
		d.noteAt("Draws", f.Stream(w[0]).Float64())
	case "report":
		f.Report(handler.Statistics{Name: w[0], Type: w[1], Values: map[string]float64{w[2]: number(w[3])}})
	case "report_blocked":
		f.ReportBlocked(w[0], d.time(w[1]), w[2:]...)
	case "print":
		fmt.Println(w[0])
	case "fail":
		return errors.New(strings.Join(w, " "))
	default:
		return errors.New("there is no command " + command)
	}
	return nil
}

func (d *driver) noteSetup() {
	f := d.f
	d.note(f.Name(), f.Replica(), f.Replicas(), f.Seed(), f.Clock().Unit, f.Clock().TicksPerUnit, f.MaxMicrosteps())
	d.note(int64(f.Start()), int64(f.Warmup()), int64(f.End()))
	for _, exit := range f.Exits() {
		d.note("exit", exit.Name, exit.Entity, exit.Bounded, int64(exit.Lookahead))
	}
	for _, entry := range f.Entries() {
		d.note("entry", entry.Name, entry.Bounded)
	}
	for _, event := range f.IncomingEvents() {
		d.note("incoming", event)
	}
}

func (d *driver) time(word string) ets.Time {
	if word == "never" {
		return ets.Never
	}
	return d.f.Clock().Ticks(number(word))
}

func value(words []string) any {
	if len(words) > 1 {
		var list []any
		for _, word := range words {
			list = append(list, value([]string{word}))
		}
		return list
	}
	switch kind, text, _ := strings.Cut(words[0], ":"); kind {
	case "int":
		return must(strconv.ParseInt(text, 10, 64))
	case "float":
		return number(text)
	case "bool":
		return text == "true"
	case "bytes":
		return must(hex.DecodeString(text))
	default:
		return must(url.PathUnescape(text))
	}
}

func count(word string) int      { return must(strconv.Atoi(word)) }
func number(word string) float64 { return must(strconv.ParseFloat(word, 64)) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
