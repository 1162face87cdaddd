package handler

import (
	"fmt"
	"math/rand/v2"

	"github.com/tandem-sim/tandem/internal/base/portable"
	"github.com/tandem-sim/tandem/internal/base/suggest"
	"github.com/tandem-sim/tandem/internal/core/port"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Federate is a model's view of the federation. It is valid while the model
// is being stepped, and is not for concurrent use.
//
// A call that returns an error has also failed the run, so a mistake cannot
// pass unseen. A method with no error result does the same when it is given a
// name that does not exist.
type Federate port.Handle

func (f *Federate) port() port.Port { return port.Of((*port.Handle)(f)) }

// Name returns the federate's name, such as "Press" or "hospital-12".
func (f *Federate) Name() string { return f.port().Setup().Name }

// Replica returns the federate's index among its replicas, from 0.
func (f *Federate) Replica() int { return f.port().Setup().Replica }

// Replicas returns how many replicas of the federate have joined by now.
func (f *Federate) Replicas() int { return f.port().Replicas() }

// Seed returns the run's seed, which is the same in every federate.
func (f *Federate) Seed() int64 { return f.port().Setup().Seed }

// Stream returns the random stream of that name, which is the same one at each
// call. Its numbers depend only on the seed, the federate's name and this name.
func (f *Federate) Stream(name string) *rand.Rand { return port.Stream((*port.Handle)(f), name) }

// NewStream returns, from its start, the stream that a run with this seed has under
// a full name such as "Press.faults". It lets a model draw the same numbers alone.
func NewStream(seed int64, fullName string) *rand.Rand {
	return portable.NewStream(seed, fullName).Rand
}

// Now returns the time of the step.
func (f *Federate) Now() ets.Time { return f.port().Now() }

// Microstep counts the rounds that this instant has taken in a cycle of zero
// delays. Most models can ignore it.
func (f *Federate) Microstep() int64 { return f.port().Microstep() }

// MaxMicrosteps returns how many rounds one instant may take.
func (f *Federate) MaxMicrosteps() int64 { return f.port().Setup().MaxMicrosteps }

// Start returns when the federate joined: 0, unless it is a late replica.
func (f *Federate) Start() ets.Time { return f.port().Setup().Start }

// Warmup returns the time from which statistics count.
func (f *Federate) Warmup() ets.Time { return max(f.port().Setup().Warmup, f.Start()) }

// End returns the first time that the run does not cover.
func (f *Federate) End() ets.Time { return f.port().Setup().End }

// Clock returns the federation's unit and its size in ticks.
func (f *Federate) Clock() ets.Clock { return f.port().Setup().Clock }

// After returns the time that is a number of units from now.
func (f *Federate) After(units float64) ets.Time { return f.Now().Add(f.Clock().Ticks(units)) }

// NewEntity returns an entity, created now, of a type that the federation declares.
func (f *Federate) NewEntity(entityType string) (*ets.Entity, error) {
	var known []string
	for _, declared := range f.port().Setup().Entities {
		if declared.Name == entityType {
			return declared.New(f.Now()), nil
		}
		known = append(known, declared.Name)
	}
	return nil, f.port().Fail(fmt.Errorf("there is no entity type %q; %s", entityType, suggest.Hint(entityType, known)))
}

// drain turns a source of items into an iterator that takes each as it goes.
func drain[T any](take func() (T, bool), yield func(T) bool) {
	for item, ok := take(); ok && yield(item); item, ok = take() {
		continue
	}
}
