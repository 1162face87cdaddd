package handler

import "github.com/tandem-sim/tandem/pkg/ets"

// Forecaster is a [Model] that can tell how soon it may next send. That adds to
// the lookahead of its links, so other federates wait for it less.
//
// It is asked between steps, at moments that differ from run to run, so
// answering must not change what the model does. A forecast that proves wrong
// fails the run.
type Forecaster interface {
	// Forecast says that the model will neither send nor offer at an exit before
	// quiet, unless it gets another input; and then not before quiet or the time
	// of that input plus reaction, whichever comes first. Either can be ets.Never.
	Forecast(exit string) (quiet, reaction ets.Time)
}

// RoomForecaster is a [Model] that can tell which places behind a bounded entry
// only that entry can fill. An entry's one sender then uses them without waiting
// for an answer. It is asked as a [Forecaster] is, but not through a gateway.
type RoomForecaster interface {
	// ForecastRoom returns how many more entities the entry is sure to let in as
	// soon as they ask. As for [Federate.SetRoom], those on their way are among them.
	ForecastRoom(entry string) (places int)
}
