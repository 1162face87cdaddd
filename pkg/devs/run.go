package devs

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Config says for an undistributed run what a federation file would. As there,
// Seed defaults to 1, Clock to a million ticks a unit and MaxMicrosteps to 100,000.
type Config struct {
	// End is the first time, in units, that the run does not cover.
	End      float64
	Seed     int64
	Clock    ets.Clock
	Entities []*ets.EntityType
	// MaxMicrosteps is how many turns one model may have in one instant.
	MaxMicrosteps int64
	// Output, if it is not nil, is given each output of the top model.
	Output func(t ets.Time, port string, value any)
}

// Run simulates a model with no federation, and returns what its parts report.
func Run(top Model, config Config) (statistics []handler.Statistics, err error) {
	clock := ets.Clock{Unit: config.Clock.Unit, TicksPerUnit: cmp.Or(config.Clock.TicksPerUnit, 1_000_000)}
	end := clock.Ticks(config.End)
	if clock.TicksPerUnit < 0 || end <= 0 || end == ets.Never {
		return nil, fmt.Errorf("a run cannot end at %v with %d ticks a unit: both must be positive, and the end finite", config.End, clock.TicksPerUnit)
	}
	var r root
	defer func() { err = errors.Join(err, r.Close()) }()
	if err := r.build(top, &world{seed: cmp.Or(config.Seed, 1), maxTurns: cmp.Or(config.MaxMicrosteps, 100_000), newEntity: config.newEntity}); err != nil {
		return nil, err
	}
	var now ets.Time
	r.next, err = r.top.Start(clock, now)
	for err == nil && r.next < end {
		now = r.next
		err = r.turn(func(m message) error {
			if config.Output != nil {
				config.Output(now, m.port, m.value)
			}
			return nil
		})
	}
	if err != nil {
		return nil, fmt.Errorf("at %s: %w", clock.Format(now), err)
	}
	return r.top.Finish(end)
}

func (c Config) newEntity(entityType string, now ets.Time) (*ets.Entity, error) {
	for _, declared := range c.Entities {
		if declared.Name == entityType {
			return declared.New(now), nil
		}
	}
	return nil, fmt.Errorf("there is no entity type %q in Config.Entities", entityType)
}

// root is the top of the hierarchy of simulators.
type root struct {
	top     Simulator
	next    ets.Time
	closers []io.Closer
}

func (r *root) build(top Model, w *world) error {
	b := builder{world: w, places: map[Model]string{}}
	r.top = b.build("", top)
	r.closers = b.closers
	return errors.Join(b.mistakes...)
}

func (r *root) turn(output func(message) error) (err error) {
	var outputs []message
	outputs, r.next, err = takeTurn(r.top, r.next)
	for i := 0; i < len(outputs) && err == nil; i++ {
		err = output(outputs[i])
	}
	return err
}

func (r *root) Close() (err error) {
	for _, closer := range r.closers {
		err = errors.Join(err, closer.Close())
	}
	r.closers = nil
	return err
}
