package handler_test

import (
	"testing"

	"github.com/tandem-sim/tandem/pkg/ets"
	"github.com/tandem-sim/tandem/pkg/handler"
	"github.com/tandem-sim/tandem/pkg/handler/handlertest"
)

// hasty passes each arrival on at once, whatever it has forecast.
type hasty struct{ quiet, reaction ets.Time }

func (h hasty) Forecast(string) (quiet, reaction ets.Time) { return h.quiet, h.reaction }

func (hasty) Step(f *handler.Federate) (ets.Time, error) {
	for arrival := range f.Arrivals() {
		if err := f.Send("Out", arrival.Entity); err != nil {
			return 0, err
		}
	}
	return ets.Never, nil
}

func TestAModelIsHeldToItsForecast(t *testing.T) {
	const minute = 1_000_000
	for model, want := range map[hasty]string{
		{ets.Never, 0}:          "",
		{minute, ets.Never}:     "",
		{ets.Never, 2 * minute}: "X failed at 1 min: it uses exit Out, where it had forecast nothing before 3 min",
		{2 * minute, ets.Never}: "where it had forecast nothing before 2 min",
	} {
		_, err := handlertest.RunText(t.Context(), line, handlertest.Models{"X": func() handler.Model { return model }})
		if want != "" {
			checkError(t, err, want)
		} else if err != nil {
			t.Errorf("%+v: %v", model, err)
		}
	}
}

type alarmed struct{ hasty }

func (alarmed) Forecast(string) (quiet, reaction ets.Time) { panic("no idea") }

func TestAPanicInAForecastFailsTheRun(t *testing.T) {
	_, err := handlertest.RunText(t.Context(), line, handlertest.Models{"X": func() handler.Model { return alarmed{} }})
	checkError(t, err, "X failed", "asked for a forecast: panic: no idea")
}

// boastful has room for two, and forecasts as much as it likes.
type boastful int

func (b boastful) ForecastRoom(string) int { return int(b) }

func (boastful) Step(f *handler.Federate) (ets.Time, error) {
	if f.Now() > 0 {
		return ets.Never, nil
	}
	return ets.Never, f.SetRoom("In", 2)
}

func TestAModelIsHeldToTheRoomThatItForecast(t *testing.T) {
	run := func(model boastful) error {
		_, err := handlertest.RunText(t.Context(), line, handlertest.Models{"X": func() handler.Model { return model }}, "links.0.bounded=true")
		return err
	}
	if err := run(2); err != nil {
		t.Error(err)
	}
	checkError(t, run(3), "X failed at 3 min: it had forecast room at entry In, and now keeps an entity waiting there")
}
