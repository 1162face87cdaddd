package port

import "github.com/tandem-sim/tandem/pkg/ets"

// Kernel is the port of a model that stands in for a client in another program.
// It lets that client run ahead, while the model repeats its steps at their tags.
type Kernel interface {
	Port
	// Foresee yields the inputs of the coming steps, for as long as they are
	// certain, and returns the first time for which they are not. A step that
	// yield turns down ends the window too. Where the window ends differs from
	// run to run, and it holds only until the model next asks for room or resources.
	Foresee(yield func(*Inputs) bool) (until ets.Time)
	// ReceivingMatters reports whether a result can depend on when in a step the arrivals are taken.
	ReceivingMatters() bool
	// Untaken returns how many arrivals Receive has to give.
	Untaken() int
	// Forecast takes what Model.Forecast would return after this step. It stands until the next.
	Forecast(exit string, quiet, reaction ets.Time) error
	// NoteUnreceived counts entities that came too late for a model that has finished.
	NoteUnreceived(entities int64)
	// JournalFormat returns that of the run's journal, or 0 if it has none.
	JournalFormat() int
	// Lull says that the client is taking its time, so that others need not wait that out on old news.
	Lull()
}

// Inputs are those of a coming step, at microstep 0. They are only lent.
type Inputs struct {
	Time     ets.Time
	Events   []string
	Arrivals []Arrival
}

// Follower is a Model whose steps repeat those of a client that runs ahead.
type Follower interface {
	// CaughtUp reports whether the next step is likely to wait for the client.
	CaughtUp() bool
}
