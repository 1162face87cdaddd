package port

import (
	"errors"
	"slices"

	"github.com/tandem-sim/tandem/internal/base/snapshot"
	"github.com/tandem-sim/tandem/pkg/ets"
)

// Adapt returns a handler.Model as a port drives it. S and F are handler.State and
// handler.Federate, which this package cannot name, and view is the conversion to F.
func Adapt[S state, F any](model stepper[F], view func(*Handle) *F) Model {
	a := adapted[S, F]{model: model, view: view}
	a.saver, _ = model.(saver[S, F])
	return a
}

type stepper[F any] interface {
	Step(*F) (ets.Time, error)
}

type state interface {
	~struct {
		Data     []byte
		Entities []*ets.Entity
	}
}

type saver[S, F any] interface {
	Save(*F) (S, error)
	Restore(*F, S) error
}

type adapted[S state, F any] struct {
	model stepper[F]
	saver saver[S, F]
	view  func(*Handle) *F
}

func (a adapted[S, F]) Step(h *Handle) (ets.Time, error) { return a.model.Step(a.view(h)) }

func (a adapted[S, F]) Finish(h *Handle) error {
	if finisher, ok := a.model.(interface{ Finish(*F) error }); ok {
		return finisher.Finish(a.view(h))
	}
	return nil
}

func (a adapted[S, F]) Forecast(exit string) (quiet, reaction ets.Time) {
	if forecaster, ok := a.model.(interface {
		Forecast(string) (ets.Time, ets.Time)
	}); ok {
		return forecaster.Forecast(exit)
	}
	return 0, 0
}

func (a adapted[S, F]) AwaitsAnswers() bool {
	awaiter, ok := a.model.(interface{ AwaitsAnswers() bool })
	return ok && awaiter.AwaitsAnswers()
}

func (a adapted[S, F]) ForecastRoom(entry string) int {
	if forecaster, ok := a.model.(interface{ ForecastRoom(string) int }); ok {
		return forecaster.ForecastRoom(entry)
	}
	return 0
}

func (a adapted[S, F]) Close() {
	if closer, ok := a.model.(interface{ Close() error }); ok {
		_ = closer.Close() // the outcome of the run is already settled
	}
}

func (a adapted[S, F]) CanSave() bool { return a.saver != nil }

func (a adapted[S, F]) Save(h *Handle) (State, error) {
	own, err := a.saver.Save(a.view(h))
	s := State(own)
	switch {
	case err != nil:
		return s, err
	case slices.ContainsFunc(s.Entities, func(e *ets.Entity) bool { return e != nil && !slices.Contains(h.port.Setup().Entities, e.Type()) }):
		return s, errors.New("an entity must come from NewEntity or from an arrival")
	}
	s.Data, err = snapshot.Write(handleVersion, func(c *snapshot.Codec) { h.code(c, &s.Data) })
	return s, err
}

func (a adapted[S, F]) Restore(h *Handle, s State) error {
	if a.saver == nil {
		return ErrCannotRestore
	}
	if err := snapshot.Read(s.Data, handleVersion, func(c *snapshot.Codec) { h.code(c, &s.Data) }); err != nil {
		return err
	}
	return a.saver.Restore(a.view(h), S(s))
}

const handleVersion = 1

// code puts the model's random streams before its own data.
func (h *Handle) code(c *snapshot.Codec, own *[]byte) {
	CodeWay(c, "with no gateway")
	h.streams.Code(c)
	c.Bytes(own)
}
