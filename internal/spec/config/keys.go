package config

import "slices"

// The keys of each map in a file. A test holds the JSON Schema to them.
var (
	federationKeys = []string{"name", "seed", "time", "entities", "federates", "links", "shared"}
	timeKeys       = []string{"unit", "end", "warmup", "pace", "ticks_per_unit", "max_microsteps"}
	federateKeys   = []string{"blocks", "resources", "model", "command", "external", "lookahead", "replicas", "max_replicas", "joins_at"}
	modelKeys      = []string{"blocks", "resources"}
	linkKeys       = []string{"from", "to", "entity", "travel", "lookahead", "bounded", "priority", "pick"}
	routeKeys      = []string{"to", "when", "chance"}
	sharedKeys     = []string{"resources", "events", "variables"}
	resourceKeys   = []string{"capacity", "users"}
	eventKeys      = []string{"senders", "receivers", "notice"}
	variableKeys   = []string{"initial", "writers", "readers", "method"}
	// boundKeys may stand beside the name of a distribution.
	boundKeys = []string{"offset", "min", "max"}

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

	blockTypes = []BlockType{Source, Queue, Activity, Assemble, Entry, Exit, Sink}
	methods    = []Method{PullTSO, PullRO, PushRO, PullROTG, PushROTG, Auto}
)

func withCommonKeys(own ...string) []string {
	return slices.Concat([]string{"type"}, own, []string{"set", "write", "add", "fire"})
}

func asStrings[T ~string](words []T) []string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = string(word)
	}
	return texts
}
