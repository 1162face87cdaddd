package handler

// Awaiter is a [Model] that can wait, within an instant, for the answers to its offers and
// requests, as before it lets an entity give up. An answer takes two microsteps.
type Awaiter interface {
	// AwaitsAnswers is asked after a step whose next event is now. True puts that step off until
	// the next microstep. It does nothing in a federate with no bounded exit or shared resource.
	AwaitsAnswers() bool
}
