package blockmodel

import "strings"

// A block model tells the monitor what each block waits for. These name the things
// other than blocks that it can wait for. No block's own name has a full stop.
const (
	supplySuffix  = ".supply"
	holdersSuffix = ".holders"
	sharedSuffix  = ".shared"
)

// SupplyOf names the coming of another entity to a block.
func SupplyOf(block string) string { return block + supplySuffix }

// HoldersOf names the model's entities that hold a resource.
func HoldersOf(resource string) string { return resource + holdersSuffix }

// Shared names a shared resource, for which the arbiter knows the holders in other federates.
func Shared(resource string) string { return resource + sharedSuffix }

// IsSupply reports whether SupplyOf has made a name, with or without its federate's before it.
func IsSupply(name string) bool { return strings.HasSuffix(name, supplySuffix) }

// CutHolders undoes HoldersOf.
func CutHolders(name string) (resource string, found bool) {
	return strings.CutSuffix(name, holdersSuffix)
}

// CutShared undoes Shared.
func CutShared(name string) (resource string, found bool) {
	return strings.CutSuffix(name, sharedSuffix)
}

// The figures that an activity has only if its pauses have done what its author is unlikely to have meant.
const (
	ResumedEarly   = "resumed_early"
	StartedInPause = "started_in_pause"
	StartedAtPause = "started_at_pause"
)
