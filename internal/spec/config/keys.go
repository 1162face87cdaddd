package config

// The keys of each map in a file. A test holds the JSON Schema to them.
var (
	federationKeys = []string{"name", "seed", "time", "entities", "federates", "links", "shared", "legacy_tables"}
	timeKeys       = []string{"unit", "start", "end", "warmup", "pace", "ticks_per_unit", "max_microsteps"}
	federateKeys   = []string{"blocks", "resources", "model", "command", "jaamsim", "gui", "external", "lookahead", "sync_points", "replicas", "max_replicas", "joins_at"}
	modelKeys      = []string{"blocks", "resources"}
	linkKeys       = []string{"from", "to", "entity", "travel", "lookahead", "bounded", "priority", "pick"}
	sharedKeys     = []string{"resources", "events", "variables"}
	resourceKeys   = []string{"capacity", "users"}
	eventKeys      = []string{"senders", "receivers", "notice"}
	variableKeys   = []string{"initial", "writers", "readers", "method"}

	methods = []string{string(PullTSO), string(PullRO), string(PushRO), string(PullROTG), string(PushROTG), string(Auto)}
)
