// Package port is the boundary between a model and whatever keeps its time:
// the kernel in the same process, or a gateway in another. Package handler is
// its public face, and documents each call.
package port

import (
	"errors"
	"math/rand/v2"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Port is what a model can do during a step.
type Port interface {
	Setup() *Setup
	Now() ets.Time
	Microstep() int64
	Replicas() int
	// Fail records a misuse, so that the run stops even if the model carries on.
	Fail(err error) error

	// Send takes ByLink for an arrival that the link's travel decides.
	Send(exit string, entity *ets.Entity, arrival ets.Time) error
	Offer(exit string, entity *ets.Entity) (Ticket, error)
	Accepted() (Ticket, bool)
	Depart(offer Ticket) error
	Withdraw(offer Ticket) error
	Blocked(exit string) int

	Receive() (Arrival, bool)
	SetRoom(entry string, places int) error
	Waiting(entry string) (Waiter, bool)
	Admit(entry string) error
	Reserved(entry string) int

	Fire(event string) error
	Event() (string, bool)
	Request(units map[string]int, priority float64) (Ticket, error)
	Granted() (Ticket, bool)
	Release(request Ticket) error
	Read(variable string) (any, error)
	Write(variable string, value any) error
	Add(variable string, amount any) error

	Sink(block string, entity *ets.Entity) error
	Report(statistics Statistics)
	ReportBlocked(block string, since ets.Time, on []string)
	Trace(block string, entity *ets.Entity, parts []*ets.Entity) (traced bool)
}

// ByLink is the arrival time that stands for "after the link's travel".
const ByLink = -ets.Never

// Model is a simulator as its port drives it.
type Model interface {
	// Step runs the model at the port's time, and returns that of its next event.
	Step(h *Handle) (next ets.Time, err error)
	// Forecast and ForecastRoom may be called between steps. Zeros say nothing.
	Forecast(exit string) (quiet, reaction ets.Time)
	ForecastRoom(entry string) (places int)
	// AwaitsAnswers is asked after a step whose next event is now, and puts that off until the next microstep.
	AwaitsAnswers() bool
	// CanSave reports whether Save may be called, now that the model is between steps.
	CanSave() bool
	Save(h *Handle) (State, error)
	// Restore takes the place of the steps up to a Save, for a model that has had none.
	Restore(h *Handle, s State) error
	// Finish is called once if the run reaches its end.
	Finish(h *Handle) error
	// Close frees what the model holds, however the run went.
	Close()
}

// NoForecasts is part of a Model that says nothing of its future.
type NoForecasts struct{}

// Forecast implements Model.
func (NoForecasts) Forecast(string) (quiet, reaction ets.Time) { return 0, 0 }

// ForecastRoom implements Model.
func (NoForecasts) ForecastRoom(string) (places int) { return 0 }

// AwaitsAnswers implements Model.
func (NoForecasts) AwaitsAnswers() bool { return false }

// ErrModelLost marks the error of a model that was killed or cut off. Unlike a
// model's own error, it need not happen again.
var ErrModelLost = errors.New("its model was lost")

// Handle holds a Port for one life of a model. handler.Federate is defined as this
// type, so that the two convert to each other and no constructor need be public.
type Handle struct {
	port    Port
	streams portable.Streams
}

// NewHandle returns a handle on p.
func NewHandle(p Port) *Handle { return &Handle{port: p, streams: portable.Streams{}} }

// Of returns the port behind a handle.
func Of(h *Handle) Port { return h.port }

// Stream returns the model's random stream of a name, which is the same one at each call.
func Stream(h *Handle, name string) *rand.Rand {
	if h.streams[name].Rand == nil {
		h.streams[name] = portable.NewStream(h.port.Setup().Seed, h.port.Setup().Name+"."+name)
	}
	return h.streams[name].Rand
}

// Setup is what a model is told of its place in the federation.
type Setup struct {
	Name               string
	Replica            int
	Seed               int64
	Clock              ets.Clock
	Start, Warmup, End ets.Time
	MaxMicrosteps      int64
	Entities           []*ets.EntityType
	Exits              []Exit
	Entries            []Entry
	IncomingEvents     []string
	Resources          []Resource
	Traced             bool
}

// Exit is a port by which entities leave.
type Exit struct {
	Name, Entity string
	Lookahead    ets.Time
	Bounded      bool
}

// Entry is a port by which entities arrive.
type Entry struct {
	Name    string
	Bounded bool
}

// Resource is a shared resource that the model may ask for.
type Resource struct {
	Name     string
	Capacity int
}

// Ticket names an offer or a request.
type Ticket int64

// Arrival is an entity that has come over a link.
type Arrival struct {
	Entry, From string
	Entity      *ets.Entity
}

// Waiter is an entity in another federate that waits for room.
type Waiter struct {
	Since     ets.Time
	Microstep int64
	Order     int
}

// Statistics are the figures of one part of a model.
type Statistics struct {
	Name, Type string
	Values     map[string]float64
	Levels     []float64
}
