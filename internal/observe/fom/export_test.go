package fom

// The parts of a document, into which the tests read it back.
type (
	Document = objectModel
	Element  = class
	Member   = member
)
