package port

import "github.com/tandem-sim/tandem/pkg/ets"

// Adapt returns a handler.Model as a port drives it. F is handler.Federate,
// which this package cannot name, and view is the conversion to it.
func Adapt[F any](model stepper[F], view func(*Handle) *F) Model { return adapted[F]{model, view} }

type stepper[F any] interface {
	Step(*F) (ets.Time, error)
}

type adapted[F any] struct {
	model stepper[F]
	view  func(*Handle) *F
}

func (a adapted[F]) Step(h *Handle) (ets.Time, error) { return a.model.Step(a.view(h)) }

func (a adapted[F]) Finish(h *Handle) error {
	if finisher, ok := a.model.(interface{ Finish(*F) error }); ok {
		return finisher.Finish(a.view(h))
	}
	return nil
}

func (a adapted[F]) Forecast(exit string) (quiet, reaction ets.Time) {
	if forecaster, ok := a.model.(interface {
		Forecast(string) (ets.Time, ets.Time)
	}); ok {
		return forecaster.Forecast(exit)
	}
	return 0, 0
}

func (a adapted[F]) ForecastRoom(entry string) int {
	if forecaster, ok := a.model.(interface{ ForecastRoom(string) int }); ok {
		return forecaster.ForecastRoom(entry)
	}
	return 0
}

func (a adapted[F]) Close() {
	if closer, ok := a.model.(interface{ Close() error }); ok {
		_ = closer.Close() // the outcome of the run is already settled
	}
}
