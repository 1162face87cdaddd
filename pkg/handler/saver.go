package handler

import "github.com/tandem-sim/tandem/pkg/ets"

// Saver is a [Model] that can be part of a checkpoint. Started again after a kill,
// it goes on from the last one, and not from the start of the run.
//
// Neither method may change the run: each can only look at the time and the federation.
// An error from either fails the run. Package handlertest checks the two together.
type Saver interface {
	// Save returns all that the model's later steps depend on, but for the streams of
	// [Federate.Stream], which are saved for it. It is called between steps, at moments
	// that differ from run to run, so it must not change what the model does.
	Save(f *Federate) (State, error)
	// Restore is called on a new model, in place of all its steps up to that Save. What
	// those steps told the federation still stands, such as room, offers and reports.
	Restore(f *Federate, s State) error
}

// State is what a [Saver] holds between two steps.
type State struct {
	// Data is in any encoding. It is stored, so give it a version if the model may change while a run is stopped.
	Data []byte
	// Entities come back in the same order, nil ones too. One that is here twice, or
	// was given to [Federate.Offer] and has yet to leave, is still one entity afterwards.
	Entities []*ets.Entity
}
