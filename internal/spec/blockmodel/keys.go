package blockmodel

import "slices"

// The keys of each map in a model. A test holds the JSON Schema to them.
var (
	routeKeys       = []string{"to", "when", "chance"}
	tableOptionKeys = []string{"encoding", "delimiter", "decimal"}
	blockKeys       = map[BlockType][]string{
		Source:   withCommonKeys(append([]string{"to", "entity", "every", "first", "limit", "table", "event"}, tableOptionKeys...)...),
		Queue:    withCommonKeys("to", "capacity", "order"),
		Activity: withCommonKeys("to", "time", "servers", "uses", "priority", "pause", "resume"),
		Assemble: withCommonKeys("to", "needs", "makes", "time"),
		Entry:    withCommonKeys("to"),
		Exit:     withCommonKeys(),
		Sink:     withCommonKeys(),
	}
)

func withCommonKeys(own ...string) []string {
	return slices.Concat([]string{"type"}, own, []string{"set", "write", "add", "fire"})
}
