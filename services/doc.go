// Package services only gathers the parts of a run, for a program that would
// rather call them than start the tandem command. Each has a Config, whose fields
// are the flags of the command of its name, and a function Run.
//
// A run needs a broker, timecoord, monitor, a federate for each model, and
// sharedstate if it has shared resources or variables. They start in any order.
//
// Run returns nil if the run is complete. A mistake in the file or the Config
// matches [github.com/tandem-sim/tandem/pkg/handler.ErrBadInput]. If the context
// ends first, the error wraps its cause.
package services
