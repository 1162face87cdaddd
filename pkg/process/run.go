package process

import (
	"cmp"
	"fmt"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
)

// Config says for an undistributed run what a federation file would. As there,
// Seed defaults to 1, Clock to a million ticks a unit and MaxMicrosteps to 100,000.
type Config struct {
	// Name keys the random streams, as a federate's name does.
	Name string
	// Statistics count from Warmup, and the run stops short of End. Both are in units.
	Warmup, End float64
	Seed        int64
	Clock       ets.Clock
	Entities    []*ets.EntityType
	// MaxMicrosteps is how many times one process may run in one instant.
	MaxMicrosteps int64
	// Sink, if it is not nil, is given each entity that the model ends.
	Sink func(t ets.Time, block string, entity *ets.Entity)
}

// Run simulates a model with no federation, and returns the statistics of its
// facilities and then of its mailboxes.
func Run(model func(s *Simulation), config Config) ([]handler.Statistics, error) {
	c := Convert(model, nil, nil, config)
	defer c.Close()
	clock := c.config.Clock
	end := clock.Ticks(config.End)
	if clock.TicksPerUnit < 0 || end <= max(0, clock.Ticks(config.Warmup)) || end == ets.Never {
		return nil, fmt.Errorf("a run cannot end at %v with %d ticks a unit: both must be positive, and the end finite and after the warm-up",
			config.End, clock.TicksPerUnit)
	}
	next, err := c.Start(clock, 0)
	for err == nil && next < end {
		next, err = c.Turn(next, nil)
	}
	if err != nil {
		return nil, fmt.Errorf("at %s: %w", clock.Format(c.s.now), err)
	}
	return c.Finish(end)
}

func (c Config) withDefaults() Config {
	c.Seed, c.MaxMicrosteps = cmp.Or(c.Seed, 1), cmp.Or(c.MaxMicrosteps, 100_000)
	c.Clock.TicksPerUnit = cmp.Or(c.Clock.TicksPerUnit, 1_000_000)
	return c
}

func (c Config) newEntity(entityType string, now ets.Time) (*ets.Entity, error) {
	for _, declared := range c.Entities {
		if declared.Name == entityType {
			return declared.New(now), nil
		}
	}
	return nil, fmt.Errorf("there is no entity type %q in Config.Entities", entityType)
}
