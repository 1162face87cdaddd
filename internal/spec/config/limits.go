package config

// The limits are far above real use. They keep the time and memory that a
// file can cost in proportion to its size.
const (
	maxFileBytes = 4 << 20
	maxNesting   = 64
	// maxValues and maxTextBytes count each use of an alias or of a model file.
	maxValues    = 1_000_000
	maxTextBytes = 32 << 20
	// maxRun bounds the tabs on a line, and the empty lines or "<" in a row,
	// each of which the YAML scanner reads again for every other one.
	maxRun = 100

	maxFederates   = 10_000
	maxEntityTypes = 1_000
	maxAttributes  = 1_000
	maxBlocks      = 10_000
	maxNameLength  = 128
	maxPairs       = 4_000_000
	// maxCount bounds capacities and units, so that sums of them cannot overflow.
	maxCount = 1_000_000_000

	maxMicrosteps   = 1_000_000_000
	maxTicksPerUnit = 1_000_000_000_000_000

	maxProblems = 200
)
